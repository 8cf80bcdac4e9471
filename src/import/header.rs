//! Finds a column by the name that the user gives.

use crate::sheet::same_name;
use anyhow::{Result, anyhow};

/// `real_time` also finds `real_time (ns)`.
pub(super) fn place_of(name: &str, header: &[String]) -> Option<usize> {
    let exact = header.iter().position(|cell| same_name(cell, name));
    exact.or_else(|| {
        header
            .iter()
            .position(|cell| same_name(cell.split(" (").next().unwrap_or(cell), name))
    })
}

pub(super) fn listed(header: &[String]) -> String {
    let names: Vec<String> = header
        .iter()
        .filter(|name| !name.is_empty())
        .take(40)
        .map(|name| format!("{name:?}"))
        .collect();
    names.join(", ")
}

pub(super) fn named(header: &[String], name: &str, flag: &str) -> Result<usize> {
    place_of(name, header).ok_or_else(|| {
        anyhow!(
            "there is no column {name:?} for {flag}; the columns are {}",
            listed(header)
        )
    })
}
