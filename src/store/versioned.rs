//! The JSON files, which carry the folder's format version.

use super::files::{naming, write_atomically};
use crate::records::FORMAT_VERSION;
use crate::sheet::read_text;
use anyhow::{Context, Result, bail};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::Path;

pub(super) fn write(path: &Path, content: &impl Serialize) -> Result<()> {
    write_atomically(path, &serde_json::to_vec_pretty(content)?)
}

pub(super) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    naming(path, |path| parse(&read_text(path)?))
}

/// The version comes first, as a newer format may differ in anything else.
fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    let json: serde_json::Value =
        serde_json::from_str(text).context("damaged, as it is not JSON")?;
    match json["format_version"].as_u64() {
        Some(1..=FORMAT_VERSION) => serde_json::from_value(json).context("damaged"),
        Some(newer) if newer > FORMAT_VERSION => {
            bail!(
                "its format version {newer} is newer than this missfit's {FORMAT_VERSION}; update missfit"
            )
        }
        _ => bail!("damaged, as it has no valid format_version"),
    }
}
