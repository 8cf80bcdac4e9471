//! `missfit doctor`.

use super::options::meter;
use super::output::Output;
use crate::report::Warning;
use anyhow::Result;
use missfit_harness::{CounterMode, CounterStatus, available_memory};
use serde_json::json;

#[derive(clap::Args)]
pub struct Args {
    /// The OS's id of the core to examine [default: the one that `measure` would use]
    #[arg(long, value_name = "N")]
    cpu: Option<usize>,
}

impl Args {
    pub fn run(self, output: Output) -> Result<()> {
        let meter = meter(self.cpu, CounterMode::Auto)?;
        let (machine, memory) = (meter.machine(), available_memory());
        let mut noise = machine.noise();
        noise.extend(cfg!(debug_assertions).then(|| Warning::DebugBuild.to_string()));

        let facts = [
            ("CPU", Some(machine.cpu.clone())),
            ("model", machine.cpu_id.clone()),
            ("core", machine.core.map(|core| core.to_string())),
            ("core type", machine.core_type.clone()),
            ("Linux", machine.kernel.clone()),
            (
                "memory",
                memory.map(|bytes| format!("{} MB available", bytes / 1_000_000)),
            ),
        ];
        let mut lines: Vec<_> = facts
            .into_iter()
            .filter_map(|(name, fact)| Some(format!("{name:<10}{}", fact?)))
            .collect();
        lines.push(match meter.counters() {
            CounterStatus::Counting {
                events,
                speculative,
            } => {
                let caveat = if *speculative {
                    format!("\n  {}", Warning::SpeculativeEvent)
                } else {
                    String::new()
                };
                format!(
                    "\nhardware counters pass the self-test: {}{caveat}",
                    events.join(", ")
                )
            }
            CounterStatus::Unavailable(diagnosis) => format!("\n{diagnosis}"),
            CounterStatus::Off => unreachable!("the counters were asked for"),
        });
        lines.push(
            if noise.is_empty() {
                "\nno sources of noise found"
            } else {
                "\nsources of noise:"
            }
            .into(),
        );
        lines.extend(noise.iter().map(|source| format!("  - {source}")));
        let json = json!({ "machine": machine, "counters": meter.counters(), "available_memory": memory, "noise": noise });
        output.print(&lines.join("\n"), &json)
    }
}
