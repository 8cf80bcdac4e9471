//! A measurement's tables, sentences and files.

mod figures;

use super::records::{Records, record};
use super::text::{self, fixed, interval, plus_minus, with_interval};
use super::{Document, Warning};
use crate::Kernel;
use crate::analysis::branch::BranchFindings;
use crate::analysis::measurement::{CostModel, Measurement, Slope};
use crate::analysis::series::{Quantity, Series, common_size};
use serde_json::{Value, json};

/// With fewer, the scatter about the line says little about an oscillation.
const SIZES_FOR_OSCILLATION: usize = 12;

pub(super) fn add(
    document: &mut Document,
    found: &Measurement,
    calibrated: Option<&BranchFindings>,
) {
    document.heading("Branch misses");
    document.table(
        "Branch misses = c·n ln n + d·n",
        [
            "kernel",
            "source",
            "c",
            "95% interval",
            "d",
            "one-term c",
            "theory",
            "nearest predictor",
        ],
        found.miss_slopes().map(|slope| {
            let Slope {
                kernel,
                quantity,
                fit,
                theory,
                ..
            } = slope;
            let (c, d, one_term) = (
                fixed(fit.c.value, 5),
                fixed(fit.d, 3),
                fixed(fit.c_one_term, 4),
            );
            [
                kernel.to_string(),
                quantity.label(),
                c,
                interval(fit.c, 5),
                d,
                one_term,
                fixed(*theory, 5),
                nearest(slope),
            ]
        }),
    );
    papers_question(document, found);
    document.figure("coefficients.png", figures::coefficients(found, calibrated));
    document.figure(
        "misses-hardware.png",
        figures::misses(found, calibrated, true),
    );
    document.figure(
        "misses-simulated.png",
        figures::misses(found, calibrated, false),
    );

    document.heading("Other costs");
    other_costs(document, found);
    if let Some(model) = &found.cost_model {
        cost_model(document, model);
        document.figure("cost-model.png", figures::cost_model(found, model));
    } else if found
        .slopes
        .iter()
        .any(|slope| slope.quantity == Quantity::Time)
    {
        document
            .say("There is no plot of the cost model: it takes three CQS or YQS kernels, or two and --xi.");
    }
    document.json["fits"] = document.sheet("fits.csv", records(found, true));
    document.json["costs"] = document.sheet("costs.csv", records(found, false));
}

pub(super) fn nearest(slope: &Slope) -> String {
    slope.nearest().map_or(String::new(), |(predictor, c)| {
        format!("{predictor} ({c:.4})")
    })
}

fn records(found: &Measurement, misses: bool) -> Records {
    let row = |slope: &Slope| {
        let Slope {
            kernel,
            quantity,
            fit,
            raw,
            theory,
        } = slope;
        let nearest = slope.nearest().map(|(predictor, _)| predictor);
        record![
            kernel,
            quantity.name(),
            fit.c.value,
            fit.c.low,
            fit.c.high,
            fit.d,
            fit.c_one_term,
            theory,
            raw.c.value,
            raw.c.low,
            raw.c.high,
            raw.d,
            nearest,
            fit.misfit,
        ]
    };
    let what = if misses { "source" } else { "quantity" };
    let header = [
        "kernel",
        what,
        "c",
        "c_low",
        "c_high",
        "d",
        "c_one_term",
        "c_theory",
        "c_raw",
        "c_raw_low",
        "c_raw_high",
        "d_raw",
        "nearest",
        "misfit",
    ];
    Records::new(
        header,
        found
            .slopes
            .iter()
            .filter(|slope| slope.quantity.is_misses() == misses)
            .map(row),
    )
}

fn papers_question(document: &mut Document, found: &Measurement) {
    let (mut clauses, mut rows) = (Vec::new(), Vec::new());
    for (source, difference) in &found.papers_question {
        let estimate = difference.estimate;
        let theory = |kernel| found.slope(&kernel, *source)?.theory;
        let theory = theory(Kernel::tertiles_of_5())
            .zip(theory(Kernel::median_of_3()))
            .map(|(dual, classic)| dual - classic);
        let remarks = [
            theory.map(|theory| format!("; theory {theory:+.5}")),
            estimate.covers(0.0).then(|| "; within noise".into()),
        ];
        let remarks: String = remarks.into_iter().flatten().collect();
        clauses.push(format!(
            "{:+.5} with {} ({}{remarks})",
            estimate.value,
            source.label(),
            interval(estimate, 5)
        ));
        rows.push(record![
            source.name(),
            estimate.value,
            estimate.low,
            estimate.high,
            theory
        ]);
    }
    if !clauses.is_empty() {
        document.say(format!(
            "The c of tertiles-of-5 differs from that of median-of-3 by {}.",
            clauses.join(", by ")
        ));
    }
    document.json["tertiles_minus_median"] =
        Records::new(["source", "difference", "low", "high", "theory"], rows).json();
}

fn other_costs(document: &mut Document, found: &Measurement) {
    let kernels = &found.run.file.plan.kernels;
    let times: Vec<_> = kernels
        .iter()
        .map(|kernel| Series::of(found.run, kernel, Quantity::Time))
        .collect();
    let size = common_size(&times.iter().flatten().collect::<Vec<_>>());
    let row = |(kernel, time): (&Kernel, &Option<Series>)| {
        let c = |quantity, decimals| {
            found
                .slope(kernel, quantity)
                .map_or(String::new(), |slope| plus_minus(slope.fit.c, decimals))
        };
        let theory = |quantity| {
            fixed(
                found.slope(kernel, quantity).and_then(|slope| slope.theory),
                4,
            )
        };
        let whole = time
            .as_ref()
            .zip(size)
            .and_then(|(time, n)| time.per_n_ln_n(n))
            .map_or(String::new(), |time| with_interval(time, 2));
        let (comparisons, swaps) = (Quantity::Comparisons, Quantity::Swaps);
        [
            kernel.to_string(),
            c(comparisons, 4),
            theory(comparisons),
            c(swaps, 4),
            theory(swaps),
            c(Quantity::Time, 2),
            c(Quantity::Cycles, 2),
            whole,
        ]
    };
    let whole = format!("ns/(n ln n), n = {}", size.unwrap_or(0));
    document.table(
        "The c of other costs, and the time of a whole sort",
        [
            "kernel",
            "comparisons",
            "theory",
            "swaps",
            "theory",
            "ns",
            "cycles",
            &whole,
        ],
        kernels
            .iter()
            .zip(&times)
            .map(row)
            .filter(|row| row[1..].iter().any(|cell| !cell.is_empty())),
    );
}

fn cost_model(
    document: &mut Document,
    CostModel {
        quantity,
        predictor,
        fit,
        ..
    }: &CostModel,
) {
    let what = if *quantity == Quantity::Cycles {
        "Cycles"
    } else {
        "Time"
    };
    document.say(format!(
        "{what} against q_ξ with the {predictor} formula: ξ in bytecodes a miss is {}; {}.{}",
        text::xi(fit),
        text::goodness(fit),
        if fit.is_good() {
            ""
        } else {
            " `missfit calibrate` measures ξ more closely."
        }
    ));
    let mut json: Value = json!(fit);
    (json["quantity"], json["predictor"]) = (json!(quantity.name()), json!(predictor));
    document.json["cost_model"] = json;
}

pub(super) fn warnings(found: &Measurement) -> [Option<Warning>; 6] {
    let (run, plan) = (found.run, &found.run.file.plan);
    let list = |names: Vec<String>| (!names.is_empty()).then(|| names.join(", "));
    let kernels_where = |test: &dyn Fn(&Kernel) -> bool| {
        list(
            plan.kernels
                .iter()
                .filter(|kernel| test(kernel))
                .map(Kernel::to_string)
                .collect(),
        )
    };
    let slopes = |kernel: &Kernel| {
        found
            .slopes
            .iter()
            .filter(|slope| slope.kernel == kernel)
            .collect::<Vec<_>>()
    };
    // Time bends with the caches, and an oscillation is expected.
    let misfits = found
        .slopes
        .iter()
        .filter(|slope| slope.fit.misfit && !slope.kernel.oscillates());
    let misfits =
        misfits.filter(|slope| !matches!(slope.quantity, Quantity::Time | Quantity::Cycles));
    let counted = run
        .samples
        .iter()
        .filter(|sample| sample.measured.branch_misses.is_some())
        .count();
    let meant_to_count = counted > 0 || !run.file.setup.events().is_empty();
    [
        run.torn.then_some(Warning::TornRow),
        ((run.samples.len() as u64) < plan.sorts()).then(|| Warning::Unfinished {
            done: run.samples.len(),
            planned: plan.sorts(),
        }),
        (meant_to_count && counted < run.samples.len())
            .then(|| Warning::CountsRejected(run.samples.len() - counted)),
        kernels_where(&|kernel| slopes(kernel).is_empty()).map(Warning::TooFewSizes),
        kernels_where(&|kernel| {
            kernel.oscillates() && slopes(kernel).iter().any(|slope| hides_oscillation(slope))
        })
        .map(Warning::FewSizesForOscillation),
        list(
            misfits
                .map(|slope| format!("{} ({})", slope.kernel, slope.quantity.label()))
                .collect(),
        )
        .map(|series| Warning::Misfit {
            series,
            flag: "--sizes",
        }),
    ]
}

fn hides_oscillation(slope: &Slope) -> bool {
    let steps: Vec<_> = slope
        .fit
        .sizes
        .windows(2)
        .map(|pair| (pair[1].0 / pair[0].0).ln())
        .collect();
    steps.len() + 1 < SIZES_FOR_OSCILLATION
        || steps.iter().all(|step| (step - steps[0]).abs() < 0.01)
}
