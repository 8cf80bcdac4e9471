//! What `measure` and `calibrate` both say about their single steps.

use super::Document;
use super::plot::palette::{self, INK};
use super::plot::{Axis, Figure, Layer, Mark, Panel, Style};
use super::table::Table;
use super::text::{self, fixed, plus_minus};
use crate::Algorithm;
use crate::analysis::quantity::Quantity;
use crate::analysis::steps::{AlgorithmCosts, Clock, PivotCost, StepCosts};
use crate::model::Theory;

const MODEL: Style = Style::new(palette::BLUE, Mark::Solid);
const MEASURED: Style = Style::new(INK, Mark::Dot);

pub(super) fn add_known_answers(document: &mut Document, clock: &Clock) {
    let mut table = Table::new(
        format!(
            "The estimate from time, tested on known answers in misses per key. A fair coin alone sets its scale: \
             late operands add {} ns to a miss",
            plus_minus(clock.delay_ns, 2)
        ),
        ["pivots", "true", "estimated from time", "error, in % of ½"],
    );
    for answer in &clock.known_answers {
        table.add_row([
            answer.pivots.to_string(),
            fixed(answer.truth, 1),
            plus_minus(answer.read, 4),
            fixed(100.0 * answer.error(), 1),
        ]);
    }
    document.table(table);
}

fn misses_from(costs: &StepCosts) -> String {
    match costs.miss_source {
        Quantity::Timing => "misses estimated from time".into(),
        Quantity::Simulated(predictor) => format!("misses from the {predictor} formula"),
        _ => "misses counted".into(),
    }
}

/// One sentence on CQS.
pub(super) fn xi_sentence(costs: &StepCosts) -> String {
    let fit = &costs.classic.fit;
    let caveat = if fit.is_good() {
        String::new()
    } else {
        format!("; {}", text::goodness(fit))
    };
    format!(
        "ξ = {} for CQS: {}, with {}{caveat}.",
        text::xi(fit),
        text::prices(fit, costs.quantity),
        misses_from(costs)
    )
}

pub(super) fn add_cost_table(document: &mut Document, costs: &StepCosts) {
    let unit = text::unit(costs.quantity);
    let mut table = Table::new(
        format!(
            "The cost model fitted to single steps, with {}",
            misses_from(costs)
        ),
        [
            "algorithm",
            "ξ",
            &format!("{unit} per miss"),
            &format!("{unit} per bytecode"),
            "fit",
        ],
    );
    for AlgorithmCosts { algorithm, fit, .. } in [&costs.classic, &costs.dual] {
        table.add_row([
            algorithm.name().to_uppercase(),
            text::xi(fit),
            fixed(fit.miss_price(), 2),
            fixed(fit.scale, 3),
            text::goodness(fit),
        ]);
    }
    document.table(table);
}

/// Cost against the pivot's rank with q_ξ through it, and the kernels on the model.
pub(super) fn cost_figure(machine: &str, costs: &StepCosts) -> Figure {
    let mut panels = vec![
        rank_panel(costs, &costs.classic),
        rank_panel(costs, &costs.dual),
    ];
    panels.extend(kernel_panel(costs));
    Figure {
        title: format!("The cost of Quicksort against its pivots' ranks on {machine}"),
        source: format!(
            "Single partitioning steps, with {}. Bars are 95% intervals.",
            misses_from(costs)
        ),
        panels,
    }
}

fn cost_axis(costs: &StepCosts) -> Axis {
    Axis::new(format!("{} per n ln n", text::unit(costs.quantity)))
}

fn rank_panel(costs: &StepCosts, own: &AlgorithmCosts) -> Panel {
    let ranks: Vec<f64> = own
        .sweep
        .iter()
        .map(|cost| cost.pivots.shares()[0])
        .collect();
    let lowest = ranks.iter().copied().fold(1.0, f64::min);
    let highest = ranks.iter().copied().fold(0.0, f64::max);
    let layers = [
        Layer::curve(
            "model: bytecodes + ξ · misses",
            MODEL,
            lowest..=highest,
            |rank| modelled(costs, own, rank),
        ),
        Layer::new(
            "measured",
            MEASURED,
            ranks
                .iter()
                .zip(&own.sweep)
                .map(|(&rank, cost)| (rank, cost.point.measured)),
        ),
    ];
    let x = match own.algorithm {
        Algorithm::Classic => "rank τ of the pivot",
        Algorithm::Yaroslavskiy => "rank τ of each pivot from its end",
    };
    let title = format!(
        "{}: ξ = {}",
        own.algorithm.name().to_uppercase(),
        text::xi(&own.fit)
    );
    Panel::new(title, Axis::new(x), cost_axis(costs), layers)
}

fn modelled(costs: &StepCosts, own: &AlgorithmCosts, rank: f64) -> f64 {
    let theory = match own.algorithm {
        Algorithm::Classic => Theory::of_quantiles(&[rank, 1.0 - rank]),
        Algorithm::Yaroslavskiy => Theory::of_quantiles(&[rank, 1.0 - 2.0 * rank, rank]),
    };
    own.fit.scale * theory.cost(own.fit.xi, |p| costs.miss_rate.at(p))
}

fn kernel_panel(costs: &StepCosts) -> Option<Panel> {
    let mut names = Vec::new();
    let mut layers = Vec::new();
    for own in [&costs.classic, &costs.dual] {
        for PivotCost { pivots, point } in &own.kernels {
            let row = Axis::row(names.len());
            layers.push(Layer::new(
                "",
                Style::new(MODEL.colour, Mark::Tick),
                [(own.fit.predict(point), row)],
            ));
            layers.push(Layer::new("", MEASURED, [(point.measured, row)]));
            names.push(pivots.to_string());
        }
    }
    (!names.is_empty()).then(|| {
        Panel::new(
            "The kernels on the model",
            cost_axis(costs),
            Axis::rows(names),
            layers,
        )
    })
}
