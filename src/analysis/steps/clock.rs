//! Counts misses with a clock, and tests that on known answers.

use super::visits::{Reading, Visit, Visits, block_means, mean_over_blocks, without_outliers};
use crate::analysis::Reason;
use crate::model::{Theory, miss_rate};
use crate::records::{Case, StepSample};
use crate::stats::Estimate;
use crate::{Algorithm, Pivots};

/// Every predictor misses this share of fair coin flips.
const HALF: f64 = 0.5;
/// Eight multiplications take longer on any CPU. Less means that they are not waited for.
const SMALLEST_DELAY_NS: f64 = 1.0;
/// A known answer may be off by this share of a half.
const TOLERANCE: f64 = 0.05;
/// After this many rounds, an error of twice the tolerance ends the lagged steps.
const ROUNDS_OF_DOUBT: f64 = 16.0;
/// The relative error that known answers cannot show: the lagged loop is other code than the plain
/// one, and the predictor never quite stops settling. docs/timing.md has the evidence.
const UNSEEN_ERROR: f64 = 0.015;

pub struct Clock {
    /// How much longer a miss takes with late operands, from the fair coin alone.
    pub delay_ns: Estimate,
    /// The same in each block, as the CPU's speed drifts.
    block_delays: Vec<Reading>,
    pub known_answers: Vec<KnownAnswer>,
}

pub struct KnownAnswer {
    pub pivots: Pivots,
    /// Misses per key: 0 or ½.
    pub truth: f64,
    pub read: Estimate,
}

impl KnownAnswer {
    /// As a share of a half.
    pub fn error(&self) -> f64 {
        (self.read.value - self.truth).abs() / HALF
    }

    /// The part of the error that its noise cannot explain.
    fn certain_error(&self) -> f64 {
        self.error() - self.read.margin() / HALF
    }
}

impl Clock {
    pub(super) fn of(visits: &Visits) -> Result<Self, Reason> {
        if visits.all.is_empty() {
            return Err(Reason::NoSteps);
        }
        let delays =
            without_outliers(visits.readings(&Case::FAIR_COIN, |visit| Some(visit.lag_ns? / HALF)));
        let delay_ns = mean_over_blocks(&delays)?;
        if delay_ns.low < SMALLEST_DELAY_NS {
            return Err(Reason::NoVisibleDelay);
        }
        let mut clock = Self {
            delay_ns,
            block_delays: block_means(&delays),
            known_answers: Vec::new(),
        };
        for case in visits.cases() {
            let Case::Known(pivots) = case else { continue };
            let readings = without_outliers(visits.readings(case, |visit| clock.misses(visit)));
            clock.known_answers.push(KnownAnswer {
                pivots: pivots.clone(),
                truth: Theory::of(pivots).step_misses(miss_rate::bound),
                read: mean_over_blocks(&readings)?,
            });
        }
        if !Algorithm::BOTH
            .into_iter()
            .all(|algorithm| clock.is_tested_for(algorithm))
        {
            return Err(Reason::TooFewSteps);
        }
        Ok(clock)
    }

    fn is_tested_for(&self, algorithm: Algorithm) -> bool {
        let own = self
            .known_answers
            .iter()
            .filter(|answer| answer.pivots.algorithm() == algorithm);
        let truths: Vec<f64> = own.map(|answer| answer.truth).collect();
        truths.contains(&0.0) && truths.contains(&HALF)
    }

    /// A visit's misses per key.
    pub(super) fn misses(&self, visit: &Visit) -> Option<f64> {
        let delay = self
            .block_delays
            .iter()
            .find(|delay| delay.block == visit.block)?;
        Some(visit.lag_ns? / delay.value)
    }

    pub fn worst_answer(&self) -> &KnownAnswer {
        let worst = self
            .known_answers
            .iter()
            .max_by(|a, b| a.error().total_cmp(&b.error()));
        worst.expect("`of` found some")
    }

    pub fn verdict(&self) -> Result<(), Reason> {
        let worst = self.worst_answer();
        if worst.error() <= TOLERANCE {
            return Ok(());
        }
        let failed = self
            .known_answers
            .iter()
            .find(|answer| answer.certain_error() > TOLERANCE);
        Err(match failed {
            Some(answer) => Reason::KnownAnswerFails {
                case: answer.pivots.to_string(),
                read: answer.read.value,
                truth: answer.truth,
            },
            None => Reason::KnownAnswerTooNoisy {
                case: worst.pivots.to_string(),
                read: worst.read,
                truth: worst.truth,
            },
        })
    }

    /// How far the method itself may be off on a toll of this size, noise aside: by the worst
    /// share on a half, by the worst offset of the same loop on a zero, and by what neither shows.
    pub(super) fn own_error(&self, toll: f64, algorithm: Option<Algorithm>) -> f64 {
        let mut share: f64 = 0.0;
        let mut offset: f64 = 0.0;
        for answer in &self.known_answers {
            if answer.truth > 0.0 {
                share = share.max(answer.error());
            } else if algorithm.is_none_or(|algorithm| algorithm == answer.pivots.algorithm()) {
                offset = offset.max(answer.read.value.abs());
            }
        }
        (toll * share.hypot(UNSEEN_ERROR)).hypot(offset)
    }
}

/// Whether these first steps show that there will be no estimate from time.
///
/// Among nine answers from a few visits each, one often looks certain by chance. So the fewer the
/// rounds, the worse it must be: by 25% after 4 rounds, and by 10% after 16.
pub fn is_hopeless(samples: &[StepSample]) -> bool {
    let rounds = samples
        .last()
        .map_or(0.0, |step| f64::from(step.round) + 1.0);
    let limit = TOLERANCE * (1.0 + ROUNDS_OF_DOUBT / rounds);
    match Clock::of(&Visits::of(samples)) {
        Ok(clock) => clock
            .known_answers
            .iter()
            .any(|answer| answer.certain_error() > limit),
        Err(reason) => reason == Reason::NoVisibleDelay,
    }
}
