//! Rows as CSV, with the same names as in JSON.

use crate::store::csv_lines;
use anyhow::{Result, bail};
use serde::Serialize;
use serde_json::{Map, Value};

/// The default row only gives the header, which a table without rows needs too.
pub fn to_csv<Row: Serialize + Default>(rows: &[Row]) -> Result<Vec<u8>> {
    let mut lines = vec![fields(&Row::default())?.keys().cloned().collect()];
    for row in rows {
        lines.push(fields(row)?.values().map(cell).collect());
    }
    csv_lines(lines)
}

fn fields(row: &impl Serialize) -> Result<Map<String, Value>> {
    match serde_json::to_value(row)? {
        Value::Object(fields) => Ok(fields),
        _ => bail!("a row must be a struct"),
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => as_text(text),
        Value::Number(number) if number.is_f64() => {
            format!("{:.10}", number.as_f64().unwrap_or_default())
                .replace("-0.0000000000", "0.0000000000")
        }
        other => other.to_string(),
    }
}

/// Puts an apostrophe before what a spreadsheet would run as a formula.
fn as_text(text: &str) -> String {
    let mut safe = String::new();
    // A spreadsheet that splits at semicolons or tabs would start a new cell after one.
    for piece in text.split_inclusive([';', '\t', '\r', '\n']) {
        let start = piece.trim_start_matches(|c: char| c == '"' || c.is_whitespace());
        if start.starts_with(['=', '+', '-', '@']) {
            safe.push('\'');
        }
        safe.push_str(piece);
    }
    safe
}

#[test]
fn formulas_become_text_and_numbers_stay_numbers() {
    #[derive(Default, Serialize)]
    struct Row {
        label: &'static str,
        value: Option<f64>,
    }
    let rows = [
        ("=1+1", Some(-0.5)),
        (" @SUM(A1)", None),
        ("a;-b", Some(-1e-15)),
        ("a - b", None),
    ];
    let csv = to_csv(&rows.map(|(label, value)| Row { label, value })).unwrap();
    assert_eq!(
        csv,
        b"label,value\n'=1+1,-0.5000000000\n' @SUM(A1),\na;'-b,0.0000000000\na - b,\n"
    );
}
