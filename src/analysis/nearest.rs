//! Which predictor a CPU is like.

use super::coefficient::Coefficient;
use crate::model::Theory;
use crate::predictor::MissRate;
use crate::stats::mean;
use crate::{Pivots, Predictor};

/// The c that the theorem gives for one predictor.
#[derive(Clone, Copy)]
pub struct Prediction {
    pub predictor: Predictor,
    pub c: f64,
}

/// One for each predictor that has a formula.
pub fn predictions(pivots: &Pivots) -> Vec<Prediction> {
    let theory = Theory::of(pivots);
    Predictor::formulas()
        .map(|(predictor, f)| Prediction {
            predictor,
            c: theory.misses(f),
        })
        .collect()
}

pub fn nearest_to(pivots: &Pivots, c: f64) -> Prediction {
    let all = predictions(pivots).into_iter();
    all.min_by(|a, b| (a.c - c).abs().total_cmp(&(b.c - c).abs()))
        .expect("some predictors have a formula")
}

/// How a CPU's c stands to one predictor's, over all kernels.
pub struct Likeness {
    pub predictor: Predictor,
    /// The mean of the CPU's c minus the predicted one.
    pub mean_gap: f64,
    pub largest_gap: f64,
    /// For how many of the kernels the prediction lies in the interval.
    pub covered: usize,
    pub kernels: usize,
    squares: f64,
}

impl Likeness {
    /// For each predictor with a formula, the nearest first. Empty if no kernel has a theory.
    pub(super) fn ranking(own: &[&Coefficient]) -> Vec<Self> {
        let mut all: Vec<Self> = Predictor::formulas()
            .map(|(predictor, f)| Self::of(own, predictor, f))
            .collect();
        all.retain(|likeness| likeness.kernels > 0);
        all.sort_by(|a, b| a.squares.total_cmp(&b.squares));
        all
    }

    fn of(own: &[&Coefficient], predictor: Predictor, f: MissRate) -> Self {
        let mut gaps = Vec::new();
        let mut covered = 0;
        for coefficient in own {
            let Some(pivots) = coefficient.kernel.pivots() else {
                continue;
            };
            let predicted = Theory::of(pivots).misses(f);
            gaps.push(coefficient.c.value - predicted);
            covered += usize::from(coefficient.c.covers(predicted));
        }
        Self {
            predictor,
            mean_gap: mean(&gaps),
            largest_gap: gaps.iter().map(|gap| gap.abs()).fold(0.0, f64::max),
            covered,
            kernels: gaps.len(),
            squares: gaps.iter().map(|gap| gap * gap).sum(),
        }
    }
}
