//! The result folder: written here, and read back from here. docs/results.md describes its files.

mod calibration;
mod cells;
mod contents;
mod files;
mod growing;
mod locked;
mod samples;
mod steps;
mod versioned;

pub use contents::read_folder;
pub use files::{csv_lines, write_atomically};
pub use locked::{LockedFolder, RunWriter, default_folder};
