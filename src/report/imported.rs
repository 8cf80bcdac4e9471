//! The report of `fit`.

use super::plot::{Axis, Figure, Layer, Mark, Panel, Style, distinct_labels, palette};
use super::table::Table;
use super::text::{fixed, interval, listed};
use super::{Document, Warning};
use crate::Pivots;
use crate::analysis::imported::ImportedFit;
use crate::analysis::nearest::predictions;
use crate::formats::fit::SeriesRow;
use crate::import::lookalikes;
use crate::records::Counted;
use crate::stats::{Fit, FitError};
use anyhow::{Result, ensure};

pub struct ImportedReport<'a> {
    pub series: &'a [ImportedFit],
    pub counted: &'a Counted,
    pub against: Option<&'a Pivots>,
}

impl ImportedReport<'_> {
    fn fitted(&self) -> impl Iterator<Item = (&ImportedFit, &Fit)> {
        self.series
            .iter()
            .filter_map(|series| Some((series, series.fit.as_ref().ok()?)))
    }

    pub fn document(&self) -> Result<Document> {
        let rows: Vec<_> = self
            .series
            .iter()
            .filter_map(|series| SeriesRow::of(series, self.counted))
            .collect();
        let mut document = Document::new(&rows)?;
        document.warnings = self.warnings();
        document.table(self.fit_table());
        if let Some(pivots) = self.against {
            let mut table = Table::new(
                format!("The c that the theory predicts for {pivots}"),
                ["predictor", "c"],
            );
            for prediction in predictions(pivots) {
                table.add_row([prediction.predictor.to_string(), fixed(prediction.c, 4)]);
            }
            document.table(table);
        }
        Ok(document)
    }

    fn fit_table(&self) -> Table {
        let mut table = Table::new(
            format!("{} = c·n ln n + d·n", self.counted.label()),
            [
                "#",
                "series",
                "c",
                "95% interval",
                "d",
                "one-term c",
                "sizes",
                "nearest predictor",
            ],
        );
        let has_several = self.fitted().nth(1).is_some();
        for (index, (series, fit)) in self.fitted().enumerate() {
            table.add_row([
                if has_several {
                    (index + 1).to_string()
                } else {
                    String::new()
                },
                series.name.clone(),
                fixed(fit.c.value, 4),
                interval(fit.c, 4),
                fixed(fit.d, 3),
                fixed(fit.c_one_term, 4),
                fit.sizes.len().to_string(),
                series.nearest.map_or(String::new(), |nearest| {
                    let place = if fit.c.covers(nearest.c) {
                        "inside"
                    } else {
                        "outside"
                    };
                    format!(
                        "{} ({:.4}), {place} the interval",
                        nearest.predictor, nearest.c
                    )
                }),
            ]);
        }
        table
    }

    fn names_where(&self, test: impl Fn(&ImportedFit) -> bool) -> Option<String> {
        let names: Vec<_> = self
            .series
            .iter()
            .filter(|series| test(series))
            .map(|series| &series.name)
            .collect();
        (!names.is_empty()).then(|| listed(names))
    }

    fn warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for group in lookalikes(self.series.iter().map(|series| series.name.as_str())) {
            warnings.push(Warning::Lookalikes(listed(
                group.iter().map(|name| format!("{name:?}")),
            )));
        }
        for error in [FitError::TooFewSizes, FitError::Collinear] {
            if let Some(series) =
                self.names_where(|series| series.fit.as_ref().err() == Some(&error))
            {
                warnings.push(Warning::Unfitted {
                    series,
                    reason: error.into(),
                });
            }
        }
        if let Some(series) =
            self.names_where(|series| series.fit.as_ref().is_ok_and(|fit| fit.misfit))
        {
            warnings.push(Warning::Misfit {
                series,
                flag: "--min-n",
            });
        }
        warnings.extend(
            self.names_where(|series| series.is_impossible)
                .map(Warning::ImpossibleSlope),
        );
        warnings
    }

    /// A PNG of every series with its line. `files` says where the counts came from.
    pub fn plot(&self, files: &str) -> Result<Vec<u8>> {
        ensure!(
            self.fitted().count() <= palette::STYLES,
            "a plot holds at most {} series; choose some with --where",
            palette::STYLES
        );
        let names: Vec<String> = self
            .fitted()
            .map(|(series, _)| series.name.clone())
            .collect();
        let mut layers = Vec::new();
        for (index, ((_, fit), name)) in self.fitted().zip(distinct_labels(&names)).enumerate() {
            let style = palette::nth_style(index);
            let line = fit.ends().map(|ln_n| (ln_n, fit.at(ln_n)));
            let means = fit.sizes.iter().map(|size| (size.n.ln(), size.per_key));
            layers.push(Layer::new("", Style::new(style.colour, Mark::Solid), line));
            layers.push(Layer::new(
                format!("{name}: c = {}", fixed(fit.c.value, 3)),
                style,
                means,
            ));
        }
        let what = if self.counted.is_misses() {
            "Branch misses"
        } else {
            self.counted.label()
        };
        let mut figure = Figure {
            title: format!("{what} per key against ln n"),
            source: format!("From {files}. Lines are fits; bars are 95% intervals."),
            panels: vec![Panel::new(
                "",
                Axis::new("ln n"),
                Axis::new(format!("{} per key", self.counted.label())),
                layers,
            )],
        };
        figure
            .panels
            .extend(self.against.map(|pivots| self.slope_panel(pivots)));
        figure.png()
    }

    /// Each slope beside the predicted ones, whose lines would hide among the fits.
    fn slope_panel(&self, pivots: &Pivots) -> Panel {
        let rows = Axis::rows(self.fitted().map(|(series, _)| series.name.clone()));
        let mut layers = Vec::new();
        for prediction in predictions(pivots) {
            let label = format!("{} theory: {:.3}", prediction.predictor, prediction.c);
            layers.push(Layer::new(
                label,
                palette::formula(prediction.predictor),
                rows.upright_line(prediction.c),
            ));
        }
        for (index, (_, fit)) in self.fitted().enumerate() {
            layers.push(Layer::new(
                "",
                palette::nth_style(index),
                [(fit.c, Axis::row(index))],
            ));
        }
        Panel::new(
            format!("Against {pivots}"),
            Axis::new("slope c"),
            rows,
            layers,
        )
    }
}
