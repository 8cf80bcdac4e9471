//! Fits of counts that another tool took.

use super::nearest::{Prediction, nearest_to};
use crate::Pivots;
use crate::records::{Counted, ImportedSeries};
use crate::stats::{Fit, FitError, fit_tallies};

/// Above this, even a sort that missed every other comparison would need 4·n ln n of them.
const MOST_MISSES: f64 = 2.0;
/// A negative slope matters if the counts per key fall by this share over the sizes. A branch-free
/// sort's can fall by less.
const TELLING_FALL: f64 = 0.2;

pub struct ImportedFit {
    pub name: String,
    pub fit: Result<Fit, FitError>,
    /// With `--against`.
    pub nearest: Option<Prediction>,
    /// Whether no sort can have this slope.
    pub is_impossible: bool,
}

impl ImportedFit {
    pub fn of(series: &ImportedSeries, counted: &Counted, against: Option<&Pivots>) -> Self {
        let fit = fit_tallies(&series.sizes);
        let mut found = Self {
            name: series.name.clone(),
            fit,
            nearest: None,
            is_impossible: false,
        };
        if let Ok(fit) = &found.fit {
            let is_misses = counted.is_misses() || against.is_some();
            found.nearest = against.map(|pivots| nearest_to(pivots, fit.c.value));
            found.is_impossible = falls(fit) || (is_misses && fit.c.value > MOST_MISSES);
        }
        found
    }
}

fn falls(fit: &Fit) -> bool {
    let [first, last] = fit.ends().map(|ln_n| fit.at(ln_n));
    first - last > TELLING_FALL * first.abs()
}
