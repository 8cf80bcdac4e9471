//! The report of one result folder, and what it shares with a comparison of several.

use super::{Document, Warning, calibration, measurement};
use crate::analysis::Findings;
use crate::analysis::branch::AGREEMENT;
use crate::store::Setup;
use missfit_harness::CounterStatus;
use serde_json::json;

/// `report.html`, with the folder's CSV files and plots.
pub fn folder(findings: &Findings) -> Document {
    let setup = findings.contents.setup();
    let mut document = Document::page(
        "report.html",
        format!("Branch misses in Quicksort on {}", setup.name()),
    );
    document.warnings = warnings(findings);
    document.json = json!({ "folder": findings.contents.path.to_string_lossy() });
    document.say(describe(setup));
    if let Some(found) = &findings.measurement {
        measurement::add(&mut document, found, findings.branch.as_ref());
    }
    if let Some(branch) = &findings.branch {
        document.json["calibration"] =
            calibration::add(&mut document, setup.name(), branch, findings.sweep.as_ref());
    }
    document
}

/// The machine and the build in a sentence or two.
pub(super) fn describe(setup: &Setup) -> String {
    let machine = &setup.machine;
    let facts = [
        machine.cpu_id.clone().or(Some(machine.arch.clone())),
        machine.core.map(|core| format!("core {core}")),
        machine.core_type.clone(),
        machine
            .hypervisor
            .as_ref()
            .map(|name| format!("{name} guest")),
    ];
    let counters = match &setup.counters {
        CounterStatus::Counting { events, .. } => format!("counting {}", events.join(", ")),
        CounterStatus::Unavailable(_) => "no hardware counters".into(),
        CounterStatus::Off => "hardware counters off".into(),
    };
    let label = setup
        .label
        .as_ref()
        .map_or(String::new(), |label| format!("{label}: "));
    format!(
        "{label}{} ({}), {counters}. {}.",
        machine.cpu,
        facts.into_iter().flatten().collect::<Vec<_>>().join(", "),
        setup.build()
    )
}

pub(super) fn warnings(findings: &Findings) -> Vec<Warning> {
    let calibration = findings.contents.calibration.as_ref();
    let setups = || {
        [findings.contents.setup()]
            .into_iter()
            .chain(calibration.map(|calibration| &calibration.setup))
    };
    let spread = findings
        .branch
        .as_ref()
        .map_or(0.0, |branch| branch.spread());
    let general = [
        setups()
            .any(|setup| setup.debug_build)
            .then_some(Warning::DebugBuild),
        setups()
            .any(Setup::is_speculative)
            .then_some(Warning::SpeculativeEvent),
        (calibration.is_some() && findings.sweep.is_none()).then_some(Warning::NoCalibration),
        (spread > AGREEMENT).then_some(Warning::NoisyMachine { spread }),
    ];
    general
        .into_iter()
        .chain(findings.measurement.iter().flat_map(measurement::warnings))
        .flatten()
        .collect()
}
