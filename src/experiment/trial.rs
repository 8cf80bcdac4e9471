//! Tries a kernel out before it is measured: whether it sorts at all, and whether it goes quadratic.

use super::child::{Errand, TIME_MARK};
use super::{Contestant, LibrarySpec};
use crate::records::{Plan, Size};
use crate::sort::Pattern;
use anyhow::{Context, Result, bail};
use std::io::{Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// The sizes at which a library must first give right results.
const TRIAL_SIZES: [u32; 4] = [2, 3, 50, 2000];
const TRIAL_REPS: u32 = 5;
/// A quadratic kernel is found out within seconds at this size, and would not be at the largest.
const PROBE_N: u32 = 1 << 20;
/// A library counts as quadratic beyond this time per n ln n. Ordinary sorts take 1 to 20.
const SLOWEST_NS: f64 = 200.0;
/// Below this, a slow sort may be only an interruption or a library setting itself up.
const SHORTEST_TELLING: Duration = Duration::from_millis(50);
/// For starting the process and loading the library.
const GRACE: Duration = Duration::from_secs(3);

enum Outcome {
    /// With the time of the fastest sort.
    Sorted(Duration),
    TimedOut,
}

/// Refuses a library that cannot be loaded, crashes, hangs or sorts wrongly on small inputs.
pub fn check_library(plan: &Plan, spec: &LibrarySpec) -> Result<()> {
    let mut patterns = vec![Pattern::Random, plan.input];
    patterns.dedup();
    for input in patterns {
        for n in TRIAL_SIZES {
            let size = Size {
                n,
                reps: TRIAL_REPS,
            };
            let errand = Errand {
                input,
                ..Errand::new(plan, spec.kernel(), Some(spec), size)
            };
            if let Outcome::TimedOut = run_in_child(&errand)? {
                bail!(
                    "{} does not finish sorting {n} keys; mend the library",
                    spec.kernel()
                );
            }
        }
    }
    Ok(())
}

/// The size at which to look for quadratic kernels before any other work.
pub(super) fn probe_size(plan: &Plan) -> u32 {
    plan.largest_n().min(PROBE_N)
}

/// Whether the kernel takes far more than n ln n on the plan's first input of size `n`.
pub(super) fn goes_quadratic(plan: &Plan, contestant: &Contestant, n: u32) -> Result<bool> {
    match contestant {
        // Its pivots are random there, so that cannot happen.
        Contestant::BuiltIn(_) if plan.is_random() => Ok(false),
        Contestant::BuiltIn(sorter) => {
            Ok(sorter.goes_quadratic_on(&mut plan.input.input(plan.seed, n, 0)))
        }
        Contestant::Foreign(library) => {
            // A second sort is cheap at small sizes, and rules out a slow first call.
            let reps = if n < PROBE_N { 2 } else { 1 };
            let errand = Errand::new(
                plan,
                contestant.kernel(),
                Some(&library.spec),
                Size { n, reps },
            );
            Ok(match run_in_child(&errand)? {
                Outcome::Sorted(time) => time > longest_time(n).max(SHORTEST_TELLING),
                Outcome::TimedOut => true,
            })
        }
    }
}

fn longest_time(n: u32) -> Duration {
    Duration::from_secs_f64(1e-9 * SLOWEST_NS * f64::from(n) * f64::from(n).ln())
}

fn run_in_child(errand: &Errand) -> Result<Outcome> {
    let line = errand.command_line()?;
    // A file, since a talkative library could fill a pipe and then wait for ever.
    let mut log = tempfile::tempfile().context("cannot make a temporary file")?;
    let mut child = Command::new(&line[0])
        .args(&line[1..])
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log.try_clone()?)
        .spawn()
        .with_context(|| format!("cannot start a process to try {}", errand.kernel))?;
    let Some(status) = wait_at_most(&mut child, GRACE + errand.reps * longest_time(errand.n))?
    else {
        return Ok(Outcome::TimedOut);
    };
    let mut bytes = Vec::new();
    log.rewind()?;
    log.read_to_end(&mut bytes)?;
    let output = String::from_utf8_lossy(&bytes);
    let times = output
        .lines()
        .filter_map(|line| line.strip_prefix(TIME_MARK)?.parse().ok());
    match times.min() {
        Some(nanoseconds) if status.success() => {
            Ok(Outcome::Sorted(Duration::from_nanos(nanoseconds)))
        }
        _ => match output.rsplit_once("error: ") {
            Some((_, message)) => bail!("{}", message.trim()),
            None => bail!(
                "{} crashed on {} keys ({status}); mend the library",
                errand.kernel,
                errand.n
            ),
        },
    }
}

/// `None` if the child had to be killed.
fn wait_at_most(child: &mut Child, limit: Duration) -> Result<Option<ExitStatus>> {
    let clock = Instant::now();
    while clock.elapsed() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill()?;
    child.wait()?;
    Ok(None)
}
