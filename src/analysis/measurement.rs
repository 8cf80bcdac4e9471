//! The findings of a `measure` run.

use super::series::{Difference, Quantity, Series};
use crate::model::Theory;
use crate::stats::{CostFit, CostPoint, Fit, fit_cost};
use crate::store::Run;
use crate::{Kernel, Predictor};

pub struct Measurement<'a> {
    pub run: &'a Run,
    /// By kernel, then by quantity.
    pub slopes: Vec<Slope<'a>>,
    /// For each source of misses, the c of tertiles-of-5 less that of median-of-3.
    pub papers_question: Vec<(Quantity, Difference)>,
    pub cost_model: Option<CostModel<'a>>,
}

/// One quantity of one kernel, fitted.
pub struct Slope<'a> {
    pub kernel: &'a Kernel,
    pub quantity: Quantity,
    /// With control variates.
    pub fit: Fit,
    /// Without them.
    pub raw: Fit,
    pub theory: Option<f64>,
}

/// The slopes of time or cycles against q_ξ.
pub struct CostModel<'a> {
    pub quantity: Quantity,
    pub predictor: Predictor,
    pub kernels: Vec<&'a Kernel>,
    pub points: Vec<CostPoint>,
    pub fit: CostFit,
}

impl<'a> Slope<'a> {
    fn of(series: Series<'a>) -> Option<Self> {
        Some(Self {
            kernel: series.kernel,
            quantity: series.quantity,
            fit: series.fit()?,
            raw: series.raw_fit()?,
            theory: series.theory(),
        })
    }

    /// For a hardware count, the one of the paper's predictors whose c is nearest, with that c.
    pub fn nearest(&self) -> Option<(Predictor, f64)> {
        let theory = Theory::of(
            self.kernel
                .pivots()
                .filter(|_| self.quantity == Quantity::Hardware)?,
        );
        let distance = |(_, c): &(Predictor, f64)| (c - self.fit.c.value).abs();
        let predictions =
            Predictor::paper_rates().map(|(predictor, f)| (predictor, theory.misses(f)));
        predictions
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

impl<'a> Measurement<'a> {
    pub fn of(run: &'a Run, xi: Option<f64>) -> Self {
        let plan = &run.file.plan;
        let sources: Vec<_> = [Quantity::Hardware]
            .into_iter()
            .chain(plan.predictors.iter().copied().map(Quantity::Simulated))
            .collect();
        let quantities = [
            &sources[..],
            &[
                Quantity::Comparisons,
                Quantity::Swaps,
                Quantity::Time,
                Quantity::Cycles,
            ],
        ]
        .concat();
        let series = plan.kernels.iter().flat_map(|kernel| {
            quantities
                .iter()
                .filter_map(move |&quantity| Series::of(run, kernel, quantity))
        });
        let slopes: Vec<_> = series.filter_map(Slope::of).collect();
        let difference = |source| {
            let [dual, classic] = [Kernel::tertiles_of_5(), Kernel::median_of_3()]
                .map(|kernel| Series::of(run, &kernel, source));
            Some((source, dual?.minus(&classic?)?))
        };
        let cost_model = [Quantity::Cycles, Quantity::Time]
            .into_iter()
            .find_map(|quantity| cost_model(&slopes, quantity, xi));
        Self {
            run,
            papers_question: sources.into_iter().filter_map(difference).collect(),
            slopes,
            cost_model,
        }
    }

    pub fn slope(&self, kernel: &Kernel, quantity: Quantity) -> Option<&Slope<'a>> {
        self.slopes
            .iter()
            .find(|slope| slope.kernel == kernel && slope.quantity == quantity)
    }

    pub fn miss_slopes(&self) -> impl Iterator<Item = &Slope<'a>> {
        self.slopes
            .iter()
            .filter(|slope| slope.quantity.is_misses())
    }
}

/// With the predictor that is nearest to the hardware for most kernels, or else 2-bit sc.
fn cost_model<'a>(
    slopes: &[Slope<'a>],
    quantity: Quantity,
    xi: Option<f64>,
) -> Option<CostModel<'a>> {
    let nearest: Vec<_> = slopes
        .iter()
        .filter_map(Slope::nearest)
        .map(|(predictor, _)| predictor)
        .collect();
    let votes = |predictor| {
        (
            nearest.iter().filter(|&&near| near == predictor).count(),
            predictor == Predictor::TwoBitSaturating,
        )
    };
    let (predictor, f) = Predictor::paper_rates()
        .into_iter()
        .max_by_key(|&(predictor, _)| votes(predictor))?;
    let point = |slope: &Slope<'a>| {
        let theory = Theory::of(slope.kernel.pivots()?);
        Some((
            slope.kernel,
            CostPoint {
                bytecodes: theory.bytecodes(),
                misses: theory.misses(f),
                measured: slope.fit.c,
            },
        ))
    };
    let (kernels, points): (Vec<_>, Vec<_>) = slopes
        .iter()
        .filter(|slope| slope.quantity == quantity)
        .filter_map(point)
        .unzip();
    Some(CostModel {
        quantity,
        predictor,
        fit: fit_cost(&points, xi)?,
        kernels,
        points,
    })
}
