//! A sentence for each question that a run answers.

use crate::analysis::Reason;
use crate::analysis::measurement::{CostModel, Gap, Measurement};
use crate::analysis::nearest::Likeness;
use crate::analysis::quantity::Quantity;
use crate::report::steps;
use crate::report::text::{self, decimals_of, fixed, interval, listed, signed};

/// A gap below this reads as none.
const VISIBLE_GAP: f64 = 0.0005;

pub(super) fn all(found: &Measurement) -> Vec<String> {
    let mut sentences = Vec::new();
    let plan = &found.run.file.plan;
    if plan.is_random() && plan.kernels.iter().any(|kernel| kernel.pivots().is_some()) {
        sentences.extend(nearest_predictor(found));
        sentences.extend(estimate_from_time(found));
        sentences.extend(papers_question(found));
        sentences.extend(xi(found));
    }
    sentences.extend(fastest(found));
    sentences.extend(without_any_count(found));
    sentences
}

fn nearest_predictor(found: &Measurement) -> Option<String> {
    let nearest = found.likeness.first()?;
    let inside: Vec<_> = found
        .likeness
        .iter()
        .filter(|likeness| likeness.covered == likeness.kernels)
        .collect();
    let coverage = match inside[..] {
        [] if nearest.covered == 0 => "No predictor lies in the intervals".into(),
        [] => format!(
            "No predictor lies in every interval; this one does in {} of {}",
            nearest.covered, nearest.kernels
        ),
        [only] if only.predictor == nearest.predictor => "It alone lies in every interval".into(),
        _ => format!(
            "In every interval: {}",
            listed(inside.iter().map(|likeness| likeness.predictor))
        ),
    };
    Some(format!(
        "The nearest predictor is {}: {}. {coverage}.",
        nearest.predictor,
        distance(nearest)
    ))
}

fn distance(likeness: &Likeness) -> String {
    let largest = fixed(likeness.largest_gap, 3);
    if likeness.mean_gap.abs() < VISIBLE_GAP {
        return format!("this CPU's c matches it on average, and is at most {largest} off");
    }
    let side = if likeness.mean_gap > 0.0 {
        "above"
    } else {
        "below"
    };
    format!(
        "this CPU's c lies {} {side} it on average, and at most {largest} off",
        fixed(likeness.mean_gap.abs(), 3)
    )
}

fn estimate_from_time(found: &Measurement) -> Option<String> {
    let sources = found.fitted_sources();
    match (found.steps.trusted_clock(), found.timing_error()) {
        (Ok(_), Some(error)) => Some(format!(
            "The c estimated from time is off from the counted steps by at most {error:.3}."
        )),
        (Ok(_), None) if !sources.contains(&Quantity::Timing) => Some(format!(
            "There is no estimate from time: {}.",
            Reason::TooFewSteps
        )),
        (Ok(clock), None) => Some(format!(
            "c is estimated from time, not counted. The method gets known answers right within {:.1}%.",
            100.0 * clock.worst_answer().error()
        )),
        (Err(Reason::NoSteps), _) if sources.contains(&Quantity::Hardware) => None,
        (Err(reason), _) => Some(format!(
            "There is no estimate of this CPU's c from time: {reason}."
        )),
    }
}

/// From the real CPU's narrowest interval, or else from a simulation.
fn papers_question(found: &Measurement) -> Option<String> {
    let gaps = &found.tertiles_minus_median;
    let real = gaps.iter().filter(|gap| gap.source.is_of_this_cpu());
    let real = real.min_by(|a, b| a.estimate.margin().total_cmp(&b.estimate.margin()));
    let Gap {
        source, estimate, ..
    } = real.or(gaps
        .iter()
        .find(|gap| gap.source == found.usual_simulation()))?;
    let decimals = decimals_of(*source);
    let figure = format!(
        "{} ({}; {})",
        signed(estimate.value, decimals),
        interval(*estimate, decimals),
        source.label()
    );
    Some(if estimate.covers(0.0) {
        format!("The data cannot tell median-of-3 from tertiles-of-5, whose c differs by {figure}.")
    } else {
        let fewer = if estimate.value > 0.0 {
            "Median-of-3"
        } else {
            "Tertiles-of-5"
        };
        format!(
            "{fewer} misses less: the c of tertiles-of-5 differs from that of median-of-3 by {figure}."
        )
    })
}

fn xi(found: &Measurement) -> Option<String> {
    match &found.cost_model {
        Ok(CostModel::Steps(costs)) => Some(steps::xi_sentence(costs)),
        Ok(CostModel::Sorts(costs)) => Some(format!(
            "From whole sorts alone, which is rough, ξ is {}; {}.",
            text::xi(&costs.fit),
            text::goodness(&costs.fit)
        )),
        Err(Reason::NotMeasured) => None,
        Err(reason) if found.steps.trusted_clock().err().as_ref() == Some(reason) => {
            Some("For the same reason there is no ξ.".into())
                .filter(|_| estimate_from_time(found).is_some())
        }
        Err(reason) => Some(format!("There is no ξ: {reason}.")),
    }
}

fn fastest(found: &Measurement) -> Option<String> {
    let [first, second, ..] = &found.times[..] else {
        return None;
    };
    let gain = 100.0 * (1.0 - first.time.ns_per_n_ln_n.value / second.time.ns_per_n_ln_n.value);
    let certainty = match found.lead_of_fastest() {
        _ if first.time.is_disturbed || second.time.is_disturbed => {
            ", but the sorts were disturbed"
        }
        Some(ratio) if ratio.estimate.covers(1.0) => ", which is within noise",
        Some(_) => "",
        None => ", in a single sort",
    };
    Some(format!(
        "The fastest at n = {} is {}, with {gain:.0}% less time than {}{certainty}.",
        first.time.n, first.kernel, second.kernel
    ))
}

fn without_any_count(found: &Measurement) -> Option<String> {
    let run = found.run;
    if run.file.plan.cachegrind || !run.file.setup.events().is_empty() {
        return None;
    }
    let uncounted: Vec<_> = run
        .file
        .plan
        .kernels
        .iter()
        .filter(|kernel| kernel.pivots().is_none())
        .collect();
    (!uncounted.is_empty()).then(|| {
        format!(
            "Without hardware counters there is no miss count for {}; --cachegrind simulates one.",
            listed(uncounted)
        )
    })
}
