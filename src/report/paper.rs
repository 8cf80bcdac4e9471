//! The paper's table and figures, recomputed, and two figures that it left for later.

use super::Document;
use super::calibration::figures::miss_rate_panel;
use super::plot::palette::{self, BLUE, GREY, INK, RED};
use super::plot::{Axis, Figure, Layer, Mark, Panel};
use super::records::{Records, record};
use super::text::fixed;
use crate::Algorithm::{Classic, Yaroslavskiy};
use crate::model::{SampleCosts, Theory, best_quantiles, miss_rate, skew_threshold, xi_where_best};
use crate::{Kernel, Pivots, Predictor};
use anyhow::Result;

const TABLE: [&str; 10] = [
    "cqs:0,0",
    "yqs:0,0,0",
    "cqs:2,2",
    "yqs:1,1,1",
    "cqs:4,0",
    "yqs:0,3,0",
    "cqs@0.5",
    "yqs@1/3,1/3,1/3",
    "cqs@0.1",
    "yqs@0.1,0.8,0.1",
];
const LARGEST_XI: f64 = 100.0;
const XI_LABEL: &str = "ξ, bytecodes a miss";

pub fn paper() -> Result<Document> {
    let mut document = Document::default();
    let mut table = Vec::new();
    for name in TABLE {
        let theory = name.parse::<Kernel>()?.pivots().map(Theory::of);
        table.extend(theory.map(|theory| {
            (
                name,
                Predictor::paper_rates().map(|(_, f)| theory.misses(f)),
            )
        }));
    }
    let header = ["kernel", "1bit", "2bit-sc", "2bit-fc"];
    let rows = table
        .iter()
        .map(|&(name, [one, sc, fc])| [name.into(), fixed(one, 5), fixed(sc, 5), fixed(fc, 5)]);
    document.table(
        "The paper's table: the coefficient of n ln n in the branch misses",
        header,
        rows,
    );
    let records = table
        .iter()
        .map(|(name, [one, sc, fc])| record![name, one, sc, fc]);
    document.json = document.sheet("coefficients.csv", Records::new(header, records));

    let symmetric = against_t(
        "CQS (3t+2, 3t+2), YQS (2t+1, 2t+1, 2t+1)",
        |t| [3 * t + 2; 2],
        |t| [2 * t + 1; 3],
    );
    let skewed = against_t(
        "CQS (0, 6t+4), YQS (0, 6t+3, 0)",
        |t| [0, 6 * t + 4],
        |t| [0, 6 * t + 3, 0],
    );
    let [classic_path, dual_path] = [Classic, Yaroslavskiy].map(best_path);
    for (file, title, panels) in [
        (
            "miss-rates.png",
            "Steady-state miss-rate functions",
            vec![miss_rate_panel([])],
        ),
        (
            "symmetric-sampling.png",
            "Branch misses under symmetric sampling",
            vec![symmetric],
        ),
        (
            "skewed-sampling.png",
            "Branch misses under extremely skewed sampling",
            vec![skewed],
        ),
        (
            "cqs-cost.png",
            "The cost of CQS against its pivot's quantile, for k → ∞",
            vec![cost_against_tau()],
        ),
        (
            "cqs-best-quantile.png",
            "The best pivot of CQS, for k → ∞",
            vec![best_tau()],
        ),
        (
            "best-sample.png",
            "The best finite t against ξ, under 2-bit sc",
            best_samples(&classic_path, &dual_path),
        ),
        (
            "yqs-simplex.png",
            "The cost of YQS over all τ, and the path of the best τ, under 2-bit sc",
            vec![simplex(5.0, &dual_path), simplex(30.0, &dual_path)],
        ),
    ] {
        let source = "Analytic: computed from the model of Martínez, Nebel and Wild, “Analysis of Branch Misses in Quicksort”.";
        document.figure(
            file,
            Figure {
                title: title.into(),
                source: source.into(),
                panels,
            },
        );
    }
    Ok(document)
}

fn against_t(
    title: &str,
    classic: fn(usize) -> [usize; 2],
    dual: fn(usize) -> [usize; 3],
) -> Panel {
    let layers = Predictor::paper_rates()
        .into_iter()
        .flat_map(|(predictor, f)| {
            let line = |name, colour, pivots: &dyn Fn(usize) -> Pivots| {
                let points = (0..=20).map(|t| (t as f64, Theory::of(&pivots(t)).misses(f)));
                Layer::new(
                    format!("{name}, {predictor}"),
                    colour,
                    palette::predictor(predictor).1,
                    points,
                )
            };
            [
                line("CQS", INK, &|t| Pivots::sampled(&classic(t))),
                line("YQS", RED, &|t| Pivots::sampled(&dual(t))),
            ]
        });
    Panel::new(
        title,
        Axis::new("t, for a sample of k = 6t + 5"),
        Axis::new("misses per n ln n"),
        layers,
    )
}

fn cost_against_tau() -> Panel {
    let xis =
        [5.0, 15.0, 30.0, 50.0]
            .into_iter()
            .zip([INK, palette::nth(1), palette::nth(5), BLUE]);
    let curves = xis.flat_map(|(xi, colour)| {
        let curve = |(predictor, f)| {
            let cost = |tau: f64| Theory::of_quantiles(&[tau, 1.0 - tau]).cost(xi, f);
            Layer::curve(
                "",
                (colour, palette::predictor(predictor).1),
                (0.01, 0.99),
                cost,
            )
        };
        Predictor::paper_rates()
            .map(curve)
            .into_iter()
            .chain([Layer::key(format!("ξ = {xi}"), colour, Mark::Square)])
    });
    let keys = Predictor::PAPER
        .map(|predictor| Layer::key(predictor.name(), GREY, palette::predictor(predictor).1));
    Panel::new(
        "",
        Axis::new("τ").between(0.0, 1.0),
        Axis::new("q = bytecodes + ξ · misses, per n ln n").between(15.0, 65.0),
        curves.chain(keys),
    )
}

fn best_tau() -> Panel {
    let curve = |(predictor, f)| {
        // By the inverse, which needs no search and resolves the steep start.
        let skewed = (0..480)
            .map(|step| 0.5 - f64::from(step) / 1000.0)
            .map(|tau| (xi_where_best(tau, f), tau));
        let (colour, mark) = palette::predictor(predictor);
        Layer::new(
            format!("{predictor}, threshold ξ = {:.2}", skew_threshold(f)),
            colour,
            mark,
            [(0.0, 0.5)].into_iter().chain(skewed),
        )
    };
    Panel::new(
        "",
        Axis::new(XI_LABEL).between(0.0, LARGEST_XI),
        Axis::new("best quantile τ*").between(0.0, 0.52),
        Predictor::paper_rates().map(curve),
    )
}

fn best_samples(classic_path: &BestPath, dual_path: &BestPath) -> Vec<Panel> {
    let f = miss_rate::two_bit_saturating;
    let panel = |(algorithm, title, part): (_, &str, usize)| {
        let steps = [5, 11, 23]
            .into_iter()
            .enumerate()
            .filter_map(|(index, k)| {
                let costs = SampleCosts::new(algorithm, k, f)?;
                let mark = [Mark::Solid, Mark::Dashed, Mark::Dotted][index];
                Some(Layer::curve(
                    format!("k = {k}"),
                    (palette::nth([0, 3, 1][index]), mark),
                    (0.0, LARGEST_XI),
                    |xi| costs.best(xi).pivots.shares()[part],
                ))
            });
        let path = if algorithm == Classic {
            classic_path
        } else {
            dual_path
        };
        let limit = Layer::new(
            "k → ∞",
            GREY,
            Mark::Band,
            path.iter().map(|(xi, tau)| (*xi, tau[part])),
        );
        Panel::new(
            title,
            Axis::new(XI_LABEL),
            Axis::new("(t + 1)/(k + 1) of that part"),
            [limit].into_iter().chain(steps),
        )
    };
    let parts = [
        (Classic, "CQS, small part", 0),
        (Yaroslavskiy, "YQS, small part", 0),
        (Yaroslavskiy, "YQS, medium part", 1),
        (Yaroslavskiy, "YQS, large part", 2),
    ];
    parts.map(panel).into()
}

/// Each whole ξ with its τ*.
type BestPath = Vec<(f64, Vec<f64>)>;

fn best_path(algorithm: crate::Algorithm) -> BestPath {
    let best = |xi: f64| {
        Some((
            xi,
            best_quantiles(algorithm, xi, miss_rate::two_bit_saturating)?
                .pivots
                .shares(),
        ))
    };
    (0..=LARGEST_XI as u32)
        .map(f64::from)
        .filter_map(best)
        .collect()
}

fn simplex(xi: f64, path: &BestPath) -> Panel {
    const CELLS: u32 = 200;
    /// How far above the least cost each shade reaches, in per cent.
    const BANDS: [f64; 7] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, f64::INFINITY];
    let cost = |t1: f64, t3: f64| {
        Theory::of_quantiles(&[t1, 1.0 - t1 - t3, t3]).cost(xi, miss_rate::two_bit_saturating)
    };
    let best = path
        .iter()
        .filter(|(at, _)| *at == xi)
        .map(|(_, tau)| (tau[0], tau[2]));
    let least = best
        .clone()
        .map(|(t1, t3)| cost(t1, t3))
        .fold(f64::MAX, f64::min);

    let centre = |index: u32| (f64::from(index) + 0.5) / f64::from(CELLS);
    let cells = || (0..CELLS).flat_map(|i| (0..CELLS - 1 - i).map(move |j| (centre(i), centre(j))));
    let shades = BANDS.iter().enumerate().map(|(band, top)| {
        let inside = cells().filter(|&(t1, t3)| {
            BANDS.partition_point(|top| *top < 100.0 * (cost(t1, t3) / least - 1.0)) == band
        });
        let label = match band {
            0 => format!("at most {top}% above the least cost"),
            _ if top.is_finite() => format!("{top}%"),
            _ => "more".into(),
        };
        Layer::new(
            label,
            palette::shade(band as f64 / 6.0),
            Mark::Cell(1.0 / f64::from(CELLS)),
            inside,
        )
    });
    let path_dots = Layer::new(
        "best τ for ξ = 0, 1, …, 100",
        palette::nth(5),
        Mark::Dot,
        path.iter().map(|(_, tau)| (tau[0], tau[2])),
    );
    let layers = shades.chain([
        path_dots,
        Layer::new("best τ for this ξ", INK, Mark::Ring, best),
    ]);
    let (x, y) = (
        Axis::new("τ₁, the small part").between(0.0, 1.0),
        Axis::new("τ₃, the large part").between(0.0, 1.0),
    );
    Panel::new(format!("ξ = {xi}: least cost {least:.2}"), x, y, layers)
}
