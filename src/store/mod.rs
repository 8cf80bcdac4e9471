//! The result folder: written here, and read back from here. docs/results.md describes its files.

mod calibration;
mod files;
mod folder;
mod samples;
mod setup;

pub use calibration::Calibration;
pub use files::{csv_lines, write_atomically};
pub use folder::{Contents, LockedFolder, Run, default_folder};
pub use setup::{RunFile, Setup};
