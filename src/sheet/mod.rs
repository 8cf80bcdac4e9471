//! Reads tables as people and spreadsheets save them. Every CSV file comes in through here.

mod decode;
mod number;
#[cfg(test)]
mod tests;

pub use decode::{read_decoded, read_text};

use anyhow::{Context, Result, anyhow, bail};
use number::Mark;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many lines of title and notes may stand above the header.
const MAX_PREAMBLE: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Text,
    Whole,
    Real,
}

/// A column to look for.
#[derive(Clone)]
pub struct Column {
    /// Its name, then other names that it may go by.
    names: Vec<String>,
    kind: Kind,
    required: bool,
}

impl Column {
    pub fn new(name: &str, kind: Kind) -> Self {
        Self {
            names: vec![name.into()],
            kind,
            required: true,
        }
    }

    pub fn or(mut self, name: &str) -> Self {
        self.names.push(name.into());
        self
    }

    pub fn optional(self) -> Self {
        Self {
            required: false,
            ..self
        }
    }

    pub fn name(&self) -> &str {
        &self.names[0]
    }

    fn find(&self, header: &[String]) -> Option<usize> {
        self.names
            .iter()
            .find_map(|name| header.iter().position(|cell| same_name(cell, name)))
    }
}

fn same_name(a: &str, b: &str) -> bool {
    let plain = |name: &str| name.to_lowercase().replace([' ', '-'], "_");
    plain(a) == plain(b)
}

/// The wanted columns of a table.
pub struct Sheet {
    /// Each column with its place in the file, if it is there.
    columns: Vec<(Column, Option<usize>)>,
    /// Each record with its line.
    records: Vec<(usize, Vec<String>)>,
    decimal: Option<Mark>,
    comma_separated: bool,
}

/// One record. Its errors name the line and the column.
pub struct Row<'a> {
    sheet: &'a Sheet,
    pub line: usize,
    cells: &'a [String],
}

impl Sheet {
    /// Finds the header, the delimiter and the decimal mark in `text`, whose lines end in `\n`.
    pub fn parse(text: &str, columns: Vec<Column>) -> Result<Self> {
        let (skipped, delimiter) = find_header(text, &columns)?;
        let body: String = text.split_inclusive('\n').skip(skipped).collect();
        let mut records = split(&body, delimiter, skipped + 1).into_iter();
        let (header_line, header) = records.next().context("there is no header")?;
        let width = header
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        let columns: Vec<_> = columns
            .into_iter()
            .map(|column| (column.clone(), column.find(&header)))
            .collect();
        for place in columns.iter().filter_map(|(_, place)| *place) {
            if header
                .iter()
                .filter(|cell| same_name(cell, &header[place]))
                .count()
                > 1
            {
                bail!(
                    "line {header_line}: two columns are named {}; rename one",
                    header[place]
                );
            }
        }
        let is_comment = |cells: &[String]| {
            cells[0].starts_with("# ") && cells[1..].iter().all(String::is_empty)
        };
        let records: Vec<_> = records
            .filter(|(_, cells)| *cells != header && !is_comment(cells))
            .collect();
        if let Some((line, _)) = records
            .iter()
            .find(|(_, cells)| cells.iter().skip(width).any(|cell| !cell.is_empty()))
        {
            bail!(
                "line {line}: more cells than the header's {width}; put quotes around a value that holds the delimiter"
            );
        }
        let mut sheet = Self {
            columns,
            records,
            decimal: None,
            comma_separated: delimiter == b',',
        };
        sheet.decimal = sheet.find_decimal_mark()?;
        Ok(sheet)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|(line, cells)| Row {
            sheet: self,
            line: *line,
            cells,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.column(name).1.is_some()
    }

    fn column(&self, name: &str) -> &(Column, Option<usize>) {
        self.columns
            .iter()
            .find(|(column, _)| column.name() == name)
            .expect("only wanted columns are read")
    }

    /// A file has one decimal mark, so a number that shows it settles the ambiguous ones.
    fn find_decimal_mark(&self) -> Result<Option<Mark>> {
        let mut first: Option<(Mark, usize, &str)> = None;
        for row in self.rows() {
            for (column, place) in self
                .columns
                .iter()
                .filter(|(column, _)| column.kind != Kind::Text)
            {
                let cell = row.at(*place);
                let Some(mark) = number::shown_mark(cell, column.kind == Kind::Whole) else {
                    continue;
                };
                let (known, line, other) = *first.get_or_insert((mark, row.line, cell));
                if mark != known {
                    bail!(
                        "line {}: {} {cell:?} is no {} with the decimal mark of {other:?} in line {line}; write all numbers one way",
                        row.line,
                        column.name(),
                        if column.kind == Kind::Whole {
                            "whole number"
                        } else {
                            "number"
                        },
                    );
                }
            }
        }
        Ok(first.map(|(mark, ..)| mark))
    }
}

impl<'a> Row<'a> {
    fn at(&self, place: Option<usize>) -> &'a str {
        place
            .and_then(|place| self.cells.get(place))
            .map_or("", String::as_str)
    }

    pub fn error(&self, problem: impl std::fmt::Display) -> anyhow::Error {
        anyhow!("line {}: {problem}", self.line)
    }

    fn missing(&self, name: &str) -> anyhow::Error {
        self.error(format!("{name} is missing; fill it in or delete the row"))
    }

    pub fn text(&self, name: &str) -> Result<&'a str> {
        Some(self.at(self.sheet.column(name).1))
            .filter(|cell| !cell.is_empty())
            .ok_or_else(|| self.missing(name))
    }

    /// A finite number of either sign, or `None` for an empty cell.
    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        let (column, place) = self.sheet.column(name);
        let (cell, whole) = (self.at(*place), column.kind == Kind::Whole);
        // Commas between cells go with points in numbers, but that does not make 10.000 a whole 10.
        let by_custom =
            (self.sheet.comma_separated && !(whole && cell.contains('.'))).then_some(Mark::Point);
        let number = (!cell.is_empty())
            .then(|| number::parse(cell, self.sheet.decimal.or(by_custom), whole));
        number
            .transpose()
            .map_err(|problem| self.error(format!("{name} {cell:?} {problem}")))
    }

    /// A number that is not negative, or `None` for an empty cell.
    pub fn optional_count(&self, name: &str) -> Result<Option<f64>> {
        match self.number(name)? {
            Some(count) if count < 0.0 => Err(self.error(format!(
                "{name} is negative ({count}); mend or delete the row"
            ))),
            count => Ok(count),
        }
    }

    pub fn count(&self, name: &str) -> Result<f64> {
        self.optional_count(name)?.ok_or_else(|| self.missing(name))
    }
}

/// The records that are not blank, trimmed, each with the line on which it starts.
fn split(text: &str, delimiter: u8, first_line: usize) -> Vec<(usize, Vec<String>)> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // Reading from a string, with any number of cells allowed, cannot fail.
    let records = reader.records().flatten().map(|record| {
        let (line, byte) = record.position().map_or((1, 0), |start| {
            (start.line() as usize, start.byte() as usize)
        });
        let blank_lines = text.as_bytes()[byte..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        (
            first_line + line - 1 + blank_lines,
            record
                .iter()
                .map(|cell| cell.trim().to_owned())
                .collect::<Vec<_>>(),
        )
    });
    records
        .filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
        .collect()
}

/// The number of lines above the first that names every required column, and its delimiter.
fn find_header(text: &str, columns: &[Column]) -> Result<(usize, u8)> {
    let required: Vec<_> = columns.iter().filter(|column| column.required).collect();
    let candidates = text
        .lines()
        .take(MAX_PREAMBLE)
        .enumerate()
        .flat_map(|(above, line)| {
            DELIMITERS.map(|delimiter| {
                let cells = split(line, delimiter, 1).pop().unwrap_or_default().1;
                let lacking: Vec<_> = required
                    .iter()
                    .filter(|column| column.find(&cells).is_none())
                    .map(|column| column.name())
                    .collect();
                (lacking, above, delimiter)
            })
        });
    match candidates.min_by_key(|(lacking, ..)| lacking.len()) {
        None => bail!("the file is empty"),
        Some((lacking, above, delimiter)) if lacking.is_empty() => Ok((above, delimiter)),
        Some((lacking, above, _)) if lacking.len() < required.len() => {
            bail!(
                "line {}: the header has no column {}; add it or rename one",
                above + 1,
                lacking.join(", ")
            )
        }
        Some((lacking, ..)) => bail!(
            "none of the first {MAX_PREAMBLE} lines is a header; it needs the columns {}, with commas, semicolons or tabs between",
            lacking.join(", ")
        ),
    }
}
