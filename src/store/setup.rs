//! `run.json` and `calibration.json`: how the samples were taken.

use crate::experiment::Plan;
use crate::sheet::read_text;
use anyhow::{Context, Result, bail};
use missfit_harness::{CounterStatus, Machine, Meter};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// Raise it with any change that an older release could misread, and keep reading the older ones.
const FORMAT_VERSION: u64 = 1;

/// The program and the machine that took some samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub format_version: u64,
    pub tool_version: String,
    pub compiler: String,
    pub debug_build: bool,
    /// In UTC.
    pub started: String,
    pub label: Option<String>,
    pub machine: Machine,
    pub counters: CounterStatus,
}

/// `run.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunFile {
    #[serde(flatten)]
    pub setup: Setup,
    pub plan: Plan,
    /// The ξ given on the command line.
    pub xi: Option<f64>,
}

impl Setup {
    /// This program on this machine, now.
    pub fn here(meter: Option<&Meter>, label: Option<String>) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            tool_version: env!("CARGO_PKG_VERSION").into(),
            compiler: env!("MISSFIT_COMPILER").into(),
            debug_build: cfg!(debug_assertions),
            started: jiff::Timestamp::now()
                .strftime("%Y-%m-%dT%H:%M:%SZ")
                .to_string(),
            label,
            machine: meter.map_or_else(Machine::unpinned, Meter::machine),
            counters: meter.map_or(CounterStatus::Off, |meter| meter.counters().clone()),
        }
    }

    /// The label, or else the CPU's name.
    pub fn name(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.machine.cpu)
    }

    pub fn build(&self) -> String {
        format!(
            "missfit {}, {}{}",
            self.tool_version,
            self.compiler,
            if self.debug_build { ", debug" } else { "" }
        )
    }

    /// The events counted, the one for branch misses first.
    pub fn events(&self) -> &[String] {
        match &self.counters {
            CounterStatus::Counting { events, .. } => events,
            _ => &[],
        }
    }

    pub fn is_speculative(&self) -> bool {
        matches!(
            self.counters,
            CounterStatus::Counting {
                speculative: true,
                ..
            }
        )
    }
}

/// Reads one of the two files. The version comes first, as a newer format may differ in anything else.
pub(super) fn read_versioned<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let json: serde_json::Value =
        serde_json::from_str(&read_text(path)?).context("damaged, as it is not JSON")?;
    match json["format_version"].as_u64() {
        Some(FORMAT_VERSION) => serde_json::from_value(json).context("damaged"),
        Some(newer) if newer > FORMAT_VERSION => {
            bail!(
                "its format version {newer} is newer than this missfit's {FORMAT_VERSION}; update missfit"
            )
        }
        _ => bail!("damaged, as it has no valid format_version"),
    }
}
