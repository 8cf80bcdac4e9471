//! Numbers and names as readers see them.

use crate::stats::{CostFit, Estimate};

/// `text` without the characters that would steer a terminal or break a line.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// An empty cell for a value that is missing.
pub fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> String {
    match value.into() {
        Some(f64::INFINITY) => "∞".into(),
        Some(value) => format!("{value:.decimals$}"),
        None => String::new(),
    }
}

/// `0.61 ± 0.02`.
pub fn plus_minus(estimate: Estimate, decimals: usize) -> String {
    format!(
        "{:.decimals$} ± {:.decimals$}",
        estimate.value,
        estimate.margin()
    )
}

/// `0.59 to 0.63`.
pub fn interval(estimate: Estimate, decimals: usize) -> String {
    format!(
        "{:.decimals$} to {:.decimals$}",
        estimate.low, estimate.high
    )
}

/// `0.61 (0.59 to 0.63)`, or the value alone if it has no interval.
pub fn with_interval(estimate: Estimate, decimals: usize) -> String {
    let value = fixed(estimate.value, decimals);
    if estimate.margin() == 0.0 {
        value
    } else {
        format!("{value} ({})", interval(estimate, decimals))
    }
}

/// ξ with what is known of its uncertainty.
pub fn xi(fit: &CostFit) -> String {
    match (fit.xi_low, fit.xi_high) {
        (None, _) => format!("{} (given)", fit.xi),
        (Some(low), Some(high)) => format!("{:.1} ({low:.1} to {high:.1})", fit.xi),
        (Some(0.0), None) => "left open by these data".into(),
        (Some(low), None) => format!("above {low:.1}, with no upper bound"),
    }
}

/// How well the cost model fits.
pub fn goodness(fit: &CostFit) -> String {
    let verdict = match (fit.is_good(), fit.within_noise) {
        (true, _) => "fits well",
        (false, true) => "fits badly, though within the timing noise",
        (false, false) => "fits badly",
    };
    format!(
        "the model {verdict} (R² {:.2}, typical error {:.1}%)",
        fit.r_squared,
        100.0 * fit.relative_error
    )
}
