//! What is known about one sort.

use super::Replay;
use missfit_harness::Reading;

#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    /// The kernel's place in the plan.
    pub kernel: usize,
    pub n: u32,
    pub rep: u32,
    pub measured: Measured,
    pub replay: Option<Replay>,
}

/// What the real CPU did. What was not measured is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measured {
    pub time_ns: Option<u64>,
    pub branch_misses: Option<u64>,
    pub branches: Option<u64>,
    pub instructions: Option<u64>,
    pub cycles: Option<u64>,
    pub context_switches: Option<u64>,
}

impl From<Reading> for Measured {
    fn from(reading: Reading) -> Self {
        Self {
            time_ns: Some(reading.time.as_nanos() as u64),
            branch_misses: reading.counts.branch_misses,
            branches: reading.counts.branches,
            instructions: reading.counts.instructions,
            cycles: reading.counts.cycles,
            context_switches: reading.context_switches,
        }
    }
}

impl Sample {
    /// What no two samples of a run share.
    pub fn key(&self) -> (usize, u32, u32) {
        (self.kernel, self.n, self.rep)
    }
}
