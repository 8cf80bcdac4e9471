//! One pair of axes with its data.

use super::canvas::{Canvas, Spot, shortened, text_width};
use super::palette::{GREY, GRID, INK};
use super::{Axis, Layer, Mark, Panel};
use crate::stats::Estimate;
use anyhow::Result;
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use plotters::style::text_anchor::HPos;

const TICK_FONT: f64 = 17.0;
const LABEL_FONT: f64 = 19.0;

/// An axis with its range and ticks settled.
struct Scale {
    low: f64,
    high: f64,
    ticks: Vec<(f64, String)>,
}

impl Scale {
    fn new(axis: &Axis, data: impl Iterator<Item = Estimate>, most_ticks: usize) -> Self {
        let (low, high) = axis.range.unwrap_or_else(|| {
            let (low, high) = data.fold((f64::MAX, f64::MIN), |(low, high), at| {
                (low.min(at.low), high.max(at.high))
            });
            // plotters hangs on a range that is empty or not finite.
            let (low, high) = if low <= high {
                (low.clamp(-1e18, 1e18), high.clamp(-1e18, 1e18))
            } else {
                (0.0, 1.0)
            };
            let margin = (0.06 * (high - low)).max(1e-4 * high.abs()).max(1e-6);
            (low - margin, high + margin)
        });
        let ticks = axis.ticks.clone().unwrap_or_else(|| {
            let places = RangedCoordf64::from(low..high).key_points(most_ticks);
            let step = places
                .windows(2)
                .next()
                .map_or(high - low, |pair| pair[1] - pair[0]);
            let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
            let text = |at: f64| {
                format!(
                    "{:.decimals$}",
                    if at.abs() < step / 4.0 { 0.0 } else { at }
                )
                .replace('-', "−")
            };
            places.into_iter().map(|at| (at, text(at))).collect()
        });
        Self { low, high, ticks }
    }

    fn covers(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    fn between(&self, value: f64, start: f64, end: f64) -> f64 {
        start + (end - start) * ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

impl Panel {
    /// Room for each named row.
    pub(super) fn least_height(&self) -> f64 {
        self.y
            .ticks
            .as_ref()
            .map_or(0.0, |rows| 110.0 + 64.0 * rows.len() as f64)
    }

    pub(super) fn draw(&self, canvas: &Canvas, corner: Spot, (width, height): Spot) -> Result<()> {
        let points = || self.layers.iter().flat_map(|layer| &layer.points);
        let x = Scale::new(
            &self.x,
            points().map(|point| point.0),
            if width > 1000.0 { 12 } else { 7 },
        );
        let mut y = Scale::new(&self.y, points().map(|point| point.1), 9);
        y.ticks
            .iter_mut()
            .for_each(|(_, text)| *text = shortened(text, TICK_FONT, width / 3.0));

        let tick_width = y
            .ticks
            .iter()
            .map(|(_, text)| text_width(text, TICK_FONT))
            .fold(0.0, f64::max);
        let left = corner.0 + tick_width + if self.y.label.is_empty() { 12.0 } else { 44.0 };
        let (right, top, bottom) = (
            corner.0 + width - 24.0,
            corner.1 + 36.0,
            corner.1 + height - 66.0,
        );
        let spot =
            |at_x: f64, at_y: f64| (x.between(at_x, left, right), y.between(at_y, bottom, top));

        for (at, text) in &x.ticks {
            canvas.rule(&[spot(*at, y.low), spot(*at, y.high)], GRID, 1.0)?;
            canvas.text(
                text,
                (spot(*at, y.low).0, bottom + 16.0),
                TICK_FONT,
                INK,
                HPos::Center,
            )?;
        }
        for (at, text) in &y.ticks {
            // Named rows get their lines between them.
            let line = if self.y.ticks.is_some() {
                at - 0.5
            } else {
                *at
            };
            canvas.rule(&[spot(x.low, line), spot(x.high, line)], GRID, 1.0)?;
            canvas.text(
                text,
                (left - 8.0, spot(x.low, *at).1),
                TICK_FONT,
                INK,
                HPos::Right,
            )?;
        }
        let middle = (left + right) / 2.0;
        canvas.rule(&[(left, top), (left, bottom), (right, bottom)], GREY, 1.0)?;
        canvas.text(
            &shortened(&self.title, 21.0, right - left),
            (middle, top - 18.0),
            21.0,
            INK,
            HPos::Center,
        )?;
        canvas.text(
            &self.x.label,
            (middle, bottom + 44.0),
            LABEL_FONT,
            INK,
            HPos::Center,
        )?;
        canvas.upright_text(
            &self.y.label,
            (corner.0 + 14.0, (top + bottom) / 2.0),
            LABEL_FONT,
        )?;

        self.layers.iter().try_for_each(|layer| {
            draw_layer(
                canvas,
                layer,
                |at_x, at_y| x.covers(at_x) && y.covers(at_y),
                spot,
            )
        })
    }
}

fn draw_layer(
    canvas: &Canvas,
    layer: &Layer,
    is_shown: impl Fn(f64, f64) -> bool,
    spot: impl Fn(f64, f64) -> Spot,
) -> Result<()> {
    // A line breaks where it leaves the panel.
    for shown in layer
        .points
        .split(|(x, y)| !is_shown(x.value, y.value))
        .filter(|shown| !shown.is_empty())
    {
        if let Mark::Cell(side) = layer.mark {
            // A little over half, or rounding leaves seams.
            let corners =
                |x: f64, y: f64| [-0.55, 0.55].map(|way| spot(x + way * side, y - way * side));
            shown
                .iter()
                .try_for_each(|(x, y)| canvas.rectangle(corners(x.value, y.value), layer.colour))?;
            continue;
        }
        for (x, y) in shown {
            error_bar(
                canvas,
                layer,
                [spot(x.low, y.value), spot(x.high, y.value)],
                (0.0, 4.0),
            )?;
            error_bar(
                canvas,
                layer,
                [spot(x.value, y.low), spot(x.value, y.high)],
                (4.0, 0.0),
            )?;
        }
        canvas.marks(
            &shown
                .iter()
                .map(|(x, y)| spot(x.value, y.value))
                .collect::<Vec<_>>(),
            layer.colour,
            layer.mark,
        )?;
    }
    Ok(())
}

fn error_bar(canvas: &Canvas, layer: &Layer, ends: [Spot; 2], cap: Spot) -> Result<()> {
    if ends[0] == ends[1] {
        return Ok(());
    }
    let caps = ends.map(|(x, y)| [(x - cap.0, y - cap.1), (x + cap.0, y + cap.1)]);
    [ends, caps[0], caps[1]]
        .iter()
        .try_for_each(|line| canvas.rule(line, layer.colour, 1.5))
}
