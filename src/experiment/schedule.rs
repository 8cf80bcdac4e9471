//! The order of a run's sorts, which depends on the plan alone.

use crate::records::{SampleKey, Size};
use std::collections::HashSet;
use std::ops::Range;

/// The keys of a batch's inputs together, unless one input alone has more.
const BATCH_KEYS: u32 = 1 << 20;

/// The sorts of some repetitions at one size, whose inputs are in memory together.
pub(super) struct Batch {
    pub n: u32,
    pub reps: Range<u32>,
    pub sorts: Vec<SampleKey>,
}

/// The sorts at one size that are not `done`.
///
/// Kernels take turns, so that drift hits all alike. Each starts on another of the batch's inputs,
/// so that the predictor does not meet the same keys twice in a row.
pub(super) fn batches(size: Size, kernels: usize, done: &HashSet<SampleKey>) -> Vec<Batch> {
    let length = (BATCH_KEYS / size.n).clamp(1, 256);
    let mut batches = Vec::new();
    for first in (0..size.reps).step_by(length as usize) {
        let reps = first..size.reps.min(first + length);
        let mut sorts = Vec::new();
        for round in reps.clone() {
            for turn in 0..kernels {
                let kernel = (round as usize + turn) % kernels;
                let rep = first + (round + kernel as u32) % (reps.end - first);
                sorts.push(SampleKey {
                    kernel,
                    n: size.n,
                    rep,
                });
            }
        }
        sorts.retain(|sort| !done.contains(sort));
        if !sorts.is_empty() {
            batches.push(Batch {
                n: size.n,
                reps,
                sorts,
            });
        }
    }
    batches
}

#[test]
fn batches_hold_every_sort_once_with_kernels_interleaved() {
    fn order(done: &HashSet<SampleKey>) -> Vec<SampleKey> {
        let sizes = crate::testing::plan(&[], "1e4,3e5,2e6").sizes;
        sizes
            .into_iter()
            .flat_map(|size| batches(size, 6, done))
            .flat_map(|batch| batch.sorts)
            .collect()
    }
    let all = order(&HashSet::new());
    assert_eq!(
        [all.len(), all.iter().collect::<HashSet<_>>().len()],
        [6 * (400 + 14 + 3); 2]
    );
    for round in all.chunks(6) {
        assert_eq!(
            round
                .iter()
                .map(|sort| sort.kernel)
                .collect::<HashSet<_>>()
                .len(),
            6
        );
    }
    assert!(
        all[..600].windows(2).all(|pair| pair[0].rep != pair[1].rep),
        "the same input twice in a row"
    );
    assert_eq!(order(&all[..1000].iter().copied().collect()), all[1000..]);
}
