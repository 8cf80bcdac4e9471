//! Finds the largest group that opens and passes the self-test.

use super::diagnosis::{EACCES, EINVAL, EOPNOTSUPP};
use super::events::events_for;
use super::self_test::self_test;
use super::{CounterStatus, Device, Diagnosis, Event, Exclude, Group};
use crate::sysfs::Sysfs;
use std::io;

/// Opens events as one group.
pub(super) type Opener<'a> = &'a dyn Fn(&[Event], Exclude) -> io::Result<Box<dyn Device>>;

/// Opens the counters of `core`, on which the calling thread must be pinned.
///
/// A CPU may lack any one event, and the NMI watchdog may hold a counter. So the leader is tried
/// alone, and each further event joins only if the group still works with it.
pub(crate) fn open(
    sysfs: &Sysfs,
    core: usize,
    opener: Opener,
) -> Result<(Group, CounterStatus), Diagnosis> {
    let [leader, members @ ..] = events_for(sysfs, core);
    let exclude = accepted_exclusion(&leader, sysfs, opener)?;
    let mut events = vec![leader];
    try_group(&events, exclude, sysfs, opener)?;
    for member in members {
        events.push(member);
        if try_group(&events, exclude, sysfs, opener).is_err() {
            events.pop();
        }
    }
    let group = open_group(&events, exclude, sysfs, opener)?;
    Ok((group, status(&events, exclude)))
}

/// What the PMU agrees to leave out of its counts.
fn accepted_exclusion(leader: &Event, sysfs: &Sysfs, opener: Opener) -> Result<Exclude, Diagnosis> {
    let events = std::slice::from_ref(leader);
    let Err(refusal) = opener(events, Exclude::Kernel) else {
        return Ok(Exclude::Kernel);
    };
    let second_choice = match refusal.raw_os_error() {
        Some(EOPNOTSUPP) => Exclude::KernelAndGuests,
        Some(EINVAL) => Exclude::Nothing,
        _ => return Err(Diagnosis::cannot_open(&refusal, leader, sysfs)),
    };
    match opener(events, second_choice) {
        Ok(_) => Ok(second_choice),
        Err(error) if second_choice == Exclude::Nothing && error.raw_os_error() == Some(EACCES) => {
            Err(Diagnosis::cannot_exclude_kernel())
        }
        Err(_) => Err(Diagnosis::cannot_open(&refusal, leader, sysfs)),
    }
}

fn open_group(
    events: &[Event],
    exclude: Exclude,
    sysfs: &Sysfs,
    opener: Opener,
) -> Result<Group, Diagnosis> {
    match opener(events, exclude) {
        Ok(device) => Ok(Group::new(
            device,
            events.iter().map(|event| event.role).collect(),
        )),
        Err(error) => Err(Diagnosis::cannot_open(&error, &events[0], sysfs)),
    }
}

/// Closes the group again, so that it holds no counter that the next try needs.
fn try_group(
    events: &[Event],
    exclude: Exclude,
    sysfs: &Sysfs,
    opener: Opener,
) -> Result<(), Diagnosis> {
    self_test(&mut open_group(events, exclude, sysfs, opener)?)
}

fn status(events: &[Event], exclude: Exclude) -> CounterStatus {
    // As `perf` marks an event that counts both user space and the kernel.
    let suffix = if exclude == Exclude::Nothing {
        ":uk"
    } else {
        ""
    };
    CounterStatus::Counting {
        events: events
            .iter()
            .map(|event| format!("{}{suffix}", event.name))
            .collect(),
        speculative: events[0].speculative,
    }
}
