//! A calibration's files.

use super::files::{csv_lines, write_atomically};
use super::folder::naming;
use super::samples::{MEASURED, measured_cells, read_kernel, read_measured};
use super::setup::{Setup, read_versioned};
use crate::experiment::calibration::{BranchSample, Samples, SweepSample};
use crate::sheet::Kind::{Real, Text, Whole};
use crate::sheet::{Column, Kind, Row, Sheet, read_text};
use anyhow::Result;
use std::path::Path;

pub(super) const SETUP_FILE: &str = "calibration.json";

/// A table's file, and its columns before the measured ones.
struct Layout(&'static str, [(&'static str, Kind); 4]);

const BRANCH: Layout = Layout(
    "calibration-branch.csv",
    [
        ("pass", Whole),
        ("p", Real),
        ("coins", Whole),
        ("clock_ghz", Real),
    ],
);
const SWEEP: Layout = Layout(
    "calibration-sweep.csv",
    [
        ("round", Whole),
        ("kernel", Text),
        ("n", Whole),
        ("keys", Whole),
    ],
);

pub struct Calibration {
    pub setup: Setup,
    pub samples: Samples,
}

impl Layout {
    fn columns(&self) -> Vec<Column> {
        self.1
            .into_iter()
            .chain(MEASURED.map(|name| (name, Whole)))
            .map(|(name, kind)| Column::new(name, kind))
            .collect()
    }

    fn write(
        &self,
        folder: &Path,
        rows: impl Iterator<Item = ([String; 4], [String; 6])>,
    ) -> Result<()> {
        let header = self
            .columns()
            .iter()
            .map(|column| column.name().into())
            .collect();
        let rows = rows.map(|(own, measured)| [&own[..], &measured].concat());
        write_atomically(
            &folder.join(self.0),
            &csv_lines([header].into_iter().chain(rows))?,
        )
    }

    fn read<T>(&self, folder: &Path, sample: impl Fn(Row) -> Result<T>) -> Result<Vec<T>> {
        naming(&folder.join(self.0), |path| {
            Sheet::parse(&read_text(path)?, self.columns())?
                .rows()
                .map(sample)
                .collect()
        })
    }
}

impl Calibration {
    /// The setup goes last, so that a folder holds a whole calibration or none.
    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        let branch = |s: &BranchSample| {
            (
                [
                    s.pass.to_string(),
                    s.p.to_string(),
                    s.coins.to_string(),
                    format!("{:.4}", s.clock_ghz),
                ],
                measured_cells(&s.measured),
            )
        };
        let sweep = |s: &SweepSample| {
            (
                [
                    s.round.to_string(),
                    s.kernel.to_string(),
                    s.n.to_string(),
                    s.keys.to_string(),
                ],
                measured_cells(&s.measured),
            )
        };
        BRANCH.write(folder, self.samples.branch.iter().map(branch))?;
        SWEEP.write(folder, self.samples.sweep.iter().map(sweep))?;
        write_atomically(
            &folder.join(SETUP_FILE),
            &serde_json::to_vec_pretty(&self.setup)?,
        )
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let setup = naming(&folder.join(SETUP_FILE), read_versioned)?;
        let branch = BRANCH.read(folder, |row| {
            let (pass, coins) = (row.count("pass")? as u32, row.count("coins")? as u64);
            let (p, clock_ghz) = (row.count("p")?, row.count("clock_ghz")?);
            if p > 1.0 || coins == 0 {
                return Err(row.error("p must lie from 0 to 1, and coins above 0"));
            }
            Ok(BranchSample {
                pass,
                p,
                coins,
                clock_ghz,
                measured: read_measured(&row, true)?,
            })
        })?;
        let sweep = SWEEP.read(folder, |row| {
            let (round, n, keys) = (
                row.count("round")? as u32,
                row.count("n")? as u32,
                row.count("keys")? as u32,
            );
            if n < 2 || keys < n {
                return Err(row.error("n must lie from 2 to keys"));
            }
            Ok(SweepSample {
                round,
                kernel: read_kernel(&row)?,
                n,
                keys,
                measured: read_measured(&row, true)?,
            })
        })?;
        Ok(Self {
            setup,
            samples: Samples { branch, sweep },
        })
    }
}
