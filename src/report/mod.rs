//! Findings as tables, sentences, plots and files.

mod calibration;
mod comparison;
mod document;
mod folder;
mod measurement;
mod model;
mod other_counts;
mod paper;
mod plot;
mod records;
mod text;
mod warning;

pub use comparison::comparison;
pub use document::Document;
pub use folder::folder;
pub use model::{inverse, optimum, predictions};
pub use other_counts::{other_counts, other_counts_plot};
pub use paper::paper;
pub use text::printable;
pub use warning::Warning;
