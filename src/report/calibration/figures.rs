//! A calibration's plots.

use crate::analysis::miss_rate::MissRateFindings;
use crate::analysis::pivot_sweep::{Family, SweepFindings};
use crate::model::{Theory, miss_rate};
use crate::records::calibration::SWEEP_K;
use crate::report::plot::palette::{self, CALIBRATED, GREY, INK};
use crate::report::plot::{Axis, Figure, Layer, Mark, Panel, Style};
use crate::report::text;
use crate::{Algorithm, Predictor};

/// κ = k + 1 of the sweep's samples.
const KAPPA: f64 = (SWEEP_K + 1) as f64;

/// The paper's three miss-rate functions and the bound, under the `measured` layers.
pub fn miss_rate_panel(measured: Vec<Layer>) -> Panel {
    let mut layers = Vec::new();
    for (predictor, f) in Predictor::paper_rates() {
        layers.push(Layer::curve(
            format!("{predictor} theory"),
            palette::formula(predictor),
            0.0..=1.0,
            f,
        ));
    }
    layers.push(Layer::curve(
        "bound min(p, 1 − p)",
        Style::new(GREY, Mark::Dotted),
        0.0..=1.0,
        miss_rate::bound,
    ));
    layers.extend(measured);
    Panel::new(
        "",
        Axis::new("branch probability p"),
        Axis::new("miss rate f(p)"),
        layers,
    )
}

pub fn miss_rate(machine: &str, found: &MissRateFindings) -> Figure {
    let rates = found.rates.iter();
    let mut layers = Vec::new();
    if found.is_counted() {
        let points = rates.clone().map(|rate| (rate.p, rate.from_time));
        layers.push(Layer::new(
            "estimated from time",
            Style::new(GREY, Mark::Diamond),
            points,
        ));
    }
    let one_sided = rates.clone().map(|rate| (rate.p, rate.one_sided));
    layers.push(Layer::new(
        "at p alone",
        Style::new(CALIBRATED, Mark::Ring),
        one_sided,
    ));
    layers.push(Layer::new(
        format!("this CPU, {}: mean over p and 1 − p", found.label()),
        Style::new(CALIBRATED, Mark::Dot),
        rates.map(|rate| (rate.p, rate.f)),
    ));
    Figure {
        title: format!("The miss-rate function of {machine}"),
        source: format!(
            "One branch on fresh random outcomes; misses {}. Bars are 95% intervals.",
            found.label()
        ),
        panels: vec![miss_rate_panel(layers)],
    }
}

pub fn skew(machine: &str, rates: &MissRateFindings, sweep: &SweepFindings) -> Figure {
    Figure {
        title: format!("Time against pivot skew on {machine}"),
        source: format!(
            "Whole sorts with pivots from samples of {SWEEP_K}; {} interleaved rounds on paired inputs. Bars are 95% intervals.",
            sweep.rounds
        ),
        panels: sweep
            .families
            .iter()
            .map(|family| skew_panel(family, rates, sweep))
            .collect(),
    }
}

fn skew_panel(family: &Family, rates: &MissRateFindings, sweep: &SweepFindings) -> Panel {
    let members = sweep
        .entries
        .iter()
        .filter(|entry| entry.is_in(family.algorithm));
    let measured: Vec<_> = members
        .map(|entry| (entry.pivots.shares()[0], entry.point.measured))
        .collect();
    let widest = measured.iter().map(|(share, _)| *share).fold(0.0, f64::max);
    let best = family.model_best.shares()[0];
    let layers = [
        Layer::curve(
            format!("model, with f(p) {}", rates.label()),
            Style::new(CALIBRATED, Mark::Solid),
            1.0 / KAPPA..=widest,
            |share| modelled(family, rates, share),
        ),
        Layer::new(
            "the model's best t",
            Style::new(CALIBRATED, Mark::Diamond),
            [(best, modelled(family, rates, best))],
        ),
        Layer::new("measured", Style::new(INK, Mark::Dot), measured),
    ];
    let x = match family.algorithm {
        Algorithm::Classic => "mean share of the small part",
        Algorithm::Yaroslavskiy => "mean share of each outer part",
    };
    let title = format!(
        "{}: ξ is {}, R² {:.2}",
        family.algorithm.name().to_uppercase(),
        text::xi(&family.fit),
        family.fit.r_squared
    );
    Panel::new(
        title,
        Axis::new(x),
        Axis::new("ns per n ln n (slope)"),
        layers,
    )
}

/// The curve passes between whole t, where the formulas hold as well.
fn modelled(family: &Family, rates: &MissRateFindings, share: f64) -> f64 {
    let outer = share * KAPPA;
    let theory = match family.algorithm {
        Algorithm::Classic => Theory::of_dirichlet(&[outer, KAPPA - outer]),
        Algorithm::Yaroslavskiy => Theory::of_dirichlet(&[outer, KAPPA - 2.0 * outer, outer]),
    };
    family.fit.scale * theory.cost(family.fit.xi, |p| rates.curve.at(p))
}
