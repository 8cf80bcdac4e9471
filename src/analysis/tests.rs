//! The analyses, on counts whose truth is known. All "hardware" values here are made up.

use super::branch::BranchFindings;
use super::series::{Quantity, Series};
use super::sweep::SweepFindings;
use crate::experiment::calibration::{BranchSample, SweepSample, sweep_kernels};
use crate::experiment::{Measured, PlanRequest, Sample};
use crate::model::control::Controls;
use crate::model::{Theory, miss_rate};
use crate::sort::{Observer, Site};
use crate::stats::Estimate;
use crate::store::{Run, RunFile, Setup};
use crate::testing::{assert_near, kernel, normal, pivots};
use crate::{Permutation, Sorter, replay};

/// A predictor that never changes its mind.
struct Static {
    predicts: bool,
    misses: u64,
}

impl Observer for Static {
    fn branch(&mut self, _: Site, taken: bool) {
        self.misses += u64::from(taken != self.predicts);
    }
}

/// A run whose "hardware" is a static predictor.
fn static_run(name: &str, predicts: bool) -> Run {
    let request = PlanRequest {
        kernels: vec![kernel(name)],
        sizes: "5000..1e5".parse().ok(),
        reps: Some(40),
        ..Default::default()
    };
    let plan = request.plan().unwrap();
    let sorter = &plan.sorters().unwrap()[0];
    let sample = |(n, rep)| {
        let (mut keys, mut hardware) = (
            Permutation::random(plan.seed, n, rep),
            Static {
                predicts,
                misses: 0,
            },
        );
        sorter.sort_observed(&mut keys.clone(), &mut hardware);
        let measured = Measured {
            branch_misses: Some(hardware.misses),
            ..Measured::default()
        };
        Sample {
            kernel: 0,
            n,
            rep,
            measured,
            replay: replay(sorter, &mut keys, &plan.predictors),
        }
    };
    let samples = plan
        .sizes
        .iter()
        .flat_map(|size| (0..size.reps).map(|rep| (size.n, rep)))
        .map(sample)
        .collect();
    Run {
        file: RunFile {
            setup: Setup::here(None, None),
            plan,
            xi: None,
        },
        samples,
        torn: false,
    }
}

#[test]
fn the_correction_finds_a_c_far_from_every_formula() {
    // Median-of-3 misses all but its stops, two a swap: (1 − 2·E[D₁D₂])/H = 0.6/(7/12).
    // Tertiles-of-5, always taken: E[(D₁+D₂)(D₂+D₃) + (D₁+D₂)D₂ + D₃(D₁+D₂) + D₃D₁]/H = (18+10+8+4)/42/0.95.
    for (name, predicts, truth) in [
        ("cqs:1,1", false, 36.0 / 35.0),
        ("yqs:1,1,1", true, 40.0 / 42.0 / 0.95),
    ] {
        let run = static_run(name, predicts);
        let series = Series::of(&run, &kernel(name), Quantity::Hardware).unwrap();
        let (corrected, raw) = (series.fit().unwrap().c, series.raw_fit().unwrap().c);
        assert_near(corrected.value, truth, 1.5 * corrected.margin(), name);
        // The controls are built for symmetric predictors, so here they remove only part of the noise.
        assert!(
            corrected.margin() < raw.margin() / 2.0,
            "{name}: {corrected:?}, {raw:?}"
        );
    }
}

#[test]
fn drift_and_interruptions_leave_the_gap_between_two_time_slopes() {
    let request = PlanRequest {
        kernels: vec![kernel("cqs:1,1"), kernel("cqs:4,0")],
        sizes: "1e4..1e6".parse().ok(),
        ..Default::default()
    };
    let plan = request.plan().unwrap();
    let mut samples = Vec::new();
    for (size, drift) in plan.sizes.iter().zip([6.0, -3.0, 4.0, -5.0, 1.0]) {
        for (rep, kernel) in (0..size.reps).flat_map(|rep| [(rep, 0), (rep, 1)]) {
            let n = f64::from(size.n);
            let interruption = if kernel == 0 && rep % 20 == 19 {
                3e6
            } else {
                0.0
            };
            let time = n * ([4.0, 3.5][kernel] * n.ln() + drift) + interruption;
            let measured = Measured {
                time_ns: Some(time as u64),
                ..Measured::default()
            };
            samples.push(Sample {
                kernel,
                n: size.n,
                rep,
                measured,
                replay: None,
            });
        }
    }
    let run = Run {
        file: RunFile {
            setup: Setup::here(None, None),
            plan,
            xi: None,
        },
        samples,
        torn: false,
    };
    let slope = |name| {
        Series::of(&run, &kernel(name), Quantity::Time)
            .unwrap()
            .fit()
            .unwrap()
            .c
    };
    let (steep, flat) = (slope("cqs:1,1"), slope("cqs:4,0"));
    assert_near(steep.value - flat.value, 0.5, 1e-3, "the gap");
    assert!(steep.covers(4.0) && flat.covers(3.5), "{steep:?}, {flat:?}");
}

#[test]
fn every_control_has_mean_zero_in_real_sorts() {
    for name in ["cqs:0,0", "cqs:4,0", "yqs:1,1,1", "yqs:0,3,0"] {
        let sorter = Sorter::new(kernel(name), 16).unwrap();
        let controls = |rep| {
            replay(&sorter, &mut Permutation::random(1, 1500, rep), &[])
                .unwrap()
                .controls
                .unwrap()
        };
        let all: Vec<Controls> = (0..4000).map(controls).collect();
        let (sum, squares) = (
            all.iter().sum::<Controls>(),
            all.iter().map(|z| z.component_mul(z)).sum::<Controls>(),
        );
        assert!(
            squares[0] > 0.0
                && sum
                    .iter()
                    .zip(&squares)
                    .all(|(sum, squares)| sum.abs() <= 3.5 * squares.sqrt()),
            "{name}: {sum}"
        );
    }
}

/// A CPU of 3 GHz with a 2-bit fc predictor, whose penalty in each pass is `penalty_ns(pass)`.
fn branch_samples(counted: bool, penalty_ns: impl Fn(u32) -> f64) -> Vec<BranchSample> {
    let sample = |(pass, step): (u32, u32)| {
        let p = f64::from(step) / 20.0;
        let misses = 1e6 * miss_rate::two_bit_flip(p);
        let time = 1e6 * (0.5 + 0.3 * p) + misses * penalty_ns(pass);
        let [branch_misses, cycles] =
            [misses + 3.0, 3.0 * time].map(|count| counted.then_some(count as u64));
        let measured = Measured {
            time_ns: Some(time as u64),
            branch_misses,
            cycles,
            ..Measured::default()
        };
        BranchSample {
            pass,
            p,
            coins: 1_000_000,
            clock_ghz: 3.0,
            measured,
        }
    };
    (0..9)
        .flat_map(|pass| (0..=20).map(move |step| (pass, step)))
        .map(sample)
        .collect()
}

#[test]
fn calibration_recovers_a_known_cpu_from_counts_and_from_time() {
    for counted in [false, true] {
        let found = BranchFindings::of(&branch_samples(counted, |_| 6.0)).unwrap();
        assert_eq!(
            (
                found.counted,
                found.timing_error().map(|error| error < 1e-4)
            ),
            (counted, counted.then_some(true))
        );
        assert_near(found.penalty_ns.value, 6.0, 1e-3, "ns");
        assert_near(found.penalty_cycles.value, 18.0, 1e-3, "cycles");
        assert_near(found.f(0.3), miss_rate::two_bit_flip(0.3), 1e-4, "f");
        assert_near(
            found.prediction(&kernel("cqs:1,1")).unwrap(),
            0.62673,
            0.002,
            "c",
        );
    }
}

#[test]
fn a_drifting_or_invisible_penalty_is_noticed() {
    assert_near(
        BranchFindings::of(&branch_samples(
            false,
            |pass| if pass < 6 { 5.0 } else { 6.0 },
        ))
        .unwrap()
        .spread(),
        0.2,
        1e-3,
        "spread",
    );
    assert!(
        BranchFindings::of(&branch_samples(false, |_| 0.01)).is_none()
            && BranchFindings::of(&[]).is_none()
    );
}

#[test]
fn the_sweep_recovers_xi_through_drift_and_linear_terms() {
    let branch = BranchFindings::of(&branch_samples(true, |_| 6.0)).unwrap();
    let (mut samples, mut normal) = (Vec::new(), normal(1));
    for (round, (index, kernel)) in (0..30).flat_map(|round| {
        sweep_kernels()
            .into_iter()
            .enumerate()
            .map(move |kernel| (round, kernel))
    }) {
        let theory = Theory::of(kernel.pivots().unwrap());
        for n in [500_000, 1000] {
            let [instructions, misses] = [theory.bytecodes(), theory.misses(|p| branch.f(p))]
                .map(|c| 5e5 * c * f64::from(n).ln());
            let cycles = 0.3 * instructions + 18.0 * misses;
            let time = (cycles / 3.0 + 1e5 * index as f64)
                * (1.0 + 0.01 * f64::from(round) + 0.003 * normal());
            let [time_ns, branch_misses, instructions, cycles] =
                [time, misses, instructions, cycles].map(|count| Some(count as u64));
            let measured = Measured {
                time_ns,
                branch_misses,
                instructions,
                cycles,
                ..Measured::default()
            };
            samples.push(SweepSample {
                round,
                kernel: kernel.clone(),
                n,
                keys: 500_000,
                measured,
            });
        }
    }
    let sweep = SweepFindings::of(&samples, &branch).unwrap();
    for family in &sweep.families {
        assert_near(family.fit.xi, 60.0, 1.5, family.algorithm);
        assert!(family.fit.is_good() && family.model_best == family.measured_best);
    }
    assert_eq!(sweep.families[0].model_best, pivots("cqs:1,9"));
    let [instruction, miss] = sweep.cycle_costs.unwrap().map(|cost: Estimate| cost.value);
    assert_near(miss / instruction, 60.0, 0.01, "cycles");
}
