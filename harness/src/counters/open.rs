//! Finds the largest group that opens and passes the self-test.

use super::diagnosis::EOPNOTSUPP;
use super::events::events_for;
use super::{CounterStatus, Counts, Device, Diagnosis, Event, Group};
use crate::Coins;
use crate::sysfs::Sysfs;
use std::hint::black_box;
use std::io;

const SELF_TEST_BRANCHES: usize = 200_000;

/// Opens the events, with or without `exclude_guest`.
type Opener<'a> = &'a dyn Fn(&[Event], bool) -> io::Result<Box<dyn Device>>;

/// Opens the counters of `core`, on which the calling thread must be pinned.
///
/// A group is scheduled whole or not at all, and the NMI watchdog may hold a counter, so events
/// are dropped from the end until the rest work.
pub(crate) fn open(
    sysfs: &Sysfs,
    core: usize,
    opener: Opener,
) -> Result<(Group, CounterStatus), Diagnosis> {
    let mut events = events_for(sysfs, core);
    loop {
        match try_group(sysfs, &events, opener) {
            Ok(group) => {
                let speculative = events[0].speculative;
                let events = events.into_iter().map(|event| event.name).collect();
                return Ok((
                    group,
                    CounterStatus::Counting {
                        events,
                        speculative,
                    },
                ));
            }
            Err(diagnosis) if events.len() == 1 => return Err(diagnosis),
            Err(_) => events.pop(),
        };
    }
}

fn try_group(sysfs: &Sysfs, events: &[Event], opener: Opener) -> Result<Group, Diagnosis> {
    let device = match opener(events, false) {
        // Apple's cores cannot count in guests and want to be told not to.
        Err(error) if error.raw_os_error() == Some(EOPNOTSUPP) => opener(events, true),
        other => other,
    };
    let mut group = Group::new(device.map_err(|error| Diagnosis::cannot_open(&error, sysfs))?);
    // One disturbed try must not cost the whole run its counters.
    self_test(&mut group, 1).or_else(|_| self_test(&mut group, 2))?;
    Ok(group)
}

/// Coin flips must miss half the time, a constant branch next to never, and no member reads zero.
fn self_test(group: &mut Group, seed: u64) -> Result<(), Diagnosis> {
    let mut coins = Coins::new(SELF_TEST_BRANCHES, seed);
    let mut count = |p| -> Result<Counts, Diagnosis> {
        coins.toss(p);
        let counts = group.start().and_then(|()| {
            black_box(coins.branch());
            group.stop()
        });
        counts.map_err(|error| Diagnosis::not_scheduled(&error))
    };
    let (random, constant) = (count(0.5)?, count(1.0)?);
    let [on_coins, on_constant] =
        [random, constant].map(|counts| counts.branch_misses.unwrap_or(0));
    let share = |count: u64| count as f64 / SELF_TEST_BRANCHES as f64;
    let mut members = [random.branches, random.instructions, random.cycles]
        .into_iter()
        .flatten();
    if (0.4..=0.65).contains(&share(on_coins))
        && share(on_constant) < 0.02
        && members.all(|count| share(count) >= 1.0)
    {
        Ok(())
    } else {
        Err(Diagnosis::implausible(
            SELF_TEST_BRANCHES,
            on_coins,
            on_constant,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::super::diagnosis::*;
    use super::super::fake;
    use super::*;

    /// A PMU that reads `on_coins` and `on_constant` by turns.
    fn pmu(events: &[Event], on_coins: [u64; 4], on_constant: u64) -> io::Result<Box<dyn Device>> {
        let size = events.len();
        Ok(fake::device(move |read| {
            Ok((
                if read % 2 == 0 {
                    on_coins[..size].to_vec()
                } else {
                    vec![on_constant; size]
                },
                0,
            ))
        }))
    }

    const HEALTHY: [u64; 4] = [100_100, 400_000, 1_100_000, 2_500_000];

    fn events_opened(opener: Opener) -> Result<Vec<String>, String> {
        let (_folder, sysfs) = Sysfs::fixture(&[("proc/sys/kernel/perf_event_paranoid", "4\n")]);
        match open(&sysfs, 0, opener) {
            Ok((_, CounterStatus::Counting { events, .. })) => Ok(events),
            Ok((_, other)) => panic!("{other:?}"),
            Err(diagnosis) => Err(diagnosis.to_string()),
        }
    }

    #[test]
    fn a_healthy_pmu_counts_all_four_events() {
        let events = events_opened(&|events, _| pmu(events, HEALTHY, 12)).unwrap();
        assert_eq!(
            events,
            ["branch-misses", "branches", "instructions", "cycles"]
        );
    }

    #[test]
    fn each_errno_names_its_cause_and_fix() {
        for (errno, cause, fix) in [
            (ENOENT, "virtual machines", "bare metal"),
            (
                EACCES,
                "perf_event_paranoid is 4",
                "sysctl kernel.perf_event_paranoid=2",
            ),
            (EPERM, "container", "--cap-add"),
            (ENOSYS, "container", "--cap-add"),
            (EBUSY, "another program", "profilers"),
            (22, "perf_event_open failed", "perf stat"),
        ] {
            let text = events_opened(&|_, _| Err(io::Error::from_raw_os_error(errno))).unwrap_err();
            assert!(
                text.contains(cause) && text.contains(fix),
                "{errno}: {text}"
            );
        }
    }

    #[test]
    fn a_broken_virtual_pmu_fails_the_self_test() {
        for (on_coins, on_constant) in [
            ([0; 4], 0),
            ([300; 4], 300),
            (HEALTHY, 100_000),
            ([400_000; 4], 0),
        ] {
            let text = events_opened(&|events, _| pmu(events, on_coins, on_constant)).unwrap_err();
            assert!(text.contains("self-test"), "{text}");
        }
    }

    #[test]
    fn events_are_dropped_until_the_group_fits_beside_the_watchdog() {
        let two_free =
            |events: &[Event], _| pmu(events, if events.len() > 2 { [0; 4] } else { HEALTHY }, 0);
        assert_eq!(
            events_opened(&two_free).unwrap(),
            ["branch-misses", "branches"]
        );
    }

    #[test]
    fn a_member_that_reads_zero_is_dropped() {
        let events =
            events_opened(&|events, _| pmu(events, [100_100, 400_000, 1_100_000, 0], 0)).unwrap();
        assert_eq!(events, ["branch-misses", "branches", "instructions"]);
    }

    #[test]
    fn a_group_that_is_always_multiplexed_is_refused() {
        let shared = |_: &[Event], _| {
            Ok(fake::device(|read| {
                Ok((HEALTHY.to_vec(), 1000 * (read as u64 + 1)))
            }))
        };
        assert!(
            events_opened(&shared)
                .unwrap_err()
                .contains("nmi_watchdog=0")
        );
    }

    #[test]
    fn apple_cores_are_asked_again_without_guests() {
        let apple = |events: &[Event], exclude_guest| match exclude_guest {
            true => pmu(events, HEALTHY, 0),
            false => Err(io::Error::from_raw_os_error(EOPNOTSUPP)),
        };
        assert_eq!(events_opened(&apple).unwrap().len(), 4);
    }
}
