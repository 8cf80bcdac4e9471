//! Turns a failure to count into its likely cause and fix.

use crate::sysfs::Sysfs;
use serde::{Deserialize, Serialize};
use std::{fmt, io};

// Linux's numbers, on every architecture but MIPS and SPARC.
pub(super) const EPERM: i32 = 1;
pub(super) const ENOENT: i32 = 2;
pub(super) const EACCES: i32 = 13;
pub(super) const EBUSY: i32 = 16;
pub(super) const ENODEV: i32 = 19;
pub(super) const ENOSYS: i32 = 38;
pub(super) const EOPNOTSUPP: i32 = 95;

const FREE_THE_COUNTERS: &str = "stop other profilers, and run `sudo sysctl kernel.nmi_watchdog=0`";

/// Why the counters cannot be used, and what would help.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// What was seen.
    pub cause: String,
    /// What to do about it.
    pub fix: String,
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "no hardware counters: {}\n  fix: {}",
            self.cause, self.fix
        )
    }
}

impl Diagnosis {
    fn new(cause: impl Into<String>, fix: &str) -> Self {
        Self {
            cause: cause.into(),
            fix: fix.into(),
        }
    }

    pub(super) fn cannot_open(error: &io::Error, sysfs: &Sysfs) -> Self {
        let paranoid = sysfs.number::<i32>("proc/sys/kernel/perf_event_paranoid");
        match (error.raw_os_error(), paranoid) {
            (Some(ENOENT | ENODEV | EOPNOTSUPP), _) => Self::new(
                "the kernel offers no PMU with a branch-miss event, as in most virtual machines and WSL2",
                "run on bare metal, or turn on the hypervisor's virtual PMU (QEMU: -cpu host,pmu=on)",
            ),
            (Some(EACCES), Some(level @ 3..)) => Self::new(
                format!("kernel.perf_event_paranoid is {level}, which forbids counting"),
                "run `sudo sysctl kernel.perf_event_paranoid=2`",
            ),
            (Some(EACCES), _) => Self::new(
                "access is denied, probably by SELinux or AppArmor",
                "allow perf_event_open in the security policy, or run as root",
            ),
            (Some(EPERM | ENOSYS), _) => Self::new(
                "perf_event_open is blocked, most likely by a container's seccomp filter",
                "start the container with `--cap-add PERFMON`, or run outside it",
            ),
            (Some(EBUSY), _) => {
                Self::new("another program has the PMU to itself", FREE_THE_COUNTERS)
            }
            _ => Self::new(
                format!("perf_event_open failed: {error}"),
                "see what `perf stat -e branch-misses true` says; CPUs with two core types need Linux 5.13 (ARM: 6.6)",
            ),
        }
    }

    pub(super) fn not_scheduled(error: &io::Error) -> Self {
        Self::new(format!("no counter is free ({error})"), FREE_THE_COUNTERS)
    }

    pub(super) fn implausible(branches: usize, on_coins: u64, on_constant: u64) -> Self {
        Self::new(
            format!(
                "the PMU fails the self-test: {on_coins} misses on {branches} coin flips (should be about half) \
                 and {on_constant} on as many constant branches (should be about none)"
            ),
            "a virtual PMU is probably broken; run on bare metal",
        )
    }
}
