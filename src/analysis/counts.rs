//! Fits of counts that another tool took.

use crate::sheet::{Column, Kind, Sheet};
use crate::stats::{Fit, Noise, Point, fit_slope};
use anyhow::{Result, ensure};
use std::collections::HashMap;

/// The name of the one series in a file that names none.
const ONLY_SERIES: &str = "all";

/// Each series of the table in `text`, in order of appearance, with its fit over n ≥ `min_n`.
/// A series with too few sizes has none.
pub fn fit_counts(text: &str, min_n: f64) -> Result<Vec<(String, Option<Fit>)>> {
    let columns = vec![
        Column::new("n", Kind::Whole),
        Column::new("misses", Kind::Real).or("branch_misses"),
        Column::new("series", Kind::Text).or("kernel").optional(),
    ];
    let sheet = Sheet::parse(text, columns)?;
    let (mut places, mut all) = (HashMap::new(), Vec::new());
    for row in sheet.rows() {
        let name = if sheet.has("series") {
            row.text("series")?
        } else {
            ONLY_SERIES
        };
        let (n, count) = (row.count("n")?, row.count("misses")?);
        if n < 2.0 {
            return Err(row.error(format!("n is {n}, but must be at least 2; delete the row")));
        }
        let place = *places.entry(name).or_insert_with(|| {
            all.push((name.to_owned(), Vec::new()));
            all.len() - 1
        });
        if n >= min_n {
            all[place].1.push(Point::bare(n, count));
        }
    }
    ensure!(!all.is_empty(), "there are no rows under the header");
    Ok(all
        .into_iter()
        .map(|(name, points)| (name, fit_slope(&points, Noise::Unknown, false)))
        .collect())
}
