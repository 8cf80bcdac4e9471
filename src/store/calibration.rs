//! A calibration's files.

use super::cells::{header, measured_cells, measured_columns, read_kernel, read_timed};
use super::files::{csv_lines, naming, write_atomically};
use super::steps::StepLayout;
use super::{growing, versioned};
use crate::records::Setup;
use crate::records::calibration::{BranchSample, Calibration, Samples, SweepSample};
use crate::sheet::Kind::{Real, Text, Whole};
use crate::sheet::{Column, Kind, Row, read_rows, read_text};
use anyhow::Result;
use std::path::Path;

pub(super) const SETUP_FILE: &str = "calibration.json";
const STEPS_FILE: &str = "calibration-steps.csv";

struct Table {
    file: &'static str,
    /// The columns before the measured ones.
    own_columns: [(&'static str, Kind); 4],
}

const BRANCH: Table = Table {
    file: "calibration-branch.csv",
    own_columns: [
        ("pass", Whole),
        ("p", Real),
        ("coins", Whole),
        ("clock_ghz", Real),
    ],
};
const SWEEP: Table = Table {
    file: "calibration-sweep.csv",
    own_columns: [
        ("round", Whole),
        ("kernel", Text),
        ("n", Whole),
        ("keys", Whole),
    ],
};

impl Table {
    fn columns(&self) -> Vec<Column> {
        let own = self.own_columns.map(|(name, kind)| Column::new(name, kind));
        own.into_iter().chain(measured_columns()).collect()
    }

    fn write(&self, folder: &Path, rows: impl Iterator<Item = Vec<String>>) -> Result<()> {
        let lines = csv_lines([header(&self.columns())].into_iter().chain(rows))?;
        write_atomically(&folder.join(self.file), &lines)
    }

    fn read<T>(&self, folder: &Path, sample: fn(Row) -> Result<T>) -> Result<Vec<T>> {
        naming(&folder.join(self.file), |path| {
            read_rows(&read_text(path)?, self.columns(), sample)
        })
    }
}

/// The setup goes last, so that a folder holds a whole calibration or none.
pub(super) fn write(folder: &Path, calibration: &Calibration) -> Result<()> {
    let samples = &calibration.samples;
    BRANCH.write(folder, samples.branch.iter().map(branch_cells))?;
    SWEEP.write(folder, samples.sweep.iter().map(sweep_cells))?;
    let steps = [
        growing::header_line(&StepLayout)?,
        growing::lines(&StepLayout, &samples.steps)?,
    ];
    write_atomically(&folder.join(STEPS_FILE), &steps.concat())?;
    versioned::write(&folder.join(SETUP_FILE), &calibration.setup)
}

pub(super) fn read_setup(folder: &Path) -> Result<Setup> {
    versioned::read(&folder.join(SETUP_FILE))
}

pub(super) fn read(folder: &Path) -> Result<Calibration> {
    let setup = read_setup(folder)?;
    let mut samples = Samples {
        branch: BRANCH.read(folder, read_branch)?,
        sweep: SWEEP.read(folder, read_sweep)?,
        steps: Vec::new(),
    };
    if setup.format_version >= 2 {
        samples.steps = growing::read(StepLayout, &folder.join(STEPS_FILE))?.items;
    }
    Ok(Calibration { setup, samples })
}

fn branch_cells(sample: &BranchSample) -> Vec<String> {
    let own = [
        sample.pass.to_string(),
        sample.p.to_string(),
        sample.coins.to_string(),
        format!("{:.4}", sample.clock_ghz),
    ];
    [&own[..], &measured_cells(&sample.measured)].concat()
}

fn sweep_cells(sample: &SweepSample) -> Vec<String> {
    let own = [
        sample.round.to_string(),
        sample.kernel.to_string(),
        sample.n.to_string(),
        sample.keys.to_string(),
    ];
    [&own[..], &measured_cells(&sample.measured)].concat()
}

fn read_branch(row: Row) -> Result<BranchSample> {
    let sample = BranchSample {
        pass: row.whole("pass")?,
        p: row.count("p")?,
        coins: row.whole("coins")?,
        clock_ghz: row.count("clock_ghz")?,
        measured: read_timed(&row)?,
    };
    if sample.p > 1.0 || sample.coins == 0 {
        return Err(row.error("p must lie from 0 to 1, and coins above 0"));
    }
    Ok(sample)
}

fn read_sweep(row: Row) -> Result<SweepSample> {
    let sample = SweepSample {
        round: row.whole("round")?,
        kernel: read_kernel(&row, "kernel")?,
        n: row.whole("n")?,
        keys: row.whole("keys")?,
        measured: read_timed(&row)?,
    };
    if sample.n < 2 || sample.keys < sample.n {
        return Err(row.error("n must lie from 2 to keys"));
    }
    Ok(sample)
}
