//! The report of `fit`.

use super::plot::{Axis, Figure, Layer, Mark, Panel, palette};
use super::records::{Records, record};
use super::text::{fixed, interval};
use super::{Document, Warning};
use crate::stats::Fit;
use anyhow::{Result, ensure};

/// More could not be told apart.
const MOST_SERIES_PLOTTED: usize = 48;

type Fits = [(String, Option<Fit>)];

fn fitted(fits: &Fits) -> impl Iterator<Item = (&String, &Fit)> {
    fits.iter()
        .filter_map(|(name, fit)| Some((name, fit.as_ref()?)))
}

pub fn other_counts(fits: &Fits) -> Document {
    let mut document = Document::default();
    let names = |test: fn(&Option<Fit>) -> bool| {
        let names: Vec<_> = fits
            .iter()
            .filter(|(_, fit)| test(fit))
            .map(|(name, _)| name.as_str())
            .collect();
        (!names.is_empty()).then(|| names.join(", "))
    };
    document
        .warnings
        .extend(names(Option::is_none).map(Warning::TooFewSizes));
    document
        .warnings
        .extend(
            names(|fit| fit.as_ref().is_some_and(|fit| fit.misfit)).map(|series| Warning::Misfit {
                series,
                flag: "--min-n",
            }),
        );
    document.table(
        "misses = c·n ln n + d·n",
        ["series", "c", "95% interval", "d", "one-term c", "sizes"],
        fitted(fits).map(|(name, fit)| {
            [
                name.clone(),
                fixed(fit.c.value, 4),
                interval(fit.c, 4),
                fixed(fit.d, 3),
                fixed(fit.c_one_term, 4),
                fit.sizes.len().to_string(),
            ]
        }),
    );
    let rows = fitted(fits).map(|(name, fit)| {
        record![
            name,
            fit.c.value,
            fit.c.low,
            fit.c.high,
            fit.d,
            fit.c_one_term,
            fit.misfit
        ]
    });
    document.json = Records::new(
        [
            "series",
            "c",
            "c_low",
            "c_high",
            "d",
            "c_one_term",
            "misfit",
        ],
        rows,
    )
    .json();
    document
}

/// A PNG of every series with its line. `file` names where the counts came from.
pub fn other_counts_plot(fits: &Fits, file: &str) -> Result<Vec<u8>> {
    ensure!(
        fitted(fits).count() <= MOST_SERIES_PLOTTED,
        "a plot holds at most {MOST_SERIES_PLOTTED} series; split the file"
    );
    let layers = fitted(fits).enumerate().flat_map(|(index, (name, fit))| {
        let (colour, label) = (
            palette::nth(index),
            format!("{name}: c = {:.3}", fit.c.value),
        );
        let ends = [fit.sizes.first(), fit.sizes.last()]
            .into_iter()
            .flatten()
            .map(|(n, _)| (n.ln(), fit.c.value * n.ln() + fit.d));
        let means = fit.sizes.iter().map(|(n, mean)| (n.ln(), *mean));
        [
            Layer::new("", colour, Mark::Solid, ends),
            Layer::new(label, colour, palette::nth_mark(index), means),
        ]
    });
    Figure {
        title: "Branch misses a key against ln n".into(),
        source: format!("Counts from {file}. Lines are fits; bars are 95% intervals."),
        panels: vec![Panel::new(
            "",
            Axis::new("ln n"),
            Axis::new("misses / n"),
            layers,
        )],
    }
    .png()
}
