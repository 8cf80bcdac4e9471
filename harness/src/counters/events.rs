//! Chooses the events for a core from what sysfs lists.

use crate::sysfs::{Sysfs, list_has};

const DEVICES: &str = "sys/bus/event_source/devices";
const PERF_TYPE_HARDWARE: u32 = 0;

/// In the order of [`Counts`](super::Counts): the generic name and id, and ARMv8's name.
const WANTED: [(&str, u64, &str); 4] = [
    ("branch-misses", 5, "br_mis_pred_retired"),
    ("branches", 4, "br_retired"),
    ("instructions", 1, "inst_retired"),
    ("cycles", 0, "cpu_cycles"),
];

/// An event as `perf_event_open` takes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Event {
    pub name: String,
    pub kind: u32,
    pub config: u64,
    pub speculative: bool,
}

/// The PMUs that serve a list of cores: one for each core type on hybrid Intel and on ARM.
fn core_pmus(sysfs: &Sysfs) -> Vec<(String, String)> {
    let with_cores =
        |name: String| Some((name.clone(), sysfs.read(&format!("{DEVICES}/{name}/cpus"))?));
    sysfs
        .list(DEVICES)
        .into_iter()
        .filter_map(with_cores)
        .collect()
}

/// The name of the PMU that lists `core`, which is also the core's type.
pub(crate) fn core_pmu(sysfs: &Sysfs, core: usize) -> Option<String> {
    core_pmus(sysfs)
        .into_iter()
        .find(|(_, cores)| list_has(cores, core))
        .map(|(name, _)| name)
}

/// The four events for `core`, the most needed first.
pub(crate) fn events_for(sysfs: &Sysfs, core: usize) -> Vec<Event> {
    let pmu = core_pmu(sysfs, core).and_then(|name| {
        Some((
            sysfs.number::<u32>(&format!("{DEVICES}/{name}/type"))?,
            name,
        ))
    });
    let hybrid = core_pmus(sysfs).len() > 1;
    let choose = |&(generic, id, arm): &(&str, u64, &str)| {
        let plain = Event {
            name: generic.into(),
            kind: PERF_TYPE_HARDWARE,
            config: id,
            speculative: false,
        };
        let Some((kind, pmu)) = &pmu else {
            return plain;
        };
        if let Some(config) = event_code(sysfs, pmu, arm) {
            return Event {
                name: arm.into(),
                kind: *kind,
                config,
                speculative: false,
            };
        }
        Event {
            // Without the PMU's type in the upper half, the event counts on one core type only.
            config: if hybrid {
                u64::from(*kind) << 32 | id
            } else {
                id
            },
            speculative: pmu.starts_with("armv") && generic == "branch-misses",
            ..plain
        }
    };
    WANTED.iter().map(choose).collect()
}

fn event_code(sysfs: &Sysfs, pmu: &str, event: &str) -> Option<u64> {
    let text = sysfs.read(&format!("{DEVICES}/{pmu}/events/{event}"))?;
    u64::from_str_radix(text.strip_prefix("event=0x")?, 16).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(files: &[(&str, &str)], core: usize) -> Vec<(u32, u64, bool)> {
        let files: Vec<_> = files
            .iter()
            .map(|(path, text)| (format!("{DEVICES}/{path}"), *text))
            .collect();
        let (_folder, sysfs) = Sysfs::fixture(&files);
        events_for(&sysfs, core)
            .iter()
            .map(|event| (event.kind, event.config, event.speculative))
            .collect()
    }

    #[test]
    fn a_uniform_cpu_gets_the_generic_events() {
        let events = chosen(&[("cpu/type", "4"), ("uncore/cpumask", "0")], 0);
        assert_eq!(
            events,
            [(0, 5, false), (0, 4, false), (0, 1, false), (0, 0, false)]
        );
    }

    #[test]
    fn a_hybrid_cpu_gets_the_pmu_of_its_core() {
        let files = [
            ("cpu_core/type", "4"),
            ("cpu_core/cpus", "0-7"),
            ("cpu_atom/type", "10"),
            ("cpu_atom/cpus", "8-15"),
        ];
        assert_eq!(chosen(&files, 3)[0], (0, 4 << 32 | 5, false));
        assert_eq!(chosen(&files, 8)[0], (0, 10 << 32 | 5, false));
    }

    #[test]
    fn arm_gets_the_retired_events_where_they_are_listed() {
        let files = [
            ("armv8_cortex_a53/type", "8"),
            ("armv8_cortex_a53/cpus", "0-3"),
            ("armv8_cortex_a76/type", "9"),
            ("armv8_cortex_a76/cpus", "4-5"),
            (
                "armv8_cortex_a76/events/br_mis_pred_retired",
                "event=0x0022\n",
            ),
            ("armv8_cortex_a76/events/br_retired", "event=0x0021\n"),
        ];
        assert_eq!(chosen(&files, 4)[..2], [(9, 0x22, false), (9, 0x21, false)]);
        assert_eq!(chosen(&files, 0)[0], (0, 8 << 32 | 5, true));
        assert_eq!(
            chosen(&files[..2], 0)[0],
            (0, 5, true),
            "one PMU needs no extended type"
        );
    }
}
