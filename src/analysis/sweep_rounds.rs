//! The times of a calibration's whole sorts, round by round.

use super::Reason;
use crate::Kernel;
use crate::records::calibration::{SweepSample, sweep_kernels};
use crate::stats::Estimate;
use std::collections::BTreeMap;

/// One kernel's nanoseconds per key in one round, at the two sizes.
struct Times {
    large: f64,
    small: f64,
}

/// The rounds that lack nothing.
pub(super) struct Rounds {
    pub kernels: Vec<Kernel>,
    pub large_n: u32,
    small_n: u32,
    /// By round, then by kernel.
    times: Vec<Vec<Times>>,
}

impl Rounds {
    pub fn of(samples: &[SweepSample]) -> Result<Self, Reason> {
        let mut rounds = Self {
            kernels: sweep_kernels(),
            large_n: samples.iter().map(|sample| sample.n).max().unwrap_or(0),
            small_n: samples.iter().map(|sample| sample.n).min().unwrap_or(0),
            times: Vec::new(),
        };
        let mut by_number = BTreeMap::<u32, Vec<_>>::new();
        for sample in samples {
            by_number.entry(sample.round).or_default().push(sample);
        }
        rounds.times = by_number
            .values()
            .filter_map(|round| rounds.whole(round))
            .collect();
        if rounds.times.len() < 2 {
            return Err(Reason::TooFewRounds);
        }
        Ok(rounds)
    }

    pub fn count(&self) -> usize {
        self.times.len()
    }

    fn whole(&self, round: &[&SweepSample]) -> Option<Vec<Times>> {
        let mut times = Vec::new();
        for kernel in &self.kernels {
            times.push(Times {
                large: ns_per_key(round, kernel, self.large_n)?,
                small: ns_per_key(round, kernel, self.small_n)?,
            });
        }
        Some(times)
    }

    /// Nanoseconds per n ln n. The machine's speed drifts, so each round is scaled to the same total.
    pub fn slope(&self, kernel: usize) -> Result<Estimate, Reason> {
        let usual_total =
            Estimate::trimmed_mean(self.times.iter().map(|round| total(round)))?.value;
        let levels = (f64::from(self.large_n) / f64::from(self.small_n)).ln();
        let mut slopes = Vec::new();
        for round in &self.times {
            slopes.push(
                (round[kernel].large - round[kernel].small) / levels * usual_total / total(round),
            );
        }
        Ok(Estimate::trimmed_mean(slopes)?)
    }

    pub fn relative_time(&self, kernel: usize) -> Result<Estimate, Reason> {
        let baseline = self
            .kernels
            .iter()
            .position(|kernel| *kernel == Kernel::median_of_3());
        let baseline = baseline.expect("the sweep has it");
        Ok(Estimate::ratio(
            self.times
                .iter()
                .map(|round| round[kernel].large / round[baseline].large),
        )?)
    }
}

fn total(round: &[Times]) -> f64 {
    round.iter().map(|times| times.large + times.small).sum()
}

fn ns_per_key(round: &[&SweepSample], kernel: &Kernel, n: u32) -> Option<f64> {
    let sample = round
        .iter()
        .find(|sample| sample.kernel == *kernel && sample.n == n)?;
    Some(sample.measured.time_ns? as f64 / f64::from(sample.keys))
}
