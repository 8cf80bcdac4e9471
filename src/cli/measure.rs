//! `missfit measure`.

use super::options::{self, Counters, MachineArgs};
use super::output::Output;
use super::progress::Bar;
use super::{report, usage};
use crate::experiment::{self, PlanRequest, Sizes, replay_workers};
use crate::store::{LockedFolder, RunFile, Setup, default_folder};
use crate::{Kernel, Predictor};
use anyhow::{Result, ensure};
use missfit_harness::{Meter, available_memory};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A range with both ends included (1e4..1e6), a list, or one size, each written as 1e6,
    /// 1000000, 1_000_000 or 2^20 [default: 1e4..1e8]
    #[arg(long, allow_hyphen_values = true)]
    sizes: Option<Sizes>,
    /// cqs:T1,T2, yqs:T1,T2,T3, cqs@TAU, yqs@TAU1,TAU2,TAU3, median-of-3, tertiles-of-5, block,
    /// std-unstable or std-stable; repeat it for more [default: cqs:0,0 cqs:1,1 cqs:4,0 yqs:0,0,0
    /// yqs:1,1,1 yqs:0,3,0]
    #[arg(long, value_name = "K")]
    kernel: Vec<Kernel>,
    /// Insertionsort takes subarrays up to this size; at least the sample size k [default: 16, or
    /// the largest k]
    #[arg(long, value_name = "W")]
    cutoff: Option<usize>,
    /// Repetitions at every size [default: many at small sizes, few at large]
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u32).range(1..))]
    reps: Option<u32>,
    /// Chooses the inputs; runs with the same seed can be paired [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// 1bit, 2bit-sc, 2bit-fc, 3bit-sc, gshare, perceptron or tage; repeat it for more [default:
    /// the first three]
    #[arg(long, value_name = "P")]
    predictor: Vec<Predictor>,
    /// Only replay: no times and no hardware counts, but over twice as fast
    #[arg(long, conflicts_with_all = ["cpu", "counters"])]
    replay_only: bool,
    /// The cost of a miss in bytecodes, for the cost model [default: fitted]
    #[arg(long, value_name = "X", value_parser = options::xi, allow_negative_numbers = true)]
    xi: Option<f64>,
    #[command(flatten)]
    machine: MachineArgs,
    /// The result folder [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Finish the run stored in the --out folder
    #[arg(long, requires = "out")]
    resume: bool,
}

impl Args {
    pub fn run(mut self, output: Output) -> Result<()> {
        let resumed = self
            .out
            .as_deref()
            .filter(|_| self.resume)
            .map(LockedFolder::reopen)
            .transpose()?;
        let plan = match &resumed {
            Some((_, stored)) => self.adopt(stored).map(|()| stored.plan.clone())?,
            None => self.request().plan().map_err(usage)?,
        };
        // Before the meter, so that the threads are not pinned.
        let pool = rayon::ThreadPoolBuilder::new().build()?;
        let workers = replay_workers(
            plan.largest_n(),
            plan.kernels.contains(&Kernel::StdStable),
            available_memory(),
        )?;
        let mut meter: Option<Meter> = (!plan.replay_only)
            .then(|| self.machine.meter())
            .transpose()?;
        let setup = Setup::here(meter.as_ref(), self.machine.label.clone());

        let folder = match resumed {
            Some((folder, stored)) => {
                check_same_setup(&folder, &stored.setup, &setup).map(|()| folder)?
            }
            None => {
                let folder =
                    LockedFolder::create(&self.out.unwrap_or_else(|| default_folder(&setup)))?;
                folder.start_run(&RunFile {
                    setup,
                    plan: plan.clone(),
                    xi: self.xi,
                })?;
                folder
            }
        };
        let (mut writer, done) = folder.samples(&plan)?;
        let bar = Bar::new(format!(
            "interrupted; the rows so far are in {}\n  `missfit report DIR` fits them, and `missfit measure --resume --out DIR` goes on",
            folder.path().display()
        ))?;
        experiment::run(
            &plan,
            &done,
            (&pool, workers),
            meter.as_mut(),
            &bar,
            |sample| writer.append(&sample),
        )?;
        drop((bar, meter));
        output.show_and_write(&report::of_folder(folder.path(), self.xi)?, folder.path())
    }

    fn request(&self) -> PlanRequest {
        PlanRequest {
            kernels: self.kernel.clone(),
            sizes: self.sizes.clone(),
            reps: self.reps,
            cutoff: self.cutoff,
            seed: self.seed,
            predictors: self.predictor.clone(),
            replay_only: self.replay_only
                || (!cfg!(target_os = "linux") && self.machine.counters != Some(Counters::Require)),
        }
    }

    /// Takes over the stored run's core and counters, and refuses flags that ask for another run.
    fn adopt(&mut self, stored: &RunFile) -> Result<()> {
        let counted = !stored.setup.events().is_empty();
        let other_counters = self.machine.counters
            == Some(if counted {
                Counters::Off
            } else {
                Counters::Require
            });
        let other_label = self.machine.label.is_some() && self.machine.label != stored.setup.label;
        let other_core =
            self.machine.cpu.is_some() && self.machine.cpu != stored.setup.machine.core;
        let others = [
            (other_counters, "--counters"),
            (other_label, "--label"),
            (other_core, "--cpu"),
        ];
        let other = others
            .into_iter()
            .find(|(differs, _)| *differs)
            .map(|(_, flag)| flag);
        if let Some(flag) = self.request().conflict_with(&stored.plan).or(other) {
            return Err(usage(format!(
                "{flag} asks for another plan than the stored one; leave it out to resume, or use a new folder"
            )));
        }
        self.machine.cpu = stored.setup.machine.core;
        self.machine.counters = Some(if counted {
            Counters::Require
        } else {
            Counters::Off
        });
        Ok(())
    }
}

/// `run.json` must stay true of every row.
fn check_same_setup(folder: &LockedFolder, stored: &Setup, here: &Setup) -> Result<()> {
    folder.check_same_cpu(stored, here)?;
    ensure!(
        stored.build() == here.build(),
        "the run was started by another build ({}); resume with that one, or use a new folder",
        stored.build()
    );
    ensure!(
        stored.events() == here.events(),
        "the run counted {}, and now only {} can be counted; see `missfit doctor`",
        stored.events().join(", "),
        here.events().join(", "),
    );
    Ok(())
}
