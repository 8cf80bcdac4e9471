//! A measurement's plots.

use crate::analysis::branch::BranchFindings;
use crate::analysis::measurement::{CostModel, Measurement, Slope};
use crate::analysis::series::Quantity;
use crate::model::Theory;
use crate::report::plot::palette::{self, CALIBRATED, Colour, GREY, INK};
use crate::report::plot::{Axis, Figure, Layer, Mark, Panel, row};
use crate::report::text;
use crate::{Kernel, Predictor};

fn colour(source: Quantity) -> Colour {
    if let Quantity::Simulated(predictor) = source {
        palette::predictor(predictor).0
    } else {
        INK
    }
}

fn symbol(source: Quantity) -> Mark {
    if source == Quantity::Hardware {
        Mark::Square
    } else {
        Mark::Dot
    }
}

/// A c that the theorem gives.
struct Prediction {
    label: String,
    style: (Colour, Mark),
    c: f64,
    /// The source that it should match.
    source: Quantity,
}

fn predictions(kernel: &Kernel, calibrated: Option<&BranchFindings>) -> Vec<Prediction> {
    let Some(theory) = kernel.pivots().map(Theory::of) else {
        return Vec::new();
    };
    let analytic = Predictor::paper_rates().map(|(predictor, f)| Prediction {
        label: format!("{predictor} theory"),
        style: palette::predictor(predictor),
        c: theory.misses(f),
        source: Quantity::Simulated(predictor),
    });
    let calibrated = calibrated.map(|branch| Prediction {
        label: format!("theory with this CPU's f(p), {}", branch.label()),
        style: (CALIBRATED, Mark::Dashed),
        c: theory.misses(|p| branch.f(p)),
        source: Quantity::Hardware,
    });
    analytic.into_iter().chain(calibrated).collect()
}

/// misses/n against ln n, a panel a kernel, for the hardware or for the simulated sources.
pub fn misses(found: &Measurement, calibrated: Option<&BranchFindings>, hardware: bool) -> Figure {
    let panel = |kernel: &Kernel| {
        let wanted = |slope: &&Slope| {
            slope.kernel == kernel && (slope.quantity == Quantity::Hardware) == hardware
        };
        let slopes: Vec<_> = found.miss_slopes().filter(wanted).collect();
        let first = slopes.first()?;
        let ends = [first.fit.sizes.first()?, first.fit.sizes.last()?].map(|(n, _)| n.ln());
        let fitted = |slope: &Slope, x: f64| slope.fit.c.value * x + slope.fit.d;

        let fits = slopes.iter().map(|slope| {
            Layer::new(
                "",
                colour(slope.quantity),
                Mark::Band,
                ends.map(|x| (x, fitted(slope, x))),
            )
        });
        // The theory gives slopes and no levels, so each line starts on a fit.
        let theory = predictions(kernel, calibrated).into_iter().map(
            |Prediction {
                 label,
                 style,
                 c,
                 source,
             }| {
                let distance = |slope: &Slope| {
                    if slope.quantity == source {
                        0.0
                    } else {
                        (slope.fit.c.value - c).abs()
                    }
                };
                let nearest = slopes
                    .iter()
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                    .unwrap_or(first);
                let start = fitted(nearest, ends[0]);
                Layer::new(
                    label,
                    style.0,
                    style.1,
                    ends.map(|x| (x, start + c * (x - ends[0]))),
                )
            },
        );
        let means = slopes.iter().map(|slope| {
            Layer::new(
                slope.quantity.label(),
                colour(slope.quantity),
                symbol(slope.quantity),
                slope.fit.sizes.iter().map(|(n, mean)| (n.ln(), *mean)),
            )
        });
        let layers = fits
            .chain([Layer::key("fit", GREY, Mark::Band)])
            .chain(theory)
            .chain(means);
        Some(Panel::new(
            kernel.to_string(),
            Axis::new("ln n"),
            Axis::new("branch misses / n"),
            layers,
        ))
    };
    let (kind, source) = match hardware {
        true => (
            "Counted",
            format!("Hardware counters on {}", found.run.file.setup.name()),
        ),
        false => ("Simulated", "Replays through software predictors".into()),
    };
    Figure {
        title: format!("{kind} branch misses a key against ln n"),
        source: format!(
            "{source}. Corrected means with 95% intervals. Theory gives slopes only; its lines start on a fit."
        ),
        panels: found
            .run
            .file
            .plan
            .kernels
            .iter()
            .filter_map(panel)
            .collect(),
    }
}

/// Every fitted c beside the predictions, and its distance from its own formula.
pub fn coefficients(found: &Measurement, calibrated: Option<&BranchFindings>) -> Figure {
    let plan = &found.run.file.plan;
    let kernels: Vec<_> = plan
        .kernels
        .iter()
        .filter(|&kernel| found.miss_slopes().any(|slope| slope.kernel == kernel))
        .collect();
    let all_sources = [Quantity::Hardware]
        .into_iter()
        .chain(plan.predictors.iter().copied().map(Quantity::Simulated));
    let sources: Vec<_> = all_sources
        .filter(|&source| found.miss_slopes().any(|slope| slope.quantity == source))
        .collect();
    let height = |index, source| {
        sources
            .iter()
            .position(|&other| other == source)
            .map_or(row(index, 0, 1), |slot| row(index, slot, sources.len()))
    };

    let (mut values, mut errors) = (Vec::new(), Vec::new());
    for (index, kernel) in kernels.iter().enumerate() {
        for Prediction {
            label,
            style,
            c,
            source,
        } in predictions(kernel, calibrated)
        {
            values.push(Layer::new(
                label,
                style.0,
                Mark::Tick,
                [(c, height(index, source))],
            ));
        }
        for Slope {
            quantity,
            fit,
            theory,
            ..
        } in sources
            .iter()
            .filter_map(|&source| found.slope(kernel, source))
        {
            let layer = |x| {
                Layer::new(
                    quantity.label(),
                    colour(*quantity),
                    symbol(*quantity),
                    [(x, height(index, *quantity))],
                )
            };
            values.push(layer(fit.c));
            errors.extend(theory.map(|theory| layer(fit.c.map(|c| 1000.0 * (c - theory)))));
        }
    }
    if !errors.is_empty() {
        errors.insert(
            0,
            Layer::new(
                "",
                GREY,
                Mark::Solid,
                [(0.0, 0.5), (0.0, 0.5 - kernels.len() as f64)],
            ),
        );
    }
    let panels = [
        ("Fit and theory", "c", values),
        ("Simulation less its theory", "1000 · (c − theory)", errors),
    ]
    .into_iter();
    let panel = |(title, x, layers)| {
        Panel::new(
            title,
            Axis::new(x),
            Axis::rows(kernels.iter().map(ToString::to_string)),
            layers,
        )
    };
    let source = match sources.contains(&Quantity::Hardware) {
        true => format!(
            "Hardware counters on {}, and replays through software predictors",
            found.run.file.setup.name()
        ),
        false => "Simulated: replays through software predictors".into(),
    };
    Figure {
        title: "The coefficient c of n ln n in the branch misses".into(),
        source: format!("{source}. Bars are 95% intervals."),
        panels: panels
            .filter(|(_, _, layers)| !layers.is_empty())
            .map(panel)
            .collect(),
    }
}

/// The slope of time or cycles against q_ξ.
pub fn cost_model(found: &Measurement, model: &CostModel) -> Figure {
    let (fit, unit) = (
        &model.fit,
        if model.quantity == Quantity::Cycles {
            "cycles"
        } else {
            "ns"
        },
    );
    let costs: Vec<_> = model
        .points
        .iter()
        .map(|point| point.model(fit.xi))
        .collect();
    let ends = [
        costs.iter().copied().fold(f64::MAX, f64::min),
        costs.iter().copied().fold(0.0, f64::max),
    ];
    let line = Layer::new(
        format!("model: {:.4} {unit} a bytecode", fit.scale),
        GREY,
        Mark::Solid,
        ends.map(|q| (q, fit.scale * q)),
    );
    let points = model
        .kernels
        .iter()
        .zip(&model.points)
        .zip(costs)
        .enumerate()
        .map(|(index, ((kernel, point), q))| {
            Layer::new(
                kernel.to_string(),
                palette::kernel(kernel),
                palette::nth_mark(index),
                [(q, point.measured)],
            )
        });
    let x = Axis::new(format!(
        "cost model q = bytecodes + ξ · misses ({} theory), per n ln n, drawn for ξ = {:.1}",
        model.predictor, fit.xi
    ));
    Figure {
        title: format!("Measured cost against the model: ξ is {}", text::xi(fit)),
        source: format!(
            "Measured on {}, with 95% intervals; {}.",
            found.run.file.setup.name(),
            text::goodness(fit)
        ),
        panels: vec![Panel::new(
            "",
            x,
            Axis::new(format!("{unit} per n ln n (fitted slope)")),
            [line].into_iter().chain(points),
        )],
    }
}
