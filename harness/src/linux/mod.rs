//! The system calls. `unsupported.rs` has the same items for other systems.

mod perf;
mod pin;

pub(crate) use perf::open_device;
#[cfg(test)]
pub(crate) use perf::tests::{page_fault_group, touch_fresh_pages};
pub(crate) use pin::Pin;

use nix::sys::resource::{UsageWho, getrusage};

/// How often this thread has left its core. The perf event of that name reads 0 in user space.
pub(crate) fn context_switches() -> Option<u64> {
    let usage = getrusage(UsageWho::RUSAGE_THREAD).ok()?;
    u64::try_from(usage.voluntary_context_switches() + usage.involuntary_context_switches()).ok()
}
