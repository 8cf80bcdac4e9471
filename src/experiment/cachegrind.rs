//! Valgrind's simulated branch misses in the compiled code of a sort.
//!
//! The tool is callgrind, which has cachegrind's predictor and can count one function's calls alone.

use super::Contestant;
use super::child::{COUNTED_FUNCTION, Errand};
use crate::records::{Plan, Size};
use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

pub fn check_valgrind() -> Result<()> {
    let version = Command::new("valgrind").arg("--version").output();
    ensure!(
        version.is_ok_and(|output| output.status.success()),
        "--cachegrind needs valgrind; install it with `sudo apt install valgrind` or `sudo dnf install valgrind`"
    );
    Ok(())
}

/// The misses of each repetition at one size.
pub(super) fn simulate(plan: &Plan, contestant: &Contestant, size: Size) -> Result<Vec<u64>> {
    let errand = Errand::new(plan, contestant.kernel(), contestant.library(), size);
    let folder = tempfile::tempdir().context("cannot make a temporary folder for valgrind")?;
    let profile = folder.path().join("profile");
    let output = Command::new("valgrind")
        .args([
            "--quiet",
            "--tool=callgrind",
            "--branch-sim=yes",
            "--combine-dumps=yes",
            "--dump-line=no",
        ])
        .arg(format!("--toggle-collect={COUNTED_FUNCTION}"))
        .arg(format!("--dump-after={COUNTED_FUNCTION}"))
        .arg(format!(
            "--callgrind-out-file={}",
            profile.display().to_string().replace('%', "%%")
        ))
        .args(errand.command_line()?)
        .stdin(Stdio::null())
        .output()
        .context("cannot start valgrind")?;
    ensure!(
        output.status.success(),
        "{} failed under valgrind, which knows no AVX-512; build without it, or leave out --cachegrind:\n{}",
        errand.kernel,
        String::from_utf8_lossy(&output.stderr).trim()
    );
    let mut misses = misses_by_dump(BufReader::new(File::open(&profile)?))?;
    // The last dump is of the program's end.
    misses.pop();
    ensure!(
        misses.len() == size.reps as usize,
        "valgrind found no function {COUNTED_FUNCTION}; use a missfit whose symbols are not stripped"
    );
    Ok(misses)
}

/// The missed conditional and indirect branches in each part of a callgrind profile.
fn misses_by_dump(profile: impl BufRead) -> Result<Vec<u64>> {
    let mut events = String::new();
    let mut dumps = Vec::new();
    for line in profile.split(b'\n') {
        let line = String::from_utf8_lossy(&line?).into_owned();
        if let Some(names) = line.strip_prefix("events:") {
            events = names.into();
        } else if let Some(totals) = line.strip_prefix("totals:") {
            let mut misses = 0;
            for (event, total) in events.split_whitespace().zip(totals.split_whitespace()) {
                if matches!(event, "Bcm" | "Bim") {
                    misses += total
                        .parse::<u64>()
                        .context("cannot read valgrind's profile")?;
                }
            }
            dumps.push(misses);
        }
    }
    Ok(dumps)
}

#[test]
fn both_kinds_of_miss_count_and_zeros_at_the_end_may_be_left_out() {
    let profile = "events: Ir Bc Bcm Bi Bim\nfn=(1) f\n0 9 9 9\ntotals: 900 50 7 4 2\n\ntotals: 800 40 6\ntotals: 0\n";
    assert_eq!(misses_by_dump(profile.as_bytes()).unwrap(), [9, 6, 0]);
}
