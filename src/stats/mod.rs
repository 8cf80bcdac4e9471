//! Fits and intervals. Everything here is pure; docs/fitting.md explains the methods.

mod cost;
mod estimate;
mod least_squares;
mod noise;
mod slope;

pub use cost::{CostFit, CostPoint, fit_cost};
pub use estimate::Estimate;
pub use least_squares::regress;
pub use noise::Noise;
pub use slope::{Fit, Point, fit_slope};
