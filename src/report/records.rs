//! Rows for programs: the same ones as CSV and as JSON.

use crate::store::csv_lines;
use anyhow::Result;
use serde_json::Value;

pub struct Records {
    header: Vec<&'static str>,
    rows: Vec<Vec<Value>>,
}

/// A row of values, each turned into JSON. What is `None` becomes null, or an empty cell.
macro_rules! record {
    ($($value:expr),* $(,)?) => { [$(serde_json::json!($value)),*] };
}
pub(super) use record;

impl Records {
    pub fn new<const N: usize>(
        header: [&'static str; N],
        rows: impl IntoIterator<Item = [Value; N]>,
    ) -> Self {
        Self {
            header: header.into(),
            rows: rows.into_iter().map(Vec::from).collect(),
        }
    }

    /// An array of objects.
    pub fn json(&self) -> Value {
        let object = |row: &Vec<Value>| {
            self.header
                .iter()
                .copied()
                .zip(row.iter().cloned())
                .collect::<Value>()
        };
        self.rows.iter().map(object).collect()
    }

    pub fn csv(&self) -> Result<Vec<u8>> {
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => as_text(text),
            Value::Number(number) if number.is_f64() => {
                format!("{:.10}", number.as_f64().unwrap_or_default())
            }
            other => other.to_string(),
        };
        let header = self.header.iter().map(|name| name.to_string()).collect();
        csv_lines(
            [header]
                .into_iter()
                .chain(self.rows.iter().map(|row| row.iter().map(cell).collect())),
        )
    }
}

/// Puts an apostrophe before what a spreadsheet would run as a formula.
fn as_text(text: &str) -> String {
    let guard = |piece: &str| {
        let runs = piece
            .trim_start_matches(|c: char| c == '"' || c.is_whitespace())
            .starts_with(['=', '+', '-', '@']);
        format!("{}{piece}", if runs { "'" } else { "" })
    };
    // A spreadsheet that splits at semicolons or tabs would start a new cell after one.
    text.split_inclusive([';', '\t', '\r', '\n'])
        .map(guard)
        .collect()
}

#[test]
fn formulas_become_text_and_numbers_stay_numbers() {
    let rows = [
        record!["=1+1", -0.5],
        record![" @SUM(A1)", None::<f64>],
        record!["a;-b", 7],
        record!["a - b", false],
    ];
    let csv = String::from_utf8(Records::new(["label", "value"], rows).csv().unwrap()).unwrap();
    assert_eq!(
        csv,
        "label,value\n'=1+1,-0.5000000000\n' @SUM(A1),\na;'-b,7\na - b,false\n"
    );
}
