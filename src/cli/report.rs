//! `missfit report`.

use super::options;
use super::output::Output;
use crate::analysis::Findings;
use crate::report::{self, Document};
use crate::store::Contents;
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
        output.show_and_write(&of_folder(&self.dir, self.xi)?, &self.dir)
    }
}

/// Also after a run, a report is made from the stored files alone.
pub fn of_folder(folder: &Path, xi: Option<f64>) -> Result<Document> {
    Ok(report::folder(&Findings::of(&Contents::read(folder)?, xi)))
}
