//! From single sorts to one mean for each size, with that mean's variance.

use super::Point;
use super::least_squares::{Row, solve};

/// Regressing on controls takes this many spare points for each; with fewer it adds noise.
const POINTS_PER_CONTROL: usize = 10;
/// At each size, the law counts as much as this many repetitions against the size's own scatter.
const WEIGHT_OF_LAW: f64 = 20.0;

/// What is known beforehand about the variance of count/n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Noise {
    /// Control variates have taken out the part that does not shrink with n.
    Shrinking,
    /// Some of it may stay at every size.
    Unknown,
}

/// The mean of count/n at one size.
#[derive(Clone, Copy, Debug)]
pub struct SizeMean {
    pub n: f64,
    pub mean: f64,
    /// Of the mean. If no size has repetitions, it is known only up to a common factor.
    pub variance: f64,
    /// The degrees of freedom behind the variance.
    pub freedom: f64,
}

/// The variance of count/n as scale·(floor + ln n/n).
struct Law {
    scale: f64,
    floor: f64,
}

impl Law {
    fn at(&self, n: f64) -> f64 {
        self.scale * (self.floor + (n + 1.0).ln() / n)
    }

    /// By maximum likelihood from each size's (n, sum of squares, degrees of freedom).
    fn fit(scatter: &[(f64, f64, f64)], noise: Noise) -> Self {
        let freedom: f64 = scatter.iter().map(|&(_, _, freedom)| freedom).sum();
        let with_floor = |floor: f64| {
            let shape = Self { scale: 1.0, floor };
            let squares: f64 = scatter
                .iter()
                .map(|&(n, squares, _)| squares / shape.at(n))
                .sum();
            let law = Self {
                scale: if freedom > 0.0 {
                    (squares / freedom).max(1e-30)
                } else {
                    1.0
                },
                floor,
            };
            let deviance: f64 = scatter
                .iter()
                .map(|&(n, _, freedom)| freedom * law.at(n).ln())
                .sum();
            (law, deviance)
        };
        let laws: Vec<_> = (-120..=60)
            .map(|tenths| with_floor(10f64.powf(f64::from(tenths) / 10.0)))
            .collect();
        let least = laws
            .iter()
            .map(|(_, deviance)| *deviance)
            .fold(f64::INFINITY, f64::min);
        // A floor that is too low would put all trust in one large sort. So where there may be one,
        // take the highest that the data allow within one standard error.
        let chosen = match noise {
            Noise::Shrinking => laws
                .into_iter()
                .find(|(_, deviance)| *deviance <= least + 1e-6),
            Noise::Unknown => laws
                .into_iter()
                .rfind(|(_, deviance)| *deviance <= least + 1.0),
        };
        chosen.map_or(
            Self {
                scale: 1.0,
                floor: 1e6,
            },
            |(law, _)| law,
        )
    }
}

/// The points of one size, as controls/n and count/n: their centre and their offsets from it.
struct Group {
    n: f64,
    centre: (Vec<f64>, f64),
    offsets: Vec<(Vec<f64>, f64)>,
}

impl Group {
    fn new(points: &[&Point], controls: usize) -> Self {
        let n = points[0].n;
        let mean = |value: &dyn Fn(&Point) -> f64| {
            points.iter().map(|point| value(point) / n).sum::<f64>() / points.len() as f64
        };
        let centre = (
            (0..controls)
                .map(|j| mean(&|point| point.controls[j]))
                .collect::<Vec<_>>(),
            mean(&|point| point.count),
        );
        let offset = |point: &&Point| {
            (
                centre
                    .0
                    .iter()
                    .zip(&point.controls)
                    .map(|(mean, z)| z / n - mean)
                    .collect(),
                point.count / n - centre.1,
            )
        };
        Self {
            n,
            offsets: points.iter().map(offset).collect(),
            centre,
        }
    }

    fn freedom(&self) -> f64 {
        self.offsets.len() as f64 - 1.0
    }
}

/// The sizes' means, ascending by n, and the degrees of freedom of all the scatter within sizes.
///
/// The controls' weights are regressed from that scatter. As controls have mean zero, what they
/// explain of a size's mean is luck, and is taken off.
pub(super) fn size_means(points: &[Point], noise: Noise) -> (Vec<SizeMean>, f64) {
    let mut sorted: Vec<&Point> = points.iter().collect();
    sorted.sort_by(|a, b| a.n.total_cmp(&b.n));
    let sizes: Vec<_> = sorted.chunk_by(|a, b| a.n == b.n).collect();
    let spare = points.len() - sizes.len();
    let controls = points
        .iter()
        .map(|point| point.controls.len())
        .min()
        .unwrap_or(0);
    let controls = if spare >= POINTS_PER_CONTROL * controls {
        controls
    } else {
        0
    };
    let groups: Vec<_> = sizes
        .iter()
        .map(|points| Group::new(points, controls))
        .collect();

    let regress = |law: &Law| {
        let rows = groups.iter().flat_map(|group| {
            group.offsets.iter().map(|(x, y)| Row {
                x: x.clone(),
                y: *y,
                weight: 1.0 / law.at(group.n),
            })
        });
        let luck = solve(&rows.collect::<Vec<_>>());
        let overfit = spare.max(1) as f64 / (spare.max(1) - luck.rank) as f64;
        let squares = |group: &Group| {
            overfit
                * group
                    .offsets
                    .iter()
                    .map(|(x, y)| (y - luck.predict(x)).powi(2))
                    .sum::<f64>()
        };
        let scatter: Vec<_> = groups
            .iter()
            .map(|group| (group.n, squares(group), group.freedom()))
            .collect();
        (luck, scatter)
    };
    // The weights and the law depend on each other; two turns settle them.
    let law = (0..2).fold(
        Law {
            scale: 1.0,
            floor: 1e-5,
        },
        |law, _| Law::fit(&regress(&law).1, noise),
    );
    let (luck, scatter) = regress(&law);

    let means = groups
        .iter()
        .zip(scatter)
        .map(|(group, (n, squares, freedom))| {
            let (controls, mean) = &group.centre;
            let variance = (squares + WEIGHT_OF_LAW * law.at(n)) / (freedom + WEIGHT_OF_LAW);
            SizeMean {
                n,
                mean: mean - luck.predict(controls),
                variance: variance / (freedom + 1.0) + luck.covariance_of(controls, controls),
                freedom: freedom + WEIGHT_OF_LAW,
            }
        });
    (means.collect(), (spare - luck.rank) as f64)
}
