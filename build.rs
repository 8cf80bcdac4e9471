//! Records the compiler's version and flags, which a result folder stores.

use std::env;
use std::process::Command;

fn main() {
    let rustc = env::var_os("RUSTC").unwrap_or("rustc".into());
    let version = Command::new(rustc)
        .arg("--version")
        .output()
        .map(|output| output.stdout)
        .unwrap_or_default();
    let version = String::from_utf8_lossy(&version);
    // Other flags may hold paths, and do not change the loops.
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let tuning = flags
        .split('\x1f')
        .filter(|flag| flag.contains("target-cpu") || flag.contains("target-feature"));
    let level = format!("opt-level={}", env::var("OPT_LEVEL").unwrap_or_default());
    let parts: Vec<_> = [version.trim(), &level].into_iter().chain(tuning).collect();
    println!("cargo::rustc-env=MISSFIT_COMPILER={}", parts.join(", "));
    println!("cargo::rerun-if-changed=build.rs");
}
