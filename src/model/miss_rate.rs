//! Steady-state miss-rate functions f(p), for a branch that is taken with probability p.

/// f_1-bit.
pub fn one_bit(p: f64) -> f64 {
    2.0 * p * (1.0 - p)
}

/// f_2-bit sc.
pub fn two_bit_saturating(p: f64) -> f64 {
    let u = p * (1.0 - p);
    u / (1.0 - 2.0 * u)
}

/// f_2-bit fc.
pub fn two_bit_flip(p: f64) -> f64 {
    let u = p * (1.0 - p);
    (2.0 * u * u + u) / (1.0 - u)
}

/// The 3-bit saturating counter, which is not in the paper. State i has weight (p/q)ⁱ, so the
/// upper four states outweigh the lower four by p⁴ to q⁴.
pub fn three_bit_saturating(p: f64) -> f64 {
    let q = 1.0 - p;
    (q * p.powi(4) + p * q.powi(4)) / (p.powi(4) + q.powi(4))
}

/// What an oracle that knows p achieves; no predictor does better.
pub fn bound(p: f64) -> f64 {
    p.min(1.0 - p)
}
