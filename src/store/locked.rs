//! A folder while it is written to.

use super::contents::{RUN_FILE, holds_calibration, holds_run, read_folder, read_run_file};
use super::growing::Appender;
use super::samples::{self, SampleLayout};
use super::steps::{self, StepLayout};
use super::{calibration, versioned};
use crate::records::calibration::Calibration;
use crate::records::{Quadratic, RunFile, Sample, Setup, StepSample};
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

/// A name under `results/` that is not taken, from the CPU and the time.
pub fn default_folder(setup: &Setup) -> PathBuf {
    let cpu = setup
        .machine
        .cpu
        .to_lowercase()
        .replace("(r)", "")
        .replace("(tm)", "");
    let words: Vec<_> = cpu
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .take(6)
        .collect();
    let time = setup.started.replace([':', '-', 'Z'], "").replace('T', "-");
    let stem = format!("results/{}-{time}", words.join("-"));
    let mut name = PathBuf::from(&stem);
    let mut number = 1;
    while name.exists() {
        number += 1;
        name = format!("{stem}-{number}").into();
    }
    name
}

/// A folder with one writer. The lock ends with the process, however that ends.
pub struct LockedFolder {
    path: PathBuf,
    _lock: Option<File>,
}

impl LockedFolder {
    /// Makes the folder if need be, and proves that it can be written.
    pub fn create(path: &Path) -> Result<Self> {
        let unwritable = format!(
            "cannot write to the folder {}; choose another with --out",
            path.display()
        );
        fs::create_dir_all(path).context(unwritable.clone())?;
        let lock = open_for_locking(path);
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            bail!(
                "another missfit is writing to {}; wait for it, or choose another folder",
                path.display()
            );
        }
        let probe = path.join(".missfit-probe");
        fs::write(&probe, "probe")
            .and(fs::remove_file(&probe))
            .context(unwritable)?;
        Ok(Self {
            path: path.to_owned(),
            _lock: lock,
        })
    }

    /// The folder of a run that is to go on.
    pub fn reopen(path: &Path) -> Result<Self> {
        ensure!(
            path.join(RUN_FILE).exists(),
            "nothing to resume, as {} has no {RUN_FILE}; leave out --resume",
            path.display()
        );
        Self::create(path)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn run_file(&self) -> Result<RunFile> {
        read_run_file(&self.path)
    }

    pub fn start_run(&self, file: &RunFile) -> Result<()> {
        ensure!(
            !holds_run(&self.path),
            "{} already holds results; choose another --out, or add --resume to finish its run",
            self.path.display()
        );
        if holds_calibration(&self.path) {
            self.check_same_cpu(&calibration::read_setup(&self.path)?, &file.setup)?;
        }
        versioned::write(&self.path.join(RUN_FILE), file)
    }

    /// For the run that has been started here.
    pub fn run_writer(&self) -> Result<RunWriter> {
        let file = self.run_file()?;
        let samples = Appender::open(
            SampleLayout::new(&file.plan),
            &self.path.join(samples::FILE),
        )?;
        let has_steps = file.plan.step_seconds > 0.0;
        let steps = has_steps
            .then(|| Appender::open(StepLayout, &self.path.join(steps::FILE)))
            .transpose()?;
        Ok(RunWriter {
            run_path: self.path.join(RUN_FILE),
            file,
            samples,
            steps,
        })
    }

    /// Refuses, before any work, a calibration that could not be stored here.
    pub fn admit_calibration(&self, setup: &Setup) -> Result<()> {
        ensure!(
            !holds_calibration(&self.path),
            "{} already holds a calibration; choose another --out",
            self.path.display()
        );
        if holds_run(&self.path) {
            self.check_same_cpu(read_folder(&self.path)?.setup(), setup)?;
        }
        Ok(())
    }

    pub fn store_calibration(&self, calibration: &Calibration) -> Result<()> {
        calibration::write(&self.path, calibration)
    }

    pub fn check_same_cpu(&self, stored: &Setup, here: &Setup) -> Result<()> {
        ensure!(
            stored.machine.same_cpu(&here.machine),
            "{} holds results of another CPU ({}; this is {}); use a new folder",
            self.path.display(),
            describe_cpu(stored),
            describe_cpu(here),
        );
        Ok(())
    }
}

/// `None` where nothing can be opened; the run matters more than the guard.
fn open_for_locking(folder: &Path) -> Option<File> {
    if cfg!(windows) {
        // Windows cannot lock a folder.
        File::create(folder.join(".missfit-lock")).ok()
    } else {
        File::open(folder).ok()
    }
}

fn describe_cpu(setup: &Setup) -> String {
    let machine = &setup.machine;
    let mut facts = vec![machine.cpu.as_str(), &machine.arch];
    facts.extend(machine.cpu_id.as_deref());
    facts.extend(machine.core_type.as_deref());
    facts.join(", ")
}

/// Stores a run's results as they come.
pub struct RunWriter {
    run_path: PathBuf,
    file: RunFile,
    samples: Appender<SampleLayout>,
    steps: Option<Appender<StepLayout>>,
}

impl RunWriter {
    pub fn file(&self) -> &RunFile {
        &self.file
    }

    /// What an interrupted run had stored.
    pub fn earlier_samples(&self) -> &[Sample] {
        &self.samples.earlier
    }

    pub fn earlier_steps(&self) -> &[StepSample] {
        self.steps.as_ref().map_or(&[], |steps| &steps.earlier)
    }

    pub fn add_sample(&mut self, sample: Sample) -> Result<()> {
        self.samples.append(&[sample])
    }

    pub fn add_steps(&mut self, samples: &[StepSample]) -> Result<()> {
        self.steps
            .as_mut()
            .context("the plan has no steps")?
            .append(samples)
    }

    pub fn add_quadratic(&mut self, stopped: Quadratic) -> Result<()> {
        self.file.quadratic.push(stopped);
        versioned::write(&self.run_path, &self.file)
    }
}
