//! The single steps of a made-up CPU, whose c and ξ are known.

use super::toll::theory_at;
use super::*;
use crate::experiment::planned_steps;
use crate::model::miss_rate;
use crate::testing::{assert_near, kernel, normal};
use crate::{Algorithm, Kernel};

const KEYS: f64 = 5000.0;
const MISS_NS: f64 = 6.0;

struct Cpu {
    /// It is no mixture of the controls' functions.
    miss_rate: fn(f64) -> f64,
    /// What late operands add to a miss.
    delay_ns: f64,
    /// The same in the YQS loop, as a share of it.
    delay_in_yqs: f64,
    has_counters: bool,
}

const ORDINARY: Cpu = Cpu {
    miss_rate: miss_rate::two_bit_flip,
    delay_ns: 7.0,
    delay_in_yqs: 1.0,
    has_counters: false,
};

fn xi_of(algorithm: Algorithm) -> f64 {
    match algorithm {
        Algorithm::Classic => 60.0,
        Algorithm::Yaroslavskiy => 90.0,
    }
}

impl Cpu {
    /// Its speed drifts by a fifth, each time has noise of 1%, and every 37th step is interrupted.
    fn steps(&self, rounds: u32) -> Vec<StepSample> {
        let mut normal = normal(1);
        let mut samples = planned_steps(&Kernel::defaults(), rounds);
        for (index, sample) in samples.iter_mut().enumerate() {
            let slowness = 1.0 + 0.2 * f64::from(sample.round) / f64::from(rounds);
            let algorithm = sample
                .case
                .pivots()
                .map_or(Algorithm::Classic, Pivots::algorithm);
            let theory = theory_at(sample.ranks, algorithm);
            let misses = theory.step_misses(self.miss_rate);
            let xi = xi_of(algorithm);
            let plain = MISS_NS / xi * theory.step_cost(xi, self.miss_rate);
            let early = plain + 8.0;
            let late = early + misses * self.delay_in(algorithm);
            let [plain, early, late] = [plain, early, late]
                .map(|ns| (KEYS * ns * slowness * (1.0 + 0.01 * normal())) as u64);
            sample.time_ns = plain;
            sample.early_ns = Some(early);
            sample.late_ns = Some(late + if index % 37 == 0 { 1_000_000 } else { 0 });
            sample.branch_misses = self.has_counters.then_some((KEYS * misses) as u64 + 30);
        }
        samples
    }

    fn delay_in(&self, algorithm: Algorithm) -> f64 {
        match algorithm {
            Algorithm::Classic => self.delay_ns,
            Algorithm::Yaroslavskiy => self.delay_ns * self.delay_in_yqs,
        }
    }

    fn findings(&self) -> StepFindings {
        StepFindings::of(&self.steps(60), None)
    }

    fn true_c(&self, kernel: &Kernel) -> f64 {
        Theory::of(kernel.pivots().unwrap()).misses(self.miss_rate)
    }
}

#[test]
fn time_alone_gives_c_for_predictors_far_apart() {
    for miss_rate in [
        miss_rate::one_bit,
        miss_rate::two_bit_flip,
        miss_rate::bound,
    ] {
        let cpu = Cpu {
            miss_rate,
            ..ORDINARY
        };
        let found = cpu.findings();
        for kernel in Kernel::defaults() {
            let c = found.c(&kernel, Quantity::Timing).unwrap();
            assert_near(c.value, cpu.true_c(&kernel), 0.005, &kernel);
            assert!(c.covers(cpu.true_c(&kernel)) && c.margin() < 0.015, "{c:?}");
            assert!(found.c(&kernel, Quantity::HardwareSteps).is_none());
        }
    }
}

#[test]
fn counted_steps_give_a_tighter_c_without_the_meters_own_misses() {
    let cpu = Cpu {
        has_counters: true,
        ..ORDINARY
    };
    let found = cpu.findings();
    for kernel in Kernel::defaults() {
        let c = found.c(&kernel, Quantity::HardwareSteps).unwrap();
        assert_near(c.value, cpu.true_c(&kernel), 0.001, &kernel);
        assert!(c.margin() < 0.001, "{c:?}");
    }
}

#[test]
fn each_algorithm_gets_its_own_xi_and_the_kernels_lie_on_the_model() {
    let costs = ORDINARY.findings().costs.unwrap();
    for algorithm in Algorithm::BOTH {
        let own = costs.of_algorithm(algorithm);
        assert_near(own.fit.xi / xi_of(algorithm), 1.0, 0.05, algorithm);
        assert_near(own.fit.miss_price(), 1.1 * MISS_NS, 0.15, algorithm);
        assert_eq!(own.kernels.len(), 3);
        for cost in &own.kernels {
            let ratio = cost.point.measured.value / own.fit.predict(&cost.point);
            assert_near(ratio, 1.0, 0.02, &cost.pivots);
        }
    }
}

#[test]
fn what_the_known_answers_show_goes_into_the_interval() {
    let cpu = Cpu {
        delay_in_yqs: 1.04,
        ..ORDINARY
    };
    let dual = kernel("yqs:1,1,1");
    let c = cpu.findings().c(&dual, Quantity::Timing).unwrap();
    assert_near(c.value / cpu.true_c(&dual), 1.04, 0.01, "the bias");
    assert!(c.covers(cpu.true_c(&dual)), "{c:?}");
}

#[test]
fn a_failed_known_answer_leaves_no_estimate_and_ends_the_steps_early() {
    let cpu = Cpu {
        delay_in_yqs: 1.12,
        ..ORDINARY
    };
    let found = cpu.findings();
    assert!(found.c(&kernel("cqs:1,1"), Quantity::Timing).is_none());
    let reason = found.trusted_clock().err().unwrap();
    assert!(
        matches!(&reason, Reason::KnownAnswerFails { case, truth: 0.5, .. } if case.starts_with("yqs@")),
        "{reason}"
    );
    assert!(is_hopeless(&cpu.steps(32)) && !is_hopeless(&ORDINARY.steps(32)));
    assert!(
        !is_hopeless(&cpu.steps(4)),
        "so small an error may still be chance"
    );
}

#[test]
fn an_emulator_and_a_run_cut_short_each_have_their_reason() {
    let emulator = Cpu {
        delay_ns: 0.0,
        ..ORDINARY
    };
    assert!(is_hopeless(&emulator.steps(4)));
    for (samples, reason) in [
        (emulator.steps(4), Reason::NoVisibleDelay),
        (ORDINARY.steps(1), Reason::TooFewSteps),
        (Vec::new(), Reason::NoSteps),
    ] {
        let found = StepFindings::of(&samples, None);
        assert_eq!(found.trusted_clock().err().as_ref(), Some(&reason));
        assert_eq!(found.costs.err(), Some(reason));
    }
}

#[test]
fn the_scale_does_not_vouch_for_itself() {
    let found = ORDINARY.findings();
    let answers = &found.trusted_clock().unwrap().known_answers;
    let truths: Vec<f64> = answers.iter().map(|answer| answer.truth).collect();
    assert_eq!(truths.iter().filter(|&&truth| truth == 0.5).count(), 4);
    assert_eq!(truths.iter().filter(|&&truth| truth == 0.0).count(), 5);

    // With only the coin slowed, every half must read low.
    let mut samples = ORDINARY.steps(20);
    for sample in samples
        .iter_mut()
        .filter(|sample| sample.case == Case::FAIR_COIN)
    {
        sample.late_ns = sample.late_ns.map(|ns| ns + 3000);
    }
    assert!(StepFindings::of(&samples, None).trusted_clock().is_err());
}
