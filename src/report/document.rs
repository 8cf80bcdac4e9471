//! What a command has to say, in a form that can become text, JSON, files and a page.

use super::plot::Figure;
use super::records::Records;
use super::text::printable;
use super::warning::Warning;
use crate::store::write_atomically;
use anyhow::{Context, Result};
use base64::Engine;
use comfy_table::{CellAlignment, presets};
use serde::Serialize;
use serde_json::{Value, json};
use std::path::Path;

#[derive(Default)]
pub struct Document {
    blocks: Vec<Block>,
    pub warnings: Vec<Warning>,
    /// What `--json` prints in place of the text.
    pub json: Value,
    /// CSV files, by name.
    sheets: Vec<(&'static str, Records)>,
    /// The page's file name and title, if there is to be one.
    page: Option<(&'static str, String)>,
}

enum Block {
    /// On the page only.
    Heading(&'static str),
    Text(String),
    Table(Table),
    Figure(&'static str, Figure),
}

#[derive(Serialize)]
struct Table {
    caption: String,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    /// By column.
    numeric: Vec<bool>,
}

impl Document {
    pub(super) fn page(file: &'static str, title: String) -> Self {
        Self {
            page: Some((file, title)),
            ..Self::default()
        }
    }

    pub(super) fn heading(&mut self, text: &'static str) {
        self.blocks.push(Block::Heading(text));
    }

    pub(super) fn say(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Text(text.into()));
    }

    /// Columns that are empty throughout are left out, and so is a table without rows.
    pub(super) fn table<const N: usize>(
        &mut self,
        caption: impl Into<String>,
        header: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        let rows: Vec<_> = rows.into_iter().collect();
        let used: Vec<_> = (0..N)
            .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
            .collect();
        let is_number = |cell: &str| {
            cell.is_empty() || cell.starts_with(|c: char| c.is_ascii_digit() || "+-∞".contains(c))
        };
        let table = Table {
            caption: caption.into(),
            header: used.iter().map(|&column| header[column].into()).collect(),
            numeric: used
                .iter()
                .map(|&column| column > 0 && rows.iter().all(|row| is_number(&row[column])))
                .collect(),
            rows: rows
                .iter()
                .map(|row| used.iter().map(|&column| printable(&row[column])).collect())
                .collect(),
        };
        self.blocks
            .extend((!rows.is_empty()).then_some(Block::Table(table)));
    }

    /// A figure without panels is left out.
    pub(super) fn figure(&mut self, file: &'static str, figure: Figure) {
        self.blocks
            .extend((!figure.panels.is_empty()).then_some(Block::Figure(file, figure)));
    }

    /// Adds a CSV file, and returns its rows as JSON.
    pub(super) fn sheet(&mut self, file: &'static str, records: Records) -> Value {
        let json = records.json();
        self.sheets.push((file, records));
        json
    }

    /// The tables and sentences, for a terminal.
    pub fn text(&self) -> String {
        let parts = self.blocks.iter().filter_map(|block| match block {
            Block::Text(text) => Some(textwrap::fill(&printable(text), wrapping())),
            Block::Table(table) => Some(table.text()),
            Block::Heading(_) | Block::Figure(..) => None,
        });
        parts.collect::<Vec<_>>().join("\n\n")
    }

    /// Writes the CSV files, the plots and the page, and returns their names.
    pub fn write(&self, folder: &Path) -> Result<Vec<&'static str>> {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let mut written = Vec::new();
        let mut write = |file: &'static str, bytes: &[u8]| {
            write_atomically(&folder.join(file), bytes).map(|()| written.push(file))
        };
        for (file, records) in &self.sheets {
            write(file, &records.csv()?)?;
        }
        let mut blocks = Vec::new();
        for block in &self.blocks {
            blocks.push(match block {
                Block::Heading(heading) => json!({ "heading": heading }),
                Block::Text(text) => json!({ "text": text }),
                Block::Table(table) => json!({ "table": table }),
                Block::Figure(file, figure) => {
                    let png = figure.png()?;
                    write(file, &png)?;
                    json!({ "png": base64::engine::general_purpose::STANDARD.encode(png), "alt": figure.title })
                }
            });
        }
        if let Some((file, title)) = &self.page {
            let warnings: Vec<_> = self.warnings.iter().map(Warning::to_string).collect();
            let content = minijinja::value::Serde(
                json!({ "title": title, "warnings": warnings, "blocks": blocks }),
            );
            // The name's ending turns on HTML escaping.
            write(
                file,
                minijinja::Environment::new()
                    .render_named_str("page.html", include_str!("page.html"), content)?
                    .as_bytes(),
            )?;
        }
        Ok(written)
    }
}

/// Breaks at spaces only, so that a kernel's name stays whole.
fn wrapping() -> textwrap::Options<'static> {
    textwrap::Options::new(100)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false)
}

impl Table {
    fn text(&self) -> String {
        let mut table = comfy_table::Table::new();
        table
            .load_style(presets::NOTHING)
            .set_header(&self.header)
            .add_rows(&self.rows);
        for (column, &numeric) in table.column_iter_mut().zip(&self.numeric) {
            column.set_padding((2, 0)).set_cell_alignment(if numeric {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
        }
        format!(
            "{}\n{}",
            textwrap::fill(&printable(&self.caption), wrapping()),
            table.trim_fmt()
        )
    }
}
