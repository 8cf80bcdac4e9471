//! A CPU's miss-rate function and miss penalty, from one branch on biased coins.

use crate::Kernel;
use crate::experiment::Measured;
use crate::experiment::calibration::{BranchSample, RUNS};
use crate::model::Theory;
use crate::stats::Estimate;
use std::collections::BTreeMap;

/// The runs must agree this well.
pub const AGREEMENT: f64 = 0.15;
/// No CPU refills its pipeline faster. Less means an emulator, or noise alone.
const SMALLEST_PENALTY_NS: f64 = 0.3;

pub struct BranchFindings {
    /// Whether misses were counted. Otherwise all is estimated from time.
    pub counted: bool,
    /// Ascending in p.
    pub rates: Vec<Rate>,
    pub penalty_ns: Estimate,
    pub penalty_cycles: Estimate,
    /// Whether cycles were counted, not estimated from the clock rate.
    pub cycles_counted: bool,
    /// The penalty in ns in each consecutive part of the calibration.
    pub run_penalties: Vec<f64>,
}

pub struct Rate {
    pub p: f64,
    /// The mean over p and 1 − p, as the theorem needs a symmetric function.
    pub f: Estimate,
    /// At p alone.
    pub one_sided: f64,
    /// What time alone gives. Beside a count, it shows how good that estimate is.
    pub from_time: f64,
}

/// One pass over all probabilities, ascending, from 0 through ½ to 1.
struct Pass<'a>(Vec<&'a BranchSample>);

type Counter = fn(&Measured) -> Option<u64>;
const TIME: Counter = |measured| measured.time_ns;
const MISSES: Counter = |measured| measured.branch_misses;
const CYCLES: Counter = |measured| measured.cycles;

impl Pass<'_> {
    fn middle(&self) -> usize {
        self.0.len() / 2
    }

    /// The count for each coin above the line from p = 0 to p = 1, where nothing is missed.
    fn extra(&self, index: usize, counter: Counter) -> Option<f64> {
        let per_coin =
            |sample: &BranchSample| Some(counter(&sample.measured)? as f64 / sample.coins as f64);
        let (here, never, always) = (
            self.0[index],
            per_coin(self.0[0])?,
            per_coin(self.0.last()?)?,
        );
        Some(per_coin(here)? - never - here.p * (always - never))
    }

    /// Without counters, f(½) = ½ fixes the scale.
    fn rate(&self, index: usize, counted: bool) -> Option<f64> {
        if counted {
            self.extra(index, MISSES)
        } else {
            Some(self.extra(index, TIME)? / self.penalty(TIME, false)?)
        }
    }

    fn penalty(&self, counter: Counter, counted: bool) -> Option<f64> {
        Some(
            self.extra(self.middle(), counter)?
                / if counted {
                    self.extra(self.middle(), MISSES)?
                } else {
                    0.5
                },
        )
    }
}

impl BranchFindings {
    /// `None` if there are too few whole passes, or if a miss takes no visible time.
    pub fn of(samples: &[BranchSample]) -> Option<Self> {
        let passes = whole_passes(samples);
        let mostly = |counter: Counter| {
            2 * samples
                .iter()
                .filter_map(|sample| counter(&sample.measured))
                .count()
                > samples.len()
        };
        let (counted, cycles_counted) = (mostly(MISSES), mostly(CYCLES));

        // The interval comes from the runs, as passes close in time share the machine's mood.
        let by_run = |value: &dyn Fn(&Pass) -> Option<f64>| {
            let run =
                |run: usize| &passes[run * passes.len() / RUNS..(run + 1) * passes.len() / RUNS];
            (0..RUNS)
                .map(|index| {
                    Some(Estimate::trimmed_mean(run(index).iter().filter_map(value))?.value)
                })
                .collect::<Option<Vec<_>>>()
        };
        let overall = |value: &dyn Fn(&Pass) -> Option<f64>| Estimate::trimmed_mean(by_run(value)?);
        let cycles = |pass: &Pass| match cycles_counted {
            true => pass.penalty(CYCLES, counted),
            false => Some(pass.penalty(TIME, counted)? * pass.0[0].clock_ghz),
        };
        let rate = |(index, sample): (usize, &&BranchSample)| {
            let both_sides = |pass: &Pass, counted| {
                Some(
                    (pass.rate(index, counted)? + pass.rate(pass.0.len() - 1 - index, counted)?)
                        / 2.0,
                )
            };
            Some(Rate {
                p: sample.p,
                f: overall(&|pass| both_sides(pass, counted))?,
                one_sided: overall(&|pass| pass.rate(index, counted))?.value,
                from_time: overall(&|pass| both_sides(pass, false))?.value,
            })
        };
        let run_penalties = by_run(&|pass| pass.penalty(TIME, counted))?;
        Some(Self {
            counted,
            rates: passes[0]
                .0
                .iter()
                .enumerate()
                .map(rate)
                .collect::<Option<_>>()?,
            penalty_ns: Estimate::trimmed_mean(run_penalties.clone())
                .filter(|penalty| penalty.value > SMALLEST_PENALTY_NS)?,
            penalty_cycles: overall(&cycles)?,
            cycles_counted,
            run_penalties,
        })
    }

    /// `hardware` or `timing`.
    pub fn source(&self) -> &'static str {
        if self.counted { "hardware" } else { "timing" }
    }

    /// The source, for readers.
    pub fn label(&self) -> &'static str {
        if self.counted {
            "counted"
        } else {
            "estimated from time"
        }
    }

    /// f(p), by straight lines between the measured points.
    pub fn f(&self, p: f64) -> f64 {
        let above = self
            .rates
            .partition_point(|rate| rate.p < p)
            .clamp(1, self.rates.len() - 1);
        let (low, high) = (&self.rates[above - 1], &self.rates[above]);
        (low.f.value + (high.f.value - low.f.value) * (p - low.p) / (high.p - low.p)).max(0.0)
    }

    /// The c that the main theorem gives with this f.
    pub fn prediction(&self, kernel: &Kernel) -> Option<f64> {
        Some(Theory::of(kernel.pivots()?).misses(|p| self.f(p)))
    }

    /// How far the runs' penalties lie apart, relative to the smallest.
    pub fn spread(&self) -> f64 {
        let (least, most) = self
            .run_penalties
            .iter()
            .fold((f64::MAX, 0.0), |(least, most), &x| {
                (x.min(least), x.max(most))
            });
        most / least.max(f64::EPSILON) - 1.0
    }

    /// With counters, the largest error of the estimate from time.
    pub fn timing_error(&self) -> Option<f64> {
        self.counted.then(|| {
            self.rates
                .iter()
                .map(|rate| (rate.from_time - rate.f.value).abs())
                .fold(0.0, f64::max)
        })
    }
}

/// The passes that have every probability of an even grid from 0 through ½ to 1.
fn whole_passes(samples: &[BranchSample]) -> Vec<Pass<'_>> {
    let mut passes = BTreeMap::<u32, Vec<_>>::new();
    samples
        .iter()
        .for_each(|sample| passes.entry(sample.pass).or_default().push(sample));
    passes
        .values_mut()
        .for_each(|pass| pass.sort_by(|a, b| a.p.total_cmp(&b.p)));
    let steps = passes.values().map(Vec::len).max().unwrap_or(0).max(3) - 1;
    let on_grid = |(index, sample): (usize, &&BranchSample)| {
        (sample.p - index as f64 / steps as f64).abs() < 1e-6
    };
    let is_whole = |pass: &Vec<&BranchSample>| {
        steps % 2 == 0 && pass.len() == steps + 1 && pass.iter().enumerate().all(on_grid)
    };
    passes.into_values().filter(is_whole).map(Pass).collect()
}
