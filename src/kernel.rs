//! Kernel names. A kernel that parses is valid.

use std::fmt;
use std::str::FromStr;

/// The largest entry of t; the model's quadrature is tested up to here.
const MAX_T: usize = 1_000_000;
/// A longer name would crowd every table.
const MAX_LIBRARY_NAME: usize = 40;

/// A sorting algorithm under test, parsed from a name such as `cqs:1,1` or `yqs@0.1,0.8,0.1`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kernel {
    /// One of the paper's Quicksorts.
    Quicksort(Pivots),
    /// Median-of-3 Quicksort with branch-free block partitioning.
    Block,
    /// [`slice::sort_unstable`].
    StdUnstable,
    /// [`slice::sort`].
    StdStable,
    /// `lib:NAME`: the sort in a shared library, which only the program can load.
    Library(String),
}

/// The paper's two algorithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// CQS: one pivot, crossing pointers.
    Classic,
    /// YQS: two pivots.
    Yaroslavskiy,
}

/// An algorithm with its rule for choosing pivots: a sampling parameter t or quantiles τ.
#[derive(Clone, Debug, PartialEq)]
pub struct Pivots(pub(crate) Rule);

/// Each variant has one entry for each part that a step makes: two for CQS, three for YQS.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    Sample(Vec<usize>),
    Quantiles(Vec<f64>),
}

/// A name that means nothing here. The message says what would.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct NameError(pub(crate) String);

impl Algorithm {
    pub(crate) const BOTH: [Self; 2] = [Self::Classic, Self::Yaroslavskiy];

    /// s, the number of parts that a partitioning step makes.
    pub(crate) fn parts(self) -> usize {
        match self {
            Self::Classic => 2,
            Self::Yaroslavskiy => 3,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Classic => "cqs",
            Self::Yaroslavskiy => "yqs",
        }
    }
}

impl Pivots {
    /// The algorithm that the pivots are for.
    pub fn algorithm(&self) -> Algorithm {
        if self.shares().len() == 2 {
            Algorithm::Classic
        } else {
            Algorithm::Yaroslavskiy
        }
    }

    /// The sample size k, or `None` for exact quantiles.
    pub fn sample_size(&self) -> Option<usize> {
        match &self.0 {
            Rule::Sample(t) => Some(t.iter().sum::<usize>() + t.len() - 1),
            Rule::Quantiles(_) => None,
        }
    }

    /// The expected relative sizes of the parts: (t + 1)/(k + 1), or τ.
    pub fn shares(&self) -> Vec<f64> {
        let weights: Vec<f64> = match &self.0 {
            Rule::Sample(t) => t.iter().map(|&t| (t + 1) as f64).collect(),
            Rule::Quantiles(tau) => tau.clone(),
        };
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }

    pub(crate) fn sampled(t: &[usize]) -> Self {
        debug_assert!(matches!(t.len(), 2 | 3));
        Self(Rule::Sample(t.to_vec()))
    }

    pub(crate) fn exact(tau: &[f64]) -> Self {
        debug_assert!(matches!(tau.len(), 2 | 3));
        Self(Rule::Quantiles(tau.to_vec()))
    }
}

impl Kernel {
    /// The six kernels that `measure` runs unless told otherwise.
    pub fn defaults() -> Vec<Self> {
        [
            &[0, 0][..],
            &[1, 1],
            &[4, 0],
            &[0, 0, 0],
            &[1, 1, 1],
            &[0, 3, 0],
        ]
        .map(Self::sampled)
        .into()
    }

    /// `None` for a baseline, which has neither theory nor replay.
    pub fn pivots(&self) -> Option<&Pivots> {
        match self {
            Self::Quicksort(pivots) => Some(pivots),
            _ => None,
        }
    }

    pub(crate) fn sampled(t: &[usize]) -> Self {
        Self::Quicksort(Pivots::sampled(t))
    }

    /// The kernel of the library that the user calls `name`.
    pub(crate) fn library(name: &str) -> Result<Self, NameError> {
        let plain = name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_.+:".contains(c));
        if plain && (1..=MAX_LIBRARY_NAME).contains(&name.chars().count()) {
            return Ok(Self::Library(name.into()));
        }
        Err(NameError(format!(
            "a library's name has 1 to {MAX_LIBRARY_NAME} ASCII letters, digits or any of - _ . + :"
        )))
    }

    /// Whether it knows its pivots without looking, which takes a permutation of 0..n.
    pub(crate) fn needs_permutation(&self) -> bool {
        matches!(self, Self::Quicksort(Pivots(Rule::Quantiles(_))))
    }

    pub(crate) fn median_of_3() -> Self {
        Self::sampled(&[1, 1])
    }

    pub(crate) fn tertiles_of_5() -> Self {
        Self::sampled(&[1, 1, 1])
    }

    /// Whether the splits are so regular that the linear term swings with log n at practical sizes.
    pub(crate) fn oscillates(&self) -> bool {
        self.pivots()
            .is_some_and(|pivots| pivots.sample_size().is_none_or(|k| k > 25))
    }
}

impl FromStr for Kernel {
    type Err = NameError;

    fn from_str(name: &str) -> Result<Self, NameError> {
        if let Some(name) = name.trim().strip_prefix("lib:") {
            return Self::library(name);
        }
        let name = name.trim().to_lowercase();
        let (algorithm, rest) = match (name.as_str(), name.split_at_checked(3)) {
            ("median-of-3", _) => return Ok(Self::median_of_3()),
            ("tertiles-of-5", _) => return Ok(Self::tertiles_of_5()),
            ("block", _) => return Ok(Self::Block),
            ("std-unstable", _) => return Ok(Self::StdUnstable),
            ("std-stable", _) => return Ok(Self::StdStable),
            (_, Some(("cqs", rest))) => (Algorithm::Classic, rest),
            (_, Some(("yqs", rest))) => (Algorithm::Yaroslavskiy, rest),
            _ => return Err(unknown_kernel()),
        };
        let rule = match rest.split_at_checked(1) {
            Some((":", list)) => parse_sample(algorithm, list),
            Some(("@", list)) => parse_quantiles(algorithm, list),
            _ => return Err(unknown_kernel()),
        };
        rule.map(|rule| Self::Quicksort(Pivots(rule)))
            .map_err(NameError)
    }
}

fn unknown_kernel() -> NameError {
    NameError(
        "unknown kernel; write cqs:1,1 or yqs:1,1,1 (any t), cqs@0.1 or yqs@0.1,0.8,0.1 (any τ), \
         median-of-3, tertiles-of-5, block, std-unstable or std-stable"
            .into(),
    )
}

fn parse_sample(algorithm: Algorithm, list: &str) -> Result<Rule, String> {
    let entry = |text: &str| {
        let t = text.trim().parse().ok().filter(|&t| t <= MAX_T);
        t.ok_or(format!(
            "each entry of t must be a whole number from 0 to {MAX_T}, not {text:?}"
        ))
    };
    let t = list.split(',').map(entry).collect::<Result<Vec<_>, _>>()?;
    let (name, parts) = (algorithm.name(), algorithm.parts());
    if t.len() != parts {
        return Err(format!(
            "{name} needs a t of {parts} entries, not {}, as in {name}:{}",
            t.len(),
            joined(vec![1; parts])
        ));
    }
    Ok(Rule::Sample(t))
}

fn parse_quantiles(algorithm: Algorithm, list: &str) -> Result<Rule, String> {
    let entry = |text: &str| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let share = above
            .trim()
            .parse::<f64>()
            .ok()
            .zip(below.trim().parse::<f64>().ok())
            .map(|(a, b)| a / b);
        let share = share
            .filter(|&share| share == 0.0 || (1e-15..=1.0).contains(&share))
            .map(f64::abs);
        share.ok_or(format!(
            "each part of τ must be 0 or lie from 1e-15 to 1, such as 0.25 or 1/3, not {text:?}"
        ))
    };
    let mut tau = list.split(',').map(entry).collect::<Result<Vec<_>, _>>()?;
    if tau.len() != algorithm.parts() && !(algorithm == Algorithm::Classic && tau.len() == 1) {
        return Err(
            "τ has one number for cqs and three for yqs, as in cqs@0.1 and yqs@0.1,0.8,0.1".into(),
        );
    }
    let total: f64 = tau.iter().sum();
    if tau.len() > 1 && (total - 1.0).abs() > 2e-4 {
        return Err(format!(
            "the parts of τ must add up to 1, not {total:.4}; write a third as 1/3"
        ));
    }
    if algorithm == Algorithm::Classic {
        tau = vec![tau[0], 1.0 - tau[0]];
    }
    Ok(Rule::Quantiles(tau))
}

fn joined(values: impl IntoIterator<Item: ToString>) -> String {
    values
        .into_iter()
        .map(|value| value.to_string())
        .collect::<Vec<_>>()
        .join(",")
}

/// A part of τ, written so that it parses to the same number: 1/3 as a fraction, 1/4 as 0.25.
fn share_name(share: f64) -> String {
    let decimal = share.to_string();
    if decimal.len() <= 12 {
        return decimal;
    }
    let fraction = (2..=1000).map(f64::from).find_map(|below| {
        let above = (share * below).round();
        (above / below == share).then(|| format!("{above}/{below}"))
    });
    fraction.unwrap_or(decimal)
}

impl fmt::Display for Pivots {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = self.algorithm().name();
        match &self.0 {
            Rule::Sample(t) => write!(f, "{name}:{}", joined(t)),
            Rule::Quantiles(tau) if tau.len() == 2 => write!(f, "{name}@{}", share_name(tau[0])),
            Rule::Quantiles(tau) => {
                write!(f, "{name}@{}", joined(tau.iter().copied().map(share_name)))
            }
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Quicksort(pivots) => pivots.fmt(f),
            Self::Block => f.write_str("block"),
            Self::StdUnstable => f.write_str("std-unstable"),
            Self::StdStable => f.write_str("std-stable"),
            Self::Library(name) => write!(f, "lib:{name}"),
        }
    }
}

crate::serde_by_name!(Kernel);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_parse_to_their_canonical_form() {
        for (name, canonical) in [
            ("median-of-3", "cqs:1,1"),
            ("Tertiles-of-5", "yqs:1,1,1"),
            ("CQS:4, 0", "cqs:4,0"),
            ("cqs@0.10,0.9", "cqs@0.1"),
            ("cqs@-0", "cqs@0"),
            ("yqs@1/4,1/2,1/4", "yqs@0.25,0.5,0.25"),
            ("yqs@2/6,1/3,0.3333333333333333", "yqs@1/3,1/3,1/3"),
            ("cqs@0.123456789012345", "cqs@0.123456789012345"),
            ("std-stable", "std-stable"),
            ("lib:MySort", "lib:MySort"),
        ] {
            let kernel: Kernel = name.parse().unwrap();
            assert_eq!(kernel.to_string(), canonical);
            assert_eq!(canonical.parse::<Kernel>().unwrap(), kernel);
        }
    }

    #[test]
    fn bad_names_say_what_is_wrong() {
        for (name, cause) in [
            ("", "unknown kernel"),
            ("ξξξ", "unknown kernel"),
            ("cqsτ", "unknown kernel"),
            ("cqs:1,1,1", "2 entries"),
            ("yqs:1,1", "3 entries"),
            ("cqs:-1,1", "whole number"),
            ("cqs:1,99999999999999999999", "whole number"),
            ("cqs@1.5", "to 1"),
            ("cqs@nan", "to 1"),
            ("cqs@0/0", "to 1"),
            ("yqs@0.5,0.5", "three for yqs"),
            ("yqs@0.3,0.3,0.3", "add up to 1"),
        ] {
            let message = name.parse::<Kernel>().unwrap_err().to_string();
            assert!(message.contains(cause), "{name}: {message}");
        }
    }
}
