//! A comparison's tables.

use crate::analysis::comparison::{Against, Comparison, Entry};
use crate::analysis::measurement::CostModel;
use crate::analysis::quantity::Quantity;
use crate::analysis::{Calibrated, Findings};
use crate::report::table::Table;
use crate::report::text::{self, decimals_of, fixed, interval, listed, plus_minus, with_interval};
use std::collections::BTreeSet;

/// Kernels down and machines across.
fn side_by_side(
    found: &Comparison,
    caption: String,
    cell: impl Fn(&Entry) -> Option<String>,
) -> Table {
    let mut table = Table::new(caption, [&["kernel".into()], &found.names[..]].concat());
    for &kernel in &found.kernels {
        let mut row = vec![kernel.to_string()];
        for machine in 0..found.machines.len() {
            row.push(match found.entry(kernel, machine) {
                Some(entry) if entry.measurement.run.file.is_quadratic(kernel) => {
                    "quadratic".into()
                }
                Some(entry) => cell(entry).unwrap_or_default(),
                None => String::new(),
            });
        }
        table.add_row(row);
    }
    table
}

pub(super) fn own_c(found: &Comparison) -> Table {
    let caption = "Each CPU's c in branch misses = c·n ln n + d·n, with 95% intervals; est. is estimated from time";
    side_by_side(found, caption.into(), |entry| {
        let own = entry.own_c?;
        let kind = if own.quantity == Quantity::Timing {
            "est."
        } else {
            "counted"
        };
        Some(format!(
            "{} {kind}",
            plus_minus(own.c, decimals_of(own.quantity))
        ))
    })
}

/// What the table of c leaves out, or must not be read as.
pub(super) fn remark_on_c(found: &Comparison) -> Option<String> {
    let mut remarks = Vec::new();
    let sources: Vec<Quantity> = found
        .entries
        .iter()
        .filter_map(|entry| Some(entry.own_c?.quantity))
        .collect();
    if sources.contains(&Quantity::Timing)
        && sources.iter().any(|&source| source != Quantity::Timing)
    {
        remarks.push("Some of these are estimates and some are counts, so differences are taken only within each kind.".into());
    }
    let has_c = |machine: &usize| {
        found
            .entries
            .iter()
            .any(|entry| entry.machine == *machine && entry.own_c.is_some())
    };
    let without: Vec<_> = (0..found.machines.len())
        .filter(|machine| !has_c(machine))
        .map(|machine| &found.names[machine])
        .collect();
    if !without.is_empty() {
        remarks.push(format!(
            "There is no c of the real CPU, counted or estimated from single steps, for: {}.",
            listed(without)
        ));
    }
    (!remarks.is_empty()).then(|| remarks.join(" "))
}

/// What a difference was taken against, and how.
fn verdict(found: &Comparison, against: Against) -> String {
    let pairing = if against.difference.paired {
        "paired"
    } else {
        "unpaired"
    };
    let noise = if against.is_within_noise {
        ", within noise"
    } else {
        ""
    };
    format!("{}, {pairing}{noise}", found.names[against.machine])
}

pub(super) fn c_differences(found: &Comparison) -> Table {
    let mut table = Table::new(
        "Differences in c",
        ["kernel", "machine", "source", "difference", "from"],
    );
    for entry in &found.entries {
        if let (Some(own), Some(against)) = (entry.own_c, entry.c_difference) {
            table.add_row([
                entry.kernel.to_string(),
                found.names[entry.machine].clone(),
                own.quantity.label(),
                with_interval(against.difference.estimate, decimals_of(own.quantity)),
                verdict(found, against),
            ]);
        }
    }
    table
}

/// One table for each source and size.
pub(super) fn misses_per_key(found: &Comparison) -> Vec<Table> {
    let mut kinds = Vec::new();
    for measurement in found
        .machines
        .iter()
        .filter_map(|machine| machine.measurement.as_ref())
    {
        let best = [
            Quantity::Hardware,
            Quantity::Cachegrind,
            measurement.usual_simulation(),
        ]
        .into_iter()
        .find_map(|source| {
            measurement
                .per_key
                .iter()
                .find(|mean| mean.quantity == source)
        });
        kinds.extend(
            best.map(|mean| (mean.quantity, mean.n))
                .filter(|kind| !kinds.contains(kind)),
        );
    }
    let mut tables = Vec::new();
    for (source, n) in kinds {
        let caption = format!("Branch misses per key at n = {n}, {}", source.label());
        tables.push(side_by_side(found, caption, |entry| {
            let mean = entry
                .measurement
                .per_key_of(entry.kernel, source)
                .filter(|mean| mean.n == n)?;
            Some(plus_minus(mean.per_key, 3))
        }));
    }
    tables
}

/// One table for each size, which is one unless some runs share none.
pub(super) fn times(found: &Comparison) -> Vec<Table> {
    let sizes: BTreeSet<u32> = found
        .entries
        .iter()
        .filter_map(|entry| Some(entry.time?.n))
        .collect();
    sizes.into_iter().map(|n| times_at(found, n)).collect()
}

fn times_at(found: &Comparison, n: u32) -> Table {
    let mut table = Table::new(
        format!(
            "Time of a whole sort at n = {n}. The 95% intervals cover the noise within a run, not drift between runs"
        ),
        ["kernel", "machine", "ns/(n ln n)", "ratio", "to", "remark"],
    );
    for entry in &found.entries {
        let Some(time) = entry.time.filter(|time| time.n == n) else {
            continue;
        };
        let ratio = entry.time_ratio;
        table.add_row([
            entry.kernel.to_string(),
            found.names[entry.machine].clone(),
            with_interval(time.ns_per_n_ln_n, 2),
            ratio.map_or(String::new(), |ratio| {
                with_interval(ratio.difference.estimate, 3)
            }),
            ratio.map_or(String::new(), |ratio| verdict(found, ratio)),
            if time.is_disturbed {
                "holds lost time"
            } else {
                ""
            }
            .into(),
        ]);
    }
    table
}

/// What is known of each machine as a whole, with machines across.
pub(super) fn machine_figures(found: &Comparison) -> Table {
    type Cell = fn(&Findings) -> Option<String>;
    let rows: [(&str, Cell); 8] = [
        ("nearest predictor", nearest_predictor),
        ("ξ of CQS, from measure", measured_xi),
        ("ξ of CQS, from calibrate", |machine| {
            calibrated_xi(machine.calibrated()?)
        }),
        ("misses in calibrate", |machine| {
            Some(machine.calibrated()?.miss_rate.label().into())
        }),
        ("f(0.1) to f(0.4)", |machine| {
            Some(miss_rates(machine.calibrated()?))
        }),
        ("penalty in ns", |machine| {
            Some(plus_minus(machine.calibrated()?.miss_rate.penalty_ns, 2))
        }),
        ("penalty in cycles", |machine| {
            Some(penalty_cycles(machine.calibrated()?))
        }),
        ("best pivot / median-of-3", |machine| {
            best_pivot(machine.calibrated()?)
        }),
    ];
    let mut table = Table::new(
        "The machines",
        [&[String::new()], &found.names[..]].concat(),
    );
    for (name, cell) in rows {
        let cells: Vec<String> = found
            .machines
            .iter()
            .map(|machine| cell(machine).unwrap_or_default())
            .collect();
        if cells.iter().any(|cell| !cell.is_empty()) {
            table.add_row([vec![name.into()], cells].concat());
        }
    }
    table
}

fn nearest_predictor(machine: &Findings) -> Option<String> {
    Some(
        machine
            .measurement
            .as_ref()?
            .likeness
            .first()?
            .predictor
            .to_string(),
    )
}

fn measured_xi(machine: &Findings) -> Option<String> {
    match &machine.measurement.as_ref()?.cost_model {
        Ok(CostModel::Steps(costs)) => Some(text::xi(&costs.classic.fit)),
        _ => None,
    }
}

fn calibrated_xi(found: &Calibrated) -> Option<String> {
    let fit = found.sweep.as_ref().ok()?.headline();
    Some(text::xi(fit) + if fit.is_good() { "" } else { ", bad fit" })
}

fn miss_rates(found: &Calibrated) -> String {
    [0.1, 0.2, 0.3, 0.4]
        .map(|p| fixed(found.miss_rate.curve.at(p), 3))
        .join(" ")
}

fn penalty_cycles(found: &Calibrated) -> String {
    plus_minus(found.miss_rate.penalty_cycles, 1)
        + if found.miss_rate.cycles_counted {
            ""
        } else {
            " est."
        }
}

fn best_pivot(found: &Calibrated) -> Option<String> {
    let fastest = found.sweep.as_ref().ok()?.fastest();
    Some(format!(
        "{}, {:.2}",
        fastest.pivots, fastest.relative_time.value
    ))
}

pub(super) fn simulated(found: &Comparison) -> Table {
    let mut table = Table::new(
        "Simulated c. It says nothing about the CPUs, so it is not compared",
        ["kernel", "machine", "source", "c", "95% interval"],
    );
    for entry in &found.entries {
        for source in [entry.measurement.usual_simulation(), Quantity::Cachegrind] {
            if let Some(simulated) = entry.measurement.coefficient(entry.kernel, source) {
                table.add_row([
                    entry.kernel.to_string(),
                    found.names[entry.machine].clone(),
                    source.label(),
                    fixed(simulated.c.value, 4),
                    interval(simulated.c, 4),
                ]);
            }
        }
    }
    table
}
