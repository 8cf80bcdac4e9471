//! Fits count = c·n ln n + d·n, as the line count/n = c·ln n + d.

use super::Estimate;
use super::least_squares::{Row, Solution, solve};
use super::noise::{Noise, SizeMean, size_means};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

/// A default run makes 18 fits of misses, so a laxer level would often warn for nothing.
const MISFIT_LEVEL: f64 = 0.001;
/// Without repetitions the test has few degrees of freedom, and would hardly ever reach that.
const BEND_LEVEL: f64 = 0.005;

/// One sort.
#[derive(Clone, Debug)]
pub struct Point {
    pub n: f64,
    pub count: f64,
    /// Quantities with mean zero that may explain some of the count's luck.
    pub controls: Vec<f64>,
}

impl Point {
    /// A count without controls.
    pub fn bare(n: f64, count: f64) -> Self {
        Self {
            n,
            count,
            controls: Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub c: Estimate,
    pub d: f64,
    /// The c of count = c·n ln n alone.
    pub c_one_term: f64,
    /// Whether the residuals show that two terms do not describe the data.
    pub misfit: bool,
    /// Each n with its mean of count/n.
    pub sizes: Vec<(f64, Estimate)>,
}

/// `None` with too few sizes: it takes three, or two with repetitions.
///
/// Where d `oscillates` with log n, or the line misfits, the sizes scatter about the line by more
/// than their own errors, and the interval takes that in.
pub fn fit_slope(points: &[Point], noise: Noise, oscillates: bool) -> Option<Fit> {
    let (mut sizes, within) = size_means(points, noise);
    let between = sizes.len() as f64 - 2.0;
    if between < 0.0 || (between == 0.0 && (within == 0.0 || oscillates)) {
        return None;
    }
    // Exact data has no variance, and rounding must not look like a misfit.
    let least_variance = (1e-9
        * sizes
            .iter()
            .map(|size| size.mean.abs())
            .fold(1e-3, f64::max))
    .powi(2);
    let misfit = within == 0.0 && bends(&sizes);
    let scale = if within == 0.0 {
        line(&sizes, 0.0).squares / between
    } else {
        1.0
    };
    sizes
        .iter_mut()
        .for_each(|size| size.variance = (size.variance * scale).max(least_variance));

    let misfit = misfit
        || exceeds_chance(
            line(&sizes, 0.0).squares / between,
            between,
            within,
            MISFIT_LEVEL,
        );
    let by_residuals = within == 0.0 || misfit || oscillates;
    let solution = line(
        &sizes,
        if by_residuals {
            excess_variance(&sizes, between)
        } else {
            0.0
        },
    );
    let freedom = if by_residuals {
        between
    } else {
        satterthwaite(&sizes, &solution).min(within)
    };
    let sum = |term: fn(&SizeMean) -> f64| sizes.iter().map(term).sum::<f64>();
    let bar_freedom = |size: &SizeMean| {
        if within == 0.0 {
            between
        } else {
            size.freedom.min(within)
        }
    };
    (solution.rank == 2).then(|| Fit {
        c: Estimate::new(
            solution.coefficients[0],
            solution.covariance[(0, 0)],
            freedom,
        ),
        d: solution.coefficients[1],
        c_one_term: sum(|size| size.mean * size.n.ln()) / sum(|size| size.n.ln().powi(2)),
        misfit,
        sizes: sizes
            .iter()
            .map(|size| {
                (
                    size.n,
                    Estimate::new(size.mean, size.variance, bar_freedom(size)),
                )
            })
            .collect(),
    })
}

fn weighted(sizes: &[SizeMean], excess: f64, terms: impl Fn(f64) -> Vec<f64>) -> Solution {
    let row = |size: &SizeMean| Row {
        x: terms(size.n),
        y: size.mean,
        weight: 1.0 / (size.variance + excess),
    };
    solve(&sizes.iter().map(row).collect::<Vec<_>>())
}

fn line(sizes: &[SizeMean], excess: f64) -> Solution {
    weighted(sizes, excess, |n| vec![n.ln(), 1.0])
}

/// The F test. False where a count of degrees of freedom is zero.
fn exceeds_chance(ratio: f64, above: f64, below: f64, level: f64) -> bool {
    ratio.is_finite()
        && ratio > 1.0
        && FisherSnedecor::new(above, below).is_ok_and(|law| law.sf(ratio) < level)
}

/// Without repetitions: whether a third term, a constant cost or a curvature, explains the residuals.
fn bends(sizes: &[SizeMean]) -> bool {
    let (straight, freedom) = (line(sizes, 0.0), sizes.len() as f64 - 3.0);
    let visible = sizes.iter().any(|size| {
        (size.mean - straight.predict(&[size.n.ln(), 1.0])).abs() > 1e-3 * size.mean.abs()
    });
    let third_terms: [fn(f64) -> f64; 2] = [f64::recip, |n| n.ln().powi(2)];
    visible
        && third_terms.into_iter().any(|third| {
            let left = weighted(sizes, 0.0, |n| vec![n.ln(), 1.0, third(n)])
                .squares
                .max(1e-12 * straight.squares);
            exceeds_chance(
                (straight.squares - left) / (left / freedom),
                1.0,
                freedom,
                BEND_LEVEL,
            )
        })
}

/// The variance to add at every size for the residuals to be as large as expected (Paule and Mandel).
fn excess_variance(sizes: &[SizeMean], freedom: f64) -> f64 {
    let (mut low, mut high) = (0.0, sizes.iter().map(|size| size.mean.powi(2)).sum::<f64>());
    for _ in 0..80 {
        let middle = (low + high) / 2.0;
        *(if line(sizes, middle).squares > freedom {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    low
}

/// The degrees of freedom of the slope's variance, from each size's share in it.
fn satterthwaite(sizes: &[SizeMean], line: &Solution) -> f64 {
    let share = |size: &SizeMean| {
        line.covariance_of(&[1.0, 0.0], &[size.n.ln(), 1.0]).powi(2)
            / size.variance
            / line.covariance[(0, 0)]
    };
    1.0 / sizes
        .iter()
        .map(|size| share(size).powi(2) / size.freedom)
        .sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, normal};

    const DESIGN: [(f64, usize); 5] = [(1e4, 200), (1e5, 20), (1e6, 3), (1e7, 1), (1e8, 1)];

    /// Points around 0.6·ln n − 1.4, with the offset and the control that `draw` gives for an n.
    fn points(
        design: &[(f64, usize)],
        mut draw: impl FnMut(f64) -> (f64, Option<f64>),
    ) -> Vec<Point> {
        let point = |n: f64| {
            let (offset, control) = draw(n);
            Point {
                n,
                count: n * (0.6 * n.ln() - 1.4 + offset),
                controls: control.map(|z| z * n).into_iter().collect(),
            }
        };
        design
            .iter()
            .flat_map(|&(n, reps)| vec![n; reps])
            .map(point)
            .collect()
    }

    #[test]
    fn exact_data_gives_exact_coefficients() {
        for design in [
            &DESIGN[..],
            &[(1e3, 1), (1e4, 1), (1e5, 1), (1e6, 1), (1e7, 1)],
            &[(1e4, 2), (1e5, 2)],
        ] {
            let fit = fit_slope(&points(design, |_| (0.0, None)), Noise::Unknown, false).unwrap();
            assert_near(fit.c.value, 0.6, 1e-10, "c");
            assert_near(fit.d, -1.4, 1e-9, "d");
            assert!(fit.c.margin() < 1e-6 && !fit.misfit && (0.4..0.55).contains(&fit.c_one_term));
        }
    }

    #[test]
    fn too_few_sizes_give_no_fit() {
        for design in [&[][..], &[(1e4, 50)], &[(1e4, 1), (1e5, 1)]] {
            assert!(fit_slope(&points(design, |_| (0.0, None)), Noise::Unknown, false).is_none());
        }
    }

    #[test]
    fn intervals_hold_and_are_narrow_under_every_kind_of_noise() {
        let single = DESIGN.map(|(n, _)| (n, 1));
        // The noise that stays, the noise that shrinks, the luck that a control explains, and the
        // margin that weights and controls should reach.
        for (design, noise, stays, shrinks, luck, margin) in [
            (DESIGN, Noise::Unknown, 0.09, 0.0, 0.0, 0.015),
            (DESIGN, Noise::Shrinking, 0.0, 0.5, 0.0, 3e-4),
            (single, Noise::Shrinking, 0.0, 0.5, 0.0, 7e-4),
            (DESIGN, Noise::Unknown, 0.004, 0.5, 0.09, 1.3e-3),
        ] {
            let mut normal = normal(1);
            let mut draw = |n: f64| {
                let control = normal();
                (
                    stays * normal() + shrinks * (n.ln() / n).sqrt() * normal() + luck * control,
                    (luck > 0.0).then_some(control),
                )
            };
            let fits: Vec<_> = (0..400)
                .map(|_| fit_slope(&points(&design, &mut draw), noise, false).unwrap())
                .collect();
            let share = |test: &dyn Fn(&Fit) -> bool| {
                fits.iter().filter(|fit| test(fit)).count() as f64 / 400.0
            };
            assert_near(
                share(&|fit| fit.c.covers(0.6)),
                0.95,
                0.035,
                (stays, shrinks, luck),
            );
            assert!(
                share(&|fit| fit.c.margin() < margin) > 0.5 && share(&|fit| fit.misfit) < 0.03,
                "{stays} {shrinks} {luck}"
            );
        }
    }

    #[test]
    fn a_third_term_is_noticed_and_widens_the_interval() {
        let single: Vec<_> = (13..25).map(|power| (2f64.powi(power), 1)).collect();
        for design in [&DESIGN[..], &single] {
            let fit = |start_up: f64| {
                let mut normal = normal(2);
                fit_slope(
                    &points(design, |n| (0.002 * normal() + start_up / n, None)),
                    Noise::Unknown,
                    false,
                )
                .unwrap()
            };
            let (straight, bent) = (fit(0.0), fit(5000.0));
            assert!(
                !straight.misfit && bent.misfit && bent.c.margin() > 10.0 * straight.c.margin()
            );
        }
    }
}
