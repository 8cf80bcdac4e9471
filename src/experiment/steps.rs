//! Times single partitioning steps: plain, and with early and late operands. See docs/timing.md.

use super::step_cases;
use super::step_pivots::{draw_ranks, step_at};
use crate::Permutation;
use crate::records::{Case, StepSample};
use crate::sort::{Arrival, Step, Switch, generator};
use missfit_harness::{CounterStatus, Meter};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::Rng;
use std::hint::black_box;
use std::time::{Duration, Instant};

/// So short that most steps meet no interrupt.
const STEP_KEYS: usize = 5000;
/// A predictor takes tens of thousands of keys to settle on new pivots. What it misses meanwhile is
/// a cost per step, not per key, and so no part of c.
const LEAD_IN_KEYS: usize = 40_000;
/// Within a visit, the arrivals take turns at going first.
const ORDERS: [[Arrival; 2]; 4] = [
    [Arrival::Early, Arrival::Late],
    [Arrival::Late, Arrival::Early],
    [Arrival::Late, Arrival::Early],
    [Arrival::Early, Arrival::Late],
];
/// The first rounds hold only what tests the method.
const SCREENING_ROUNDS: u32 = 4;
/// The method is tested after the screening, and whenever the rounds have doubled, up to here.
const LAST_TESTED_ROUND: u32 = 32;

/// Says from the samples so far whether the lagged steps are of no use on this machine.
pub type GiveUpTest = fn(&[StepSample]) -> bool;

/// Takes steps round by round, and can pause after any visit.
pub(super) struct Stepper {
    cases: Vec<Case>,
    seed: u64,
    give_up: GiveUpTest,
    /// The samples of the rounds that are tested.
    evidence: Vec<StepSample>,
    switch: Switch,
    is_lagging: bool,
    rounds_begun: u32,
    /// What is left of the present round.
    pending: Vec<Case>,
    elapsed: Duration,
    keys: Vec<u32>,
}

impl Stepper {
    /// Goes on after the `earlier` samples of an interrupted run.
    pub fn new(cases: Vec<Case>, seed: u64, give_up: GiveUpTest, earlier: &[StepSample]) -> Self {
        let last = earlier.last();
        Self {
            cases,
            seed,
            give_up,
            evidence: earlier
                .iter()
                .filter(|step| step.round < LAST_TESTED_ROUND)
                .cloned()
                .collect(),
            switch: Switch::for_this_cpu(),
            is_lagging: last.is_none_or(|step| step.late_ns.is_some()),
            rounds_begun: last.map_or(0, |step| step.round.saturating_add(1)),
            pending: Vec::new(),
            elapsed: Duration::from_millis(last.map_or(0, |step| step.elapsed_ms)),
            keys: vec![0; LEAD_IN_KEYS],
        }
    }

    /// The samples of the next visit, or `None` once all steps together have taken `limit`, or are
    /// of no use.
    pub fn visit_before(&mut self, limit: Duration, meter: &mut Meter) -> Option<Vec<StepSample>> {
        if self.elapsed >= limit {
            return None;
        }
        let clock = Instant::now();
        if self.pending.is_empty() {
            self.begin_round();
        }
        if !self.is_lagging && !matches!(meter.counters(), CounterStatus::Counting { .. }) {
            return None;
        }
        let case = self.pending.pop()?;
        let mut samples = self.visit(case, meter);
        self.elapsed += clock.elapsed();
        for sample in &mut samples {
            sample.elapsed_ms = self.elapsed.as_micros().div_ceil(1000) as u64;
        }
        if self.rounds_begun <= LAST_TESTED_ROUND {
            self.evidence.extend_from_slice(&samples);
        }
        Some(samples)
    }

    fn begin_round(&mut self) {
        let round = self.rounds_begun;
        let is_tested =
            round.is_power_of_two() && (SCREENING_ROUNDS..=LAST_TESTED_ROUND).contains(&round);
        if is_tested && (self.give_up)(&self.evidence) {
            self.is_lagging = false;
        }
        let cases = if round < SCREENING_ROUNDS {
            step_cases::screening()
        } else {
            self.cases.clone()
        };
        // A new order in each round, so that no case always follows the same other.
        let order = Permutation::random(self.seed, cases.len() as u32, round);
        self.pending = order
            .keys()
            .iter()
            .map(|&index| cases[index as usize].clone())
            .collect();
        self.rounds_begun = round.saturating_add(1);
    }

    fn visit(&mut self, case: Case, meter: &mut Meter) -> Vec<StepSample> {
        let round = self.rounds_begun - 1;
        let visit = self.pending.len() as u32;
        // The complement keeps these keys apart from the sorts' inputs.
        let mut rng = generator(!self.seed, round, visit);
        let ranks = draw_ranks(&case, &mut rng);
        let step = step_at(&case, ranks);
        // There is nothing to learn about a fair coin, and a constant is learnt at once.
        let has_nothing_to_learn = matches!(case, Case::Known(_)) || case == Case::FAIR_COIN;
        let lead_in = if has_nothing_to_learn {
            STEP_KEYS
        } else {
            LEAD_IN_KEYS
        };

        black_box(step.plain(fresh(&mut self.keys[..lead_in], &mut rng)));
        let mut samples = Vec::new();
        for _ in ORDERS {
            let keys = fresh(&mut self.keys[..STEP_KEYS], &mut rng);
            let (_, reading) = meter.measure(|| step.plain(keys));
            samples.push(StepSample {
                time_ns: reading.time.as_nanos() as u64,
                branch_misses: reading.counts.branch_misses,
                cycles: reading.counts.cycles,
                ..StepSample::blank(round, visit, &case, ranks, STEP_KEYS as u32)
            });
        }
        if self.is_lagging {
            self.lead_in_lagged(step, lead_in, &mut rng);
            for (sample, order) in samples.iter_mut().zip(ORDERS) {
                for arrival in order {
                    let time = Some(self.lagged_ns(step, arrival, &mut rng));
                    match arrival {
                        Arrival::Early => sample.early_ns = time,
                        Arrival::Late => sample.late_ns = time,
                    }
                }
            }
        }
        samples
    }

    /// A lagged loop is other code, which the predictor has to learn anew.
    fn lead_in_lagged(&mut self, step: Step, keys: usize, rng: &mut ChaCha8Rng) {
        for _ in 0..keys / STEP_KEYS {
            for &arrival in self.switch.loops() {
                self.lagged_ns(step, arrival, rng);
            }
        }
    }

    /// By the clock alone: system calls between the two steps of a pair would only add noise.
    fn lagged_ns(&mut self, step: Step, arrival: Arrival, rng: &mut ChaCha8Rng) -> u64 {
        let keys = fresh(&mut self.keys[..STEP_KEYS], rng);
        let clock = Instant::now();
        black_box(step.lagged(keys, self.switch, arrival));
        clock.elapsed().as_nanos() as u64
    }
}

/// No keys come twice, or the predictor would remember their outcomes.
fn fresh<'a>(keys: &'a mut [u32], rng: &mut ChaCha8Rng) -> &'a mut [u32] {
    // Neither 0 nor the largest key, so that pivots at the ranks 0 and 1 have all on one side.
    keys.fill_with(|| rng.next_u32().clamp(1, u32::MAX - 1));
    keys
}

/// The samples of whole rounds with their pivots, but nothing measured.
#[cfg(test)]
pub fn planned_steps(kernels: &[crate::Kernel], rounds: u32) -> Vec<StepSample> {
    let mut stepper = Stepper::new(step_cases::for_run(kernels), 1, |_| false, &[]);
    let mut samples = Vec::new();
    for round in 0..rounds {
        stepper.begin_round();
        for (visit, case) in (0..).zip(&stepper.pending) {
            let ranks = draw_ranks(case, &mut generator(1, round, visit));
            samples.extend(
                ORDERS.map(|_| StepSample::blank(round, visit, case, ranks, STEP_KEYS as u32)),
            );
        }
    }
    samples
}

#[cfg(test)]
mod tests {
    use super::*;
    use missfit_harness::CounterMode;

    #[test]
    fn without_counters_hopeless_steps_end_after_the_screening() {
        let mut meter = Meter::new(None, CounterMode::Off).unwrap();
        let mut stepper = Stepper::new(step_cases::for_run(&[]), 1, |_| true, &[]);
        let visits =
            std::iter::from_fn(|| stepper.visit_before(Duration::from_secs(60), &mut meter));
        assert_eq!(
            visits.count(),
            SCREENING_ROUNDS as usize * step_cases::screening().len()
        );
    }
}
