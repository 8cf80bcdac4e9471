//! What columns are usually called, and what their values look like.

use crate::records::CountKind;
use std::collections::BTreeMap;
use unicode_normalization::UnicodeNormalization;

// Each list has the likeliest first, in lower case and without separators.
pub(super) const SIZE: &str = "n size elements numelements nelements nelems length len inputsize arraysize problemsize keys items";
const MISSES: &str = "misses branchmisses branchmiss papibrmsp brmsp brmisses mispredictions branchmispredictions \
    mispredicts branchmispredicts brmispredretired brmispred brmispretiredallbranches";
const CYCLES: &str = "cycles cpucycles papitotcyc";
const TIME: &str = "time realtime cputime timens timeus timems times ns us ms nanos nanoseconds micro micros microseconds \
    milli millis milliseconds seconds secs elapsed runtime duration walltime taskclock";
/// These name the series whatever they hold.
pub(super) const SERIES: &str = "series kernel";
/// These do if their values recur.
pub(super) const ALGORITHM: &str =
    "algorithm algo alg method sorter sort implementation impl name benchmark function";
/// A word of a column's name that marks it as a label of repetitions.
const REPETITION: &str = "date datetime day time timestamp when started run runs rep reps repetition repeat replicate trial \
    round iteration iter iterations attempt sample seed id uuid job pid host hostname machine node server computer \
    note notes comment comments remark";

fn squeezed(name: &str) -> String {
    // A unit in brackets is no part of the name.
    let name = name.split(['(', '[']).next().unwrap_or(name);
    name.to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "")
}

/// The column with the likeliest of the `names`.
pub(super) fn find(names: &str, header: &[String]) -> Option<usize> {
    let header: Vec<String> = header.iter().map(|name| squeezed(name)).collect();
    names
        .split_whitespace()
        .find_map(|name| header.iter().position(|cell| cell == name))
}

pub(super) fn is_one_of(names: &str, name: &str) -> bool {
    names
        .split_whitespace()
        .any(|known| known == squeezed(name))
}

/// The column to fit: misses, or else cycles, or else time.
pub(super) fn find_count(header: &[String]) -> Option<usize> {
    [MISSES, CYCLES, TIME]
        .into_iter()
        .find_map(|names| find(names, header))
}

pub(super) fn kind_of(column: &str) -> CountKind {
    if is_one_of(MISSES, column) {
        CountKind::Misses
    } else if is_one_of(CYCLES, column) {
        CountKind::Cycles
    } else if is_one_of(TIME, column) {
        CountKind::Time
    } else {
        CountKind::Unknown
    }
}

pub(super) fn labels_repetitions(column: &str) -> bool {
    column
        .split(|c: char| !c.is_alphabetic())
        .any(|word| is_one_of(REPETITION, word))
}

/// Whether a value is a date, a time of day or something like `run 3`.
pub(super) fn is_repetition_label(value: &str) -> bool {
    let words: Vec<&str> = value
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .collect();
    let numbers = value
        .split(|c: char| !c.is_ascii_digit())
        .filter(|number| !number.is_empty())
        .count();
    let is_stamp = value.starts_with(|c: char| c.is_ascii_digit())
        && (numbers >= 3 || value.contains(':'))
        && words.len() <= 2;
    let is_numbered = numbers == 1
        && (value.starts_with('#') || matches!(words[..], [word] if is_one_of(REPETITION, word)));
    is_stamp || is_numbered
}

/// The groups of names that differ only in case, spacing or Unicode form.
pub fn lookalikes<'a>(names: impl Iterator<Item = &'a str>) -> Vec<Vec<&'a str>> {
    let mut groups = BTreeMap::<String, Vec<&str>>::new();
    for name in names {
        let letters = name
            .nfkc()
            .filter(|&c| !c.is_whitespace() && c != '\u{200b}');
        groups
            .entry(letters.collect::<String>().to_lowercase())
            .or_default()
            .push(name);
    }
    groups
        .into_values()
        .filter(|group| group.len() > 1)
        .collect()
}

#[test]
fn dates_and_run_numbers_are_told_from_algorithms() {
    for value in [
        "2026-03-01",
        "01/02/2024",
        "2026-03-01T10:15:00Z",
        "10:15",
        "run 3",
        "Trial-12",
        "#4",
    ] {
        assert!(is_repetition_label(value), "{value}");
    }
    for value in [
        "classic",
        "2-Pivot Yaro",
        "cqs:1,1",
        "yqs:1,1,1",
        "v2",
        "median-of-3",
    ] {
        assert!(!is_repetition_label(value), "{value}");
    }
}
