//! Several folders side by side.

use super::Findings;
use super::measurement::Slope;
use super::series::{Difference, Quantity, Series, common_size};
use crate::Kernel;
use crate::stats::Estimate;

pub struct Comparison<'a> {
    pub machines: &'a [Findings<'a>],
    /// One for each machine, no two alike.
    pub names: Vec<String>,
    /// By kernel, then by machine.
    pub entries: Vec<Entry<'a>>,
}

/// One kernel on one machine.
pub struct Entry<'a> {
    pub machine: usize,
    pub kernel: &'a Kernel,
    /// One for each source of misses.
    pub slopes: Vec<&'a Slope<'a>>,
    /// A size, and the nanoseconds per n ln n at that size.
    pub time: Option<(u32, Estimate)>,
    /// The first machine that has the same, and this one against it. Only hardware is set against hardware.
    pub c_difference: Option<(usize, Difference)>,
    pub time_ratio: Option<(usize, Difference)>,
}

/// Reads one property of a run, if it has it.
type Aspect<'a> = &'a dyn Fn(&Findings) -> Option<String>;

impl<'a> Comparison<'a> {
    pub fn of(machines: &'a [Findings<'a>]) -> Self {
        let mut kernels = Vec::new();
        for kernel in machines
            .iter()
            .filter_map(|machine| machine.contents.run.as_ref())
            .flat_map(|run| &run.file.plan.kernels)
        {
            if !kernels.contains(&kernel) {
                kernels.push(kernel);
            }
        }
        let entries = kernels
            .into_iter()
            .flat_map(|kernel| entries(machines, kernel))
            .collect();
        Self {
            machines,
            names: distinct_names(machines),
            entries,
        }
    }

    /// What differs between the runs besides the CPU, each with every machine's value.
    pub fn unlike(&self) -> Vec<(&'static str, Vec<(&str, String)>)> {
        fn plan<'a>(machine: &Findings<'a>) -> Option<&'a crate::experiment::Plan> {
            Some(&machine.contents.run.as_ref()?.file.plan)
        }
        let listed = |mut items: Vec<String>| {
            items.sort_by_key(|item| (item.len(), item.clone()));
            items.join(" ")
        };
        let aspects: [(&str, Aspect); 8] = [
            ("cutoff", &|machine| Some(plan(machine)?.cutoff.to_string())),
            ("compiler or build", &|machine| {
                Some(machine.contents.setup().build())
            }),
            ("event for branch misses", &|machine| {
                machine.contents.setup().events().first().cloned()
            }),
            ("kind of misses", &|machine| {
                let setup = machine.contents.setup();
                setup.events().first().map(|_| {
                    if setup.is_speculative() {
                        "speculative"
                    } else {
                        "retired"
                    }
                    .into()
                })
            }),
            ("seed, so that differences are not paired", &|machine| {
                Some(plan(machine)?.seed.to_string())
            }),
            ("sizes", &|machine| {
                let sizes = &plan(machine)?.sizes;
                Some(format!(
                    "{} from {} to {}",
                    sizes.len(),
                    sizes.first()?.n,
                    sizes.last()?.n
                ))
            }),
            ("kernels", &|machine| {
                Some(listed(
                    plan(machine)?
                        .kernels
                        .iter()
                        .map(Kernel::to_string)
                        .collect(),
                ))
            }),
            ("source of f(p)", &|machine| {
                Some(machine.branch.as_ref()?.label().into())
            }),
        ];
        let values = |value: Aspect| -> Vec<_> {
            self.names
                .iter()
                .zip(self.machines)
                .filter_map(|(name, machine)| Some((name.as_str(), value(machine)?)))
                .collect()
        };
        let all = aspects
            .into_iter()
            .map(|(aspect, value)| (aspect, values(value)));
        all.filter(|(_, values)| values.windows(2).any(|pair| pair[0].1 != pair[1].1))
            .collect()
    }
}

fn entries<'a>(machines: &'a [Findings<'a>], kernel: &'a Kernel) -> Vec<Entry<'a>> {
    let all = |quantity| -> Vec<_> {
        machines
            .iter()
            .map(|machine| Series::of(machine.contents.run.as_ref()?, kernel, quantity))
            .collect()
    };
    let (misses, times) = (all(Quantity::Hardware), all(Quantity::Time));
    let size_of_all = common_size(&times.iter().flatten().collect::<Vec<_>>());
    let entry = |(machine, findings): (usize, &'a Findings<'a>)| {
        let measurement = findings
            .measurement
            .as_ref()
            .filter(|measurement| measurement.run.file.plan.kernels.contains(kernel))?;
        let time = times[machine].as_ref().and_then(|own| {
            let with_first = || common_size(&[own, against_first(&times, machine)?.2]);
            let n = size_of_all
                .or_else(with_first)
                .or_else(|| common_size(&[own]))?;
            Some((n, own.per_n_ln_n(n)?))
        });
        Some(Entry {
            machine,
            kernel,
            slopes: measurement
                .miss_slopes()
                .filter(|slope| slope.kernel == kernel)
                .collect(),
            c_difference: against_first(&misses, machine)
                .and_then(|(first, own, theirs)| Some((first, own.minus(theirs)?))),
            time_ratio: against_first(&times, machine)
                .and_then(|(first, own, theirs)| Some((first, own.over(theirs, time?.0)?))),
            time,
        })
    };
    machines.iter().enumerate().filter_map(entry).collect()
}

/// The first earlier machine with a series, this machine's series, and that one's.
fn against_first<'s, 'a>(
    all: &'s [Option<Series<'a>>],
    machine: usize,
) -> Option<(usize, &'s Series<'a>, &'s Series<'a>)> {
    let first = all[..machine].iter().position(Option::is_some)?;
    Some((first, all[machine].as_ref()?, all[first].as_ref()?))
}

fn distinct_names(machines: &[Findings]) -> Vec<String> {
    let name = |machine: &Findings| machine.contents.setup().name().to_owned();
    let numbered = |(index, machine): (usize, &Findings)| match machines
        .iter()
        .filter(|other| name(other) == name(machine))
        .count()
    {
        1 => name(machine),
        _ => format!("#{} {}", index + 1, name(machine)),
    };
    machines.iter().enumerate().map(numbered).collect()
}
