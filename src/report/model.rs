//! The reports of `predict` and `optimize`.

use super::Document;
use super::text::fixed;
use crate::model::{Optimum, Theory};
use crate::{Pivots, Predictor};
use serde_json::{Value, json};

/// In JSON, a coefficient without a finite limit is null.
pub fn predictions(kernels: &[Pivots], xi: Option<f64>) -> Document {
    let mut document = Document::default();
    let (mut rows, mut cost_rows, mut objects) = (Vec::new(), Vec::new(), Vec::new());
    let by_predictor = |values: [f64; 3]| {
        Predictor::PAPER
            .map(Predictor::name)
            .into_iter()
            .zip(values)
            .collect::<Value>()
    };
    for pivots in kernels {
        let theory = Theory::of(pivots);
        let misses = Predictor::paper_rates().map(|(_, f)| theory.misses(f));
        let others = [
            theory.entropy(),
            theory.comparisons(),
            theory.swaps(),
            theory.scanned(),
            theory.bytecodes(),
        ];
        let ([one, sc, fc], [entropy, comparisons, swaps, scanned, bytecodes]) =
            (misses.map(|c| fixed(c, 6)), others.map(|c| fixed(c, 6)));
        rows.push([
            pivots.to_string(),
            entropy,
            one,
            sc,
            fc,
            comparisons,
            swaps,
            scanned,
            bytecodes,
        ]);
        let mut object = json!({
            "kernel": pivots.to_string(), "entropy": others[0], "misses": by_predictor(misses),
            "comparisons": others[1], "swaps": others[2], "scanned": others[3], "bytecodes": others[4],
        });
        if let Some(xi) = xi {
            let costs = Predictor::paper_rates().map(|(_, f)| theory.cost(xi, f));
            let [one, sc, fc] = costs.map(|cost| fixed(cost, 6));
            cost_rows.push([pivots.to_string(), one, sc, fc]);
            (object["xi"], object["cost"]) = (json!(xi), by_predictor(costs));
        }
        if theory.entropy() == 0.0 {
            document
                .warnings
                .push(super::Warning::NoFiniteLimit(pivots.to_string()));
        }
        objects.push(object);
    }
    let header = [
        "kernel",
        "entropy",
        "1bit",
        "2bit-sc",
        "2bit-fc",
        "comparisons",
        "swaps",
        "scanned",
        "bytecodes",
    ];
    document.table(
        "The entropy, and the coefficients of n ln n in the misses of each predictor and in other costs",
        header,
        rows,
    );
    document.table(
        format!("q_ξ for ξ = {}", xi.unwrap_or(0.0)),
        ["kernel", "1bit", "2bit-sc", "2bit-fc"],
        cost_rows,
    );
    document.json = objects.into();
    document
}

/// `threshold` is ξ_c, for CQS.
pub fn optimum(best: &Optimum, xi: f64, predictor: Predictor, threshold: Option<f64>) -> Document {
    let mut document = Document::default();
    let gain = (1.0 - best.cost / best.symmetric_cost).max(0.0);
    let symmetric = best.symmetric.to_string();
    document.table(
        format!("The cost q_ξ for ξ = {xi} and {predictor}"),
        ["pivots", "kernel", "cost", "gain"],
        [
            [
                "best".into(),
                best.pivots.to_string(),
                fixed(best.cost, 4),
                format!("{:.2}%", 100.0 * gain),
            ],
            [
                "symmetric".into(),
                symmetric.clone(),
                fixed(best.symmetric_cost, 4),
                String::new(),
            ],
        ],
    );
    if let Some(threshold) = threshold {
        document.say(format!(
            "For k → ∞, a skewed pivot beats the median above ξ_c = {threshold:.4}."
        ));
    }
    document.json = json!({
        "kernel": best.pivots.to_string(), "cost": best.cost, "symmetric_kernel": symmetric, "symmetric_cost": best.symmetric_cost,
        "gain": gain, "xi": xi, "predictor": predictor, "xi_c": threshold,
    });
    document
}

/// The ξ at which `pivots` are CQS's best.
pub fn inverse(
    pivots: &Pivots,
    xi: f64,
    cost: f64,
    predictor: Predictor,
    threshold: f64,
) -> Document {
    let mut document = Document::default();
    let when = if pivots.shares()[0] == 0.5 {
        "up to"
    } else {
        "at"
    };
    document.say(format!("With {predictor}, {pivots} is best {when} ξ = {xi:.4}, where it costs {cost:.4}. ξ_c = {threshold:.4}."));
    document.json = json!({ "kernel": pivots.to_string(), "cost": cost, "xi": xi, "predictor": predictor, "xi_c": threshold });
    document
}
