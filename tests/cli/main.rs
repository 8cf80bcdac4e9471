//! The program as its users meet it.

#[cfg(target_os = "linux")]
mod calibrate;
mod compare;
mod fit;
#[cfg(target_os = "linux")]
mod measure;
mod model;
mod report;
#[cfg(target_os = "linux")]
mod resume;
mod support;
