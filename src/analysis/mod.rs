//! From stored samples to findings. Nothing here reads, writes or prints.

pub mod at_one_size;
pub mod coefficient;
pub mod coin_passes;
pub mod comparison;
pub mod imported;
pub mod interference;
pub mod measurement;
pub mod miss_rate;
pub mod nearest;
pub mod pivot_sweep;
pub mod quantity;
mod reason;
pub mod series;
pub mod sort_costs;
pub mod steps;
mod sweep_rounds;
#[cfg(test)]
mod tests;
pub mod unlike;

pub use reason::Reason;

use crate::records::Contents;
use crate::records::calibration::Samples;
use measurement::Measurement;
use miss_rate::MissRateFindings;
use pivot_sweep::SweepFindings;
use steps::StepFindings;

/// All that can be said from one folder. What the folder does not hold is `None`.
pub struct Findings<'a> {
    pub contents: &'a Contents,
    pub measurement: Option<Measurement<'a>>,
    pub calibration: Option<Result<Calibrated, Reason>>,
}

/// The findings of a calibration.
pub struct Calibrated {
    pub miss_rate: MissRateFindings,
    pub sweep: Result<SweepFindings, Reason>,
    pub steps: StepFindings,
}

impl<'a> Findings<'a> {
    /// `xi` overrides the one stored with the run.
    pub fn of(contents: &'a Contents, xi: Option<f64>) -> Self {
        Self {
            contents,
            measurement: contents
                .run
                .as_ref()
                .map(|run| Measurement::of(run, xi.or(run.file.xi))),
            calibration: contents
                .calibration
                .as_ref()
                .map(|stored| Calibrated::of(&stored.samples)),
        }
    }

    /// For those who need not know why there is none.
    pub fn calibrated(&self) -> Option<&Calibrated> {
        self.calibration.as_ref()?.as_ref().ok()
    }
}

impl Calibrated {
    fn of(samples: &Samples) -> Result<Self, Reason> {
        let steps = StepFindings::of(&samples.steps, None);
        let miss_rate = MissRateFindings::of(&samples.branch, &steps)?;
        let sweep = SweepFindings::of(&samples.sweep, &miss_rate, steps.costs.as_ref().ok());
        Ok(Self {
            miss_rate,
            sweep,
            steps,
        })
    }
}
