//! Fits measured costs to scale·q_ξ = scale·(bytecodes + ξ·misses).

use super::Estimate;
use super::estimate::t_quantile;
use serde::Serialize;

/// The search for ξ ends here; a larger one means that the misses alone explain the data.
const LARGEST_XI: f64 = 1e4;

/// One kernel: the model's two coefficients, and the measured one.
#[derive(Clone, Copy, Debug)]
pub struct CostPoint {
    pub bytecodes: f64,
    pub misses: f64,
    pub measured: Estimate,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct CostFit {
    pub xi: f64,
    /// The 95% interval. `None` if ξ was given; no upper end if the data set none.
    pub xi_low: Option<f64>,
    pub xi_high: Option<f64>,
    /// The measured cost of one bytecode.
    pub scale: f64,
    /// The share of the kernels' differences that the model explains.
    pub r_squared: f64,
    /// The root mean square of the residuals, relative to the mean cost.
    pub relative_error: f64,
    /// Whether the residuals are, on the whole, inside the measurements' own intervals.
    pub within_noise: bool,
}

impl CostPoint {
    /// q_ξ.
    pub fn model(&self, xi: f64) -> f64 {
        self.bytecodes + xi * self.misses
    }
}

impl CostFit {
    pub fn is_good(&self) -> bool {
        self.scale > 0.0 && self.r_squared >= 0.8 && self.relative_error <= 0.05
    }
}

/// Fits the scale, and ξ ≥ 0 unless it is given. `None` without costs or with too few kernels: it
/// takes two, or three to fit ξ.
///
/// The kernels count alike and the interval comes from the residuals, since the model's own error
/// outweighs that of the measurements. The interval is Fieller's: every ξ that an F test lets pass.
pub fn fit_cost(points: &[CostPoint], given_xi: Option<f64>) -> Option<CostFit> {
    let count = points.len() as f64;
    let sum = |term: &dyn Fn(&CostPoint) -> f64| points.iter().map(term).sum::<f64>();
    let mean = sum(&|point| point.measured.value) / count;
    if points.len() < 2 + usize::from(given_xi.is_none()) || mean == 0.0 {
        return None;
    }
    let scale = |xi| {
        sum(&|point| point.model(xi) * point.measured.value) / sum(&|point| point.model(xi).powi(2))
    };
    let squares = |xi| {
        let scale = scale(xi);
        sum(&|point| (point.measured.value - scale * point.model(xi)).powi(2))
    };
    let (xi, xi_low, xi_high) = match given_xi {
        Some(xi) => (xi, None, None),
        None => {
            // Steps of 0.2% from 0.01 up, after 0.
            let candidates = [0.0]
                .into_iter()
                .chain((0..=7000).map(|step| LARGEST_XI * 0.998f64.powi(7000 - step)));
            let profile: Vec<_> = candidates.map(|xi| (xi, squares(xi))).collect();
            let (best, least) = profile.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1))?;
            let limit = least * (1.0 + t_quantile(count - 2.0).powi(2) / (count - 2.0));
            let passing = || {
                profile
                    .iter()
                    .filter(|(_, squares)| *squares <= limit)
                    .map(|(xi, _)| *xi)
            };
            (
                best,
                passing().next(),
                passing().next_back().filter(|&xi| xi < LARGEST_XI),
            )
        }
    };
    let spread = sum(&|point| (point.measured.value - mean).powi(2));
    let r_squared = (1.0 - squares(xi) / spread).max(0.0);
    Some(CostFit {
        xi,
        xi_low,
        xi_high,
        scale: scale(xi),
        r_squared,
        relative_error: (squares(xi) / count).sqrt() / mean.abs(),
        within_noise: squares(xi) <= sum(&|point| point.measured.margin().powi(2)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, normal};

    fn points(mut cost: impl FnMut(f64, f64) -> f64) -> [CostPoint; 6] {
        [
            (18.0, 0.57),
            (16.5, 0.61),
            (21.4, 0.49),
            (21.7, 0.58),
            (19.3, 0.61),
            (23.3, 0.50),
        ]
        .map(|(bytecodes, misses)| CostPoint {
            bytecodes,
            misses,
            measured: Estimate::bare(cost(bytecodes, misses)),
        })
    }

    #[test]
    fn the_interval_covers_the_true_xi() {
        let mut normal = normal(1);
        let fits = [(); 200].map(|()| {
            fit_cost(
                &points(|bc, bm| 0.1 * (bc + 60.0 * bm) + 0.03 * normal()),
                None,
            )
            .unwrap()
        });
        let covering = fits
            .iter()
            .filter(|fit| (fit.xi_low.unwrap()..fit.xi_high.unwrap()).contains(&60.0));
        assert_near(covering.count() as f64 / 200.0, 0.95, 0.045, "coverage");
        assert_near(
            fits.iter().map(|fit| fit.xi).sum::<f64>() / 200.0,
            60.0,
            1.0,
            "ξ",
        );
    }

    #[test]
    fn what_the_model_cannot_explain_shows() {
        assert_eq!(
            fit_cost(&points(|_, misses| misses), None).unwrap().xi_high,
            None
        );
        assert!(
            !fit_cost(&points(|bytecodes, _| -bytecodes), None)
                .unwrap()
                .is_good(),
            "drift can turn slopes negative"
        );
        assert!(fit_cost(&points(|_, _| 0.0), None).is_none());
        let backwards = points(|bytecodes, _| 30.0 - bytecodes);
        let blurred = backwards.map(|point| CostPoint {
            measured: Estimate::new(point.measured.value, 9.0, 100.0),
            ..point
        });
        let verdicts = [backwards, blurred]
            .map(|points| fit_cost(&points, None).map(|fit| (fit.is_good(), fit.within_noise)));
        assert_eq!(verdicts, [Some((false, false)), Some((false, true))]);
        let given = fit_cost(
            &points(|bytecodes, misses| 2.0 * (bytecodes + 5.0 * misses)),
            Some(5.0),
        )
        .unwrap();
        assert!(given.is_good() && given.xi_low.is_none() && (given.scale - 2.0).abs() < 1e-12);
    }
}
