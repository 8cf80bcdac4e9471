//! `missfit fit`.

use super::output::{Output, note};
use super::{predict, usage};
use crate::Pivots;
use crate::analysis::imported::ImportedFit;
use crate::import::{Filter, Imported, Note, Request, import};
use crate::records::{CountKind, Counted};
use crate::report::{ImportedReport, Warning};
use crate::sheet::{decode_stream, read_decoded};
use crate::sizes::parse_count;
use crate::stats::FitError;
use crate::store::write_atomically;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

/// The name of the one series in a file that names none.
const ONLY_SERIES: &str = "all";
const STANDARD_INPUT: &str = "-";

#[derive(clap::Args)]
pub struct Args {
    /// A table, Google Benchmark's JSON or CSV, RESULT lines or the output of perf stat; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The column of the sizes [default: n, size, elements and the like]
    #[arg(long, value_name = "NAME")]
    n_column: Option<String>,
    /// The column to fit [default: branch misses, or else cycles or time]
    #[arg(long, value_name = "NAME")]
    count_column: Option<String>,
    /// A column that names the series; repeat it for more [default: series, algorithm and the like]
    #[arg(long, value_name = "NAME")]
    series_column: Vec<String>,
    /// A column that only labels repetitions, and must not split the series; repeat it for more
    #[arg(long, value_name = "NAME")]
    pool: Vec<String>,
    /// Take only the rows that have this value; repeat it for more
    #[arg(long = "where", value_name = "KEY=VALUE")]
    filters: Vec<Filter>,
    /// Leave out smaller sizes, which start-up costs inflate
    #[arg(long, value_name = "N", value_parser = parse_count)]
    min_n: Option<f64>,
    /// Set this kernel's predicted misses beside the fits, as in cqs:0,0 or median-of-3
    #[arg(long, value_name = "KERNEL", value_parser = predict::pivots)]
    against: Option<Pivots>,
    /// Also draw the counts and their fits
    #[arg(long, value_name = "FILE.png", value_parser = png_path)]
    plot: Option<PathBuf>,
}

/// The ending also keeps a slip from overwriting the counts.
fn png_path(text: &str) -> Result<PathBuf, &'static str> {
    if text.to_lowercase().ends_with(".png") {
        Ok(text.into())
    } else {
        Err("the plot is a PNG; end its name in .png")
    }
}

impl Args {
    pub fn run(self, output: Output) -> Result<()> {
        let mut files = Vec::new();
        for path in &self.files {
            files.push(self.read(path).with_context(|| shown_name(path))?);
        }
        let counted = self.counted(&files)?;
        let mut series = Vec::new();
        let mut warnings = Vec::new();
        for (path, mut file) in self.files.iter().zip(files) {
            for own in &mut file.series {
                own.name = self.series_name(path, &own.name);
                series.push(ImportedFit::of(own, &counted, self.against.as_ref()));
            }
            warnings.extend(file.notes.into_iter().map(|note| self.warning(path, note)));
        }
        // Before a failure too, as a split or skipped runs may be its cause.
        for warning in warnings {
            note(format!("warning: {warning}"));
        }
        let sources = self
            .files
            .iter()
            .map(|path| file_name(path))
            .collect::<Vec<_>>()
            .join(", ");
        let hint = if self.min_n.is_some() {
            "; lower --min-n"
        } else {
            ""
        };
        ensure!(
            series.iter().any(|series| series.fit.is_ok()),
            "{sources}: {}{hint}",
            FitError::TooFewSizes
        );

        let report = ImportedReport {
            series: &series,
            counted: &counted,
            against: self.against.as_ref(),
        };
        output.show(&report.document()?)?;
        if let Some(plot) = &self.plot {
            write_atomically(plot, &report.plot(&sources)?)?;
            note(format!("\nwrote {}", plot.display()));
        }
        Ok(())
    }

    fn read(&self, path: &Path) -> Result<Imported> {
        let file = if path == Path::new(STANDARD_INPUT) {
            decode_stream(std::io::stdin())?
        } else {
            read_decoded(path)?
        };
        let request = Request {
            n_column: self.n_column.clone(),
            count_column: self.count_column.clone(),
            series_columns: self.series_column.clone(),
            pooled_columns: self.pool.clone(),
            filters: self.filters.clone(),
            min_n: self.min_n.unwrap_or(0.0),
        };
        let mut imported = import(&file.text, &request)?;
        imported
            .notes
            .extend(file.guessed.then_some(Note::GuessedEncoding));
        Ok(imported)
    }

    /// What all the files count, if they agree and it suits `--against`.
    fn counted(&self, files: &[Imported]) -> Result<Counted> {
        let first = &files[0].counted;
        for (path, file) in self.files.iter().zip(files) {
            ensure!(
                file.counted.label().eq_ignore_ascii_case(first.label()),
                "{} has {} and {} has {}; fit them apart, or give --count-column",
                shown_name(&self.files[0]),
                first.label(),
                shown_name(path),
                file.counted.label()
            );
        }
        if self.against.is_some() && matches!(first.kind, CountKind::Time | CountKind::Cycles) {
            return Err(usage(format!(
                "--against predicts branch misses, and the column fitted is {}; choose another with --count-column",
                first.column
            )));
        }
        Ok(first.clone())
    }

    /// With several files, each file's name comes first.
    fn series_name(&self, path: &Path, own_name: &str) -> String {
        if self.files.len() == 1 {
            return if own_name.is_empty() {
                ONLY_SERIES
            } else {
                own_name
            }
            .into();
        }
        let namesakes = self
            .files
            .iter()
            .filter(|other| other.file_stem() == path.file_stem())
            .count();
        let file = match path.file_stem() {
            Some(stem) if namesakes == 1 && stem != STANDARD_INPUT => stem.to_string_lossy().into(),
            _ => shown_name(path),
        };
        if own_name.is_empty() {
            file
        } else {
            format!("{file}/{own_name}")
        }
    }

    fn warning(&self, path: &Path, note: Note) -> Warning {
        if self.files.len() == 1 {
            return Warning::Reading(note);
        }
        Warning::About {
            names: shown_name(path),
            warning: note.to_string(),
        }
    }
}

fn shown_name(path: &Path) -> String {
    if path == Path::new(STANDARD_INPUT) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

/// Without the folders, which a plot should not give away.
fn file_name(path: &Path) -> String {
    shown_name(path.file_name().map_or(path, Path::new))
}
