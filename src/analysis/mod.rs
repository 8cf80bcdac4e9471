//! From stored samples to findings. Nothing here reads, writes or prints.

pub mod branch;
pub mod comparison;
pub mod counts;
pub mod measurement;
pub mod series;
pub mod sweep;
#[cfg(test)]
mod tests;

use crate::store::Contents;
use branch::BranchFindings;
use measurement::Measurement;
use sweep::SweepFindings;

/// All that can be said from one folder.
pub struct Findings<'a> {
    pub contents: &'a Contents,
    pub measurement: Option<Measurement<'a>>,
    pub branch: Option<BranchFindings>,
    pub sweep: Option<SweepFindings>,
}

impl<'a> Findings<'a> {
    /// `xi` overrides the one stored with the run.
    pub fn of(contents: &'a Contents, xi: Option<f64>) -> Self {
        let samples = contents
            .calibration
            .as_ref()
            .map(|calibration| &calibration.samples);
        let branch = samples.and_then(|samples| BranchFindings::of(&samples.branch));
        let sweep = samples
            .zip(branch.as_ref())
            .and_then(|(samples, branch)| SweepFindings::of(&samples.sweep, branch));
        let measurement = contents
            .run
            .as_ref()
            .map(|run| Measurement::of(run, xi.or(run.file.xi)));
        Self {
            contents,
            measurement,
            branch,
            sweep,
        }
    }
}
