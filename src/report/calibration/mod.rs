//! A calibration's tables and sentences.

pub(super) mod figures;

use super::Document;
use super::records::{Records, record};
use super::text::{self, fixed, plus_minus, with_interval};
use crate::analysis::branch::{AGREEMENT, BranchFindings, Rate};
use crate::analysis::sweep::{Entry, Family, SweepFindings};
use crate::model::{Theory, miss_rate};
use crate::{Kernel, Predictor};
use serde_json::{Value, json};

/// Adds the calibration to `document`, and returns it as JSON.
pub(super) fn add(
    document: &mut Document,
    machine: &str,
    branch: &BranchFindings,
    sweep: Option<&SweepFindings>,
) -> Value {
    document.heading("This CPU's predictor");
    miss_rates(document, branch);
    document.figure("miss-rate.png", figures::miss_rate(machine, branch));
    penalty(document, branch);
    let kernels = Kernel::defaults();
    document.table(
        format!(
            "The c that the theorem gives with this f(p), {}, and with the paper's",
            branch.label()
        ),
        ["kernel", "this CPU", "1bit", "2bit-sc", "2bit-fc"],
        kernels.iter().map(|kernel| {
            let [one, sc, fc] = Predictor::paper_rates().map(|(_, f)| {
                fixed(
                    kernel.pivots().map(|pivots| Theory::of(pivots).misses(f)),
                    3,
                )
            });
            [
                kernel.to_string(),
                fixed(branch.prediction(kernel), 3),
                one,
                sc,
                fc,
            ]
        }),
    );
    if let Some(sweep) = sweep {
        document.heading("The best pivot");
        document.figure("skew.png", figures::skew(machine, branch, sweep));
        skew(document, sweep);
    }
    let rate = |rate: &Rate| {
        record![
            rate.p,
            rate.f.value,
            rate.f.low,
            rate.f.high,
            rate.one_sided,
            rate.from_time,
            branch.source()
        ]
    };
    let rates = Records::new(
        [
            "p",
            "f",
            "f_low",
            "f_high",
            "f_one_sided",
            "f_from_time",
            "source",
        ],
        branch.rates.iter().map(rate),
    );
    let predicted = Records::new(
        ["kernel", "c"],
        kernels
            .iter()
            .map(|kernel| record![kernel, branch.prediction(kernel)]),
    );
    let xi = sweep.map(SweepFindings::headline);
    json!({
        "source": branch.source(),
        "penalty_ns": branch.penalty_ns.value,
        "penalty_ns_low": branch.penalty_ns.low,
        "penalty_ns_high": branch.penalty_ns.high,
        "penalty_ns_runs": branch.run_penalties,
        "penalty_cycles": branch.penalty_cycles.value,
        "penalty_cycles_low": branch.penalty_cycles.low,
        "penalty_cycles_high": branch.penalty_cycles.high,
        "cycles_counted": branch.cycles_counted,
        "too_noisy": branch.spread() > AGREEMENT,
        "timing_error": branch.timing_error(),
        "xi": xi.map(|fit| fit.xi),
        "xi_low": xi.and_then(|fit| fit.xi_low),
        "xi_high": xi.and_then(|fit| fit.xi_high),
        "miss_rate": document.sheet("miss-rate.csv", rates),
        "predicted": predicted.json(),
        "sweep": sweep.map(sweep_json),
    })
}

fn sweep_json(sweep: &SweepFindings) -> Value {
    let entry = |entry: &Entry| json!({ "kernel": entry.pivots.to_string(), "ns_per_n_ln_n": entry.point.measured, "relative_time": entry.relative_time });
    let family = |family: &Family| {
        let [model_best, measured_best, limit_best] = [
            &family.model_best,
            &family.measured_best,
            &family.limit_best,
        ]
        .map(ToString::to_string);
        json!({
            "algorithm": family.algorithm.name(), "fit": family.fit, "fits_well": family.fit.is_good(),
            "model_best": model_best, "measured_best": measured_best, "limit_best": limit_best,
        })
    };
    json!({
        "n": sweep.n,
        "rounds": sweep.rounds,
        "kernels": sweep.entries.iter().map(entry).collect::<Value>(),
        "models": sweep.families.iter().map(family).collect::<Value>(),
        "cycles_per_instruction": sweep.cycle_costs.map(|costs| costs[0]),
        "cycles_per_miss": sweep.cycle_costs.map(|costs| costs[1]),
        "fastest": sweep.fastest().pivots.to_string(),
        "advice": advice(sweep),
    })
}

fn miss_rates(document: &mut Document, branch: &BranchFindings) {
    document.table(
        format!(
            "Miss rate f(p), {}: the mean over p and 1 − p",
            branch.label()
        ),
        [
            "p",
            "this CPU",
            "from time alone",
            "1bit",
            "2bit-sc",
            "2bit-fc",
            "bound",
        ],
        branch
            .rates
            .iter()
            .filter(|rate| rate.p > 0.0 && rate.p <= 0.5)
            .map(|rate| {
                let [one, sc, fc] = Predictor::paper_rates().map(|(_, f)| fixed(f(rate.p), 3));
                let from_time = fixed(branch.counted.then_some(rate.from_time), 3);
                [
                    fixed(rate.p, 2),
                    plus_minus(rate.f, 3),
                    from_time,
                    one,
                    sc,
                    fc,
                    fixed(miss_rate::bound(rate.p), 3),
                ]
            }),
    );
    let sides_differ = branch
        .rates
        .iter()
        .map(|rate| 2.0 * (rate.one_sided - rate.f.value).abs())
        .fold(0.0, f64::max);
    document.say(match branch.timing_error() {
        Some(error) => format!("The estimate from time alone is off from the counters by at most {error:.3}."),
        None => format!(
            "This is an estimate, not a count. It takes f(½) to be ½ and every miss to cost the same, and its intervals cover \
             noise only. The two sides p and 1 − p differ by up to {sides_differ:.3}, so expect errors of about that size."
        ),
    });
}

fn penalty(document: &mut Document, branch: &BranchFindings) {
    let runs: Vec<_> = branch
        .run_penalties
        .iter()
        .map(|&ns| fixed(ns, 2))
        .collect();
    document.say(format!(
        "A miss costs {} ns, with misses {}, or {} cycles, {}. Three runs gave {} ns: {}.",
        with_interval(branch.penalty_ns, 2),
        branch.label(),
        with_interval(branch.penalty_cycles, 1),
        if branch.cycles_counted {
            "counted"
        } else {
            "estimated from the clock rate"
        },
        runs.join(", "),
        if branch.spread() > AGREEMENT {
            "the machine is too noisy"
        } else {
            "they agree within 15%"
        },
    ));
}

fn skew(document: &mut Document, sweep: &SweepFindings) {
    document.table(
        format!("Time against pivot skew, over {} rounds", sweep.rounds),
        [
            "kernel",
            "ns per n ln n (slope)",
            "model",
            &format!("whole sort / median-of-3, n = {}", sweep.n),
        ],
        sweep.entries.iter().map(|entry| {
            let fit = sweep
                .families
                .iter()
                .find(|family| entry.is_in(family.algorithm))
                .map(|family| family.fit);
            let model = fixed(fit.map(|fit| fit.scale * entry.point.model(fit.xi)), 2);
            [
                entry.pivots.to_string(),
                plus_minus(entry.point.measured, 2),
                model,
                with_interval(entry.relative_time, 3),
            ]
        }),
    );
    for Family {
        algorithm,
        fit,
        model_best,
        measured_best,
        limit_best,
    } in &sweep.families
    {
        document.say(format!(
            "{}: ξ in bytecodes a miss is {}; {}. Its best pivot is {model_best} ({limit_best} for k → ∞); the lowest measured slope is that of {measured_best}.",
            algorithm.name().to_uppercase(),
            text::xi(fit),
            text::goodness(fit),
        ));
    }
    if let Some([instruction, miss]) = sweep.cycle_costs {
        document.say(format!(
            "By the counters, an instruction takes {} cycles and a miss {}.",
            with_interval(instruction, 3),
            with_interval(miss, 1)
        ));
    }
    document.say(advice(sweep));
}

/// One sentence to act on.
fn advice(sweep: &SweepFindings) -> String {
    let fastest = sweep.fastest();
    let (name, n, ratio) = (&fastest.pivots, sweep.n, fastest.relative_time);
    let [gain, least, most] =
        [ratio.value, ratio.high, ratio.low].map(|ratio| 100.0 * (1.0 - ratio));
    let trusted = sweep.families.iter().all(|family| family.fit.is_good());
    let caveat = if trusted {
        ""
    } else {
        "; that is measured, and does not rest on the model, which fits badly"
    };
    if ratio.covers(1.0) {
        format!(
            "Keep median-of-3: at n = {n} no sampling tried is faster here by more than noise{caveat}."
        )
    } else {
        format!(
            "Use {name}: it is the fastest sampling here, taking {gain:.0}% less time than median-of-3 ({least:.0}% to {most:.0}%) at n = {n}{caveat}."
        )
    }
}
