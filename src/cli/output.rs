//! Results go to stdout, everything else to stderr, and a closed pipe is no failure.

use crate::report::{Detail, Document, printable};
use anyhow::{Context, Result};
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy, clap::Args)]
pub struct Output {
    /// Print JSON in place of tables
    #[arg(long, global = true, display_order = 98)]
    json: bool,
    /// Print every table, not only the summary
    #[arg(long, short, global = true, display_order = 99)]
    verbose: bool,
}

/// A line for the user that is not a result.
pub fn note(text: impl AsRef<str>) {
    let lines: Vec<_> = text.as_ref().lines().map(printable).collect();
    // With stderr gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

pub fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot print"),
    }
}

impl Output {
    pub fn show(self, document: &Document) -> Result<()> {
        for warning in &document.warnings {
            note(format!("warning: {warning}"));
        }
        if self.json {
            print(document.json())
        } else {
            print(&document.text(if self.verbose {
                Detail::Verbose
            } else {
                Detail::Summary
            }))
        }
    }

    /// Prints first, so that a full disk does not cost the user the figures.
    pub fn show_and_write(self, document: &Document, folder: &Path) -> Result<()> {
        let shown = self.show(document);
        let files = document.write(folder)?;
        match files.last() {
            Some(page) if page.ends_with(".html") && !self.verbose => {
                note(format!(
                    "\nwrote {}, with its CSV files and plots; --verbose prints the rest",
                    folder.join(page).display()
                ));
            }
            _ => note(format!(
                "\nwrote {} in {}",
                files.join(", "),
                folder.display()
            )),
        }
        shown
    }
}
