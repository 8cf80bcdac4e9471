//! Sizes as they are written on the command line.

use std::str::FromStr;

/// A list of sizes and of ranges with both ends included.
#[derive(Clone, Debug)]
pub struct Sizes(Vec<(u32, u32)>);

/// A whole number, written as 1e6, 2.5e6, 1000000, 1_000_000 or 2^20.
pub fn parse_count(text: &str) -> Result<f64, String> {
    let text = text.trim();
    let number = |digits: &str| {
        digits
            .replace('_', "")
            .parse::<f64>()
            .ok()
            .filter(|_| digits.starts_with(|c: char| c.is_ascii_digit()))
    };
    let value = match text.split_once('^') {
        Some((base, exponent)) => number(base)
            .zip(exponent.parse::<u16>().ok())
            .map(|(base, exponent)| base.powi(exponent.into())),
        // 10.000 is more likely meant as ten thousand than as ten.
        None if text.contains('.') && !text.contains(['e', 'E']) => None,
        None => number(text),
    };
    let whole = value.filter(|&value| value == value.round());
    whole.ok_or(format!(
        "cannot read {text:?} as a size; write a whole number as 1e6, 1000000, 1_000_000 or 2^20"
    ))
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
        let item = |item: &str| {
            if item.len() > 1 && item.starts_with('0') {
                return Err(format!(
                    "cannot read {item:?} as a size; a comma separates sizes, so write 1_000_000"
                ));
            }
            let (first, last) = item
                .split_once("..=")
                .or(item.split_once(".."))
                .unwrap_or((item, item));
            match (parse_size(first)?, parse_size(last)?) {
                (low, high) if low > high => {
                    Err(format!("the range is reversed; write {last}..{first}"))
                }
                range => Ok(range),
            }
        };
        text.split(',')
            .map(item)
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

impl Sizes {
    /// The sizes, ascending. A range doubles if both ends are powers of two, and otherwise takes
    /// about two steps a decade.
    ///
    /// `irregular` puts two more sizes into each step, at uneven places: evenly spaced sizes could
    /// keep time with a linear term that oscillates, and pass its swing off as slope.
    pub fn expand(&self, irregular: bool) -> Vec<u32> {
        let mut sizes = Vec::new();
        for &(low, high) in &self.0 {
            let ratio = f64::from(high) / f64::from(low);
            let steps = if low.is_power_of_two() && high.is_power_of_two() {
                ratio.log2()
            } else {
                (2.0 * ratio.log10()).max(2.0)
            }
            .round();
            let at = |step: f64| (f64::from(low) * ratio.powf(step / steps)).round() as u32;
            for step in (0..steps as u32).map(f64::from) {
                sizes.push(at(step));
                // Multiples of irrational numbers never fall into a rhythm.
                let uneven = [0.618_034, 0.414_214]
                    .map(|irrational| 0.1 + 0.4 * ((step + 1.0) * irrational).fract());
                sizes.extend(
                    [uneven[0], 0.4 + uneven[1]]
                        .into_iter()
                        .filter(|_| irregular)
                        .map(|part| at(step + part)),
                );
            }
            sizes.push(high);
        }
        sizes.sort_unstable();
        sizes.dedup();
        sizes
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
                text.parse::<Sizes>().unwrap().expand(false),
                expected,
                "{text}"
            );
        }
        assert_eq!("1e4..1e6".parse::<Sizes>().unwrap().expand(true).len(), 13);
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
