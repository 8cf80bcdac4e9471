//! Reads a whole folder.

use super::files::naming;
use super::samples::{self, SampleLayout};
use super::steps::{self, StepLayout};
use super::{calibration, growing, versioned};
use crate::records::{Contents, Run, RunFile};
use anyhow::{Context, Result, ensure};
use std::path::Path;

pub(super) const RUN_FILE: &str = "run.json";

pub fn read_folder(folder: &Path) -> Result<Contents> {
    ensure!(
        folder.is_dir(),
        "{} is not a folder; give one that `measure` or `calibrate` wrote",
        folder.display()
    );
    ensure!(
        holds_run(folder) || holds_calibration(folder),
        "{} holds no results: it has no {RUN_FILE} and no {}",
        folder.display(),
        calibration::SETUP_FILE
    );
    Ok(Contents {
        path: folder.to_owned(),
        run: holds_run(folder).then(|| read_run(folder)).transpose()?,
        calibration: holds_calibration(folder)
            .then(|| calibration::read(folder))
            .transpose()?,
    })
}

pub(super) fn holds_run(folder: &Path) -> bool {
    [RUN_FILE, samples::FILE, steps::FILE, "fits.csv"]
        .iter()
        .any(|name| folder.join(name).exists())
}

pub(super) fn holds_calibration(folder: &Path) -> bool {
    folder.join(calibration::SETUP_FILE).exists()
}

pub(super) fn read_run_file(folder: &Path) -> Result<RunFile> {
    let path = folder.join(RUN_FILE);
    let file: RunFile = versioned::read(&path)?;
    naming(&path, |_| check(&file).context("damaged"))?;
    Ok(file)
}

fn check(file: &RunFile) -> Result<()> {
    ensure!(file.xi.is_none_or(|xi| xi >= 0.0), "xi is negative");
    file.plan.check()
}

fn read_run(folder: &Path) -> Result<Run> {
    let file = read_run_file(folder)?;
    let sorts = growing::read(SampleLayout::new(&file.plan), &folder.join(samples::FILE))?;
    let mut run = Run {
        file,
        samples: sorts.items,
        steps: Vec::new(),
        torn: Vec::new(),
    };
    run.torn.extend(sorts.torn.then_some(samples::FILE));
    // A run that was killed at once may not have made the file yet.
    let steps_path = folder.join(steps::FILE);
    if steps_path.metadata().is_ok_and(|file| file.len() > 0) {
        let stored = growing::read(StepLayout, &steps_path)?;
        run.steps = stored.items;
        run.torn.extend(stored.torn.then_some(steps::FILE));
    }
    Ok(run)
}
