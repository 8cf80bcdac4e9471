//! The cost model fitted to single steps. `measure` and `calibrate` both get ξ from here.

use super::curve::{CurvePoint, MissCurve};
use super::gauge::Gauge;
use super::toll::luck_free_readings;
use super::visits::{Reading, Visit, Visits, block_means, mean_over_blocks, without_outliers};
use crate::analysis::Reason;
use crate::analysis::quantity::Quantity;
use crate::model::{Theory, miss_rate};
use crate::records::Case;
use crate::stats::{CostFit, CostPoint, Estimate, fit_cost, robust_deviation};
use crate::{Algorithm, Pivots, Predictor};

/// With fewer ranks than this, the sweep was cut short.
const LEAST_RANKS: usize = 5;

#[derive(Clone)]
pub struct StepCosts {
    /// Cycles where they were counted, and otherwise time.
    pub quantity: Quantity,
    /// Where the model's misses come from.
    pub miss_source: Quantity,
    pub miss_rate: MissCurve,
    /// Each has its own fit, as a bytecode of one need not cost what one of the other does.
    pub classic: AlgorithmCosts,
    pub dual: AlgorithmCosts,
}

#[derive(Clone)]
pub struct AlgorithmCosts {
    pub algorithm: Algorithm,
    pub fit: CostFit,
    /// What the fit rests on.
    pub sweep: Vec<PivotCost>,
    /// The run's kernels, which are not in the fit and so test it.
    pub kernels: Vec<PivotCost>,
}

/// A step's cost per key over the entropy H: what a whole sort would cost per n ln n.
#[derive(Clone)]
pub struct PivotCost {
    pub pivots: Pivots,
    pub point: CostPoint,
}

impl StepCosts {
    /// Without a gauge, the misses are those of the 2-bit sc formula.
    pub(super) fn of(
        visits: &Visits,
        gauge: Option<&Gauge>,
        xi: Option<f64>,
    ) -> Result<Self, Reason> {
        let counted = visits
            .all
            .iter()
            .filter(|visit| visit.cycles.is_some())
            .count();
        let fitter = Fitter {
            visits,
            quantity: if 2 * counted > visits.all.len() {
                Quantity::Cycles
            } else {
                Quantity::Time
            },
            miss_rate: miss_curve(visits, gauge)?,
            xi,
        };
        Ok(Self {
            classic: fitter.fit(Algorithm::Classic)?,
            dual: fitter.fit(Algorithm::Yaroslavskiy)?,
            quantity: fitter.quantity,
            miss_source: gauge.map_or(
                Quantity::Simulated(Predictor::TwoBitSaturating),
                Gauge::source,
            ),
            miss_rate: fitter.miss_rate,
        })
    }

    pub fn of_algorithm(&self, algorithm: Algorithm) -> &AlgorithmCosts {
        match algorithm {
            Algorithm::Classic => &self.classic,
            Algorithm::Yaroslavskiy => &self.dual,
        }
    }
}

/// A CQS step with its pivot at rank p misses f(p) per key.
fn miss_curve(visits: &Visits, gauge: Option<&Gauge>) -> Result<MissCurve, Reason> {
    let mut points = Vec::new();
    for case in visits.cases() {
        if let Case::Sweep(pivots) = case
            && pivots.algorithm() == Algorithm::Classic
        {
            let p = pivots.shares()[0];
            let rate = match gauge {
                Some(gauge) => gauge.misses_per_key(visits, case)?.value,
                None => miss_rate::two_bit_saturating(p),
            };
            points.push(CurvePoint { p, rate });
        }
    }
    Ok(MissCurve::through(points))
}

struct Fitter<'a> {
    visits: &'a Visits<'a>,
    quantity: Quantity,
    miss_rate: MissCurve,
    xi: Option<f64>,
}

impl Fitter<'_> {
    fn fit(&self, algorithm: Algorithm) -> Result<AlgorithmCosts, Reason> {
        let mut cases = self.visits.cases();
        cases.retain(|case| {
            case.pivots()
                .is_some_and(|pivots| pivots.algorithm() == algorithm)
        });

        let mut sweep = Vec::new();
        let mut by_block = vec![Vec::new(); self.visits.blocks];
        for &case in &cases {
            let Case::Sweep(pivots) = case else { continue };
            let readings = self.visits.readings(case, |visit| self.cost(visit));
            let readings = without_outliers(readings);
            sweep.push(self.pivot_cost(pivots, mean_over_blocks(&readings)?));
            for Reading { block, value } in block_means(&readings) {
                by_block[block].push(self.pivot_cost(pivots, Estimate::bare(value)).point);
            }
        }
        if sweep.len() < LEAST_RANKS {
            return Err(Reason::TooFewSteps);
        }
        let points: Vec<_> = sweep.iter().map(|cost| cost.point).collect();
        by_block.retain(|points| points.len() == sweep.len());
        let fit = widened_by_drift(fit_cost(&points, self.xi)?, &by_block);

        let kernels = cases
            .iter()
            .filter_map(|case| self.kernel_cost(case, &fit))
            .collect();
        Ok(AlgorithmCosts {
            algorithm,
            fit,
            sweep,
            kernels,
        })
    }

    fn cost(&self, visit: &Visit) -> Option<f64> {
        if self.quantity == Quantity::Cycles {
            visit.cycles
        } else {
            visit.time_ns
        }
    }

    fn pivot_cost(&self, pivots: &Pivots, per_key: Estimate) -> PivotCost {
        let theory = Theory::of(pivots);
        let point = CostPoint {
            bytecodes: theory.bytecodes(),
            misses: theory.misses(|p| self.miss_rate.at(p)),
            measured: per_key.map(|cost| cost / theory.entropy()),
        };
        PivotCost {
            pivots: pivots.clone(),
            point,
        }
    }

    /// `None` for other cases, and for a kernel with too few visits.
    fn kernel_cost(&self, case: &Case, fit: &CostFit) -> Option<PivotCost> {
        let Case::Kernel(pivots) = case else {
            return None;
        };
        let model =
            |theory: &Theory| fit.scale * theory.step_cost(fit.xi, |p| self.miss_rate.at(p));
        let readings = luck_free_readings(self.visits, case, |visit| self.cost(visit), model);
        Some(self.pivot_cost(pivots, mean_over_blocks(&without_outliers(readings)).ok()?))
    }
}

/// On a shared core the price of a bytecode follows the neighbours' load, and ξ with it. So the
/// interval also takes in how ξ scatters from block to block.
fn widened_by_drift(fit: CostFit, by_block: &[Vec<CostPoint>]) -> CostFit {
    let fits = by_block
        .iter()
        .filter_map(|points| fit_cost(points, None).ok());
    let logs: Vec<f64> = fits
        .map(|fit| fit.xi.ln())
        .filter(|log| log.is_finite())
        .collect();
    // The scatter of one block, not of their mean: another run may meet any one of these moods.
    let drift = 2.0 * robust_deviation(&logs);
    let mut widened = fit;
    if let Some(low) = fit.xi_low.filter(|&low| low > 0.0) {
        widened.xi_low = Some(fit.xi / (fit.xi / low).ln().hypot(drift).exp());
    }
    if let Some(high) = fit.xi_high.filter(|_| fit.xi > 0.0) {
        widened.xi_high = Some(fit.xi * (high / fit.xi).ln().hypot(drift).exp());
    }
    widened
}
