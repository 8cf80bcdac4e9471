//! One quantity of one kernel over all sizes, and its fits.

use crate::experiment::Sample;
use crate::model::control::{self, Controls};
use crate::model::{Theory, miss_rate};
use crate::stats::{Estimate, Fit, Noise, Point, fit_slope};
use crate::store::Run;
use crate::{Kernel, Predictor};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Branch misses from the counters.
    Hardware,
    /// Branch misses from a replay.
    Simulated(Predictor),
    Comparisons,
    Swaps,
    Time,
    Cycles,
}

impl Quantity {
    /// Its name in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hardware => "hardware",
            Self::Simulated(predictor) => predictor.name(),
            Self::Comparisons => "comparisons",
            Self::Swaps => "swaps",
            Self::Time => "time_ns",
            Self::Cycles => "cycles",
        }
    }

    /// Its name for readers, which never lets a simulation pass for a count.
    pub fn label(self) -> String {
        match self {
            Self::Simulated(predictor) => format!("simulated {predictor}"),
            other => other.name().into(),
        }
    }

    pub fn is_misses(self) -> bool {
        matches!(self, Self::Hardware | Self::Simulated(_))
    }

    fn of(self, sample: &Sample) -> Option<u64> {
        match self {
            Self::Hardware => sample.measured.branch_misses,
            Self::Simulated(predictor) => sample.replay.as_ref()?.misses.get(&predictor).copied(),
            Self::Comparisons => Some(sample.replay.as_ref()?.comparisons),
            Self::Swaps => Some(sample.replay.as_ref()?.swaps),
            Self::Time => sample.measured.time_ns,
            Self::Cycles => sample.measured.cycles,
        }
    }
}

pub struct Series<'a> {
    pub kernel: &'a Kernel,
    pub quantity: Quantity,
    seed: u64,
    /// By n and repetition.
    values: BTreeMap<(u32, u32), (f64, Option<&'a Controls>)>,
}

impl<'a> Series<'a> {
    /// `None` if the run has no such value.
    pub fn of(run: &'a Run, kernel: &Kernel, quantity: Quantity) -> Option<Self> {
        let plan = &run.file.plan;
        let index = plan.kernels.iter().position(|planned| planned == kernel)?;
        let entry = |sample: &'a Sample| {
            let controls = sample
                .replay
                .as_ref()
                .and_then(|replay| replay.controls.as_ref());
            Some((
                (sample.n, sample.rep),
                (quantity.of(sample)? as f64, controls),
            ))
        };
        let values: BTreeMap<_, _> = run
            .samples
            .iter()
            .filter(|sample| sample.kernel == index)
            .filter_map(entry)
            .collect();
        (!values.is_empty()).then_some(Self {
            kernel: &plan.kernels[index],
            quantity,
            seed: plan.seed,
            values,
        })
    }

    /// The model's coefficient, where it has one.
    pub fn theory(&self) -> Option<f64> {
        let theory = Theory::of(self.kernel.pivots()?);
        match self.quantity {
            Quantity::Simulated(predictor) => Some(theory.misses(predictor.miss_rate()?)),
            Quantity::Comparisons => Some(theory.comparisons()),
            Quantity::Swaps => Some(theory.swaps()),
            Quantity::Hardware | Quantity::Time | Quantity::Cycles => None,
        }
    }

    /// The controls' weights that the model suggests. A wrong suggestion costs precision, but
    /// cannot bias the fit, since the controls have mean zero.
    fn suggested_weights(&self) -> Controls {
        let Some(theory) = self.kernel.pivots().map(Theory::of) else {
            return Controls::zeros();
        };
        let for_misses = |f: Option<fn(f64) -> f64>| {
            let f = f.unwrap_or(miss_rate::two_bit_saturating);
            control::weights_for_misses(f, theory.misses(f))
        };
        match self.quantity {
            Quantity::Hardware => for_misses(None),
            Quantity::Simulated(predictor) => for_misses(predictor.miss_rate()),
            Quantity::Comparisons => control::weights_for_comparisons(theory.comparisons()),
            Quantity::Swaps => control::weights_for_swaps(theory.swaps()),
            Quantity::Time | Quantity::Cycles => Controls::zeros(),
        }
    }

    /// Without a formula, the fit gets the controls too and learns what the suggestion misses.
    fn corrected(&self) -> BTreeMap<(u32, u32), Point> {
        let (weights, learn) = (self.suggested_weights(), self.theory().is_none());
        let point = |n: u32, count: f64, controls: Option<&Controls>| match controls {
            // The recurrence's solution is in n + 1. In n it has a term c·ln n, which would tilt the
            // line by about as much as its error.
            Some(controls) => Point {
                n: f64::from(n) + 1.0,
                count: count - weights.dot(controls),
                controls: controls.iter().copied().filter(|_| learn).collect(),
            },
            None => Point::bare(n.into(), count),
        };
        self.values
            .iter()
            .map(|(&key, &(count, controls))| (key, point(key.0, count, controls)))
            .collect()
    }

    fn noise(&self) -> Noise {
        if self.theory().is_some() {
            Noise::Shrinking
        } else {
            Noise::Unknown
        }
    }

    /// The best fit: with control variates, or for time one that bears drift.
    pub fn fit(&self) -> Option<Fit> {
        let fit = |points: Vec<Point>| fit_slope(&points, self.noise(), self.kernel.oscillates());
        let by_sort = || fit(self.corrected().into_values().collect());
        match self.quantity {
            // Two sizes give a fit only through their repetitions.
            Quantity::Time => fit(self.one_point_a_size()).or_else(by_sort),
            _ => by_sort(),
        }
    }

    /// The sorts of one size share the machine's speed of the moment, so they are one observation.
    /// All kernels then weigh the sizes alike, and drift tilts their slopes by the same amount.
    fn one_point_a_size(&self) -> Vec<Point> {
        let point = |n: u32| {
            let count = self.per_n_ln_n(n)?.value * f64::from(n) * f64::from(n).ln();
            Some(Point::bare(n.into(), count))
        };
        self.sizes().into_iter().filter_map(point).collect()
    }

    fn sizes(&self) -> BTreeSet<u32> {
        self.values.keys().map(|&(n, _)| n).collect()
    }

    /// The fit of the counts as they are.
    pub fn raw_fit(&self) -> Option<Fit> {
        let points = self
            .values
            .iter()
            .map(|(&(n, _), &(count, _))| Point::bare(n.into(), count));
        fit_slope(
            &points.collect::<Vec<_>>(),
            Noise::Unknown,
            self.kernel.oscillates(),
        )
    }

    /// This series' c less the other's: input by input where they sorted the same arrays.
    pub fn minus(&self, other: &Series) -> Option<Difference> {
        let paired = || {
            let (ours, theirs) = (self.corrected(), other.corrected());
            let shared = || {
                ours.iter().filter_map(|(key, ours)| {
                    Some((ours, theirs.get(key).filter(|_| self.seed == other.seed)?))
                })
            };
            // One kernel on two machines has the same controls twice, and each control takes points.
            let alike = shared().all(|(ours, theirs)| ours.controls == theirs.controls);
            let subtract = |(ours, theirs): (&Point, &Point)| Point {
                n: ours.n,
                count: ours.count - theirs.count,
                controls: [
                    &ours.controls[..],
                    if alike { &[] } else { &theirs.controls },
                ]
                .concat(),
            };
            let points: Vec<_> = shared().map(subtract).collect();
            let fit = fit_slope(
                &points,
                self.noise(),
                self.kernel.oscillates() || other.kernel.oscillates(),
            )?;
            Some(Difference {
                estimate: fit.c,
                paired: true,
            })
        };
        paired().or_else(|| {
            Some(Difference {
                estimate: self.fit()?.c.minus(other.fit()?.c),
                paired: false,
            })
        })
    }

    /// The values at one size, by repetition.
    fn at(&self, n: u32) -> impl Iterator<Item = (u32, f64)> {
        self.values
            .range((n, 0)..=(n, u32::MAX))
            .map(|(&(_, rep), &(value, _))| (rep, value))
    }

    /// The mean of value/(n ln n) at one size; without an interval from a single sort.
    pub fn per_n_ln_n(&self, n: u32) -> Option<Estimate> {
        let scaled = || {
            self.at(n)
                .map(|(_, value)| value / (f64::from(n) * f64::from(n).ln()))
        };
        Estimate::trimmed_mean(scaled()).or(scaled().next().map(Estimate::bare))
    }

    /// This series over the other at one size: input by input where they sorted the same arrays.
    ///
    /// The sorts of one size run close together and share the machine's speed of the moment. So the
    /// interval is at least as wide as the ratio's jumps from one size to the next suggest.
    pub fn over(&self, other: &Series, n: u32) -> Option<Difference> {
        let Difference { estimate, paired } = self.log_over(other, n)?;
        let by_size: Vec<_> = self
            .sizes()
            .into_iter()
            .filter_map(|n| Some(self.log_over(other, n)?.estimate.value))
            .collect();
        Some(Difference {
            estimate: estimate.widened_by_jumps(&by_size).map(f64::exp),
            paired,
        })
    }

    fn log_over(&self, other: &Series, n: u32) -> Option<Difference> {
        let pairs = self
            .at(n)
            .filter_map(|(rep, value)| Some((value / other.values.get(&(n, rep))?.0).ln()));
        let paired = Estimate::trimmed_mean(pairs.filter(|_| self.seed == other.seed));
        let log_mean =
            |series: &Series| Estimate::trimmed_mean(series.at(n).map(|(_, value)| value.ln()));
        let estimate = paired.or_else(|| Some(log_mean(self)?.minus(log_mean(other)?)))?;
        Some(Difference {
            estimate,
            paired: paired.is_some(),
        })
    }
}

/// A difference or a ratio of two series.
#[derive(Clone, Copy, Debug)]
pub struct Difference {
    pub estimate: Estimate,
    pub paired: bool,
}

/// The size at which to set these series side by side: the largest that all have, with at least
/// three repetitions if there is such a one.
pub fn common_size(all: &[&Series]) -> Option<u32> {
    let sizes = all.first()?.sizes().into_iter();
    let repetitions = |n| {
        all.iter()
            .map(|series| series.at(n).take(3).count())
            .min()
            .unwrap_or(0)
    };
    sizes
        .filter(|&n| repetitions(n) > 0)
        .max_by_key(|&n| (repetitions(n) == 3, n))
}
