//! Each warning says what was seen and what to try.

use std::fmt;

pub enum Warning {
    DebugBuild,
    TornRow,
    GuessedEncoding,
    Unfinished {
        done: usize,
        planned: u64,
    },
    /// Names the series.
    TooFewSizes(String),
    /// Names the series, and the flag that raises the smallest n.
    Misfit {
        series: String,
        flag: &'static str,
    },
    FewSizesForOscillation(String),
    CountsRejected(usize),
    SpeculativeEvent,
    NoCalibration,
    NoFiniteLimit(String),
    NoisyMachine {
        spread: f64,
    },
    NotAlike {
        aspect: &'static str,
        values: String,
    },
    /// A warning about one of several folders.
    About(String, Box<Warning>),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::DebugBuild => {
                write!(
                    f,
                    "the times and hardware counts of a debug build mean nothing; build with --release"
                )
            }
            Self::GuessedEncoding => write!(
                f,
                "the file is not Unicode and is read as Windows-1252; if names look wrong, save it as UTF-8"
            ),
            Self::TornRow => write!(
                f,
                "the last row of samples.csv was cut short, and is left out"
            ),
            Self::Unfinished { done, planned } => {
                write!(
                    f,
                    "the run has {done} of its {planned} sorts; `missfit measure --resume --out DIR` finishes it"
                )
            }
            Self::TooFewSizes(series) => {
                write!(
                    f,
                    "too few sizes to fit {series}; a fit takes three sizes, or two with repetitions. The samples are kept"
                )
            }
            Self::Misfit { series, flag } => write!(
                f,
                "two terms do not describe the data of {series}: the residuals are more than noise. \
                 The intervals are widened to match; a larger smallest n ({flag}) may help"
            ),
            Self::FewSizesForOscillation(kernels) => write!(
                f,
                "d oscillates with log n for {kernels}, which few or evenly spaced sizes can hide, \
                 so the intervals may be too narrow; give --sizes a range of two decades or more"
            ),
            Self::CountsRejected(sorts) => write!(
                f,
                "{sorts} sorts have no hardware count and are left out of its fits; the counters were shared, so stop other profilers"
            ),
            Self::SpeculativeEvent => {
                write!(
                    f,
                    "this CPU's event also counts misses on paths that were never retired, so c may come out high"
                )
            }
            Self::NoCalibration => write!(
                f,
                "the calibration gives no result: it has too few whole rounds, or a miss takes no visible time, as under an emulator"
            ),
            Self::NoisyMachine { spread } => write!(
                f,
                "the machine is too noisy: the penalty's three runs differ by {:.0}%; see `missfit doctor`, and calibrate again when it is idle",
                100.0 * spread
            ),
            Self::NoFiniteLimit(kernel) => write!(
                f,
                "{kernel} puts every key into one part, so its figures are limits; where no limit is finite, the table has ∞ and JSON has null"
            ),
            Self::NotAlike { aspect, values } => write!(f, "the runs differ in {aspect}: {values}"),
            Self::About(name, warning) => write!(f, "{name}: {warning}"),
        }
    }
}
