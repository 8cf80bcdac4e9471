//! What the unit tests share.

use crate::experiment::PlanRequest;
use crate::records::Plan;
use crate::{Kernel, Pivots};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::factorial::ln_binomial;
use std::fmt::Debug;

pub fn kernel(name: &str) -> Kernel {
    name.parse().unwrap()
}

pub fn pivots(name: &str) -> Pivots {
    kernel(name).pivots().unwrap().clone()
}

/// Of the default kernels if none are named.
pub fn plan(kernels: &[&str], sizes: &str) -> Plan {
    let kernels = kernels.iter().map(|name| kernel(name)).collect();
    PlanRequest {
        kernels,
        sizes: sizes.parse().ok(),
        ..PlanRequest::default()
    }
    .plan()
    .unwrap()
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64, what: impl Debug) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{what:?}: {actual} is not {expected} ± {tolerance}"
    );
}

/// Seeded draws, uniform on (0, 1).
pub fn uniform(seed: u64) -> impl FnMut() -> f64 {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    move || (f64::from(rng.next_u32()) + 0.5) / 2f64.powi(32)
}

/// Seeded standard normal draws.
pub fn normal(seed: u64) -> impl FnMut() -> f64 {
    let mut uniform = uniform(seed);
    move || Normal::standard().inverse_cdf(uniform())
}

/// Every way to split `size` random keys under the sampling `t`, with its probability.
pub fn beta_binomial(t: &[usize], size: usize) -> Vec<(Vec<usize>, f64)> {
    let rest = size + 1 - t.len();
    let splits: Vec<Vec<usize>> = match t.len() {
        2 => (0..=rest).map(|a| vec![a, rest - a]).collect(),
        _ => (0..=rest)
            .flat_map(|a| (0..=rest - a).map(move |b| vec![a, b, rest - a - b]))
            .collect(),
    };
    let samples = ln_binomial(size as u64, (t.iter().sum::<usize>() + t.len() - 1) as u64);
    let with_probability = |parts: Vec<usize>| {
        let ways: f64 = parts
            .iter()
            .zip(t)
            .map(|(&part, &t)| ln_binomial(part as u64, t as u64))
            .sum();
        (parts, (ways - samples).exp())
    };
    splits
        .into_iter()
        .map(with_probability)
        .filter(|(_, probability)| *probability > 0.0)
        .collect()
}
