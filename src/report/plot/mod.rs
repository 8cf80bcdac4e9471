//! Figures as plain data, and their drawing as PNG.

mod canvas;
mod layout;
pub mod palette;
mod panel;

use crate::stats::Estimate;
use palette::Colour;

/// A picture that stands alone: a title, where its data came from, panels, and a legend below them.
pub struct Figure {
    pub title: String,
    pub source: String,
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub layers: Vec<Layer>,
}

#[derive(Clone, Default)]
pub struct Axis {
    label: String,
    /// Otherwise wide enough for the data.
    range: Option<(f64, f64)>,
    /// Otherwise round numbers.
    ticks: Option<Vec<(f64, String)>>,
}

/// Points that are drawn alike. A layer with a label stands in the legend.
pub struct Layer {
    label: String,
    colour: Colour,
    mark: Mark,
    points: Vec<(Estimate, Estimate)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Solid,
    Dashed,
    Dotted,
    /// A wide, pale line.
    Band,
    Dot,
    Ring,
    Square,
    Diamond,
    /// A short upright stroke.
    Tick,
    /// A filled square of this side, in the axes' units.
    Cell(f64),
}

impl Panel {
    pub fn new(
        title: impl Into<String>,
        x: Axis,
        y: Axis,
        layers: impl IntoIterator<Item = Layer>,
    ) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            layers: layers.into_iter().collect(),
        }
    }
}

impl Axis {
    pub fn new(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..Self::default()
        }
    }

    pub fn between(self, low: f64, high: f64) -> Self {
        Self {
            range: Some((low, high)),
            ..self
        }
    }

    /// Named rows from the top down; [`row`] gives their places.
    pub fn rows(names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<_> = names
            .into_iter()
            .enumerate()
            .map(|(index, name)| (row(index, 0, 1), name))
            .collect();
        Self {
            label: String::new(),
            range: Some((0.5 - ticks.len() as f64, 0.5)),
            ticks: Some(ticks),
        }
    }
}

/// The height of the `slot`th of `slots` marks that share the row `index`.
pub fn row(index: usize, slot: usize, slots: usize) -> f64 {
    -(index as f64) + 0.7 * (0.5 - (slot as f64 + 0.5) / slots as f64)
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self::bare(value)
    }
}

impl Layer {
    /// A coordinate that is an estimate gets an error bar. Points that are not finite are left out.
    pub fn new<X: Into<Estimate>, Y: Into<Estimate>>(
        label: impl Into<String>,
        colour: Colour,
        mark: Mark,
        points: impl IntoIterator<Item = (X, Y)>,
    ) -> Self {
        let finite = |(x, y): &(Estimate, Estimate)| {
            [x, y]
                .iter()
                .all(|at| (at.value + at.low + at.high).is_finite())
        };
        Self {
            label: label.into(),
            colour,
            mark,
            points: points
                .into_iter()
                .map(|(x, y)| (x.into(), y.into()))
                .filter(finite)
                .collect(),
        }
    }

    /// The graph of `f` from `low` to `high`.
    pub fn curve(
        label: impl Into<String>,
        (colour, mark): (Colour, Mark),
        (low, high): (f64, f64),
        f: impl Fn(f64) -> f64,
    ) -> Self {
        let xs = (0..=200).map(|step| low + (high - low) * f64::from(step) / 200.0);
        Self::new(label, colour, mark, xs.map(|x| (x, f(x))))
    }

    /// An entry for the legend alone.
    pub fn key(label: impl Into<String>, colour: Colour, mark: Mark) -> Self {
        Self {
            label: label.into(),
            colour,
            mark,
            points: Vec::new(),
        }
    }
}

#[test]
fn awkward_data_is_drawn_without_a_panic_or_a_hang() {
    let awkward = [
        &[][..],
        &[(1.0, 1.0)],
        &[(f64::NAN, 1.0), (2.0, f64::INFINITY)],
        &[(1e300, 0.0), (-1e300, 1e-300)],
        &[(1e15, 0.1), (1e15 + 0.125, 0.1)],
    ];
    let panel = |points: &[(f64, f64)]| {
        let layers = [Mark::Dashed, Mark::Dot].map(|mark| {
            Layer::new(
                "漢\n".repeat(300),
                palette::INK,
                mark,
                points.iter().copied(),
            )
        });
        Panel::new("", Axis::new("x"), Axis::new("y"), layers)
    };
    let figure = Figure {
        title: "word ".repeat(200),
        source: String::new(),
        panels: awkward.map(panel).into(),
    };
    assert!(figure.png().unwrap().starts_with(b"\x89PNG"));
}
