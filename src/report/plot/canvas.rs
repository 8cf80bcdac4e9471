//! Drawing in pixels. It is done at twice the size and scaled down, which smooths every edge.

use super::Mark;
use super::palette::{self, Colour};
use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::register_font;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::sync::Once;

const SCALE: usize = 2;
const FONT: &str = "DejaVu Sans";

pub(super) type Spot = (f64, f64);

pub(super) struct Canvas<'a>(DrawingArea<BitMapBackend<'a>, Shift>);

fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    // A font that failed to load shows as an error when text is drawn.
    REGISTERED.call_once(|| {
        drop(register_font(
            FONT,
            FontStyle::Normal,
            dejavu::sans::regular(),
        ))
    });
    (FONT, size * SCALE as f64).into_font()
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    font(size)
        .box_size(text)
        .map_or(0.0, |(width, _)| f64::from(width) / SCALE as f64)
}

/// `text` on one line of at most `width`.
pub(super) fn shortened(text: &str, size: f64, width: f64) -> String {
    let mut kept: String = crate::report::text::printable(text)
        .chars()
        .take(200)
        .collect();
    if text_width(&kept, size) > width {
        while text_width(&kept, size) > width - size && kept.pop().is_some() {}
        kept.push('…');
    }
    kept
}

fn scaled((x, y): Spot) -> (i32, i32) {
    (
        (x * SCALE as f64).round() as i32,
        (y * SCALE as f64).round() as i32,
    )
}

impl Canvas<'_> {
    /// A PNG of what `draw` puts on white.
    pub fn png(
        width: usize,
        height: usize,
        draw: impl FnOnce(&Canvas) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let mut large = vec![255; 3 * width * height * SCALE * SCALE];
        draw(&Canvas(
            BitMapBackend::with_buffer(
                &mut large,
                ((width * SCALE) as u32, (height * SCALE) as u32),
            )
            .into_drawing_area(),
        ))?;

        let mut pixels = Vec::with_capacity(3 * width * height);
        for rows in large.chunks(3 * width * SCALE * SCALE) {
            let (upper, lower) = rows.split_at(rows.len() / 2);
            for (upper, lower) in upper.chunks(6).zip(lower.chunks(6)) {
                let mean = |c: usize| {
                    [upper[c], upper[c + 3], lower[c], lower[c + 3]]
                        .map(u16::from)
                        .iter()
                        .sum::<u16>()
                        / 4
                };
                pixels.extend([0, 1, 2].map(|channel| mean(channel) as u8));
            }
        }
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&pixels)?;
        Ok(bytes)
    }

    fn draw<E>(&self, element: E) -> Result<()>
    where
        E: for<'b> plotters::element::Drawable<BitMapBackend<'b>>,
        for<'e> &'e E: plotters::element::PointCollection<'e, (i32, i32)>,
    {
        self.0
            .draw(&element)
            .map_err(|error| anyhow!("cannot draw: {error}"))
    }

    /// Centred in height on `at`.
    pub fn text(&self, text: &str, at: Spot, size: f64, colour: Colour, align: HPos) -> Result<()> {
        // plotters counts the descenders in, which lifts the letters off the centre.
        self.draw(Text::new(
            text.to_owned(),
            scaled((at.0, at.1 + 0.14 * size)),
            font(size).color(&colour).pos(Pos::new(align, VPos::Center)),
        ))
    }

    /// Reading upwards, centred on `at`.
    pub fn upright_text(&self, text: &str, at: Spot, size: f64) -> Result<()> {
        let style = font(size)
            .transform(FontTransform::Rotate270)
            .color(&palette::INK)
            .pos(Pos::new(HPos::Center, VPos::Center));
        self.draw(Text::new(text.to_owned(), scaled(at), style))
    }

    pub fn rule(&self, spots: &[Spot], colour: Colour, width: f64) -> Result<()> {
        // Piece by piece: the joints of a wide path spike where it turns sharply.
        let style = colour.stroke_width((width * SCALE as f64) as u32);
        spots.windows(2).try_for_each(|pair| {
            self.draw(PathElement::new([scaled(pair[0]), scaled(pair[1])], style))
        })
    }

    pub fn rectangle(&self, corners: [Spot; 2], colour: Colour) -> Result<()> {
        self.draw(Rectangle::new(corners.map(scaled), colour.filled()))
    }

    /// A line through the spots, or a symbol on each.
    pub fn marks(&self, spots: &[Spot], colour: Colour, mark: Mark) -> Result<()> {
        let dashes = |on, off| {
            self.draw(DashedPathElement::new(
                spots.iter().copied().map(scaled).collect::<Vec<_>>(),
                on,
                off,
                colour.stroke_width(5),
            ))
        };
        let disc = |at, radius: f64, colour: Colour| {
            self.draw(Circle::new(
                scaled(at),
                radius * SCALE as f64,
                colour.filled(),
            ))
        };
        let each = |symbol: &dyn Fn(Spot) -> Result<()>| spots.iter().copied().try_for_each(symbol);
        let square = |half: f64| {
            each(&|(x, y)| self.rectangle([(x - half, y - half), (x + half, y + half)], colour))
        };
        let pale = |channel: u8| 255 - (255 - channel) / 4;
        match mark {
            Mark::Solid => self.rule(spots, colour, 2.5),
            Mark::Band => self.rule(
                spots,
                RGBColor(pale(colour.0), pale(colour.1), pale(colour.2)),
                9.0,
            ),
            Mark::Dashed => dashes(22, 12),
            Mark::Dotted => dashes(7, 7),
            Mark::Dot => each(&|at| disc(at, 4.5, colour)),
            Mark::Ring => each(&|at| disc(at, 5.5, colour).and(disc(at, 3.5, palette::WHITE))),
            Mark::Square => square(4.5),
            Mark::Cell(_) => square(8.0),
            Mark::Tick => each(&|(x, y)| self.rule(&[(x, y - 10.0), (x, y + 10.0)], colour, 2.5)),
            Mark::Diamond => each(&|(x, y)| {
                self.draw(Polygon::new(
                    [(x - 7.0, y), (x, y - 7.0), (x + 7.0, y), (x, y + 7.0)].map(scaled),
                    colour.filled(),
                ))
            }),
        }
    }
}
