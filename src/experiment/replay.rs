//! Sorts an input once more, through software predictors.

use crate::kernel::Rule;
use crate::model::control::{ControlSum, Controls};
use crate::predictor::{PaperPredictors, Predictor, Simulator};
use crate::sort::{Observer, Permutation, Site, Sorter};
use std::collections::BTreeMap;

/// What a replay counted in the partitioning steps of one sort.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Replay {
    /// The simulated misses of each predictor.
    pub misses: BTreeMap<Predictor, u64>,
    /// Key comparisons.
    pub comparisons: u64,
    /// Swaps.
    pub swaps: u64,
    /// `None` for exact quantiles, whose splits involve no luck.
    pub(crate) controls: Option<Controls>,
}

/// Sorts `keys` through all the `predictors` in one pass. A baseline has no replay: it gives
/// `None` and leaves the keys alone.
///
/// ```
/// use missfit::{Permutation, Predictor, Sorter, replay};
///
/// let sorter = Sorter::new("median-of-3".parse()?, 16)?;
/// let counts = replay(&sorter, &mut Permutation::random(1, 10_000, 0), &Predictor::PAPER).unwrap();
/// assert!(counts.misses[&Predictor::TwoBitSaturating] < counts.misses[&Predictor::OneBit]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn replay(sorter: &Sorter, keys: &mut Permutation, predictors: &[Predictor]) -> Option<Replay> {
    let controls = match &sorter.kernel().pivots()?.0 {
        Rule::Sample(t) => Some(ControlSum::new(t)),
        Rule::Quantiles(_) => None,
    };
    let mut tally = Tally { paper: PaperPredictors::new(), swaps: 0, controls };
    let beyond_the_paper = predictors.iter().filter(|predictor| !Predictor::PAPER.contains(predictor));
    let mut others: Vec<_> =
        beyond_the_paper.map(|&predictor| (predictor, predictor.simulator(), 0)).collect();
    if others.is_empty() {
        sorter.sort_observed(keys, &mut tally);
    } else {
        sorter.sort_observed(keys, &mut WithOthers { tally: &mut tally, others: &mut others });
    }
    let paper = Predictor::PAPER.into_iter().zip(tally.paper.misses());
    let all = paper.chain(others.into_iter().map(|(predictor, _, misses)| (predictor, misses)));
    Some(Replay {
        misses: all.filter(|(predictor, _)| predictors.contains(predictor)).collect(),
        comparisons: tally.paper.branches(),
        swaps: tally.swaps,
        controls: tally.controls.map(|sum| sum.rounded()),
    })
}

/// The fast observer, for the paper's predictors alone.
struct Tally {
    paper: PaperPredictors,
    swaps: u64,
    controls: Option<ControlSum>,
}

impl Observer for Tally {
    #[inline(always)]
    fn branch(&mut self, site: Site, taken: bool) {
        self.paper.branch(site, taken);
    }

    #[inline(always)]
    fn swap(&mut self) {
        self.swaps += 1;
    }

    #[inline(always)]
    fn split(&mut self, parts: &[usize]) {
        if let Some(controls) = &mut self.controls {
            controls.add(parts);
        }
    }
}

struct WithOthers<'a> {
    tally: &'a mut Tally,
    others: &'a mut [(Predictor, Box<dyn Simulator>, u64)],
}

impl Observer for WithOthers<'_> {
    fn branch(&mut self, site: Site, taken: bool) {
        self.tally.branch(site, taken);
        for (_, simulator, misses) in self.others.iter_mut() {
            *misses += u64::from(simulator.misses(site, taken));
        }
    }

    fn swap(&mut self) {
        self.tally.swap();
    }

    fn split(&mut self, parts: &[usize]) {
        self.tally.split(parts);
    }
}
