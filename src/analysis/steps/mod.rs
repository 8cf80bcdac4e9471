//! What single partitioning steps say: c, the miss-rate function and ξ. See docs/timing.md.

mod clock;
mod costs;
mod curve;
mod gauge;
#[cfg(test)]
mod tests;
mod toll;
mod visits;

pub use clock::{Clock, KnownAnswer, is_hopeless};
pub use costs::{AlgorithmCosts, PivotCost, StepCosts};
pub use curve::{CurvePoint, MissCurve};

use super::Reason;
use super::quantity::Quantity;
use crate::model::Theory;
use crate::records::{Case, StepSample};
use crate::stats::Estimate;
use crate::{Kernel, Pivots};
use gauge::Gauge;
use visits::Visits;

pub struct StepFindings {
    /// The test of the method, passed or not.
    pub clock: Result<Clock, Reason>,
    kernels: Vec<KernelSteps>,
    /// The miss rate of a bare branch at each probability, estimated from time.
    pub coins: Vec<CoinRate>,
    pub costs: Result<StepCosts, Reason>,
}

struct KernelSteps {
    pivots: Pivots,
    source: Quantity,
    c: Estimate,
}

pub struct CoinRate {
    pub p: f64,
    /// The interval holds the method's own error too.
    pub rate: Estimate,
}

impl StepFindings {
    /// ξ is fitted unless it is given.
    pub fn of(samples: &[StepSample], xi: Option<f64>) -> Self {
        let visits = Visits::of(samples);
        let clock = Clock::of(&visits);
        let by_time = clock
            .as_ref()
            .ok()
            .filter(|clock| clock.verdict().is_ok())
            .map(Gauge::Clock);
        let by_counters = Gauge::counters(&visits);

        let mut kernels = Vec::new();
        let mut coins = Vec::new();
        for case in visits.cases() {
            if let Case::Kernel(pivots) = case {
                for gauge in by_counters.iter().chain(&by_time) {
                    kernels.extend(KernelSteps::of(&visits, pivots, gauge));
                }
            } else if let (&Case::Coin(p), Some(gauge)) = (case, &by_time) {
                coins.extend(
                    gauge
                        .misses_per_key(&visits, case)
                        .map(|rate| CoinRate { p, rate }),
                );
            }
        }
        let costs = match (
            StepCosts::of(&visits, by_counters.or(by_time).as_ref(), xi),
            &clock,
        ) {
            // Where the steps were given up, that is why there are too few.
            (Err(Reason::TooFewSteps), Err(reason)) => Err(reason.clone()),
            (Err(Reason::TooFewSteps), Ok(clock)) => clock.verdict().and(Err(Reason::TooFewSteps)),
            (costs, _) => costs,
        };
        Self {
            clock,
            kernels,
            coins,
            costs,
        }
    }

    pub(super) fn c(&self, kernel: &Kernel, source: Quantity) -> Option<Estimate> {
        let pivots = kernel.pivots()?;
        Some(
            self.kernels
                .iter()
                .find(|steps| steps.pivots == *pivots && steps.source == source)?
                .c,
        )
    }

    /// The clock, if it may be trusted to count misses.
    pub fn trusted_clock(&self) -> Result<&Clock, Reason> {
        let clock = self.clock.as_ref().map_err(Reason::clone)?;
        clock.verdict().map(|()| clock)
    }
}

impl KernelSteps {
    /// c = a/H, with the measured toll a.
    fn of(visits: &Visits, pivots: &Pivots, gauge: &Gauge) -> Result<Self, Reason> {
        let toll = gauge.misses_per_key(visits, &Case::Kernel(pivots.clone()))?;
        let entropy = Theory::of(pivots).entropy();
        Ok(Self {
            pivots: pivots.clone(),
            source: gauge.source(),
            c: toll.map(|toll| toll / entropy),
        })
    }
}
