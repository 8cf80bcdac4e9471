//! Numbers with either decimal mark and any thousands separator.

/// The largest number read; beyond it whole numbers are not exact.
const LARGEST: f64 = 9e15;

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// The value of `cell` if the decimal mark is `mark`.
fn read(cell: &str, mark: Mark, whole: bool) -> Option<f64> {
    let (decimal, thousands) = if mark == Mark::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let cell = cell.replace('−', "-");
    let (sign, cell) = cell.split_at(usize::from(cell.starts_with(['-', '+'])));
    let (mantissa, exponent) = cell
        .split_once(['e', 'E'])
        .map_or((cell, None), |(mantissa, exponent)| {
            (mantissa, Some(exponent))
        });
    let (integer, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));

    let groups: Vec<_> = integer
        .split([
            thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_',
        ])
        .collect();
    let well_grouped = match &groups[..] {
        // Indian grouping has twos in the middle.
        [first, middle @ .., last] => {
            exponent.is_none()
                && (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && [3, 2].iter().any(|&size| {
                    first.len() <= size && middle.iter().all(|group| group.len() == size)
                })
                && last.len() == 3
        }
        _ => true,
    };
    let integer = groups.concat();
    let all_digits = integer
        .bytes()
        .chain(fraction.bytes())
        .all(|byte| byte.is_ascii_digit());
    let value: f64 = format!("{sign}{integer}.{fraction}e{}", exponent.unwrap_or("0"))
        .parse()
        .ok()?;
    (well_grouped && all_digits && value.abs() <= LARGEST && !(whole && value.fract() != 0.0))
        .then_some(value)
}

/// The decimal mark, if `cell` makes sense with only one of them.
pub(super) fn shown_mark(cell: &str, whole: bool) -> Option<Mark> {
    if !cell.contains(['.', ',']) {
        return None;
    }
    match [Mark::Point, Mark::Comma].map(|mark| read(cell, mark, whole)) {
        [Some(_), None] => Some(Mark::Point),
        [None, Some(_)] => Some(Mark::Comma),
        _ => None,
    }
}

/// The value of `cell`, or the rest of a sentence that says what is wrong with it.
pub(super) fn parse(cell: &str, mark: Option<Mark>, whole: bool) -> Result<f64, String> {
    let [with_point, with_comma] =
        [Mark::Point, Mark::Comma].map(|other| read(cell, mark.unwrap_or(other), whole));
    match (with_point, with_comma) {
        (Some(one), Some(other)) if one != other => Err(format!(
            "is ambiguous, {one} or {other}; save the numbers without thousands separators"
        )),
        (Some(value), _) | (_, Some(value)) => Ok(value),
        _ => Err(format!(
            "is not a {}number up to {LARGEST:e}; mend or delete the row",
            if whole { "whole " } else { "" }
        )),
    }
}
