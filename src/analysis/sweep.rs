//! ξ and the best pivot, from a sweep of pivot skew.

use super::branch::BranchFindings;
use crate::experiment::calibration::{SWEEP_K, SweepSample, sweep_kernels};
use crate::model::{Theory, best_quantiles};
use crate::stats::{CostFit, CostPoint, Estimate, fit_cost, regress};
use crate::{Algorithm, Kernel, Pivots};
use std::collections::BTreeMap;

pub struct SweepFindings {
    /// The size of the large arrays.
    pub n: u32,
    pub rounds: usize,
    pub entries: Vec<Entry>,
    /// CQS, then YQS.
    pub families: [Family; 2],
    /// Cycles an instruction and cycles a miss, where all three were counted.
    pub cycle_costs: Option<[Estimate; 2]>,
}

pub struct Entry {
    pub pivots: Pivots,
    /// The model's coefficients, and the measured nanoseconds per n ln n.
    pub point: CostPoint,
    /// The whole sort's time over that of median-of-3.
    pub relative_time: Estimate,
}

/// One algorithm's kernels with a sample of 11, and the model fitted to them.
///
/// Each algorithm has its own fit, as a bytecode of one need not cost what one of the other does.
pub struct Family {
    pub algorithm: Algorithm,
    pub fit: CostFit,
    pub model_best: Pivots,
    pub measured_best: Pivots,
    /// The model's best for k → ∞.
    pub limit_best: Pivots,
}

impl Entry {
    pub fn is_in(&self, algorithm: Algorithm) -> bool {
        self.pivots.algorithm() == algorithm && self.pivots.sample_size() == Some(SWEEP_K)
    }
}

impl SweepFindings {
    /// `None` with too few whole rounds.
    pub fn of(samples: &[SweepSample], branch: &BranchFindings) -> Option<Self> {
        let kernels = sweep_kernels();
        let (small, large) = (
            samples.iter().map(|sample| sample.n).min()?,
            samples.iter().map(|sample| sample.n).max()?,
        );
        let rounds = whole_rounds(samples, &kernels, [large, small]);
        let baseline = kernels
            .iter()
            .position(|kernel| *kernel == Kernel::median_of_3())?;

        // The machine's speed drifts, so each round is scaled to the same total time.
        let total = |round: &Vec<[f64; 2]>| round.as_flattened().iter().sum::<f64>();
        let usual_total = Estimate::trimmed_mean(rounds.iter().map(total))?.value;
        let levels = (f64::from(large) / f64::from(small)).ln();
        let entry = |(index, kernel): (usize, &Kernel)| {
            let (pivots, theory) = kernel
                .pivots()
                .map(|pivots| (pivots.clone(), Theory::of(pivots)))?;
            let slopes = rounds.iter().map(|round| {
                (round[index][0] - round[index][1]) / levels * usual_total / total(round)
            });
            let point = CostPoint {
                bytecodes: theory.bytecodes(),
                misses: theory.misses(|p| branch.f(p)),
                measured: Estimate::trimmed_mean(slopes)?,
            };
            Some(Entry {
                pivots,
                point,
                relative_time: Estimate::ratio(
                    rounds
                        .iter()
                        .map(|round| round[index][0] / round[baseline][0]),
                )?,
            })
        };
        let entries: Vec<_> = kernels
            .iter()
            .enumerate()
            .map(entry)
            .collect::<Option<_>>()?;
        let [classic, dual] = [Algorithm::Classic, Algorithm::Yaroslavskiy]
            .map(|algorithm| family(algorithm, &entries, branch));
        let counts = samples.iter().filter_map(|SweepSample { measured, .. }| {
            Some((
                [
                    measured.instructions? as f64,
                    measured.branch_misses? as f64,
                ],
                measured.cycles? as f64,
            ))
        });
        Some(Self {
            n: large,
            rounds: rounds.len(),
            families: [classic?, dual?],
            entries,
            cycle_costs: regress(counts),
        })
    }

    /// The fit that gives "the" ξ: that of CQS, for which the paper defines the model.
    pub fn headline(&self) -> &CostFit {
        &self.families[0].fit
    }

    /// The kernel whose whole sort took least time.
    pub fn fastest(&self) -> &Entry {
        let fastest = self
            .entries
            .iter()
            .min_by(|a, b| a.relative_time.value.total_cmp(&b.relative_time.value));
        fastest.expect("the sweep has kernels")
    }
}

/// For each round that lacks nothing: by kernel, the nanoseconds a key at the two sizes.
fn whole_rounds(
    samples: &[SweepSample],
    kernels: &[Kernel],
    sizes: [u32; 2],
) -> Vec<Vec<[f64; 2]>> {
    let mut rounds = BTreeMap::<u32, Vec<_>>::new();
    samples
        .iter()
        .for_each(|sample| rounds.entry(sample.round).or_default().push(sample));
    let times = |round: &Vec<&SweepSample>, kernel: &Kernel| {
        let [large, small] = sizes.map(|n| {
            let sample = round
                .iter()
                .find(|sample| sample.kernel == *kernel && sample.n == n)?;
            Some(sample.measured.time_ns? as f64 / f64::from(sample.keys))
        });
        Some([large?, small?])
    };
    rounds
        .values()
        .filter_map(|round| kernels.iter().map(|kernel| times(round, kernel)).collect())
        .collect()
}

fn family(algorithm: Algorithm, entries: &[Entry], branch: &BranchFindings) -> Option<Family> {
    let members = || entries.iter().filter(|entry| entry.is_in(algorithm));
    let fit = fit_cost(
        &members().map(|entry| entry.point).collect::<Vec<_>>(),
        None,
    )?;
    let least = |cost: &dyn Fn(&CostPoint) -> f64| {
        Some(
            members()
                .min_by(|a, b| cost(&a.point).total_cmp(&cost(&b.point)))?
                .pivots
                .clone(),
        )
    };
    Some(Family {
        algorithm,
        model_best: least(&|point| point.model(fit.xi))?,
        measured_best: least(&|point| point.measured.value)?,
        limit_best: best_quantiles(algorithm, fit.xi, |p| branch.f(p))?.pivots,
        fit,
    })
}
