//! A table put together from a format in which each run names its own columns.

use super::Hints;
use crate::sheet::{Numbers, Record, Table};
use anyhow::{Result, ensure};
use csv::StringRecord;
use std::fmt::Write;

const MAX_COLUMNS: usize = 256;
/// Stands between cells. No name or number holds it.
const SEPARATOR: char = '\u{1f}';

#[derive(Default)]
pub(super) struct Gathered {
    header: Vec<String>,
    /// A line for each run: its line in the file, then its cells. One text takes least memory.
    rows: String,
    /// The run that is being read.
    cells: Vec<String>,
    pub hints: Hints,
}

impl Gathered {
    /// For a tool that may leave a value out.
    pub fn with_gaps() -> Self {
        let mut table = Self::default();
        table.hints.has_gaps = true;
        table
    }

    /// Sets a cell of the present run, and returns the place of its column.
    pub fn set(&mut self, column: &str, value: &str) -> Result<usize> {
        let place = self
            .header
            .iter()
            .position(|name| name == column)
            .unwrap_or(self.header.len());
        if place == self.header.len() {
            ensure!(
                place < MAX_COLUMNS,
                "there are more than {MAX_COLUMNS} different keys; remove some"
            );
            self.header.push(column.into());
            self.cells.push(String::new());
        }
        self.cells[place] = value.replace([SEPARATOR, '\n'], " ");
        Ok(place)
    }

    /// Sets what the run is called, apart from its numbers.
    pub fn set_name(&mut self, column: &str, value: &str) -> Result<()> {
        self.hints.name = Some(self.set(column, value)?);
        Ok(())
    }

    /// Sets one of the numbers in the run's name.
    pub fn set_parameter(&mut self, column: &str, value: f64) -> Result<()> {
        let place = self.set(column, &value.to_string())?;
        if !self.hints.parameters.contains(&place) {
            self.hints.parameters.push(place);
        }
        Ok(())
    }

    pub fn end_run(&mut self, line: usize) {
        let used = self
            .cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        // Writing to a string cannot fail.
        let _ = write!(self.rows, "{line}");
        for cell in &mut self.cells[..used] {
            self.rows.push(SEPARATOR);
            self.rows.push_str(cell);
            cell.clear();
        }
        self.rows.push('\n');
    }
}

impl Table for Gathered {
    fn header(&self) -> &[String] {
        &self.header
    }

    fn scan(&self, visit: &mut dyn FnMut(Record) -> Result<()>) -> Result<()> {
        let mut cells = StringRecord::new();
        for row in self.rows.lines() {
            let mut fields = row.split(SEPARATOR);
            let line = fields.next().unwrap_or_default().parse()?;
            cells.clear();
            cells.extend(fields);
            visit(Record {
                line,
                cells: &cells,
            })?;
        }
        Ok(())
    }

    fn numbers(&self) -> Numbers {
        Numbers::UsuallyPoint
    }
}
