//! A comparison's plots.

use super::hardware;
use crate::analysis::comparison::{Comparison, Entry};
use crate::model::Theory;
use crate::report::calibration::figures::miss_rate_panel;
use crate::report::plot::palette::{self, Colour};
use crate::report::plot::{Axis, Figure, Layer, Mark, Panel, row};
use crate::stats::Estimate;
use crate::{Kernel, Predictor};

/// Machines keep clear of the predictors' colours, as both appear in one plot.
fn style(machine: usize) -> (Colour, Mark) {
    let order = [3, 6, 4, 10, 7, 2, 8, 11, 9];
    (
        palette::nth(order[machine % order.len()]),
        palette::nth_mark(machine),
    )
}

/// A row for each kernel and a mark for each machine, over what `behind` gives for a kernel's row.
fn by_kernel(
    found: &Comparison,
    x: &str,
    value: impl Fn(&Entry) -> Option<(String, Estimate)>,
    behind: impl Fn(&Kernel, f64) -> Vec<Layer>,
) -> Vec<Panel> {
    let values: Vec<_> = found
        .entries
        .iter()
        .filter_map(|entry| Some((entry, value(entry)?)))
        .collect();
    let rows: Vec<_> = values.chunk_by(|a, b| a.0.kernel == b.0.kernel).collect();
    let layers = rows.iter().enumerate().flat_map(|(index, values)| {
        let marks = values
            .iter()
            .enumerate()
            .map(move |(slot, (entry, (label, value)))| {
                let (colour, mark) = style(entry.machine);
                Layer::new(
                    label,
                    colour,
                    mark,
                    [(*value, row(index, slot, values.len()))],
                )
            });
        behind(values[0].0.kernel, row(index, 0, 1))
            .into_iter()
            .chain(marks)
    });
    let names = Axis::rows(rows.iter().map(|values| values[0].0.kernel.to_string()));
    (!rows.is_empty())
        .then(|| Panel::new("", Axis::new(x), names, layers))
        .into_iter()
        .collect()
}

pub fn misses(found: &Comparison) -> Figure {
    let value = |entry: &Entry| Some((found.names[entry.machine].clone(), hardware(entry)?.fit.c));
    let theory = |kernel: &Kernel, height: f64| {
        let tick = |(predictor, f)| {
            let c = Theory::of(kernel.pivots()?).misses(f);
            Some(Layer::new(
                format!("{predictor} theory"),
                palette::predictor(predictor).0,
                Mark::Tick,
                [(c, height)],
            ))
        };
        Predictor::paper_rates()
            .into_iter()
            .filter_map(tick)
            .collect()
    };
    Figure {
        title: "The coefficient c of n ln n in the branch misses".into(),
        source: "Hardware counters; runs without them are left out. Bars are 95% intervals.".into(),
        panels: by_kernel(found, "c", value, theory),
    }
}

pub fn times(found: &Comparison) -> Figure {
    let value = |entry: &Entry| {
        entry
            .time
            .map(|(n, time)| (format!("n = {n}, {}", found.names[entry.machine]), time))
    };
    Figure {
        title: "The time of a whole sort".into(),
        source: "Wall time on a pinned core. Bars are 95% intervals within a run; a single sort has none."
            .into(),
        panels: by_kernel(found, "ns / (n ln n)", value, |_, _| Vec::new()),
    }
}

pub fn miss_rates(found: &Comparison) -> Figure {
    let layer = |(machine, name): (usize, &String)| {
        let (branch, (colour, mark)) = (found.machines[machine].branch.as_ref()?, style(machine));
        Some(Layer::new(
            format!("{}: {name}", branch.label()),
            colour,
            mark,
            branch.rates.iter().map(|rate| (rate.p, rate.f)),
        ))
    };
    let layers: Vec<_> = found.names.iter().enumerate().filter_map(layer).collect();
    Figure {
        title: "Miss-rate functions".into(),
        source: "One branch on fresh random outcomes, the mean over p and 1 − p. Bars are 95% intervals and cover noise only.".into(),
        panels: (!layers.is_empty()).then(|| miss_rate_panel(layers)).into_iter().collect(),
    }
}
