//! What a reader of the fit should know about how the file was understood.

use std::fmt;

pub enum Note {
    SplitBy(String),
    /// A column tells rows of one n apart, but cannot give series.
    Pooled(String),
    /// A column that seemed to label repetitions, or is of numbers, goes with the counts.
    Differs(String),
    /// Runs without this column.
    Skipped {
        runs: usize,
        column: String,
    },
    FailedRuns(usize),
    /// perf extrapolated this event.
    Scaled(String),
    GuessedEncoding,
}

impl Note {
    /// Whether it matters when `column` is what is fitted.
    pub(super) fn concerns(&self, column: &str) -> bool {
        match self {
            Self::Scaled(event) => event == column,
            _ => true,
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::SplitBy(column) => write!(
                f,
                "the column {column:?} tells rows of one n apart, so the series are split by it; \
                 if it only labels repetitions, add --pool {column:?}"
            ),
            Self::Pooled(column) => write!(
                f,
                "the column {column:?} tells rows of one n apart, but its values do not recur at other sizes, \
                 so those rows are pooled as repetitions; if they are not, add --where or a column of names"
            ),
            Self::Differs(column) => write!(
                f,
                "rows of one n are pooled, though their counts differ by the column {column:?}; \
                 if they are no repetitions, add --series-column {column:?}"
            ),
            Self::Skipped { runs, column } => {
                write!(
                    f,
                    "{runs} runs have no value for {column}, as when perf has not counted it, and are left out"
                )
            }
            Self::FailedRuns(runs) => {
                write!(f, "{runs} runs failed or were skipped, and are left out")
            }
            Self::Scaled(event) => write!(
                f,
                "perf scaled its counts of {event}, as the counter ran only part of the time; \
                 count fewer events at once, and pin the program to one core"
            ),
            Self::GuessedEncoding => {
                write!(
                    f,
                    "the file is not Unicode and is read as Windows-1252; if names look wrong, save it as UTF-8"
                )
            }
        }
    }
}
