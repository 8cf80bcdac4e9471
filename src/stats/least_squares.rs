//! Weighted linear least squares.

use super::Estimate;
use nalgebra::{DMatrix, DVector};

pub(super) struct Row {
    pub x: Vec<f64>,
    pub y: f64,
    pub weight: f64,
}

pub(super) struct Solution {
    pub coefficients: DVector<f64>,
    /// Their covariance, if each weight is the inverse of its row's variance.
    pub covariance: DMatrix<f64>,
    /// The weighted sum of squared residuals.
    pub squares: f64,
    /// How many columns are not combinations of others.
    pub rank: usize,
}

impl Solution {
    pub fn predict(&self, x: &[f64]) -> f64 {
        x.iter()
            .zip(&self.coefficients)
            .map(|(x, coefficient)| x * coefficient)
            .sum()
    }

    /// aᵀ·covariance·b.
    pub fn covariance_of(&self, a: &[f64], b: &[f64]) -> f64 {
        DVector::from_column_slice(a).dot(&(&self.covariance * DVector::from_column_slice(b)))
    }
}

/// Columns may be zero or repeat each other; there may also be none.
pub(super) fn solve(rows: &[Row]) -> Solution {
    let width = rows.first().map_or(0, |row| row.x.len());
    let sum =
        |term: &dyn Fn(&Row) -> f64| rows.iter().map(|row| row.weight * term(row)).sum::<f64>();
    let gram = DMatrix::from_fn(width, width, |i, j| sum(&|row| row.x[i] * row.x[j]));
    let (covariance, rank) = pseudo_inverse(gram);
    let coefficients = &covariance * DVector::from_fn(width, |i, _| sum(&|row| row.x[i] * row.y));
    let mut solution = Solution {
        coefficients,
        covariance,
        squares: 0.0,
        rank,
    };
    solution.squares = sum(&|row| (row.y - solution.predict(&row.x)).powi(2));
    solution
}

fn pseudo_inverse(gram: DMatrix<f64>) -> (DMatrix<f64>, usize) {
    let width = gram.nrows();
    // Scaled to a unit diagonal, so that a column's unit does not decide whether it counts.
    let scale = DMatrix::from_diagonal(&gram.diagonal().map(|square| {
        if square > 0.0 {
            square.sqrt().recip()
        } else {
            0.0
        }
    }));
    let eigen = (width > 0)
        .then(|| (&scale * gram * &scale).try_symmetric_eigen(f64::EPSILON, 10_000))
        .flatten();
    let Some(mut eigen) = eigen else {
        return (DMatrix::zeros(width, width), 0);
    };
    eigen
        .eigenvalues
        .apply(|value| *value = if *value > 1e-11 { value.recip() } else { 0.0 });
    (
        &scale * eigen.recompose() * &scale,
        eigen
            .eigenvalues
            .iter()
            .filter(|&&value| value > 0.0)
            .count(),
    )
}

/// The a and b of y = a·x₁ + b·x₂, with intervals from the residuals. `None` if the data cannot
/// tell them apart.
pub fn regress(points: impl IntoIterator<Item = ([f64; 2], f64)>) -> Option<[Estimate; 2]> {
    let rows: Vec<_> = points
        .into_iter()
        .map(|(x, y)| Row {
            x: x.to_vec(),
            y,
            weight: 1.0,
        })
        .collect();
    let solution = solve(&rows);
    let freedom = rows.len() as f64 - 2.0;
    let estimate = |i| {
        Estimate::new(
            solution.coefficients[i],
            solution.covariance[(i, i)] * solution.squares / freedom,
            freedom,
        )
    };
    (solution.rank == 2 && freedom > 0.0).then(|| [0, 1].map(estimate))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn a_line_gets_the_textbook_interval() {
        let [slope, _] =
            regress([(1.0, 1.0), (2.0, 3.0), (3.0, 2.0), (4.0, 5.0)].map(|(x, y)| ([x, 1.0], y)))
                .unwrap();
        assert_near(slope.value, 1.1, 1e-12, "slope");
        assert_near(
            slope.margin(),
            4.302653 * (2.7f64 / 2.0 / 5.0).sqrt(),
            1e-4,
            "margin",
        );
    }

    #[test]
    fn repeated_and_empty_columns_do_no_harm() {
        let solution = solve(&[1.0, 2.0, 3.0].map(|x| Row {
            x: vec![x, 2.0 * x, 0.0],
            y: 3.0 * x,
            weight: 1.0,
        }));
        assert_eq!(solution.rank, 1);
        assert_near(
            solution.predict(&[5.0, 10.0, 0.0]),
            15.0,
            1e-9,
            "prediction",
        );
    }
}
