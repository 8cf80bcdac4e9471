//! `missfit fit`.

use super::output::{Output, note};
use crate::analysis::counts::fit_counts;
use crate::experiment::parse_count;
use crate::report::{self, Warning};
use crate::sheet::read_decoded;
use crate::store::write_atomically;
use anyhow::{Context, Result, ensure};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A table with the columns n and misses, and optionally series
    #[arg(value_name = "FILE.csv")]
    file: PathBuf,
    /// Leave out smaller sizes, which start-up costs inflate
    #[arg(long, value_name = "N", value_parser = parse_count)]
    min_n: Option<f64>,
    /// Also draw the counts and their fits
    #[arg(long, value_name = "FILE.png", value_parser = png_path)]
    plot: Option<PathBuf>,
}

/// The ending also keeps a slip from overwriting the counts.
fn png_path(text: &str) -> Result<PathBuf, &'static str> {
    if text.to_lowercase().ends_with(".png") {
        Ok(text.into())
    } else {
        Err("the plot is a PNG; end its name in .png")
    }
}

impl Args {
    pub fn run(self, output: Output) -> Result<()> {
        let read = || {
            let file = read_decoded(&self.file)?;
            let fits = fit_counts(&file.text, self.min_n.unwrap_or(0.0))?;
            let hint = if self.min_n.is_some() {
                "; lower --min-n"
            } else {
                ""
            };
            ensure!(
                fits.iter().any(|(_, fit)| fit.is_some()),
                "too few sizes to fit; a series takes three, or two with repetitions{hint}"
            );
            Ok((fits, file.guessed))
        };
        let (fits, guessed) = read().with_context(|| self.file.display().to_string())?;
        let mut document = report::other_counts(&fits);
        document
            .warnings
            .extend(guessed.then_some(Warning::GuessedEncoding));
        output.show(&document)?;
        if let Some(plot) = &self.plot {
            write_atomically(
                plot,
                &report::other_counts_plot(
                    &fits,
                    &self.file.file_name().unwrap_or_default().to_string_lossy(),
                )?,
            )?;
            note(format!("\nwrote {}", plot.display()));
        }
        Ok(())
    }
}
