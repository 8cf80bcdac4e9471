//! Facts about the machine that bear on a measurement. None of them names a host or a user.

use crate::counters::core_pmu;
use crate::sysfs::{Sysfs, field};
use serde::{Deserialize, Serialize};

const CPUS: &str = "sys/devices/system/cpu";

/// ARM kernels print no model name, only these numbers.
const ARM_PARTS: [(&str, &str); 9] = [
    ("0xd03", "Cortex-A53"),
    ("0xd05", "Cortex-A55"),
    ("0xd08", "Cortex-A72"),
    ("0xd0b", "Cortex-A76"),
    ("0xd0c", "Neoverse N1"),
    ("0xd40", "Neoverse V1"),
    ("0xd41", "Cortex-A78"),
    ("0xd49", "Neoverse N2"),
    ("0xd4f", "Neoverse V2"),
];

/// A machine, seen from one core. What the system does not tell is `None`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machine {
    /// The CPU's name.
    pub cpu: String,
    /// Vendor, family and model, which tell CPUs apart where a hypervisor blurs the name.
    pub cpu_id: Option<String>,
    /// The instruction set, such as `x86_64`.
    pub arch: String,
    /// The OS's id of the pinned core.
    pub core: Option<usize>,
    /// The name of the core's PMU, on CPUs that may have several core types.
    pub core_type: Option<String>,
    /// The release of the OS kernel.
    pub kernel: Option<String>,
    /// The core's frequency governor.
    pub governor: Option<String>,
    /// Whether the clock may boost.
    pub turbo: Option<bool>,
    /// Whether hardware threads share cores.
    pub smt: Option<bool>,
    /// The hypervisor, if one shows itself.
    pub hypervisor: Option<String>,
}

impl Machine {
    /// The facts for work that runs on no core in particular.
    pub fn unpinned() -> Self {
        Self::read(&Sysfs::host(), None)
    }

    pub(crate) fn read(sysfs: &Sysfs, core: Option<usize>) -> Self {
        let cpuinfo = sysfs.read("proc/cpuinfo").unwrap_or_default();
        let id = core.unwrap_or(0).to_string();
        let info = cpuinfo
            .split("\n\n")
            .find(|block| field(block, "processor") == Some(&id))
            .unwrap_or(&cpuinfo);
        let flag = |path: &str| {
            sysfs
                .number::<u8>(&format!("{CPUS}/{path}"))
                .map(|value| value == 1)
        };
        let kernel = sysfs.read("proc/sys/kernel/osrelease");
        Self {
            cpu: cpu_name(info)
                .unwrap_or_else(|| format!("unknown {} CPU", std::env::consts::ARCH)),
            cpu_id: cpu_id(info),
            arch: std::env::consts::ARCH.into(),
            core,
            core_type: core.and_then(|core| core_pmu(sysfs, core)),
            governor: sysfs.read(&format!("{CPUS}/cpu{id}/cpufreq/scaling_governor")),
            turbo: flag("cpufreq/boost").or(flag("intel_pstate/no_turbo").map(|off| !off)),
            smt: flag("smt/active"),
            hypervisor: hypervisor(sysfs, info, kernel.as_deref().unwrap_or("")),
            kernel,
        }
    }

    /// Whether both ran on the same model of CPU and the same type of core.
    pub fn same_cpu(&self, other: &Self) -> bool {
        let both_pinned = self.core.is_some() && other.core.is_some();
        (&self.cpu, &self.cpu_id, &self.arch) == (&other.cpu, &other.cpu_id, &other.arch)
            && (!both_pinned || self.core_type == other.core_type)
    }

    /// What makes times noisy here, each with its remedy.
    pub fn noise(&self) -> Vec<String> {
        let mut sources = Vec::new();
        if let Some(name) = &self.hypervisor {
            sources.push(format!(
                "a hypervisor ({name}) may give the core to other guests; prefer bare metal"
            ));
        }
        if let Some(governor) = self.governor.as_ref().filter(|name| *name != "performance") {
            sources.push(format!(
                "the governor is {governor}; run `sudo cpupower frequency-set -g performance`"
            ));
        }
        if self.turbo == Some(true) {
            sources.push(
                "turbo makes the clock follow the temperature; turn it off, or compare cycles"
                    .into(),
            );
        }
        if self.smt == Some(true) {
            sources.push(
                "SMT lets a sibling thread share the core and its predictor; keep the machine idle"
                    .into(),
            );
        }
        sources
    }
}

/// False for the efficiency cores of a CPU with two kinds.
pub(crate) fn is_big_core(sysfs: &Sysfs, core: usize) -> bool {
    // The kernel scales capacities so that the fastest core has 1024.
    let capacity = sysfs.number::<u32>(&format!("{CPUS}/cpu{core}/cpu_capacity"));
    capacity.is_none_or(|capacity| capacity > 900)
        && !matches!(
            core_pmu(sysfs, core).as_deref(),
            Some("cpu_atom" | "cpu_lowpower")
        )
}

fn cpu_name(info: &str) -> Option<String> {
    let (Some(implementer), Some(part)) = (field(info, "CPU implementer"), field(info, "CPU part"))
    else {
        return field(info, "model name").map(str::to_owned);
    };
    Some(
        match ARM_PARTS
            .iter()
            .find(|(id, _)| implementer == "0x41" && *id == part)
        {
            Some((_, name)) => format!("ARM {name}"),
            None => format!("ARM implementer {implementer} part {part}"),
        },
    )
}

fn cpu_id(info: &str) -> Option<String> {
    let get = |key| field(info, key);
    let x86 = || {
        Some(format!(
            "{} family {} model {}",
            get("vendor_id")?,
            get("cpu family")?,
            get("model")?
        ))
    };
    x86().or_else(|| {
        Some(format!(
            "implementer {} part {}",
            get("CPU implementer")?,
            get("CPU part")?
        ))
    })
}

fn hypervisor(sysfs: &Sysfs, info: &str, kernel: &str) -> Option<String> {
    let clocks = sysfs
        .read("sys/devices/system/clocksource/clocksource0/available_clocksource")
        .unwrap_or_default();
    let flagged =
        field(info, "flags").is_some_and(|flags| flags.split(' ').any(|flag| flag == "hypervisor"));
    let signs = [
        (kernel.contains("microsoft"), "WSL2"),
        (clocks.contains("kvm"), "KVM"),
        (clocks.contains("hyperv"), "Hyper-V"),
        (sysfs.exists("sys/hypervisor/type"), "Xen"),
        (flagged, "unnamed"),
    ];
    signs
        .into_iter()
        .find(|(seen, _)| *seen)
        .map(|(_, name)| name.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_x86_guest_shows_its_facts_and_noise() {
        let cpuinfo = "processor : 0\nvendor_id : GenuineIntel\ncpu family : 6\nmodel : 60\n\
                       model name : Core i7\nflags : fpu hypervisor\n";
        let (_folder, sysfs) = Sysfs::fixture(&[
            ("proc/cpuinfo", cpuinfo),
            (
                "sys/devices/system/cpu/cpu0/cpufreq/scaling_governor",
                "powersave\n",
            ),
            ("sys/devices/system/cpu/intel_pstate/no_turbo", "0\n"),
            ("sys/devices/system/cpu/smt/active", "1\n"),
        ]);
        let machine = Machine::read(&sysfs, Some(0));
        assert_eq!(machine.cpu, "Core i7");
        assert_eq!(
            machine.cpu_id.as_deref(),
            Some("GenuineIntel family 6 model 60")
        );
        assert_eq!(machine.noise().len(), 4);
    }

    #[test]
    fn each_core_of_a_big_little_cpu_has_its_own_name() {
        let cpuinfo = "processor : 0\nCPU implementer : 0x41\nCPU part : 0xd05\n\n\
                       processor : 1\nCPU implementer : 0x41\nCPU part : 0xd0b\n";
        let (_folder, sysfs) = Sysfs::fixture(&[
            ("proc/cpuinfo", cpuinfo),
            ("sys/devices/system/cpu/cpu0/cpu_capacity", "414\n"),
            ("sys/devices/system/cpu/cpu1/cpu_capacity", "1024\n"),
        ]);
        let [little, big] = [0, 1].map(|core| Machine::read(&sysfs, Some(core)));
        assert_eq!(
            [&little.cpu, &big.cpu],
            ["ARM Cortex-A55", "ARM Cortex-A76"]
        );
        assert!(!little.same_cpu(&big) && big.noise().is_empty());
        assert_eq!([0, 1].map(|core| is_big_core(&sysfs, core)), [false, true]);
    }
}
