//! `missfit optimize`.

use super::output::Output;
use super::{options, predict, usage};
use crate::model::{
    MAX_SAMPLE, Theory, best_quantiles, best_sample, skew_threshold, xi_where_best,
};
use crate::{Algorithm, Pivots, Predictor, report};
use anyhow::Result;
use clap::ValueEnum;

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    Cqs,
    Yqs,
}

#[derive(clap::Args)]
pub struct Args {
    /// Classic or Yaroslavskiy's Quicksort
    algorithm: Name,
    /// The cost of a miss in bytecodes; `missfit calibrate` measures it
    #[arg(long, value_name = "X", value_parser = options::xi, allow_negative_numbers = true, required_unless_present = "tau")]
    xi: Option<f64>,
    /// The sample size, up to 2001 [default: the limit k → ∞]
    #[arg(long)]
    k: Option<usize>,
    /// The inverse, for cqs: find the ξ at which this quantile is the best pivot
    #[arg(long, value_parser = quantile, conflicts_with_all = ["xi", "k"])]
    tau: Option<Pivots>,
    /// 1bit, 2bit-sc, 2bit-fc or 3bit-sc
    #[arg(long, value_name = "P", default_value = "2bit-sc")]
    predictor: Predictor,
}

fn quantile(text: &str) -> Result<Pivots, String> {
    let pivots = predict::pivots(&format!("cqs@{text}"))?;
    let inside = pivots.shares().iter().all(|&share| share >= 1e-6);
    inside
        .then_some(pivots)
        .ok_or("τ must stay 1e-6 away from 0 and 1, which are best at no finite ξ".into())
}

impl Args {
    pub fn run(self, output: Output) -> Result<()> {
        let predictor = self.predictor;
        let f = predictor.miss_rate().ok_or_else(|| {
            usage(format!(
                "{predictor} has no formula; choose 1bit, 2bit-sc, 2bit-fc or 3bit-sc"
            ))
        })?;
        let (algorithm, threshold) = match self.algorithm {
            Name::Cqs => (Algorithm::Classic, Some(skew_threshold(f))),
            Name::Yqs => (Algorithm::Yaroslavskiy, None),
        };
        let document = match (self.xi, self.tau.zip(threshold)) {
            (Some(xi), _) => {
                let best = self.k.map_or_else(
                    || best_quantiles(algorithm, xi, f),
                    |k| best_sample(algorithm, k, xi, f),
                );
                let best = best.ok_or_else(|| {
                    usage(format!(
                        "--k must lie from {} to {MAX_SAMPLE}; leave it out for k → ∞",
                        algorithm.parts() - 1
                    ))
                })?;
                report::optimum(&best, xi, predictor, threshold)
            }
            (None, Some((pivots, threshold))) => {
                let xi = xi_where_best(pivots.shares()[0], f);
                report::inverse(
                    &pivots,
                    xi,
                    Theory::of(&pivots).cost(xi, f),
                    predictor,
                    threshold,
                )
            }
            (None, None) => return Err(usage("--tau is for cqs only; for yqs give --xi")),
        };
        output.show(&document)
    }
}
