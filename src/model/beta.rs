//! Means over the Beta distribution.

use gauss_quad::GaussLegendre;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

/// Standard deviations each way. The most skewed densities have a tail like e^(−distance).
const REACH: f64 = 40.0;
/// Even, so that a kink at p = ½ falls between two panels when they span all of [0, 1].
const PANELS: usize = 40;

static RULE: LazyLock<GaussLegendre> =
    LazyLock::new(|| GaussLegendre::new(NonZeroUsize::new(12).expect("12 is not 0")));

/// g_{x,y} = E[f(X)] for X ~ Beta(x, y) and a symmetric f.
///
/// The paper's closed forms cancel in f64 from x = y ≈ 20 on, so this integrates numerically.
pub(super) fn g(f: impl Fn(f64) -> f64, x: f64, y: f64) -> f64 {
    // By symmetry the mass can be put near 0, where floats are densest.
    let (x, y) = (x.min(y), x.max(y));
    let mean = x / (x + y);
    let reach = REACH * (mean * (1.0 - mean) / (x + y + 1.0)).sqrt();
    let (start, end) = ((mean - reach).max(0.0), (mean + reach).min(1.0));
    let half_panel = (end - start) / (2 * PANELS) as f64;

    // The density relative to its value at the mean can neither overflow nor vanish throughout.
    let density = |p: f64| {
        ((x - 1.0) * (p / mean).ln() + (y - 1.0) * ((mean - p) / (1.0 - mean)).ln_1p()).exp()
    };
    let (mut integral, mut mass) = (0.0, 0.0);
    for panel in 0..PANELS {
        for &(node, weight) in RULE.as_node_weight_pairs() {
            let p = start + ((2 * panel + 1) as f64 + node) * half_panel;
            let weight = weight * density(p);
            integral += weight * f(p);
            mass += weight;
        }
    }
    integral / mass
}

/// g_{x,y} for all whole x, y ≥ 1 up to a given x + y.
pub(super) struct Table {
    /// Indexed by x + y, then by x.
    rows: Vec<Vec<f64>>,
}

impl Table {
    /// Integrates the last row only. The others are weighted means of the row after them,
    /// by g_{x,y} = (x·g_{x+1,y} + y·g_{x,y+1})/(x + y), which loses no digits.
    pub fn new(f: impl Fn(f64) -> f64, largest_sum: usize) -> Self {
        let mut rows = vec![vec![0.0]; largest_sum + 1];
        rows[largest_sum]
            .extend((1..largest_sum).map(|x| g(&f, x as f64, (largest_sum - x) as f64)));
        for sum in (2..largest_sum).rev() {
            let (row, next) = rows[sum..]
                .split_first_mut()
                .map(|(row, rest)| (row, &rest[0]))
                .expect("sum is a row");
            row.extend(
                (1..sum)
                    .map(|x| (x as f64 * next[x + 1] + (sum - x) as f64 * next[x]) / sum as f64),
            );
        }
        Self { rows }
    }

    pub fn g(&self, x: f64, y: f64) -> f64 {
        self.rows[(x + y) as usize][x as usize]
    }
}
