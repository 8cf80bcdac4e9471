//! Sorts in a process of their own, which can be stopped or put under valgrind.

use super::{Contestant, LibrarySpec};
use crate::Kernel;
use crate::records::{Plan, Size};
use crate::sort::{Input, Pattern};
use anyhow::Result;
use std::ffi::OsString;
use std::time::Instant;

/// Makes the program run an [`Errand`].
pub const FIRST_ARGUMENT: &str = "sort-in-child";
/// Starts each line that gives a sort's nanoseconds, as a library may print lines too.
pub(super) const TIME_MARK: &str = "missfit-ns=";
/// The function within which valgrind counts.
pub(super) const COUNTED_FUNCTION: &str = "missfit_counted_sort";

/// One kernel's sorts at some sizes and repetitions.
#[derive(clap::Args)]
pub struct Errand {
    #[arg(long)]
    pub(super) kernel: Kernel,
    #[arg(long)]
    pub(super) library: Option<LibrarySpec>,
    #[arg(long)]
    pub(super) cutoff: usize,
    #[arg(long)]
    pub(super) input: Pattern,
    #[arg(long)]
    pub(super) seed: u64,
    #[arg(long, value_parser = clap::value_parser!(u32).range(2..))]
    pub(super) n: u32,
    #[arg(long)]
    pub(super) reps: u32,
}

impl Errand {
    /// The plan's first inputs of one size. Without a library, the kernel is a built-in one.
    pub(super) fn new(
        plan: &Plan,
        kernel: Kernel,
        library: Option<&LibrarySpec>,
        size: Size,
    ) -> Self {
        Self {
            kernel,
            library: library.cloned(),
            cutoff: plan.cutoff,
            input: plan.input,
            seed: plan.seed,
            n: size.n,
            reps: size.reps,
        }
    }

    /// This program, with the arguments that make it run the errand.
    pub(super) fn command_line(&self) -> Result<Vec<OsString>> {
        let mut flags = vec![
            FIRST_ARGUMENT.into(),
            format!("--kernel={}", self.kernel),
            format!("--cutoff={}", self.cutoff),
            format!("--input={}", self.input),
            format!("--seed={}", self.seed),
            format!("--n={}", self.n),
            format!("--reps={}", self.reps),
        ];
        flags.extend(
            self.library
                .iter()
                .map(|spec| format!("--library={}", spec.argument())),
        );
        let mut line = vec![std::env::current_exe()?.into()];
        line.extend(flags.into_iter().map(OsString::from));
        Ok(line)
    }

    /// Sorts and checks each input, and returns a line with the time of each.
    pub fn run(&self) -> Result<String> {
        anyhow::ensure!(
            self.input.is_permutation() || !self.kernel.needs_permutation(),
            "{} needs a permutation",
            self.kernel
        );
        let contestant = Contestant::new(&self.kernel, self.cutoff, self.library.as_slice())?;
        let mut lines = String::new();
        let mut keys = Input::default();
        for rep in 0..self.reps {
            let input = self.input.input(self.seed, self.n, rep);
            keys.copy_from(&input);
            let clock = Instant::now();
            missfit_counted_sort(&contestant, &mut keys);
            lines += &format!("\n{TIME_MARK}{}", clock.elapsed().as_nanos());
            contestant.check(&keys, &input)?;
        }
        Ok(lines)
    }
}

// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
#[inline(never)]
fn missfit_counted_sort(contestant: &Contestant, keys: &mut Input) {
    contestant.sort(keys);
    // Keeps the call above from becoming a jump, after which valgrind might not see this return.
    std::hint::black_box(keys);
}
