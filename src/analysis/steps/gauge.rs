//! The two ways to tell a step's misses: the counters, and the clock.

use super::clock::Clock;
use super::toll::luck_free_readings;
use super::visits::{Visits, mean_over_blocks, without_outliers};
use crate::Pivots;
use crate::analysis::Reason;
use crate::analysis::quantity::Quantity;
use crate::model::{Theory, miss_rate};
use crate::records::Case;
use crate::stats::{Estimate, median};

pub(super) enum Gauge<'a> {
    Counters {
        /// What they read, per key, on steps that miss nothing: the loop's end and the meter's own branches.
        overhead: f64,
    },
    Clock(&'a Clock),
}

impl Gauge<'_> {
    /// `None` if the steps were not counted.
    pub fn counters(visits: &Visits) -> Option<Self> {
        let baselines = visits.all.iter().filter(|visit| misses_nothing(visit.case));
        Some(Self::Counters {
            overhead: median(baselines.filter_map(|visit| visit.misses))?,
        })
    }

    pub fn source(&self) -> Quantity {
        match self {
            Self::Counters { .. } => Quantity::HardwareSteps,
            Self::Clock(_) => Quantity::Timing,
        }
    }

    /// The toll a of one case. By the clock, the interval holds the method's own error too.
    pub fn misses_per_key(&self, visits: &Visits, case: &Case) -> Result<Estimate, Reason> {
        let suggestion = |theory: &Theory| theory.step_misses(miss_rate::two_bit_saturating);
        match self {
            Self::Counters { overhead } => mean_over_blocks(&luck_free_readings(
                visits,
                case,
                |visit| Some(visit.misses? - overhead),
                suggestion,
            )),
            Self::Clock(clock) => {
                let readings =
                    luck_free_readings(visits, case, |visit| clock.misses(visit), suggestion);
                let toll = mean_over_blocks(&without_outliers(readings))?;
                Ok(toll
                    .widened_by(clock.own_error(toll.value, case.pivots().map(Pivots::algorithm))))
            }
        }
    }
}

fn misses_nothing(case: &Case) -> bool {
    matches!(case, Case::Known(pivots) if pivots.shares().contains(&1.0))
}
