//! Plans experiments and runs them.

pub mod calibration;
mod memory;
mod plan;
mod replay;
mod run;
mod sample;
mod sizes;

pub use memory::replay_workers;
pub use plan::{Plan, PlanRequest};
pub use replay::{Replay, replay};
pub use run::{Progress, run};
pub use sample::{Measured, Sample};
pub use sizes::{Sizes, parse_count};
