//! Google Benchmark's JSON and CSV.

use super::Note;
use super::gathered::Gathered;
use crate::sheet::{Delimited, Record, Table};
use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};
use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};

/// The parts of a name that say how a benchmark ran, not what it did.
const SETTINGS: [&str; 7] = [
    "iterations",
    "repeats",
    "min_time",
    "min_warmup_time",
    "real_time",
    "manual_time",
    "process_time",
];
/// The fields that are neither a result nor a user's counter.
const BOOKKEEPING: &str = "name run_name run_type family_index per_family_instance_index repetitions repetition_index \
    threads iterations time_unit aggregate_name aggregate_unit error_occurred error_message skipped skip_message";
const AGGREGATES: [&str; 6] = ["mean", "median", "stddev", "cv", "BigO", "RMS"];

/// One entry, by the names of its fields.
type Fields = BTreeMap<String, String>;

pub(super) fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{') && text.contains("\"benchmarks\"")
}

pub(super) fn is_csv(text: &str) -> bool {
    Delimited::with_any_columns(text, own_columns)
        .is_ok_and(|table| own_columns(table.header()) == 2)
}

fn own_columns(header: &[String]) -> usize {
    let is_own = header
        .iter()
        .take(4)
        .eq(["name", "iterations", "real_time", "cpu_time"]);
    if is_own { 2 } else { 0 }
}

pub(super) fn read_json(text: &str) -> Result<Gathered> {
    #[derive(Deserialize)]
    struct File<'a> {
        #[serde(borrow)]
        benchmarks: Vec<&'a RawValue>,
    }
    let text = without_non_finite(text);
    let file: File = serde_json::from_str(&text)
        .context("the JSON is damaged or cut short; run the benchmark again")?;
    let mut reader = Reader::new();
    let mut line = 1;
    let mut counted_to = 0;
    for entry in file.benchmarks {
        let start = entry.get().as_ptr().addr() - text.as_ptr().addr();
        line += text[counted_to..start].matches('\n').count();
        counted_to = start;
        let object: Map<String, Value> =
            serde_json::from_str(entry.get()).with_context(|| format!("line {line}"))?;
        reader.add(
            line,
            object
                .into_iter()
                .map(|(key, value)| (key, as_text(value)))
                .collect(),
        )?;
    }
    Ok(reader.finish())
}

/// The library writes these words, which JSON does not have.
fn without_non_finite(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    for word in [": NaN", ": -NaN", ": Infinity", ": -Infinity"] {
        if text.contains(word) {
            text = text.replace(word, ": null").into();
        }
    }
    text
}

fn as_text(value: Value) -> String {
    match value {
        Value::String(text) => text,
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

pub(super) fn read_csv(text: &str) -> Result<Gathered> {
    let table = Delimited::with_any_columns(text, own_columns)?;
    let mut reader = Reader::new();
    table.scan(&mut |record| reader.add(record.line, fields_of(table.header(), record)))?;
    Ok(reader.finish())
}

fn fields_of(header: &[String], record: Record) -> Fields {
    header
        .iter()
        .enumerate()
        .map(|(place, name)| (name.clone(), record.cell(place).into()))
        .collect()
}

fn field<'a>(fields: &'a Fields, key: &str) -> &'a str {
    fields.get(key).map_or("", String::as_str)
}

struct Reader {
    table: Gathered,
    /// The names of the single runs so far. Their aggregates follow them.
    single_runs: HashSet<String>,
    failed: usize,
}

impl Reader {
    fn new() -> Self {
        Self {
            table: Gathered::with_gaps(),
            single_runs: HashSet::new(),
            failed: 0,
        }
    }

    fn add(&mut self, line: usize, fields: Fields) -> Result<()> {
        if ["error_occurred", "skipped"]
            .iter()
            .any(|flag| field(&fields, flag).eq_ignore_ascii_case("true"))
        {
            self.failed += 1;
            return Ok(());
        }
        let Some(name) = self.sample_name(&fields) else {
            return Ok(());
        };
        self.add_name(name)?;
        for (key, value) in &fields {
            if key == "real_time" || key == "cpu_time" {
                let value = in_nanoseconds(value, field(&fields, "time_unit"));
                self.table.set(&format!("{key} (ns)"), &value)?;
            } else if !BOOKKEEPING.split_whitespace().any(|known| known == key) {
                self.table.set(key, value)?;
            }
        }
        self.table.end_run(line);
        Ok(())
    }

    /// `None` for an aggregate. A mean stands in where the single runs were not reported.
    fn sample_name<'a>(&mut self, fields: &'a Fields) -> Option<&'a str> {
        let name = field(fields, "name");
        let (run, suffix) = name.rsplit_once('_').unwrap_or((name, ""));
        let is_aggregate = match field(fields, "run_type") {
            // The CSV does not say. A user's own statistic follows a run with arguments.
            "" => {
                AGGREGATES.contains(&suffix)
                    || (run.contains('/') && self.single_runs.contains(run))
            }
            run_type => run_type == "aggregate",
        };
        if !is_aggregate {
            self.single_runs.insert(name.into());
            return Some(name);
        }
        (suffix == "mean" && !self.single_runs.contains(run)).then_some(run)
    }

    /// Takes a name such as `BM_Sort<int>/size:4096/8/repeats:2` apart.
    fn add_name(&mut self, name: &str) -> Result<()> {
        let mut words = Vec::new();
        let mut arguments = 0;
        for part in name.split('/') {
            let (key, value) = part.split_once(':').unwrap_or(("", part));
            if SETTINGS.contains(&key) || SETTINGS.contains(&part) {
                continue;
            }
            match value.parse::<i64>() {
                Ok(number) if key != "threads" => {
                    arguments += 1;
                    let column = if key.is_empty() {
                        format!("arg{arguments}")
                    } else {
                        key.into()
                    };
                    self.table.set_parameter(&column, number as f64)?;
                }
                _ => words.push(part),
            }
        }
        self.table.set_name("name", &words.join("/"))
    }

    fn finish(mut self) -> Gathered {
        self.table
            .hints
            .notes
            .extend((self.failed > 0).then_some(Note::FailedRuns(self.failed)));
        self.table
    }
}

/// Each benchmark may have its own unit.
fn in_nanoseconds(time: &str, unit: &str) -> String {
    let factor = match unit {
        "us" => 1e3,
        "ms" => 1e6,
        "s" => 1e9,
        _ => return time.into(),
    };
    time.parse()
        .map_or(time.into(), |time: f64| (time * factor).to_string())
}
