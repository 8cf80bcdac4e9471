//! A folder as a whole: what it holds, and who may write to it.

use super::calibration::{self, Calibration};
use super::files::write_atomically;
use super::samples::{self, SampleWriter};
use super::setup::{RunFile, Setup, read_versioned};
use crate::experiment::{Plan, Sample};
use crate::sheet::read_text;
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

const RUN_FILE: &str = "run.json";
const SAMPLES_FILE: &str = "samples.csv";

/// A stored measurement.
pub struct Run {
    pub file: RunFile,
    pub samples: Vec<Sample>,
    /// Whether a last row was cut short, and left out.
    pub torn: bool,
}

/// All that a folder holds: a measurement, a calibration or both.
pub struct Contents {
    pub path: PathBuf,
    pub run: Option<Run>,
    pub calibration: Option<Calibration>,
}

/// Puts the file's name before any error of `work`.
pub(super) fn naming<T>(path: &Path, work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    work(path).with_context(|| path.display().to_string())
}

fn read_run_file(folder: &Path) -> Result<RunFile> {
    naming(&folder.join(RUN_FILE), |path| {
        let file: RunFile = read_versioned(path)?;
        file.plan.check().context("damaged")?;
        ensure!(
            file.xi.is_none_or(|xi| xi >= 0.0),
            "damaged: xi is negative"
        );
        Ok(file)
    })
}

fn holds_run(folder: &Path) -> bool {
    [RUN_FILE, SAMPLES_FILE, "fits.csv"]
        .iter()
        .any(|name| folder.join(name).exists())
}

fn holds_calibration(folder: &Path) -> bool {
    folder.join(calibration::SETUP_FILE).exists()
}

impl Contents {
    pub fn read(folder: &Path) -> Result<Self> {
        ensure!(
            folder.is_dir(),
            "{} is not a folder; give one that `measure` or `calibrate` wrote",
            folder.display()
        );
        let read_run = || {
            let file = read_run_file(folder)?;
            let (samples, torn) = naming(&folder.join(SAMPLES_FILE), |path| {
                samples::parse(&file.plan, &read_text(path)?)
            })?;
            anyhow::Ok(Run {
                file,
                samples,
                torn,
            })
        };
        let run = holds_run(folder).then(read_run).transpose()?;
        let calibration = holds_calibration(folder)
            .then(|| Calibration::read(folder))
            .transpose()?;
        ensure!(
            run.is_some() || calibration.is_some(),
            "{} holds no results: it has no {RUN_FILE} and no {}",
            folder.display(),
            calibration::SETUP_FILE
        );
        Ok(Self {
            path: folder.to_owned(),
            run,
            calibration,
        })
    }

    /// The measurement's setup, or else the calibration's.
    pub fn setup(&self) -> &Setup {
        let calibration = self
            .calibration
            .as_ref()
            .map(|calibration| &calibration.setup);
        self.run
            .as_ref()
            .map(|run| &run.file.setup)
            .or(calibration)
            .expect("`read` found one of them")
    }
}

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
    let stem = format!(
        "results/{}-{}",
        words.join("-"),
        setup.started.replace([':', '-', 'Z'], "").replace('T', "-")
    );
    let names = (1..).map(|number| {
        PathBuf::from(if number == 1 {
            stem.clone()
        } else {
            format!("{stem}-{number}")
        })
    });
    names
        .into_iter()
        .find(|name| !name.exists())
        .expect("the names never end")
}

/// A folder with one writer. The lock ends with the process, however that ends.
pub struct LockedFolder {
    path: PathBuf,
    _lock: Option<File>,
}

impl LockedFolder {
    /// Makes the folder if need be, and proves that it can be written.
    pub fn create(path: &Path) -> Result<Self> {
        let unwritable = || {
            format!(
                "cannot write to the folder {}; choose another with --out",
                path.display()
            )
        };
        fs::create_dir_all(path).with_context(unwritable)?;
        // Some systems can neither open nor lock a folder; the run matters more than the guard.
        let lock = File::open(path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            bail!(
                "another missfit is writing to {}; wait for it, or choose another folder",
                path.display()
            );
        }
        let probe = path.join(".missfit-probe");
        fs::write(&probe, "probe")
            .and(fs::remove_file(&probe))
            .with_context(unwritable)?;
        Ok(Self {
            path: path.to_owned(),
            _lock: lock,
        })
    }

    /// The folder of a run that is to go on, with that run's `run.json`.
    pub fn reopen(path: &Path) -> Result<(Self, RunFile)> {
        ensure!(
            path.join(RUN_FILE).exists(),
            "nothing to resume, as {} has no {RUN_FILE}; leave out --resume",
            path.display()
        );
        Ok((Self::create(path)?, read_run_file(path)?))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn start_run(&self, file: &RunFile) -> Result<()> {
        ensure!(
            !holds_run(&self.path),
            "{} already holds results; choose another --out, or add --resume to finish its run",
            self.path.display()
        );
        if holds_calibration(&self.path) {
            self.check_same_cpu(
                &naming(&self.path.join(calibration::SETUP_FILE), read_versioned)?,
                &file.setup,
            )?;
        }
        write_atomically(&self.path.join(RUN_FILE), &serde_json::to_vec_pretty(file)?)
    }

    /// The writer of `samples.csv`, and the samples that are there already.
    pub fn samples<'a>(&self, plan: &'a Plan) -> Result<(SampleWriter<'a>, Vec<Sample>)> {
        naming(&self.path.join(SAMPLES_FILE), |path| {
            SampleWriter::open(plan, path)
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
            self.check_same_cpu(Contents::read(&self.path)?.setup(), setup)?;
        }
        Ok(())
    }

    pub fn store_calibration(&self, calibration: &Calibration) -> Result<()> {
        calibration.write(&self.path)
    }

    pub fn check_same_cpu(&self, stored: &Setup, here: &Setup) -> Result<()> {
        let describe = |setup: &Setup| {
            let machine = &setup.machine;
            let facts = [
                Some(&machine.cpu),
                Some(&machine.arch),
                machine.cpu_id.as_ref(),
                machine.core_type.as_ref(),
            ];
            facts
                .into_iter()
                .flatten()
                .cloned()
                .collect::<Vec<_>>()
                .join(", ")
        };
        ensure!(
            stored.machine.same_cpu(&here.machine),
            "{} holds results of another CPU ({}; this is {}); use a new folder",
            self.path.display(),
            describe(stored),
            describe(here),
        );
        Ok(())
    }
}
