//! A real perf_event group.

use crate::counters::{Device, Event, Snapshot};
use perf_event::events::Software;
use perf_event::{Builder, Counter, ReadFormat};
use std::io;

struct PerfGroup {
    leader: Counter,
    /// Closing a member would take it out of the group.
    _members: Vec<Counter>,
}

/// Opens the events as one group that counts the calling thread in user space.
pub(crate) fn open_device(events: &[Event], exclude_guest: bool) -> io::Result<Box<dyn Device>> {
    let builder = |event: &Event| {
        let mut builder = Builder::new(Software::DUMMY);
        builder.attrs_mut().type_ = event.kind;
        builder.attrs_mut().config = event.config;
        builder
            .exclude_kernel(true)
            .exclude_hv(true)
            .exclude_guest(exclude_guest);
        builder
    };
    let format =
        ReadFormat::GROUP | ReadFormat::TOTAL_TIME_ENABLED | ReadFormat::TOTAL_TIME_RUNNING;
    let mut leader = builder(&events[0])
        .pinned(true)
        .read_format(format)
        .build()?;
    // Members stay enabled and only the leader is switched: switching the whole group can leave
    // members at zero.
    let members = events[1..]
        .iter()
        .map(|event| builder(event).enabled(true).build_with_group(&mut leader));
    let _members = members.collect::<io::Result<_>>()?;
    Ok(Box::new(PerfGroup { leader, _members }))
}

impl Device for PerfGroup {
    fn start(&mut self) -> io::Result<()> {
        self.leader.reset_group()?;
        self.leader.enable()
    }

    fn stop(&mut self) -> io::Result<Snapshot> {
        self.leader.disable()?;
        let data = self.leader.read_group()?;
        Ok(Snapshot {
            values: data.iter().map(|entry| entry.value()).collect(),
            enabled: data.time_enabled().unwrap_or_default(),
            running: data.time_running().unwrap_or_default(),
        })
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::counters::Group;
    use nix::sys::mman::{MapFlags, MmapAdvise, ProtFlags, madvise, mmap_anonymous, munmap};
    use std::io::Write;

    /// A real group of software events in the four places: page faults, minor faults, major
    /// faults and page faults again. `None` where the system call itself is blocked.
    pub fn page_fault_group() -> Option<Group> {
        let events = [2, 5, 6, 2].map(|config| Event {
            name: "software".into(),
            kind: 1,
            config,
            speculative: false,
        });
        match open_device(&events, false) {
            Ok(device) => Some(Group::new(device)),
            Err(error) => {
                let blocked = matches!(
                    error.kind(),
                    io::ErrorKind::PermissionDenied | io::ErrorKind::Unsupported
                );
                assert!(blocked, "software events must open: {error}");
                // Not `eprintln!`, which the test runner would swallow.
                writeln!(
                    io::stderr(),
                    "SKIPPED: perf_event_open is blocked here ({error})"
                )
                .unwrap();
                None
            }
        }
    }

    /// Causes exactly `pages` minor page faults.
    pub fn touch_fresh_pages(pages: usize) {
        const STRIDE: usize = 1 << 16; // the largest page size in use
        let length = pages * STRIDE;
        let access = ProtFlags::PROT_READ | ProtFlags::PROT_WRITE;
        // SAFETY: the mapping is new and private, every write lies inside it, and nothing uses it
        // after it is unmapped.
        unsafe {
            let start = mmap_anonymous(
                None,
                length.try_into().unwrap(),
                access,
                MapFlags::MAP_PRIVATE,
            )
            .unwrap();
            // Fails only where there are no huge pages to refuse.
            let _ = madvise(start, length, MmapAdvise::MADV_NOHUGEPAGE);
            (0..pages).for_each(|page| start.cast::<u8>().add(page * STRIDE).write_volatile(1));
            munmap(start, length).unwrap();
        }
    }
}
