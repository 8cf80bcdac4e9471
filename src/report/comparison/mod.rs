//! A comparison's tables and files.

mod figures;

use super::records::{Records, record};
use super::text::{self, fixed, interval, plus_minus, with_interval};
use super::{Document, Warning, folder, measurement};
use crate::Predictor;
use crate::analysis::comparison::{Comparison, Entry};
use crate::analysis::measurement::Slope;
use crate::analysis::series::{Difference, Quantity};
use crate::analysis::sweep::SweepFindings;
use serde_json::json;

/// `compare.html`, with its CSV files and plots.
pub fn comparison(found: &Comparison) -> Document {
    let mut document = Document::page(
        "compare.html",
        "Branch misses in Quicksort across machines".into(),
    );
    for (aspect, values) in found.unlike() {
        let values: Vec<_> = values
            .iter()
            .map(|(name, value)| format!("{value} ({name})"))
            .collect();
        document.warnings.push(Warning::NotAlike {
            aspect,
            values: values.join(" against "),
        });
    }
    for (name, machine) in found.names.iter().zip(found.machines) {
        document.warnings.extend(
            folder::warnings(machine)
                .into_iter()
                .map(|warning| Warning::About(name.clone(), warning.into())),
        );
    }
    let machines = found.names.iter().zip(found.machines);
    document.table(
        "Machines",
        ["machine", "setup"],
        machines.map(|(name, machine)| [name.clone(), folder::describe(machine.contents.setup())]),
    );
    misses(&mut document, found);
    times(&mut document, found);
    let calibrations = calibrations(&mut document, found);
    document.json = json!({ "kernels": document.sheet("compare.csv", kernel_records(found)), "calibrations": calibrations });
    document
}

fn hardware<'a>(entry: &Entry<'a>) -> Option<&'a Slope<'a>> {
    entry
        .slopes
        .iter()
        .copied()
        .find(|slope| slope.quantity == Quantity::Hardware)
}

/// A difference, and what it was taken against and how.
fn against(
    found: &Comparison,
    difference: Option<(usize, Difference)>,
    no_difference: f64,
    decimals: usize,
) -> [String; 2] {
    let Some((other, Difference { estimate, paired })) = difference else {
        return Default::default();
    };
    let noise = if estimate.covers(no_difference) {
        ", within noise"
    } else {
        ""
    };
    [
        with_interval(estimate, decimals),
        format!(
            "{}, {}{noise}",
            found.names[other],
            if paired { "paired" } else { "unpaired" }
        ),
    ]
}

fn misses(document: &mut Document, found: &Comparison) {
    document.heading("Branch misses");
    let counted = found.entries.iter().filter_map(|entry| {
        let (slope, [difference, how]) =
            (hardware(entry)?, against(found, entry.c_difference, 0.0, 4));
        let (c, name) = (slope.fit.c, found.names[entry.machine].clone());
        Some([
            entry.kernel.to_string(),
            name,
            fixed(c.value, 4),
            interval(c, 4),
            measurement::nearest(slope),
            difference,
            how,
        ])
    });
    document.table(
        "c from hardware counters",
        [
            "kernel",
            "machine",
            "c",
            "95% interval",
            "nearest predictor",
            "difference",
            "from",
        ],
        counted,
    );
    document.figure("compare-misses.png", figures::misses(found));

    let simulated = found
        .entries
        .iter()
        .filter(|entry| hardware(entry).is_none())
        .filter_map(|entry| {
            let usual = entry
                .slopes
                .iter()
                .find(|slope| slope.quantity == Quantity::Simulated(Predictor::TwoBitSaturating));
            let Slope { quantity, fit, .. } = usual.or(entry.slopes.first())?;
            Some([
                entry.kernel.to_string(),
                found.names[entry.machine].clone(),
                quantity.label(),
                fixed(fit.c.value, 4),
                interval(fit.c, 4),
            ])
        });
    document.table(
        "Simulated c of the runs without counters. It says nothing about their CPUs, so it is not compared",
        ["kernel", "machine", "source", "c", "95% interval"],
        simulated,
    );
}

fn times(document: &mut Document, found: &Comparison) {
    document.heading("Time");
    let rows = found.entries.iter().filter_map(|entry| {
        let ((n, time), [ratio, how]) = (entry.time?, against(found, entry.time_ratio, 1.0, 3));
        Some([
            entry.kernel.to_string(),
            found.names[entry.machine].clone(),
            n.to_string(),
            with_interval(time, 2),
            ratio,
            how,
        ])
    });
    let caption = "Time of a whole sort. The 95% intervals cover the noise within a run, not drift between runs";
    document.table(
        caption,
        ["kernel", "machine", "n", "ns/(n ln n)", "ratio", "to"],
        rows,
    );
    document.figure("compare-time.png", figures::times(found));
}

fn calibrations(document: &mut Document, found: &Comparison) -> serde_json::Value {
    let machines = found.names.iter().zip(found.machines);
    let calibrated: Vec<_> = machines
        .filter_map(|(name, machine)| {
            Some((name, machine.branch.as_ref()?, machine.sweep.as_ref()))
        })
        .collect();
    if !calibrated.is_empty() {
        document.heading("Calibrations");
    }
    const SHOWN: [f64; 4] = [0.1, 0.2, 0.3, 0.4];
    let rows = calibrated.iter().map(|&(name, branch, sweep)| {
        let [f1, f2, f3, f4] = SHOWN.map(|p| fixed(branch.f(p), 3));
        let xi = |sweep: &SweepFindings| {
            text::xi(sweep.headline())
                + if sweep.headline().is_good() {
                    ""
                } else {
                    ", bad fit"
                }
        };
        let best = |sweep: &SweepFindings| {
            format!(
                "{}, {:.2} of median-of-3",
                sweep.fastest().pivots,
                sweep.fastest().relative_time.value
            )
        };
        let (ns, cycles) = (
            plus_minus(branch.penalty_ns, 2),
            plus_minus(branch.penalty_cycles, 1),
        );
        let cycles = cycles + if branch.cycles_counted { "" } else { " est." };
        [
            name.clone(),
            branch.label().into(),
            f1,
            f2,
            f3,
            f4,
            ns,
            cycles,
            sweep.map(xi).unwrap_or_default(),
            sweep.map(best).unwrap_or_default(),
        ]
    });
    let header = [
        "machine",
        "misses",
        "f(0.1)",
        "f(0.2)",
        "f(0.3)",
        "f(0.4)",
        "penalty, ns",
        "cycles",
        "ξ (CQS)",
        "fastest pivot",
    ];
    document.table("Calibrations", header, rows);
    document.figure("compare-miss-rate.png", figures::miss_rates(found));

    let rows = calibrated.iter().map(|&(name, branch, sweep)| {
        let ([f1, f2, f3, f4], ns, xi) = (
            SHOWN.map(|p| branch.f(p)),
            branch.penalty_ns,
            sweep.map(SweepFindings::headline),
        );
        let fastest = sweep.map(SweepFindings::fastest);
        record![
            name,
            branch.source(),
            f1,
            f2,
            f3,
            f4,
            ns.value,
            ns.low,
            ns.high,
            xi.map(|fit| fit.xi),
            xi.and_then(|fit| fit.xi_low),
            xi.and_then(|fit| fit.xi_high),
            fastest.map(|entry| entry.pivots.to_string()),
            fastest.map(|entry| entry.relative_time.value),
        ]
    });
    let header = [
        "machine",
        "source",
        "f_0.1",
        "f_0.2",
        "f_0.3",
        "f_0.4",
        "penalty_ns",
        "penalty_ns_low",
        "penalty_ns_high",
        "xi",
        "xi_low",
        "xi_high",
        "fastest",
        "fastest_relative_time",
    ];
    document.sheet("compare-calibration.csv", Records::new(header, rows))
}

/// A row for each machine, kernel and source.
fn kernel_records(found: &Comparison) -> Records {
    let difference = |difference: Option<(usize, Difference)>, no_difference: f64| match difference
    {
        Some((other, Difference { estimate, paired })) => {
            record![
                found.names[other],
                estimate.value,
                estimate.low,
                estimate.high,
                paired,
                estimate.covers(no_difference)
            ]
        }
        None => Default::default(),
    };
    let row = |entry: &Entry, slope: Option<&Slope>| {
        let (c, time) = (
            slope.map(|slope| slope.fit.c),
            entry.time.map(|(_, time)| time),
        );
        let time_interval = time.filter(|time| time.margin() > 0.0);
        let is_hardware = slope.is_some_and(|slope| slope.quantity == Quantity::Hardware);
        let own = record![
            found.names[entry.machine],
            found.machines[entry.machine].contents.setup().machine.cpu,
            entry.kernel,
            slope.map(|slope| slope.quantity.name()),
            c.map(|c| c.value),
            c.map(|c| c.low),
            c.map(|c| c.high),
            slope
                .and_then(Slope::nearest)
                .map(|(predictor, _)| predictor),
            entry.time.map(|(n, _)| n),
            time.map(|time| time.value),
            time_interval.map(|time| time.low),
            time_interval.map(|time| time.high),
        ];
        let mut cells = own
            .into_iter()
            .chain(difference(entry.c_difference.filter(|_| is_hardware), 0.0))
            .chain(difference(entry.time_ratio, 1.0));
        std::array::from_fn(|_| cells.next().unwrap_or_default())
    };
    let rows = found.entries.iter().flat_map(|entry| {
        (0..entry.slopes.len().max(1)).map(|index| row(entry, entry.slopes.get(index).copied()))
    });
    let header = [
        "machine",
        "cpu",
        "kernel",
        "source",
        "c",
        "c_low",
        "c_high",
        "nearest",
        "time_n",
        "ns_per_n_ln_n",
        "ns_low",
        "ns_high",
        "c_against",
        "c_difference",
        "c_difference_low",
        "c_difference_high",
        "c_paired",
        "c_within_noise",
        "time_against",
        "time_ratio",
        "time_ratio_low",
        "time_ratio_high",
        "time_paired",
        "time_within_noise",
    ];
    Records::new(header, rows)
}
