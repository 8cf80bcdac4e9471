//! The same colour for the same thing in every plot. The colours are Okabe and Ito's and Paul
//! Tol's, which colour-blind readers can tell apart.

use super::Mark;
use crate::{Kernel, Predictor};

pub type Colour = plotters::style::RGBColor;
use plotters::style::RGBColor as Rgb;

pub const INK: Colour = Rgb(25, 25, 25);
pub const GREY: Colour = Rgb(125, 125, 125);
pub const GRID: Colour = Rgb(230, 230, 230);
pub const WHITE: Colour = Rgb(255, 255, 255);
pub const BLUE: Colour = Rgb(0, 114, 178);
pub const RED: Colour = Rgb(213, 94, 0);
/// For whatever comes from a calibration.
pub const CALIBRATED: Colour = Rgb(136, 34, 85);

const MAIN: [Colour; 6] = [
    Rgb(230, 159, 0),
    BLUE,
    Rgb(0, 158, 115),
    Rgb(86, 180, 233),
    RED,
    Rgb(204, 121, 167),
];
const MORE: [Colour; 6] = [
    Rgb(51, 34, 136),
    Rgb(153, 153, 51),
    Rgb(170, 68, 153),
    Rgb(17, 119, 51),
    Rgb(102, 17, 0),
    Rgb(68, 170, 153),
];

/// For things that have no colour of their own.
pub fn nth(index: usize) -> Colour {
    let all = [&MAIN[1..], &MAIN[..1], &MORE].concat();
    all[index % all.len()]
}

/// Shapes that tell points apart where colours repeat.
pub fn nth_mark(index: usize) -> Mark {
    [Mark::Dot, Mark::Square, Mark::Diamond, Mark::Ring][index % 4]
}

pub fn kernel(kernel: &Kernel) -> Colour {
    let hash = kernel.to_string().bytes().fold(0usize, |hash, byte| {
        (hash * 31 + usize::from(byte)) % 65_521
    });
    Kernel::defaults()
        .iter()
        .position(|default| default == kernel)
        .map_or(MORE[hash % MORE.len()], |index| MAIN[index])
}

/// A predictor's colour and the line of its formula.
pub fn predictor(predictor: Predictor) -> (Colour, Mark) {
    match predictor {
        Predictor::OneBit => (MAIN[0], Mark::Dotted),
        Predictor::TwoBitSaturating => (MAIN[1], Mark::Solid),
        Predictor::TwoBitFlip => (MAIN[2], Mark::Dashed),
        Predictor::ThreeBitSaturating => (MAIN[3], Mark::Solid),
        Predictor::Gshare => (MAIN[4], Mark::Solid),
        Predictor::Perceptron => (MAIN[5], Mark::Solid),
        Predictor::Tage => (MORE[0], Mark::Solid),
    }
}

/// From dark at 0 to light at 1.
pub fn shade(level: f64) -> Colour {
    let mix = |dark: f64, light: f64| (dark + (light - dark) * level.clamp(0.0, 1.0)) as u8;
    Rgb(mix(20.0, 232.0), mix(70.0, 241.0), mix(140.0, 250.0))
}
