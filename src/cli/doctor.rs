//! `missfit doctor`.

use super::options::meter;
use super::output::Output;
use crate::report;
use anyhow::Result;
use missfit_harness::{CounterMode, available_memory};

#[derive(clap::Args)]
pub struct Args {
    /// The OS's id of the core to examine [default: the one that `measure` would use]
    #[arg(long, value_name = "N")]
    cpu: Option<usize>,
}

impl Args {
    pub fn run(self, output: Output) -> Result<()> {
        let meter = meter(self.cpu, CounterMode::Auto)?;
        output.show(&report::doctor(
            meter.machine(),
            meter.counters().clone(),
            available_memory(),
        )?)
    }
}
