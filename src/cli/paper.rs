//! `missfit paper`.

use super::output::Output;
use crate::report;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the table and the figures
    #[arg(long, value_name = "DIR", default_value = "paper")]
    out: PathBuf,
}

impl Args {
    pub fn run(self, output: Output) -> Result<()> {
        output.show_and_write(&report::paper()?, &self.out)
    }
}
