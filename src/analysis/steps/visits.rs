//! The raw steps as one value for each visit, in blocks of consecutive visits.
//!
//! Visits close in time share the machine's mood, so intervals come from the scatter between blocks.

use crate::analysis::Reason;
use crate::records::{Case, PivotRanks, StepSample};
use crate::stats::{Estimate, inlier_range, mean, median};

const MOST_BLOCKS: usize = 10;
/// Fewer give no useful interval.
pub(super) const LEAST_BLOCKS: usize = 3;
/// Enough for a block to have its own scale.
const LEAST_VISITS_PER_BLOCK: usize = 14;
/// The lagged steps of one visit differ by about 1%. One that is this much slower was interrupted.
const INTERRUPTED_SHARE: f64 = 0.04;

/// Some steps with the same pivots. All amounts are per key.
pub(super) struct Visit<'a> {
    pub case: &'a Case,
    pub ranks: PivotRanks,
    pub block: usize,
    pub time_ns: Option<f64>,
    pub cycles: Option<f64>,
    pub misses: Option<f64>,
    /// The time with late operands minus that with early ones.
    pub lag_ns: Option<f64>,
}

pub(super) struct Visits<'a> {
    pub all: Vec<Visit<'a>>,
    pub blocks: usize,
}

/// A visit's value, with the block that it was taken in.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub block: usize,
    pub value: f64,
}

impl<'a> Visits<'a> {
    pub fn of(samples: &'a [StepSample]) -> Self {
        let groups: Vec<_> = samples
            .chunk_by(|a, b| a.round == b.round && a.visit == b.visit)
            .collect();
        let blocks = (groups.len() / LEAST_VISITS_PER_BLOCK).clamp(1, MOST_BLOCKS);
        let mut all = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            all.push(Visit::of(group, index * blocks / groups.len()));
        }
        Self { all, blocks }
    }

    /// Each once, in the order of their names.
    pub fn cases(&self) -> Vec<&'a Case> {
        let mut cases = Vec::new();
        for visit in &self.all {
            if !cases.contains(&visit.case) {
                cases.push(visit.case);
            }
        }
        cases.sort_by_cached_key(|case| case.pivots().map(ToString::to_string));
        cases
    }

    pub fn with(&self, case: &Case) -> impl Iterator<Item = &Visit<'a>> {
        self.all.iter().filter(move |visit| visit.case == case)
    }

    pub fn readings(&self, case: &Case, value: impl Fn(&Visit) -> Option<f64>) -> Vec<Reading> {
        self.with(case)
            .filter_map(|visit| {
                Some(Reading {
                    block: visit.block,
                    value: value(visit)?,
                })
            })
            .collect()
    }
}

impl<'a> Visit<'a> {
    /// Any one step may have been interrupted, so no time is a plain mean.
    fn of(samples: &'a [StepSample], block: usize) -> Self {
        let misses = per_key(samples, |step| Some(step.branch_misses? as f64));
        let early = uninterrupted_mean(per_key(samples, |step| Some(step.early_ns? as f64)));
        let late = uninterrupted_mean(per_key(samples, |step| Some(step.late_ns? as f64)));
        Self {
            case: &samples[0].case,
            ranks: samples[0].ranks,
            block,
            time_ns: median(per_key(samples, |step| Some(step.time_ns as f64))),
            cycles: median(per_key(samples, |step| Some(step.cycles? as f64))),
            misses: (!misses.is_empty()).then(|| mean(&misses)),
            lag_ns: late.zip(early).map(|(late, early)| late - early),
        }
    }
}

fn per_key(samples: &[StepSample], amount: fn(&StepSample) -> Option<f64>) -> Vec<f64> {
    samples
        .iter()
        .filter_map(|step| Some(amount(step)? / f64::from(step.keys)))
        .collect()
}

fn uninterrupted_mean(mut times: Vec<f64>) -> Option<f64> {
    let fastest = times.iter().copied().reduce(f64::min)?;
    times.retain(|&time| time <= (1.0 + INTERRUPTED_SHARE) * fastest);
    Some(mean(&times))
}

pub(super) fn without_outliers(mut readings: Vec<Reading>) -> Vec<Reading> {
    let range = inlier_range(
        &readings
            .iter()
            .map(|reading| reading.value)
            .collect::<Vec<_>>(),
    );
    readings.retain(|reading| range.contains(&reading.value));
    readings
}

/// One for each block that has readings.
pub(super) fn block_means(readings: &[Reading]) -> Vec<Reading> {
    let mut means = Vec::new();
    for block in readings.chunk_by(|a, b| a.block == b.block) {
        let values: Vec<f64> = block.iter().map(|reading| reading.value).collect();
        means.push(Reading {
            block: block[0].block,
            value: mean(&values),
        });
    }
    means
}

pub(super) fn mean_over_blocks(readings: &[Reading]) -> Result<Estimate, Reason> {
    let means: Vec<f64> = block_means(readings)
        .iter()
        .map(|mean| mean.value)
        .collect();
    if means.len() < LEAST_BLOCKS {
        return Err(Reason::TooFewSteps);
    }
    Ok(Estimate::mean(&means)?)
}
