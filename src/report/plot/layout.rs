//! Where a figure's title, panels and legend go.

use super::canvas::{Canvas, shortened, text_width};
use super::palette::{GREY, INK};
use super::{Figure, Layer, Mark};
use anyhow::Result;
use plotters::style::text_anchor::HPos;

const WIDTH: f64 = 1400.0;
const MARGIN: f64 = 24.0;
const HEADER: f64 = 92.0;
const LEGEND_FONT: f64 = 19.0;
const LEGEND_LINE: f64 = 30.0;
const KEY_WIDTH: f64 = 48.0;

impl Figure {
    pub fn png(&self) -> Result<Vec<u8>> {
        let columns = if self.panels.len() == 4 {
            2
        } else {
            self.panels.len().clamp(1, 3)
        };
        let rows = self.panels.len().div_ceil(columns);
        let panel_width = (WIDTH - 2.0 * MARGIN) / columns as f64;
        let panel_height = self
            .panels
            .iter()
            .map(|panel| panel.least_height())
            .fold(if rows == 1 { 600.0 } else { 400.0 }, f64::max);
        let legend_top = HEADER + rows as f64 * panel_height + 20.0;
        let legend = self.legend();
        let height = legend_top + legend.last().map_or(0.0, |(_, _, (_, y))| y + LEGEND_LINE);

        Canvas::png(WIDTH as usize, height as usize, |canvas| {
            for (text, y, size, colour) in [
                (&self.title, 34.0, 30.0, INK),
                (&self.source, 68.0, 19.0, GREY),
            ] {
                canvas.text(
                    &shortened(text, size, WIDTH - 2.0 * MARGIN),
                    (MARGIN, y),
                    size,
                    colour,
                    HPos::Left,
                )?;
            }
            for (index, panel) in self.panels.iter().enumerate() {
                let corner = (
                    MARGIN + (index % columns) as f64 * panel_width,
                    HEADER + (index / columns) as f64 * panel_height,
                );
                panel.draw(canvas, corner, (panel_width, panel_height))?;
            }
            for (layer, label, (x, y)) in &legend {
                let y = legend_top + y;
                let is_line = matches!(
                    layer.mark,
                    Mark::Solid | Mark::Dashed | Mark::Dotted | Mark::Band
                );
                let spots = if is_line {
                    vec![(*x, y), (x + KEY_WIDTH - 10.0, y)]
                } else {
                    vec![(x + KEY_WIDTH - 20.0, y)]
                };
                canvas.marks(&spots, layer.colour, layer.mark)?;
                canvas.text(label, (x + KEY_WIDTH, y), LEGEND_FONT, INK, HPos::Left)?;
            }
            Ok(())
        })
    }

    /// Each label once, with its place.
    fn legend(&self) -> Vec<(&Layer, String, (f64, f64))> {
        let mut entries: Vec<(&Layer, String, _)> = Vec::new();
        let (mut x, mut y) = (MARGIN, 0.0);
        for layer in self.panels.iter().flat_map(|panel| &panel.layers) {
            if layer.label.is_empty()
                || entries.iter().any(|(other, ..)| other.label == layer.label)
            {
                continue;
            }
            let label = shortened(&layer.label, LEGEND_FONT, 620.0);
            let width = KEY_WIDTH + text_width(&label, LEGEND_FONT);
            if x + width > WIDTH - MARGIN {
                (x, y) = (MARGIN, y + LEGEND_LINE);
            }
            entries.push((layer, label, (x, y)));
            x += width + 28.0;
        }
        entries
    }
}
