//! Finds the numbers in the command that `perf stat` ran. One of them is n.

use super::gathered::Gathered;
use crate::sizes::parse_count;
use anyhow::Result;

/// Takes a heading such as `'./sort --size 4096' (5 runs):` apart.
pub(super) fn add_command(table: &mut Gathered, heading: &str) -> Result<()> {
    let quoted = heading
        .split_once('\'')
        .and_then(|(_, rest)| rest.rsplit_once('\''));
    let words: Vec<&str> = quoted
        .map_or(heading, |(command, _)| command)
        .split_whitespace()
        .collect();
    let has_plain_number = words
        .iter()
        .skip(1)
        .any(|word| parse_count(word.rsplit('=').next().unwrap_or(word)).is_ok());
    let mut name: Vec<String> = Vec::new();
    let mut numbers = 0;
    for (index, word) in words.iter().enumerate() {
        let argument = if has_plain_number {
            plain_number(word)
        } else {
            embedded_number(word)
        };
        let Some(Argument { key, value }) = argument.filter(|_| index > 0) else {
            name.push(word.to_string());
            continue;
        };
        numbers += 1;
        let flag = name.pop_if(|before| {
            key.is_empty() && before.starts_with('-') && words[index - 1] == before
        });
        let column = match flag.as_deref().unwrap_or(&key).trim_start_matches('-') {
            "" => format!("arg{numbers}"),
            column => column.into(),
        };
        if !has_plain_number {
            name.push(key);
        }
        table.set_parameter(&column, value)?;
    }
    table.set_name("command", &name.join(" "))
}

struct Argument {
    key: String,
    value: f64,
}

/// `4096` or `--size=4096`.
fn plain_number(word: &str) -> Option<Argument> {
    let (key, number) = word.rsplit_once('=').unwrap_or(("", word));
    Some(Argument {
        key: key.into(),
        value: parse_count(number).ok()?,
    })
}

/// The last digits in `-n4096` or `keys_4096.txt`.
fn embedded_number(word: &str) -> Option<Argument> {
    let end = word.rfind(|c: char| c.is_ascii_digit())? + 1;
    let before = word[..end].trim_end_matches(|c: char| c.is_ascii_digit());
    Some(Argument {
        key: format!("{before}{}", &word[end..]),
        value: word[before.len()..end].parse().ok()?,
    })
}
