//! The pivots that minimise q_ξ.

use super::split::Split;
use super::{Theory, beta};
use crate::kernel::{Algorithm, Pivots, Rule};
use argmin::core::{CostFunction, Executor, State};
use argmin::solver::neldermead::NelderMead;
use std::f64::consts::LN_2;

/// The largest sample that is searched; YQS then has two million choices of t.
pub const MAX_SAMPLE: usize = 2001;
/// The largest ξ for which the search grid is sure to reach the optimum.
pub const MAX_XI: f64 = 1e6;

/// The best pivots, and the symmetric ones to compare them with.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// The best pivots. Of CQS's two mirror images, the one with the smaller pivot.
    pub pivots: Pivots,
    /// Their q_ξ.
    pub cost: f64,
    /// The median or the tertiles; the best of the nearest ones, if k does not allow them.
    pub symmetric: Pivots,
    /// Their q_ξ.
    pub symmetric_cost: f64,
}

/// t*(ξ, k), by trying every t. `None` unless k lies from the number of pivots to 2001.
pub fn best_sample(
    algorithm: Algorithm,
    k: usize,
    xi: f64,
    f: impl Fn(f64) -> f64,
) -> Option<Optimum> {
    SampleCosts::new(algorithm, k, f).map(|costs| costs.best(xi))
}

/// The bytecodes and misses of every t of one sample size, to be weighed by any ξ.
pub struct SampleCosts {
    parts: usize,
    choices: Vec<([usize; 3], f64, f64)>,
}

impl SampleCosts {
    pub fn new(algorithm: Algorithm, k: usize, f: impl Fn(f64) -> f64) -> Option<Self> {
        let parts = algorithm.parts();
        let spare = k.checked_sub(parts - 1).filter(|_| k <= MAX_SAMPLE)?;
        let table = beta::Table::new(f, k + 2);
        let all: Vec<_> = match algorithm {
            Algorithm::Classic => (0..=spare / 2).map(|t1| [t1, spare - t1, 0]).collect(),
            Algorithm::Yaroslavskiy => (0..=spare)
                .flat_map(|t1| (0..=spare - t1).map(move |t2| [t1, t2, spare - t1 - t2]))
                .collect(),
        };
        let costs = |t: [usize; 3]| {
            let split = Split::sampled(&t[..parts]);
            let entropy = split.entropy();
            (
                t,
                split.bytecodes() / entropy,
                split.misses_from_g(|x, y| table.g(x, y)) / entropy,
            )
        };
        Some(Self {
            parts,
            choices: all.into_iter().map(costs).collect(),
        })
    }

    pub fn best(&self, xi: f64) -> Optimum {
        let cheapest = |allowed: fn(&[usize]) -> bool| {
            let costs = self
                .choices
                .iter()
                .map(|(t, bytecodes, misses)| (&t[..self.parts], bytecodes + xi * misses));
            let (t, cost) = costs
                .filter(|(t, _)| allowed(t))
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .expect("some t is even");
            (Pivots::sampled(t), cost)
        };
        let (pivots, cost) = cheapest(|_| true);
        let (symmetric, symmetric_cost) =
            cheapest(|t| t.iter().all(|a| t.iter().all(|b| a.abs_diff(*b) <= 1)));
        Optimum {
            pivots,
            cost,
            symmetric,
            symmetric_cost,
        }
    }
}

/// τ*(ξ) for k → ∞, the global minimum. `None` unless ξ lies from 0 to 1e6.
pub fn best_quantiles(algorithm: Algorithm, xi: f64, f: impl Fn(f64) -> f64) -> Option<Optimum> {
    if !(0.0..=MAX_XI).contains(&xi) {
        return None;
    }
    let surface = Surface { xi, f: &f };
    let minima = surface
        .grid_minima(algorithm)
        .into_iter()
        .filter_map(|start| surface.descend(start));
    let lowest = minima.min_by(|a, b| surface.at(a).total_cmp(&surface.at(b)))?;
    let pivots = rounded(shares(&lowest));
    let symmetric = Pivots(Rule::Quantiles(vec![
        1.0 / algorithm.parts() as f64;
        algorithm.parts()
    ]));
    let [cost, symmetric_cost] =
        [&pivots, &symmetric].map(|pivots| Theory::of(pivots).cost(xi, &f));
    Some(Optimum {
        pivots,
        cost,
        symmetric,
        symmetric_cost,
    })
}

/// q_ξ over the coordinates ln(τᵢ/τ_last), which have no border and resolve the corners.
#[derive(Clone, Copy)]
struct Surface<'a> {
    xi: f64,
    f: &'a dyn Fn(f64) -> f64,
}

const GRID_STEP: f64 = 0.25;
const GRID_REACH: i32 = 60;

fn shares(point: &[f64]) -> Vec<f64> {
    let weights = point.iter().map(|x| x.exp()).chain([1.0]);
    let total: f64 = weights.clone().sum();
    weights.map(|weight| weight / total).collect()
}

impl Surface<'_> {
    fn at(&self, point: &[f64]) -> f64 {
        Theory::of_quantiles(&shares(point)).cost(self.xi, self.f)
    }

    /// The grid points that no neighbour undercuts: a start in every basin.
    fn grid_minima(&self, algorithm: Algorithm) -> Vec<Vec<f64>> {
        let axis = || (-GRID_REACH..=GRID_REACH).map(|i| f64::from(i) * GRID_STEP);
        let grid: Vec<Vec<f64>> = match algorithm {
            Algorithm::Classic => axis().map(|x| vec![x]).collect(),
            Algorithm::Yaroslavskiy => axis()
                .flat_map(|x| axis().map(move |y| vec![x, y]))
                .collect(),
        };
        let is_lowest = |point: &Vec<f64>| {
            let here = self.at(point);
            [-GRID_STEP, GRID_STEP]
                .into_iter()
                .flat_map(|step| neighbours(point, step))
                .all(|next| here <= self.at(&next))
        };
        grid.into_iter().filter(is_lowest).collect()
    }

    fn descend(self, start: Vec<f64>) -> Option<Vec<f64>> {
        let simplex = neighbours(&start, GRID_STEP / 3.0)
            .chain([start.clone()])
            .collect();
        let solver = NelderMead::new(simplex).with_sd_tolerance(0.0).ok()?;
        let result = Executor::new(self, solver)
            .configure(|state| state.max_iters(150))
            .run()
            .ok()?;
        result.state().get_best_param().cloned()
    }
}

fn neighbours(point: &[f64], step: f64) -> impl Iterator<Item = Vec<f64>> {
    (0..point.len()).map(move |axis| {
        let mut next = point.to_vec();
        next[axis] += step;
        next
    })
}

impl CostFunction for Surface<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.at(point))
    }
}

/// τ with the digits that the search can vouch for, adding up to 1.
fn rounded(mut tau: Vec<f64>) -> Pivots {
    if tau.len() == 2 {
        tau.sort_by(f64::total_cmp);
    }
    let scale: f64 = if tau.iter().all(|&share| share > 1e-3) {
        1e6
    } else {
        1e10
    };
    let mut units: Vec<f64> = tau[..tau.len() - 1]
        .iter()
        .map(|share| (share * scale).round())
        .collect();
    units.push(scale - units.iter().sum::<f64>());
    Pivots(Rule::Quantiles(
        units.iter().map(|units| units / scale).collect(),
    ))
}

/// ξ_c, above which CQS does better with a skewed pivot: where q_ξ''(½) = 0.
pub fn skew_threshold(f: impl Fn(f64) -> f64) -> f64 {
    let second_difference = |h: f64| (f(0.5 + h) - 2.0 * f(0.5) + f(0.5 - h)) / (h * h);
    let curvature = (4.0 * second_difference(5e-4) - second_difference(1e-3)) / 3.0;
    // At ½ the bytecode toll is 10.5 with curvature −36, and H* is ln 2 with curvature −4.
    (42.0 - 36.0 * LN_2) / (-curvature * LN_2 - 4.0 * f(0.5))
}

/// The ξ at which CQS's best pivot is the quantile `tau`: where q_ξ'(τ) = 0. For ½ it is ξ_c.
pub fn xi_where_best(tau: f64, f: impl Fn(f64) -> f64) -> f64 {
    let tau = tau.min(1.0 - tau);
    if tau > 0.4999 {
        return skew_threshold(f);
    }
    let [below, above] =
        [1.0 - 1e-4, 1.0 + 1e-4].map(|by| Theory::of_quantiles(&[tau * by, 1.0 - tau * by]));
    (below.bytecodes() - above.bytecodes()) / (above.misses(&f) - below.misses(&f))
}
