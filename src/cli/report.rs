//! `missfit report`.

use super::options;
use super::output::Output;
use crate::analysis::Findings;
use crate::report;
use crate::store::read_folder;
use anyhow::Result;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A folder that `measure` or `calibrate` wrote
    dir: PathBuf,
    /// The cost of a miss in bytecodes, for the cost model [default: as in the run, or fitted]
    #[arg(long, value_name = "X", value_parser = options::xi, allow_negative_numbers = true)]
    xi: Option<f64>,
}

impl Args {
    pub fn run(self, output: Output) -> Result<()> {
        show_folder(&self.dir, self.xi, output)
    }
}

/// Also after a run, a report is made from the stored files alone.
pub fn show_folder(folder: &Path, xi: Option<f64>, output: Output) -> Result<()> {
    let contents = read_folder(folder)?;
    output.show_and_write(&report::folder(&Findings::of(&contents, xi))?, folder)
}
