//! Takes the raw samples of a calibration: one branch on biased coins, and a sweep of pivot skew.

use super::run::check_sorted;
use super::{Measured, Progress};
use crate::{Kernel, Permutation, Sorter};
use anyhow::Result;
use missfit_harness::{Coins, Meter};
use std::time::{Duration, Instant};

/// The sample size of the sweep.
pub const SWEEP_K: usize = 11;
pub const CUTOFF: usize = 16;
/// The rounds are split into this many runs, which must agree.
pub const RUNS: usize = 3;

const SEED: u64 = 1;
const PROBABILITY_STEPS: u32 = 20;
const PASSES_PER_ROUND: u32 = 3;
/// Far more outcomes than a predictor can remember, yet few enough to stay in the cache.
const BRANCHES: usize = 200_000;
const CLOCK_ADDITIONS: u64 = 200_000;
/// The same number of keys is sorted as one array and as many small ones. The difference is the
/// cost of the upper levels alone, which is what the model describes.
const SWEEP_SIZES: [u32; 2] = [500_000, 1000];

/// One pass of the branch over coins that show heads with probability `p`.
#[derive(Clone, Debug, PartialEq)]
pub struct BranchSample {
    pub pass: u32,
    pub p: f64,
    pub coins: u64,
    /// Cycles a nanosecond just before, estimated from a chain of additions.
    pub clock_ghz: f64,
    pub measured: Measured,
}

/// The sorting of `keys` keys in arrays of `n`.
#[derive(Clone, Debug, PartialEq)]
pub struct SweepSample {
    pub round: u32,
    pub kernel: Kernel,
    pub n: u32,
    pub keys: u32,
    pub measured: Measured,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Samples {
    pub branch: Vec<BranchSample>,
    pub sweep: Vec<SweepSample>,
}

/// CQS from the minimum to the median of 11, YQS from a narrow to a wide middle part, and three
/// small samples to hold them against.
pub fn sweep_kernels() -> Vec<Kernel> {
    let classic = (0..=5).map(|t| Kernel::sampled(&[t, SWEEP_K - 1 - t]));
    let dual = (0..=4).map(|t| Kernel::sampled(&[t, SWEEP_K - 2 - 2 * t, t]));
    classic
        .chain(dual)
        .chain([
            Kernel::median_of_3(),
            Kernel::tertiles_of_5(),
            Kernel::sampled(&[0, 4]),
        ])
        .collect()
}

/// Runs rounds of both experiments until another would exceed `budget`, but at least three.
pub fn run(meter: &mut Meter, budget: Duration, progress: &impl Progress) -> Result<Samples> {
    let sorters = sweep_kernels()
        .into_iter()
        .map(|kernel| Sorter::new(kernel, CUTOFF))
        .collect::<Result<Vec<_>, _>>()?;
    let mut coins = Coins::new(BRANCHES, SEED);
    let mut samples = Samples::default();
    let start = Instant::now();
    progress.begin(budget.as_millis() as u64);
    for round in 0.. {
        let began = Instant::now();
        for pass in round * PASSES_PER_ROUND..(round + 1) * PASSES_PER_ROUND {
            samples.branch.extend(branch_pass(meter, &mut coins, pass));
        }
        samples.sweep.extend(sweep_round(meter, &sorters, round)?);
        progress.advance(began.elapsed().as_millis() as u64);
        if round as usize + 1 >= RUNS && start.elapsed() + began.elapsed() > budget {
            break;
        }
    }
    Ok(samples)
}

fn branch_pass(meter: &mut Meter, coins: &mut Coins, pass: u32) -> Vec<BranchSample> {
    let clock_ghz =
        CLOCK_ADDITIONS as f64 / meter.measure(chain_of_additions).1.time.as_nanos().max(1) as f64;
    // A new order in each pass, so that no p always follows the same other.
    let order = Permutation::random(SEED, PROBABILITY_STEPS + 1, pass);
    let sample = |&step: &u32| {
        let p = f64::from(step) / f64::from(PROBABILITY_STEPS);
        coins.toss(p);
        BranchSample {
            pass,
            p,
            coins: BRANCHES as u64,
            clock_ghz,
            measured: meter.measure(|| coins.branch()).1.into(),
        }
    };
    order.keys().iter().map(sample).collect()
}

/// Each addition waits for the one before, and takes one cycle on every current CPU.
fn chain_of_additions() -> usize {
    // Not a constant, since some CPUs fold additions of constants.
    let (mut sum, step) = (0usize, std::hint::black_box(1));
    for _ in 0..CLOCK_ADDITIONS / 8 {
        for _ in 0..8 {
            sum = sum.wrapping_add(step);
            // SAFETY: the assembly is a comment. It keeps the additions from being merged.
            unsafe {
                std::arch::asm!("/* {0} */", inout(reg) sum, options(nomem, nostack, preserves_flags))
            };
        }
    }
    sum
}

fn sweep_round(meter: &mut Meter, sorters: &[Sorter], round: u32) -> Result<Vec<SweepSample>> {
    let keys = SWEEP_SIZES[0];
    let inputs = SWEEP_SIZES.map(|n| {
        (0..keys / n)
            .map(|index| Permutation::random(SEED, n, round * (keys / n) + index))
            .collect::<Vec<_>>()
    });
    let mut samples = Vec::new();
    for &turn in Permutation::random(SEED, sorters.len() as u32, round).keys() {
        let sorter = &sorters[turn as usize];
        for (n, inputs) in SWEEP_SIZES.into_iter().zip(&inputs) {
            let mut arrays = inputs.clone();
            let ((), reading) = meter.measure(|| {
                arrays
                    .iter_mut()
                    .for_each(|array| sorter.sort_permutation(array))
            });
            arrays
                .iter()
                .try_for_each(|array| check_sorted(sorter, array))?;
            samples.push(SweepSample {
                round,
                kernel: sorter.kernel().clone(),
                n,
                keys,
                measured: reading.into(),
            });
        }
    }
    Ok(samples)
}
