//! How the variance of count/n falls with n.

/// What is known beforehand about the variance of count/n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Noise {
    /// Control variates have taken out the part that does not shrink with n.
    Shrinking,
    /// Some of it may stay at every size.
    Unknown,
}

/// How the values of one size scatter about their mean.
#[derive(Clone, Copy)]
pub(super) struct Scatter {
    pub n: f64,
    pub squares: f64,
    pub freedom: f64,
}

/// The variance of count/n as scale·(floor + ln n/n).
#[derive(Clone, Copy)]
pub(super) struct Law {
    scale: f64,
    floor: f64,
}

impl Law {
    /// A start for the iteration with the controls' weights.
    pub const FIRST_GUESS: Self = Self {
        scale: 1.0,
        floor: 1e-5,
    };
    const FLAT: Self = Self {
        scale: 1.0,
        floor: 1e6,
    };

    pub fn at(&self, n: f64) -> f64 {
        self.scale * (self.floor + (n + 1.0).ln() / n)
    }

    /// By maximum likelihood, over floors from 1e-12 to 1e6.
    pub fn fit(sizes: &[Scatter], noise: Noise) -> Self {
        let laws: Vec<Self> = (-120..=60)
            .map(|tenths| Self::with_floor(10f64.powf(f64::from(tenths) / 10.0), sizes))
            .collect();
        let deviances: Vec<f64> = laws.iter().map(|law| law.deviance(sizes)).collect();
        let least = deviances.iter().copied().fold(f64::INFINITY, f64::min);
        // A floor that is too low would put all trust in one large sort. So where there may be one,
        // take the highest that the data allow within one standard error.
        let chosen = match noise {
            Noise::Shrinking => deviances
                .iter()
                .position(|&deviance| deviance <= least + 1e-6),
            Noise::Unknown => deviances
                .iter()
                .rposition(|&deviance| deviance <= least + 1.0),
        };
        chosen.map_or(Self::FLAT, |index| laws[index])
    }

    /// The likeliest law that has this floor.
    fn with_floor(floor: f64, sizes: &[Scatter]) -> Self {
        let shape = Self { scale: 1.0, floor };
        let freedom: f64 = sizes.iter().map(|size| size.freedom).sum();
        if freedom == 0.0 {
            return shape;
        }
        let squares: f64 = sizes
            .iter()
            .map(|size| size.squares / shape.at(size.n))
            .sum();
        Self {
            scale: (squares / freedom).max(1e-30),
            floor,
        }
    }

    fn deviance(&self, sizes: &[Scatter]) -> f64 {
        sizes
            .iter()
            .map(|size| size.freedom * self.at(size.n).ln())
            .sum()
    }
}
