//! `samples.csv`: a row a sort.

use super::files::csv_lines;
use crate::experiment::{Measured, Plan, Replay, Sample};
use crate::model::control::{self, Controls};
use crate::sheet::{Column, Kind, Row, Sheet};
use crate::{Kernel, Predictor};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

pub(super) const MEASURED: [&str; 6] = [
    "time_ns",
    "branch_misses",
    "branches",
    "instructions",
    "cycles",
    "context_switches",
];
/// Ends every row. It tells a row that was cut short from a file that just lacks its last line end.
const COMPLETE: &str = "yes";

fn simulated(predictor: Predictor) -> String {
    format!("sim_{}", predictor.name().replace('-', "_"))
}

fn columns(plan: &Plan) -> Vec<Column> {
    let simulated: Vec<_> = plan.predictors.iter().copied().map(simulated).collect();
    let numbers = ["n", "rep"]
        .into_iter()
        .chain(MEASURED)
        .chain(simulated.iter().map(String::as_str));
    let numbers = numbers
        .chain(["comparisons", "swaps"])
        .chain(control::NAMES)
        .map(|name| Column::new(name, Kind::Whole));
    [Column::new("kernel", Kind::Text)]
        .into_iter()
        .chain(numbers)
        .chain([Column::new("complete", Kind::Text)])
        .collect()
}

fn cell(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

pub(super) fn measured_cells(measured: &Measured) -> [String; 6] {
    let Measured {
        time_ns,
        branch_misses,
        branches,
        instructions,
        cycles,
        context_switches,
    } = *measured;
    [
        time_ns,
        branch_misses,
        branches,
        instructions,
        cycles,
        context_switches,
    ]
    .map(cell)
}

pub(super) fn read_measured(row: &Row, timed: bool) -> Result<Measured> {
    if timed {
        row.count("time_ns")?;
    }
    let [
        time_ns,
        branch_misses,
        branches,
        instructions,
        cycles,
        context_switches,
    ] = MEASURED.map(|name| {
        row.optional_count(name)
            .map(|count| count.map(|count| count as u64))
    });
    Ok(Measured {
        time_ns: time_ns?,
        branch_misses: branch_misses?,
        branches: branches?,
        instructions: instructions?,
        cycles: cycles?,
        context_switches: context_switches?,
    })
}

pub(super) fn read_kernel(row: &Row) -> Result<Kernel> {
    row.text("kernel")?
        .parse()
        .map_err(|problem| row.error(problem))
}

fn cells(plan: &Plan, sample: &Sample) -> Vec<String> {
    let replay = sample.replay.as_ref();
    let mut cells = vec![
        plan.kernels[sample.kernel].to_string(),
        sample.n.to_string(),
        sample.rep.to_string(),
    ];
    cells.extend(measured_cells(&sample.measured));
    cells.extend(
        plan.predictors
            .iter()
            .map(|predictor| cell(replay.map(|replay| replay.misses[predictor]))),
    );
    cells.extend([
        cell(replay.map(|replay| replay.comparisons)),
        cell(replay.map(|replay| replay.swaps)),
    ]);
    cells.extend(
        (0..control::NAMES.len())
            .map(|j| cell(replay.and_then(|replay| Some(replay.controls?[j])))),
    );
    cells.push(COMPLETE.into());
    cells
}

fn read_sample(plan: &Plan, row: &Row) -> Result<Sample> {
    let (name, n, rep) = (read_kernel(row)?, row.count("n")?, row.count("rep")?);
    let planned = plan
        .sizes
        .iter()
        .any(|size| f64::from(size.n) == n && rep < f64::from(size.reps));
    let kernel = plan
        .kernels
        .iter()
        .position(|kernel| *kernel == name)
        .filter(|_| planned);
    let kernel = kernel.ok_or_else(|| {
        row.error(format!(
            "{name} at n = {n}, rep {rep} is not in the plan in run.json"
        ))
    })?;
    if !row
        .text("complete")
        .is_ok_and(|mark| mark.eq_ignore_ascii_case(COMPLETE))
    {
        return Err(row.error("the row is cut short; delete it"));
    }
    let replay = name
        .pivots()
        .map(|pivots| read_replay(plan, row, pivots.sample_size().is_some()))
        .transpose()?;
    Ok(Sample {
        kernel,
        n: n as u32,
        rep: rep as u32,
        measured: read_measured(row, !plan.replay_only)?,
        replay,
    })
}

fn read_replay(plan: &Plan, row: &Row, has_controls: bool) -> Result<Replay> {
    let count = |name: &str| row.count(name).map(|count| count as u64);
    let control = |name| {
        row.number(name)?
            .ok_or_else(|| row.error(format!("{name} is missing; delete the row")))
    };
    let controls = has_controls
        .then(|| {
            control::NAMES
                .into_iter()
                .map(control)
                .collect::<Result<Vec<_>>>()
        })
        .transpose()?;
    Ok(Replay {
        misses: plan
            .predictors
            .iter()
            .map(|&predictor| Ok((predictor, count(&simulated(predictor))?)))
            .collect::<Result<_>>()?,
        comparisons: count("comparisons")?,
        swaps: count("swaps")?,
        controls: controls.map(Controls::from_vec),
    })
}

/// The length of `text` without a last line that a crash or a full disk cut short.
fn whole_length(text: &str) -> usize {
    let last_line = text.rfind('\n').map_or(0, |end| end + 1);
    if last_line == 0 || text[last_line..].to_lowercase().contains(COMPLETE) {
        text.len()
    } else {
        last_line
    }
}

/// The complete rows of `text`, and whether a torn one was left out.
pub(super) fn parse(plan: &Plan, text: &str) -> Result<(Vec<Sample>, bool)> {
    let (whole, torn) = text.split_at(whole_length(text));
    let mut lines = HashMap::new();
    let read = |row: Row| {
        let sample = read_sample(plan, &row)?;
        match lines.insert(sample.key(), row.line) {
            Some(first) => Err(row.error(format!("the same sort as in line {first}; delete one"))),
            None => Ok(sample),
        }
    };
    Ok((
        Sheet::parse(whole, columns(plan))?
            .rows()
            .map(read)
            .collect::<Result<_>>()?,
        !torn.trim().is_empty(),
    ))
}

/// Appends samples, each with one write, so that a crash can tear only the last.
pub struct SampleWriter<'a> {
    plan: &'a Plan,
    file: File,
    path: PathBuf,
}

impl<'a> SampleWriter<'a> {
    /// Opens or starts the file and returns the samples that it holds. A torn last row is cut off.
    pub(super) fn open(plan: &'a Plan, path: &Path) -> Result<(Self, Vec<Sample>)> {
        let header = String::from_utf8(csv_lines([columns(plan)
            .iter()
            .map(|column| column.name().into())
            .collect()])?)?;
        let mut file = File::options().append(true).create(true).open(path)?;
        let text = String::from_utf8(fs::read(path)?)
            .ok()
            .filter(|text| text.starts_with(&header) || header.starts_with(text));
        let text = text.context(
            "another program has saved it, so rows cannot be added; put the original back",
        )?;
        let samples = if text.len() > header.len() {
            parse(plan, &text)?.0
        } else {
            Vec::new()
        };

        let whole = &text[..whole_length(&text)];
        ensure!(
            whole.len() == text.len() || file.set_len(whole.len() as u64).is_ok(),
            "cannot cut off its torn last row"
        );
        let lacking = header
            .strip_prefix(whole)
            .unwrap_or(if whole.ends_with('\n') { "" } else { "\n" });
        file.write_all(lacking.as_bytes())?;
        Ok((
            Self {
                plan,
                file,
                path: path.to_owned(),
            },
            samples,
        ))
    }

    pub fn append(&mut self, sample: &Sample) -> Result<()> {
        let line = csv_lines([cells(self.plan, sample)])?;
        self.file.write_all(&line).with_context(|| {
            format!(
                "cannot write {}; its complete rows are safe, and --resume goes on from them",
                self.path.display()
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::PlanRequest;
    use crate::testing::kernel;
    use crate::{Permutation, replay};

    #[test]
    fn a_file_cut_at_any_byte_keeps_its_whole_rows_and_can_be_finished() {
        let kernels = ["yqs:1,1,1", "cqs@0.3", "block"].map(kernel).to_vec();
        let plan = PlanRequest {
            kernels,
            sizes: "900".parse().ok(),
            ..PlanRequest::default()
        }
        .plan()
        .unwrap();
        let sample = |(kernel, sorter)| Sample {
            kernel,
            n: 900,
            rep: 0,
            measured: Measured {
                time_ns: Some(1234),
                cycles: Some(0),
                ..Measured::default()
            },
            replay: replay(
                &sorter,
                &mut Permutation::random(1, 900, 0),
                &plan.predictors,
            ),
        };
        let samples: Vec<_> = plan
            .sorters()
            .unwrap()
            .into_iter()
            .enumerate()
            .map(sample)
            .collect();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("samples.csv");
        let finish = || {
            let (mut writer, kept) = SampleWriter::open(&plan, &path).unwrap();
            samples[kept.len()..]
                .iter()
                .for_each(|sample| writer.append(sample).unwrap());
            (kept, fs::read_to_string(&path).unwrap())
        };
        let (_, whole) = finish();
        assert!(
            whole.starts_with("kernel,n,rep,time_ns,branch_misses,branches,instructions,cycles,")
        );
        for cut in 0..=whole.len() {
            fs::write(&path, &whole[..cut]).unwrap();
            let (kept, finished) = finish();
            assert_eq!(
                (&kept[..], &finished),
                (&samples[..whole[..cut].matches(",yes").count()], &whole),
                "cut at {cut}"
            );
        }
    }
}
