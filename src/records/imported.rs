//! Counts from another tool's file.

use crate::stats::Tally;

pub struct ImportedSeries {
    pub name: String,
    /// Each n, ascending, with the tally of its count/n.
    pub sizes: Vec<(f64, Tally)>,
}

/// The column that is fitted.
#[derive(Clone, Debug, PartialEq)]
pub struct Counted {
    pub column: String,
    pub kind: CountKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CountKind {
    Misses,
    Cycles,
    Time,
    /// The name does not tell.
    Unknown,
}

impl Counted {
    pub fn is_misses(&self) -> bool {
        self.kind == CountKind::Misses
    }

    /// What to call it in a table or on an axis.
    pub fn label(&self) -> &str {
        if self.is_misses() {
            "misses"
        } else {
            &self.column
        }
    }
}
