//! A calibration's plots.

use crate::analysis::branch::BranchFindings;
use crate::analysis::sweep::{Family, SweepFindings};
use crate::experiment::calibration::SWEEP_K;
use crate::model::{Theory, miss_rate};
use crate::report::plot::palette::{self, CALIBRATED, GREY, INK};
use crate::report::plot::{Axis, Figure, Layer, Mark, Panel};
use crate::report::text;
use crate::{Algorithm, Predictor};

/// The paper's three miss-rate functions and the bound, under the `measured` layers.
pub fn miss_rate_panel(measured: impl IntoIterator<Item = Layer>) -> Panel {
    let analytic = Predictor::paper_rates().map(|(predictor, f)| {
        Layer::curve(
            format!("{predictor} theory"),
            palette::predictor(predictor),
            (0.0, 1.0),
            f,
        )
    });
    let bound = Layer::curve(
        "bound min(p, 1 − p)",
        (GREY, Mark::Dotted),
        (0.0, 1.0),
        miss_rate::bound,
    );
    let layers = analytic.into_iter().chain([bound]).chain(measured);
    Panel::new(
        "",
        Axis::new("probability p that the branch is taken"),
        Axis::new("miss rate f(p)"),
        layers,
    )
}

pub fn miss_rate(machine: &str, branch: &BranchFindings) -> Figure {
    let rates = || branch.rates.iter();
    let from_time = branch.counted.then(|| {
        Layer::new(
            "estimated from time",
            GREY,
            Mark::Diamond,
            rates().map(|rate| (rate.p, rate.from_time)),
        )
    });
    let own = [
        Layer::new(
            "at p alone",
            CALIBRATED,
            Mark::Ring,
            rates().map(|rate| (rate.p, rate.one_sided)),
        ),
        Layer::new(
            format!("this CPU, {}: mean over p and 1 − p", branch.label()),
            CALIBRATED,
            Mark::Dot,
            rates().map(|rate| (rate.p, rate.f)),
        ),
    ];
    Figure {
        title: format!("The miss-rate function of {machine}"),
        source: format!(
            "One branch on fresh random outcomes; misses {}. Bars are 95% intervals and cover noise only.",
            branch.label()
        ),
        panels: vec![miss_rate_panel(from_time.into_iter().chain(own))],
    }
}

pub fn skew(machine: &str, branch: &BranchFindings, sweep: &SweepFindings) -> Figure {
    let panel = |Family {
                     algorithm,
                     fit,
                     model_best,
                     ..
                 }: &Family| {
        let members = || sweep.entries.iter().filter(|entry| entry.is_in(*algorithm));
        let share = |pivots: &crate::Pivots| pivots.shares()[0];
        // The curve passes between whole t, where the formulas hold as well.
        let total = (SWEEP_K + 1) as f64;
        let model = |share: f64| {
            let outer = share * total;
            let alpha = if *algorithm == Algorithm::Classic {
                vec![outer, total - outer]
            } else {
                vec![outer, total - 2.0 * outer, outer]
            };
            fit.scale * Theory::of_dirichlet(&alpha).cost(fit.xi, |p| branch.f(p))
        };
        let widest = members()
            .map(|entry| share(&entry.pivots))
            .fold(0.0, f64::max);
        let layers = [
            Layer::curve(
                format!("fitted model, with f(p) {}", branch.label()),
                (CALIBRATED, Mark::Solid),
                (1.0 / total, widest),
                model,
            ),
            Layer::new(
                "the model's best t",
                CALIBRATED,
                Mark::Diamond,
                [(share(model_best), model(share(model_best)))],
            ),
            Layer::new(
                "measured",
                INK,
                Mark::Dot,
                members().map(|entry| (share(&entry.pivots), entry.point.measured)),
            ),
        ];
        let x = if *algorithm == Algorithm::Classic {
            "mean share of the small part"
        } else {
            "mean share of each outer part"
        };
        let title = format!(
            "{}: ξ is {}, R² {:.2}",
            algorithm.name().to_uppercase(),
            text::xi(fit),
            fit.r_squared
        );
        Panel::new(
            title,
            Axis::new(x),
            Axis::new("ns per n ln n (slope)"),
            layers,
        )
    };
    Figure {
        title: format!("Time against pivot skew on {machine}"),
        source: format!(
            "Pivots from samples of {SWEEP_K}; {} interleaved rounds on paired inputs. Bars are 95% intervals.",
            sweep.rounds
        ),
        panels: sweep.families.iter().map(panel).collect(),
    }
}
