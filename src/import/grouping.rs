//! Puts a table's rows into series, and never pools different things in silence.

use super::choice::Choice;
use super::survey::{Spot, Survey, Verdict, name_in};
use super::{Hints, Imported, Note, names};
use crate::records::{Counted, ImportedSeries};
use crate::sheet::{Column, Kind, Row, Sheet, Table, is_number};
use crate::stats::Tally;
use anyhow::{Result, bail, ensure};
use std::collections::{BTreeMap, HashMap};

/// Rows are only tallied, so these two bound the memory and the time of the fits.
const MAX_SERIES: usize = 10_000;
const MAX_SPOTS: usize = 1_000_000;

/// Goes through the rows again for each further column that turns out to name series.
pub(super) fn group(
    table: &dyn Table,
    hints: &Hints,
    choice: &Choice,
    min_n: f64,
) -> Result<Imported> {
    let header = table.header();
    let count_column = &header[choice.count];
    let wanted = vec![
        Column::new(&header[choice.n], Kind::Whole),
        Column::new(count_column, Kind::Real),
    ];
    let sheet = Sheet::over(table, wanted)?;
    let mut found_columns = Vec::new();
    let mut notes = Vec::new();
    loop {
        let mut pass = Pass::new(header, hints, choice, &found_columns);
        sheet.scan(|row| pass.add(&row))?;
        pass.check_has_rows()?;
        let verdicts = pass.verdicts();
        let naming = verdicts
            .iter()
            .find(|(_, verdict)| matches!(verdict, Verdict::NamesSeries));
        let splitting = verdicts
            .iter()
            .find(|(_, verdict)| matches!(verdict, Verdict::Splits));
        if let Some(&(place, _)) = naming {
            found_columns.push(place);
        } else if let Some(&(place, _)) = splitting {
            notes.push(Note::SplitBy(header[place].clone()));
            found_columns.push(place);
        } else {
            notes.extend(pass.notes(&verdicts));
            let counted = Counted {
                column: count_column.clone(),
                kind: names::kind_of(count_column),
            };
            return Ok(Imported {
                series: pass.into_series(min_n),
                counted,
                notes,
            });
        }
    }
}

/// One scan of the rows, with some columns taken to name the series.
struct Pass<'a> {
    header: &'a [String],
    hints: &'a Hints,
    choice: &'a Choice,
    /// Those beyond the choice's own.
    found_columns: &'a [usize],
    /// Each series' name, with its number in order of appearance.
    series: HashMap<String, usize>,
    tallies: HashMap<Spot, Tally>,
    surveys: Vec<(usize, Survey)>,
    /// How many runs lack each column.
    gaps: BTreeMap<&'a str, usize>,
    /// Kept between rows for its memory.
    name: String,
}

impl<'a> Pass<'a> {
    fn new(
        header: &'a [String],
        hints: &'a Hints,
        choice: &'a Choice,
        found_columns: &'a [usize],
    ) -> Self {
        let candidates = choice
            .candidates
            .iter()
            .filter(|place| !found_columns.contains(place));
        Self {
            header,
            hints,
            choice,
            found_columns,
            series: HashMap::new(),
            tallies: HashMap::new(),
            surveys: candidates
                .map(|&place| (place, Survey::default()))
                .collect(),
            gaps: BTreeMap::new(),
            name: String::new(),
        }
    }

    fn add(&mut self, row: &Row) -> Result<()> {
        if !self.choice.conditions.admit(row.record) {
            return Ok(());
        }
        for place in [self.choice.n, self.choice.count] {
            if self.hints.has_gaps && row.record.cell(place).is_empty() {
                *self.gaps.entry(&self.header[place]).or_default() += 1;
                return Ok(());
            }
        }
        let n = row.count(&self.header[self.choice.n])?;
        let per_key = row.count(&self.header[self.choice.count])? / n;
        if n < 2.0 {
            // A benchmark's range often starts at 1, and its file is not the user's to edit.
            return if self.hints.has_gaps {
                Ok(())
            } else {
                Err(row.error(format!("n is {n}, but must be at least 2; delete the row")))
            };
        }
        let spot = Spot {
            series: self.series_of(row, n as u64)?,
            n: n as u64,
        };
        self.tallies
            .entry(spot)
            .or_default()
            .merge(Tally::of(per_key));
        ensure!(
            self.tallies.len() <= MAX_SPOTS,
            "the series have more than {MAX_SPOTS} sizes in all; choose some with --where"
        );
        for (place, survey) in &mut self.surveys {
            survey.watch(row.record.cell(*place), spot, per_key);
        }
        Ok(())
    }

    fn series_of(&mut self, row: &Row, n: u64) -> Result<usize> {
        self.name.clear();
        for &place in &self.choice.series {
            let cell = row.record.cell(place);
            let column = &self.header[place];
            if cell.is_empty() && !self.hints.has_gaps {
                return Err(row.error(format!("{column} is missing; fill it in or delete the row")));
            }
            if self.hints.name == Some(place) {
                // A command may hold n once more, as in the name of its input file.
                self.extend_name(&name_in(cell, n));
            } else if self.choice.series.len() > 1 && is_number(cell) {
                // A bare number beside other names would say nothing.
                self.extend_name(&format!("{column}={cell}"));
            } else {
                self.extend_name(cell);
            }
        }
        for &place in self.found_columns {
            self.extend_name(&name_in(row.record.cell(place), n));
        }
        if let Some(&number) = self.series.get(&self.name) {
            return Ok(number);
        }
        ensure!(
            self.series.len() < MAX_SERIES,
            "there are more than {MAX_SERIES} series; choose some with --where"
        );
        self.series.insert(self.name.clone(), self.series.len());
        Ok(self.series.len() - 1)
    }

    fn extend_name(&mut self, part: &str) {
        if !self.name.is_empty() && !part.is_empty() {
            self.name.push('/');
        }
        self.name.push_str(part);
    }

    fn check_has_rows(&self) -> Result<()> {
        match self.gaps.keys().next() {
            _ if !self.tallies.is_empty() => Ok(()),
            Some(column) => bail!(
                "no run has a value for {column}, as when perf has not counted it; choose another with --count-column"
            ),
            None => bail!("there are no rows under the header, or none that meet every --where"),
        }
    }

    fn verdicts(&self) -> Vec<(usize, Verdict)> {
        self.surveys
            .iter()
            .map(|(place, survey)| (*place, survey.verdict(&self.header[*place])))
            .collect()
    }

    fn notes(&self, verdicts: &[(usize, Verdict)]) -> Vec<Note> {
        let mut notes = Vec::new();
        for (place, verdict) in verdicts {
            match verdict {
                Verdict::Pooled => notes.push(Note::Pooled(self.header[*place].clone())),
                Verdict::Differs => notes.push(Note::Differs(self.header[*place].clone())),
                _ => {}
            }
        }
        for (&column, &runs) in &self.gaps {
            notes.push(Note::Skipped {
                runs,
                column: column.into(),
            });
        }
        notes
    }

    fn into_series(self, min_n: f64) -> Vec<ImportedSeries> {
        let in_order: BTreeMap<usize, String> = self
            .series
            .into_iter()
            .map(|(name, number)| (number, name))
            .collect();
        let mut all: Vec<_> = in_order
            .into_values()
            .map(|name| ImportedSeries {
                name,
                sizes: Vec::new(),
            })
            .collect();
        for (spot, tally) in self.tallies {
            if spot.n as f64 >= min_n {
                all[spot.series].sizes.push((spot.n as f64, tally));
            }
        }
        for series in &mut all {
            series.sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        all
    }
}
