//! Sizes as they are written on the command line.

use crate::Kernel;
use std::str::FromStr;

/// A list of sizes and of ranges.
#[derive(Clone, Debug)]
pub struct Sizes(Vec<Range>);

/// Both ends are included.
#[derive(Clone, Copy, Debug)]
struct Range {
    low: u32,
    high: u32,
}

/// A whole number, written as 1e6, 2.5e6, 1000000, 1_000_000 or 2^20.
pub fn parse_count(text: &str) -> Result<f64, String> {
    let text = text.trim();
    let value = match text.split_once('^') {
        Some((base, exponent)) => power(base, exponent),
        // 10.000 is more likely meant as ten thousand than as ten.
        None if text.contains('.') && !text.contains(['e', 'E']) => None,
        None => unsigned(text),
    };
    value.filter(|&value| value == value.round()).ok_or_else(|| {
        format!("cannot read {text:?} as a size; write a whole number as 1e6, 1000000, 1_000_000 or 2^20")
    })
}

fn unsigned(text: &str) -> Option<f64> {
    let number = text.replace('_', "").parse().ok()?;
    text.starts_with(|c: char| c.is_ascii_digit())
        .then_some(number)
}

fn power(base: &str, exponent: &str) -> Option<f64> {
    Some(unsigned(base)?.powi(exponent.parse::<u16>().ok()?.into()))
}

fn parse_size(text: &str) -> Result<u32, String> {
    match parse_count(text)? {
        n if n > f64::from(u32::MAX) => Err(format!(
            "{text} is beyond the largest size, {}, as keys are u32",
            u32::MAX
        )),
        n if n < 2.0 => Err(format!(
            "{text} is below the smallest size, 2; a comma separates sizes, so write 1_000_000"
        )),
        n => Ok(n as u32),
    }
}

impl FromStr for Sizes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.split(',')
            .map(Range::parse)
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

impl Sizes {
    /// The sizes, ascending.
    pub fn for_kernels(&self, kernels: &[Kernel]) -> Vec<u32> {
        let oscillates = kernels.iter().any(Kernel::oscillates);
        let mut sizes = Vec::new();
        for range in &self.0 {
            for step in (0..range.steps() as u32).map(f64::from) {
                sizes.push(range.size_at(step));
                if oscillates {
                    sizes.extend(uneven_places(step).map(|place| range.size_at(place)));
                }
            }
            sizes.push(range.high);
        }
        sizes.sort_unstable();
        sizes.dedup();
        sizes
    }
}

/// Two more places within a step. Evenly spaced sizes could keep time with a linear term that
/// oscillates, and pass its swing off as slope.
fn uneven_places(step: f64) -> [f64; 2] {
    // Multiples of irrational numbers never fall into a rhythm.
    let [first, second] =
        [0.618_034, 0.414_214].map(|irrational| 0.1 + 0.4 * ((step + 1.0) * irrational).fract());
    [step + first, step + (0.4 + second)]
}

impl Range {
    fn parse(item: &str) -> Result<Self, String> {
        if item.len() > 1 && item.starts_with('0') {
            return Err(format!(
                "cannot read {item:?} as a size; a comma separates sizes, so write 1_000_000"
            ));
        }
        let (first, last) = item
            .split_once("..=")
            .or(item.split_once(".."))
            .unwrap_or((item, item));
        let range = Self {
            low: parse_size(first)?,
            high: parse_size(last)?,
        };
        if range.low > range.high {
            return Err(format!("the range is reversed; write {last}..{first}"));
        }
        Ok(range)
    }

    fn ratio(self) -> f64 {
        f64::from(self.high) / f64::from(self.low)
    }

    /// A range doubles if both ends are powers of two, and otherwise takes about two steps a decade.
    fn steps(self) -> f64 {
        if self.low.is_power_of_two() && self.high.is_power_of_two() {
            self.ratio().log2().round()
        } else {
            (2.0 * self.ratio().log10()).max(2.0).round()
        }
    }

    fn size_at(self, step: f64) -> u32 {
        (f64::from(self.low) * self.ratio().powf(step / self.steps())).round() as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_its_sizes() {
        for (text, expected) in [
            ("1e6", &[1_000_000][..]),
            ("1_000_000, 1000000,10^6,1E+06", &[1_000_000]),
            ("2.5e3,2^20,100", &[100, 2500, 1 << 20]),
            ("1e4..1e6", &[10_000, 31_623, 100_000, 316_228, 1_000_000]),
            ("2^10..=2^13", &[1024, 2048, 4096, 8192]),
            ("1000..2000", &[1000, 1414, 2000]),
            ("64..64,7..7", &[7, 64]),
            ("4294967295", &[u32::MAX]),
        ] {
            assert_eq!(
                text.parse::<Sizes>().unwrap().for_kernels(&[]),
                expected,
                "{text}"
            );
        }
        assert_eq!(
            "1e4..1e6"
                .parse::<Sizes>()
                .unwrap()
                .for_kernels(&[crate::testing::kernel("cqs@0.5")])
                .len(),
            13
        );
    }

    #[test]
    fn bad_sizes_say_what_is_wrong() {
        for (text, cause) in [
            ("1e6..1e4", "write 1e4..1e6"),
            ("2^32", "u32"),
            ("1e400", "u32"),
            ("1,000,000", "1_000_000"),
            ("20,050", "1_000_000"),
            ("0", "smallest"),
            ("", "cannot read"),
            ("1e4..", "cannot read"),
            ("-5", "cannot read"),
            ("nan", "cannot read"),
            ("10.000", "cannot read"),
            ("1.2345e2", "cannot read"),
        ] {
            let message = text.parse::<Sizes>().unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
