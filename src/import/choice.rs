//! Decides which columns hold the size, the count and the names.

use super::filter::{Conditions, Filter};
use super::header::{listed, named, place_of};
use super::{Hints, names};
use crate::records::CountKind;
use crate::sheet::{Table, is_number};
use anyhow::{Result, anyhow};
use std::collections::BTreeSet;

/// What the user said about the file.
#[derive(Default)]
pub struct Request {
    pub n_column: Option<String>,
    pub count_column: Option<String>,
    pub series_columns: Vec<String>,
    /// Columns that only label repetitions.
    pub pooled_columns: Vec<String>,
    pub filters: Vec<Filter>,
    pub min_n: f64,
}

impl Request {
    /// How many of the size and the count a header names.
    pub(super) fn columns_known(&self, header: &[String]) -> usize {
        let n = match &self.n_column {
            Some(name) => place_of(name, header),
            None => names::find(names::SIZE, header),
        };
        let count = match &self.count_column {
            Some(name) => place_of(name, header),
            None => names::find_count(header),
        };
        usize::from(n.is_some()) + usize::from(count.is_some())
    }
}

/// The columns, by their places.
pub(super) struct Choice {
    pub n: usize,
    pub count: usize,
    /// Those that name the series in any case.
    pub series: Vec<usize>,
    /// Those that may yet turn out to.
    pub candidates: Vec<usize>,
    pub conditions: Conditions,
}

impl Choice {
    pub fn of(table: &dyn Table, hints: &Hints, request: &Request) -> Result<Self> {
        let header = table.header();
        let conditions = Conditions::of(table, &request.filters)?;
        let varying = varying_parameters(table, hints, &conditions)?;
        let n = match &request.n_column {
            Some(name) => named(header, name, "--n-column")?,
            None => size_column(header, hints, &varying)?,
        };
        let count = match &request.count_column {
            Some(name) => named(header, name, "--count-column")?,
            None => count_column(table, n)?,
        };
        let mut pooled = vec![n, count];
        for name in &request.pooled_columns {
            pooled.push(named(header, name, "--pool")?);
        }
        let mut series = Vec::new();
        for name in &request.series_columns {
            series.push(named(header, name, "--series-column")?);
        }
        if series.is_empty() {
            series.extend(
                hints
                    .name
                    .or(names::find(names::SERIES, header))
                    .filter(|place| !pooled.contains(place)),
            );
        }
        for place in varying {
            if !pooled.contains(&place)
                && !series.contains(&place)
                && !names::labels_repetitions(&header[place])
            {
                series.push(place);
            }
        }
        let candidates = (0..header.len())
            .filter(|place| !pooled.contains(place) && !series.contains(place))
            .collect();
        Ok(Self {
            n,
            count,
            series,
            candidates,
            conditions,
        })
    }
}

fn cannot_choose(what: &str, header: &[String], flag: &str) -> anyhow::Error {
    anyhow!(
        "cannot tell which column holds {what}; the columns are {}. Name it with {flag}",
        listed(header)
    )
}

/// The numbers in the runs' names that are not the same throughout.
fn varying_parameters(
    table: &dyn Table,
    hints: &Hints,
    conditions: &Conditions,
) -> Result<Vec<usize>> {
    let mut varying = Vec::new();
    for &place in &hints.parameters {
        let mut values = BTreeSet::new();
        table.scan(&mut |record| {
            if values.len() < 2 && !record.cell(place).is_empty() && conditions.admit(record) {
                values.insert(record.cell(place).to_owned());
            }
            Ok(())
        })?;
        varying.extend((values.len() > 1).then_some(place));
    }
    Ok(varying)
}

fn size_column(header: &[String], hints: &Hints, varying: &[usize]) -> Result<usize> {
    let only_parameter = match (varying, &hints.parameters[..]) {
        ([only], _) | ([], [only]) => Some(*only),
        _ => None,
    };
    // A user's counter may be called `size` too.
    only_parameter
        .or(names::find(names::SIZE, header))
        .ok_or_else(|| cannot_choose("the size n", header, "--n-column"))
}

/// A column with a usual name, or else the only other one of numbers.
fn count_column(table: &dyn Table, n: usize) -> Result<usize> {
    let header = table.header();
    if let Some(place) = names::find_count(header)
        .filter(|&place| names::kind_of(&header[place]) == CountKind::Misses)
    {
        return Ok(place);
    }
    // A column called `time` may as well hold the time of day.
    let mut of_numbers = header.to_vec();
    table.scan(&mut |record| {
        for (place, name) in of_numbers.iter_mut().enumerate() {
            let cell = record.cell(place);
            if !name.is_empty() && (place == n || !(cell.is_empty() || is_number(cell))) {
                name.clear();
            }
        }
        Ok(())
    })?;
    let others = (0..header.len()).filter(|&place| {
        !of_numbers[place].is_empty() && !names::labels_repetitions(&header[place])
    });
    match (
        names::find_count(&of_numbers),
        &others.collect::<Vec<_>>()[..],
    ) {
        (Some(place), _) | (None, &[place]) => Ok(place),
        _ => Err(cannot_choose("the counts to fit", header, "--count-column")),
    }
}
