//! Plans and runs.

mod replay;

pub use replay::{Replay, replay};
