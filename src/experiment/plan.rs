//! What a run will sort.

use super::Sizes;
use crate::{Kernel, Predictor, SortError, Sorter};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

const DEFAULT_SIZES: &str = "1e4..1e8";
const DEFAULT_CUTOFF: usize = 16;
const DEFAULT_SEED: u64 = 1;
/// After control variates, a size's error depends only on the number of keys sorted at that size.
const KEYS_PER_SIZE: u32 = 4_000_000;
/// More would not fit on a plot.
const MAX_KERNELS: usize = 48;
/// More would make a samples.csv too large to read back.
const MAX_SORTS: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub kernels: Vec<Kernel>,
    pub sizes: Vec<Size>,
    pub cutoff: usize,
    pub seed: u64,
    pub predictors: Vec<Predictor>,
    /// Whether the measured sorts are left out.
    pub replay_only: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub n: u32,
    pub reps: u32,
}

/// What the user asked for. Whatever is `None` or empty takes its default.
#[derive(Default)]
pub struct PlanRequest {
    pub kernels: Vec<Kernel>,
    pub sizes: Option<Sizes>,
    pub reps: Option<u32>,
    pub cutoff: Option<usize>,
    pub seed: Option<u64>,
    pub predictors: Vec<Predictor>,
    pub replay_only: bool,
}

impl PlanRequest {
    pub fn plan(&self) -> Result<Plan> {
        let kernels = distinct_or(&self.kernels, Kernel::defaults());
        let sizes = self
            .sizes
            .clone()
            .map_or_else(|| DEFAULT_SIZES.parse(), Ok)
            .map_err(anyhow::Error::msg)?;
        let size = |n| Size {
            n,
            reps: self.reps.unwrap_or(default_reps(n)),
        };
        let plan = Plan {
            sizes: sizes
                .expand(kernels.iter().any(Kernel::oscillates))
                .into_iter()
                .map(size)
                .collect(),
            cutoff: self.cutoff.unwrap_or(
                kernels
                    .iter()
                    .map(Sorter::smallest_cutoff)
                    .fold(DEFAULT_CUTOFF, usize::max),
            ),
            seed: self.seed.unwrap_or(DEFAULT_SEED),
            predictors: distinct_or(&self.predictors, Predictor::PAPER.to_vec()),
            replay_only: self.replay_only,
            kernels,
        };
        plan.check()?;
        Ok(plan)
    }

    /// The first flag that asks for something other than `stored`.
    pub fn conflict_with(&self, stored: &Plan) -> Option<&'static str> {
        let stored_sizes: Vec<_> = stored.sizes.iter().map(|size| size.n).collect();
        let irregular = stored.kernels.iter().any(Kernel::oscillates);
        let conflicts = [
            (
                "--kernel",
                distinct_or(&self.kernels, stored.kernels.clone()) != stored.kernels,
            ),
            (
                "--sizes",
                self.sizes
                    .as_ref()
                    .is_some_and(|sizes| sizes.expand(irregular) != stored_sizes),
            ),
            (
                "--reps",
                self.reps
                    .is_some_and(|reps| stored.sizes.iter().any(|size| size.reps != reps)),
            ),
            (
                "--cutoff",
                self.cutoff.is_some_and(|cutoff| cutoff != stored.cutoff),
            ),
            ("--seed", self.seed.is_some_and(|seed| seed != stored.seed)),
            (
                "--predictor",
                distinct_or(&self.predictors, stored.predictors.clone()) != stored.predictors,
            ),
            ("--replay-only", self.replay_only && !stored.replay_only),
        ];
        conflicts
            .into_iter()
            .find(|(_, conflicts)| *conflicts)
            .map(|(flag, _)| flag)
    }
}

fn distinct_or<T: PartialEq + Clone>(items: &[T], default: Vec<T>) -> Vec<T> {
    let firsts = items
        .iter()
        .enumerate()
        .filter(|(index, item)| !items[..*index].contains(item));
    if items.is_empty() {
        default
    } else {
        firsts.map(|(_, item)| item.clone()).collect()
    }
}

fn default_reps(n: u32) -> u32 {
    KEYS_PER_SIZE
        .div_ceil(n)
        .clamp(if n <= 10_000_000 { 3 } else { 1 }, 1000)
}

impl Plan {
    /// Holds a new or a stored plan to the limits.
    pub fn check(&self) -> Result<()> {
        ensure!(
            (1..=MAX_KERNELS).contains(&self.kernels.len()),
            "a run takes from 1 to {MAX_KERNELS} kernels"
        );
        ensure!(
            !self.predictors.is_empty(),
            "a run takes at least one predictor"
        );
        let ascending = self.sizes.is_sorted_by(|a, b| a.n < b.n);
        ensure!(
            ascending && self.sizes.first().is_some_and(|size| size.n >= 2),
            "the sizes must ascend from at least 2"
        );
        ensure!(
            self.sorts() <= MAX_SORTS,
            "{} sorts are more than the limit of {MAX_SORTS}; lower --reps",
            self.sorts()
        );
        if let Some(baseline) = self
            .kernels
            .iter()
            .find(|kernel| self.replay_only && kernel.pivots().is_none())
        {
            anyhow::bail!(
                "{baseline} has no replay; leave it out, or measure it without --replay-only"
            );
        }
        self.sorters()?;
        Ok(())
    }

    pub fn sorters(&self) -> Result<Vec<Sorter>, SortError> {
        self.kernels
            .iter()
            .map(|kernel| Sorter::new(kernel.clone(), self.cutoff))
            .collect()
    }

    /// The number of rows that a whole run makes.
    pub fn sorts(&self) -> u64 {
        self.kernels.len() as u64
            * self
                .sizes
                .iter()
                .map(|size| u64::from(size.reps))
                .sum::<u64>()
    }

    pub fn largest_n(&self) -> u32 {
        self.sizes.last().map_or(0, |size| size.n)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::kernel;

    #[test]
    fn the_default_plan_repeats_small_sizes_most() {
        let plan = PlanRequest::default().plan().unwrap();
        let reps: Vec<_> = plan.sizes.iter().map(|size| size.reps).collect();
        assert_eq!(
            (plan.kernels.len(), plan.cutoff, &reps[..]),
            (6, 16, &[400, 127, 40, 13, 4, 3, 3, 1, 1][..])
        );
    }

    #[test]
    fn the_cutoff_grows_to_hold_the_sample_and_aliases_count_once() {
        let kernels = ["cqs:500,500", "median-of-3", "cqs:1,1"]
            .map(kernel)
            .to_vec();
        let plan = PlanRequest {
            kernels,
            ..PlanRequest::default()
        }
        .plan()
        .unwrap();
        assert_eq!((plan.cutoff, plan.kernels.len()), (1001, 2));
    }
}
