//! Results go to stdout, everything else to stderr, and a closed pipe is no failure.

use crate::report::{Document, printable};
use anyhow::{Context, Result};
use serde_json::Value;
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

/// A line for the user that is not a result.
pub fn note(text: impl AsRef<str>) {
    let lines: Vec<_> = text.as_ref().lines().map(printable).collect();
    // With stderr gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

impl Output {
    pub fn print(self, text: &str, json: &Value) -> Result<()> {
        let result = if self.json {
            writeln!(io::stdout(), "{json:#}")
        } else {
            writeln!(io::stdout(), "{text}")
        };
        result
            .or_else(|error| {
                if error.kind() == io::ErrorKind::BrokenPipe {
                    Ok(())
                } else {
                    Err(error)
                }
            })
            .context("cannot print")
    }

    pub fn show(self, document: &Document) -> Result<()> {
        document
            .warnings
            .iter()
            .for_each(|warning| note(format!("warning: {warning}")));
        self.print(&document.text(), &document.json)
    }

    /// Prints first, so that a full disk does not cost the user the figures.
    pub fn show_and_write(self, document: &Document, folder: &Path) -> Result<()> {
        let shown = self.show(document);
        let files = document.write(folder)?;
        note(format!(
            "\nwrote {} in {}",
            files.join(", "),
            folder.display()
        ));
        shown
    }
}
