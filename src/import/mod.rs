//! Reads other tools' files into series of counts. docs/other-tools.md describes the formats.

mod choice;
mod filter;
mod gathered;
mod google_benchmark;
mod grouping;
mod header;
mod names;
mod note;
mod perf_command;
mod perf_stat;
mod result_lines;
mod survey;

pub use choice::Request;
pub use filter::Filter;
pub use names::lookalikes;
pub use note::Note;

use crate::records::{Counted, ImportedSeries};
use crate::sheet::{Delimited, Table};
use anyhow::Result;
use choice::Choice;
use gathered::Gathered;

/// What one file holds.
pub struct Imported {
    /// In order of appearance. The name is empty if the file gives none.
    pub series: Vec<ImportedSeries>,
    pub counted: Counted,
    pub notes: Vec<Note>,
}

/// What a tool's own format knows about its columns. A plain table knows nothing.
#[derive(Default)]
struct Hints {
    /// The column that names the benchmark or the command.
    name: Option<usize>,
    /// The numbers in that name. One of them is n.
    parameters: Vec<usize>,
    /// Whether a run may lack its n or its count by no fault of the user's.
    has_gaps: bool,
    notes: Vec<Note>,
}

/// Recognises the format of `text` by its content.
pub fn import(text: &str, request: &Request) -> Result<Imported> {
    match native(text) {
        Some(gathered) => {
            let mut gathered = gathered?;
            let hints = std::mem::take(&mut gathered.hints);
            import_table(&gathered, hints, request)
        }
        None => {
            let table = Delimited::with_any_columns(text, |header| request.columns_known(header))?;
            import_table(&table, Hints::default(), request)
        }
    }
}

fn native(text: &str) -> Option<Result<Gathered>> {
    if google_benchmark::is_json(text) {
        Some(google_benchmark::read_json(text))
    } else if google_benchmark::is_csv(text) {
        Some(google_benchmark::read_csv(text))
    } else if result_lines::is_present(text) {
        Some(result_lines::read(text))
    } else if perf_stat::is_present(text) {
        Some(perf_stat::read(text))
    } else {
        None
    }
}

fn import_table(table: &dyn Table, hints: Hints, request: &Request) -> Result<Imported> {
    let choice = Choice::of(table, &hints, request)?;
    let mut imported = grouping::group(table, &hints, &choice, request.min_n)?;
    let about_this_count = hints
        .notes
        .into_iter()
        .filter(|note| note.concerns(&imported.counted.column));
    imported.notes.extend(about_this_count);
    Ok(imported)
}
