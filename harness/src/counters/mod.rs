//! One group of counters: which events, how to open them, and when to believe them.

mod diagnosis;
mod events;
mod open;

pub use diagnosis::Diagnosis;
pub(crate) use events::{Event, core_pmu};
pub(crate) use open::open;

use serde::{Deserialize, Serialize};
use std::io;
use std::time::Duration;

/// What the counters saw. An event that was not counted is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Mispredicted branches of every kind.
    pub branch_misses: Option<u64>,
    /// Branches of every kind.
    pub branches: Option<u64>,
    /// Retired instructions.
    pub instructions: Option<u64>,
    /// Core cycles.
    pub cycles: Option<u64>,
}

/// Whether a meter counts, and with which events or why not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum CounterStatus {
    /// The counters passed the self-test.
    Counting {
        /// The events' names; the first counts branch misses.
        events: Vec<String>,
        /// Whether that event also counts misses on paths that were never retired.
        speculative: bool,
    },
    /// The counters cannot be used.
    Unavailable(Diagnosis),
    /// The counters were not asked for.
    Off,
}

/// One read of a group. The kernel's two times run on across resets.
pub(crate) struct Snapshot {
    pub values: Vec<u64>,
    pub enabled: Duration,
    pub running: Duration,
}

/// An open perf_event group, or a test's stand-in.
pub(crate) trait Device {
    /// Zeroes the counts and starts counting.
    fn start(&mut self) -> io::Result<()>;
    /// Stops counting and reads.
    fn stop(&mut self) -> io::Result<Snapshot>;
}

/// Counters that give a whole count or none.
pub(crate) struct Group {
    device: Box<dyn Device>,
    /// The time so far for which the group was enabled but not on the PMU.
    time_lost: Duration,
}

impl Group {
    pub fn new(device: Box<dyn Device>) -> Self {
        Self {
            device,
            time_lost: Duration::ZERO,
        }
    }

    pub fn start(&mut self) -> io::Result<()> {
        self.device.start()
    }

    /// The counts since [`start`](Self::start). A multiplexed count is refused, never scaled.
    pub fn stop(&mut self) -> io::Result<Counts> {
        let snapshot = self.device.stop()?;
        let lost = snapshot.enabled.saturating_sub(snapshot.running);
        if lost > std::mem::replace(&mut self.time_lost, lost) {
            return Err(io::Error::other(
                "the group was off the PMU for part of the time",
            ));
        }
        let value = |index: usize| snapshot.values.get(index).copied();
        Ok(Counts {
            branch_misses: value(0),
            branches: value(1),
            instructions: value(2),
            cycles: value(3),
        })
    }
}

#[cfg(test)]
pub(crate) mod fake {
    use super::*;

    /// A device whose read number `i` gives `script(i)`: the values and the nanoseconds lost so far.
    pub fn device(
        script: impl FnMut(usize) -> io::Result<(Vec<u64>, u64)> + 'static,
    ) -> Box<dyn Device> {
        Box::new(Scripted { script, reads: 0 })
    }

    struct Scripted<F> {
        script: F,
        reads: usize,
    }

    impl<F: FnMut(usize) -> io::Result<(Vec<u64>, u64)>> Device for Scripted<F> {
        fn start(&mut self) -> io::Result<()> {
            Ok(())
        }

        fn stop(&mut self) -> io::Result<Snapshot> {
            self.reads += 1;
            let (values, lost) = (self.script)(self.reads - 1)?;
            let enabled = Duration::from_millis(self.reads as u64);
            Ok(Snapshot {
                values,
                enabled,
                running: enabled - Duration::from_nanos(lost),
            })
        }
    }
}

#[test]
fn only_the_multiplexed_sample_is_refused() {
    let mut group = Group::new(fake::device(|read| {
        Ok((vec![7, 9], if read == 0 { 0 } else { 500 }))
    }));
    let whole = Counts {
        branch_misses: Some(7),
        branches: Some(9),
        ..Counts::default()
    };
    let samples = [(); 3].map(|()| group.stop().ok());
    assert_eq!(samples, [Some(whole), None, Some(whole)]);
}
