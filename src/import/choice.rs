//! Decides which columns hold the size, the count and the names.

use super::{Hints, names};
use crate::records::CountKind;
use crate::sheet::{Record, Table, is_number, same_name};
use anyhow::{Result, anyhow, bail};
use std::collections::BTreeSet;
use std::str::FromStr;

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

/// `KEY=VALUE`.
#[derive(Clone)]
pub struct Filter {
    key: String,
    value: String,
}

impl FromStr for Filter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('=') {
            Some((key, value)) if !key.trim().is_empty() => Ok(Self {
                key: key.trim().into(),
                value: value.trim().into(),
            }),
            _ => Err("write KEY=VALUE, as in input=random"),
        }
    }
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

/// `real_time` also finds `real_time (ns)`.
fn place_of(name: &str, header: &[String]) -> Option<usize> {
    let exact = header.iter().position(|cell| same_name(cell, name));
    exact.or_else(|| {
        header
            .iter()
            .position(|cell| same_name(cell.split(" (").next().unwrap_or(cell), name))
    })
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

/// The filters, each with the place of its column.
pub(super) struct Conditions(Vec<(usize, Filter)>);

impl Conditions {
    /// Several values for one column are alternatives.
    pub fn admit(&self, record: Record) -> bool {
        self.0.iter().all(|(place, _)| {
            let mut alternatives = self.0.iter().filter(|(other, _)| other == place);
            alternatives.any(|(_, filter)| is_same_value(record.cell(*place), &filter.value))
        })
    }
}

fn is_same_value(cell: &str, wanted: &str) -> bool {
    cell == wanted
        || cell
            .parse::<f64>()
            .is_ok_and(|number| wanted.parse() == Ok(number))
}

impl Choice {
    pub fn of(table: &dyn Table, hints: &Hints, request: &Request) -> Result<Self> {
        let header = table.header();
        let conditions = conditions(table, &request.filters)?;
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

fn listed(header: &[String]) -> String {
    let names: Vec<String> = header
        .iter()
        .filter(|name| !name.is_empty())
        .take(40)
        .map(|name| format!("{name:?}"))
        .collect();
    names.join(", ")
}

fn named(header: &[String], name: &str, flag: &str) -> Result<usize> {
    place_of(name, header).ok_or_else(|| {
        anyhow!(
            "there is no column {name:?} for {flag}; the columns are {}",
            listed(header)
        )
    })
}

fn cannot_choose(what: &str, header: &[String], flag: &str) -> anyhow::Error {
    anyhow!(
        "cannot tell which column holds {what}; the columns are {}. Name it with {flag}",
        listed(header)
    )
}

fn conditions(table: &dyn Table, filters: &[Filter]) -> Result<Conditions> {
    let mut conditions = Vec::new();
    for filter in filters {
        let place = named(table.header(), &filter.key, "--where")?;
        check_occurs(table, place, filter)?;
        conditions.push((place, filter.clone()));
    }
    Ok(Conditions(conditions))
}

fn check_occurs(table: &dyn Table, place: usize, filter: &Filter) -> Result<()> {
    let mut occurs = false;
    let mut some_values = BTreeSet::new();
    table.scan(&mut |record| {
        occurs |= is_same_value(record.cell(place), &filter.value);
        if some_values.len() < 20 && !occurs {
            some_values.insert(record.cell(place).to_owned());
        }
        Ok(())
    })?;
    if !occurs {
        let values: Vec<String> = some_values.into_iter().collect();
        bail!(
            "no row has {}={} for --where; its values include {}",
            filter.key,
            filter.value,
            listed(&values)
        );
    }
    Ok(())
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
