//! Carries out a plan, batch by batch: make inputs, replay them on all cores, then measure on one.

use super::{Measured, Plan, Replay, Sample, replay};
use crate::model::Theory;
use crate::{Permutation, Sorter};
use anyhow::{Result, ensure};
use missfit_harness::Meter;
use rayon::ThreadPool;
use rayon::prelude::*;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Mutex;

/// The keys of a batch's inputs together, unless one input alone has more.
const BATCH_KEYS: u32 = 1 << 20;
const WARM_UP_KEYS: u32 = 2000;

/// Hears how far a run has come, in units of work that are roughly proportional to time.
pub trait Progress: Sync {
    fn begin(&self, total: u64);
    fn reach_size(&self, n: u32);
    fn advance(&self, work: u64);
}

/// One sort: the kernel's place in the plan, and the repetition.
type Job = (usize, u32);

struct Batch {
    n: u32,
    reps: Range<u32>,
    jobs: Vec<Job>,
}

/// Hands `store` a sample for each sort of the plan that is not among those `done`, in an order
/// that depends on the plan alone. Without a meter, the sorts are only replayed.
///
/// `pool` must be older than `meter`, or its threads would share the pinned core.
pub fn run(
    plan: &Plan,
    done: &[Sample],
    (pool, workers_at): (&ThreadPool, impl Fn(u32) -> usize),
    mut meter: Option<&mut Meter>,
    progress: &impl Progress,
    mut store: impl FnMut(Sample) -> Result<()>,
) -> Result<()> {
    let sorters = plan.sorters()?;
    let batches = batches(plan, &done.iter().map(Sample::key).collect());
    // A job counts half when it is replayed and half when it is stored.
    let half = |n: u32, (kernel, _): Job| expected_work(&sorters[kernel], n);
    progress.begin(
        batches
            .iter()
            .flat_map(|batch| batch.jobs.iter().map(|&job| 2 * half(batch.n, job)))
            .sum(),
    );

    for Batch { n, reps, jobs } in batches {
        progress.reach_size(n);
        let inputs: Vec<_> = pool.install(|| {
            reps.clone()
                .into_par_iter()
                .map(|rep| Permutation::random(plan.seed, n, rep))
                .collect()
        });
        let input = |rep: u32| &inputs[(rep - reps.start) as usize];

        let replays = in_parallel(pool, workers_at(n), &jobs, |job @ (kernel, rep), keys| {
            let counts = replay_checked(plan, &sorters[kernel], input(rep), keys);
            progress.advance(half(n, job));
            counts
        });

        let mut keys = Permutation::default();
        if meter.is_some() {
            warm_up(&sorters, plan.seed ^ u64::from(n), reps.start);
        }
        for (job @ (kernel, rep), replay) in jobs.into_iter().zip(replays) {
            let measured = meter
                .as_deref_mut()
                .map(|meter| measure(meter, &sorters[kernel], input(rep), &mut keys));
            store(Sample {
                kernel,
                n,
                rep,
                measured: measured.transpose()?.unwrap_or_default(),
                replay: replay?,
            })?;
            progress.advance(half(n, job));
        }
    }
    Ok(())
}

/// Kernels take turns, so that drift hits all alike. Each starts on another of the batch's inputs,
/// so that the predictor does not meet the same keys twice in a row.
fn batches(plan: &Plan, done: &HashSet<(usize, u32, u32)>) -> Vec<Batch> {
    let kernels = plan.kernels.len();
    let mut batches = Vec::new();
    for size in &plan.sizes {
        let length = (BATCH_KEYS / size.n).clamp(1, 256);
        for first in (0..size.reps).step_by(length as usize) {
            let reps = first..size.reps.min(first + length);
            let turns = reps.clone().flat_map(|round| {
                (0..kernels).map(move |turn| (round, (round as usize + turn) % kernels))
            });
            let jobs = turns.map(|(round, kernel)| {
                (kernel, first + (round + kernel as u32) % (reps.end - first))
            });
            let jobs = jobs
                .filter(|&(kernel, rep)| !done.contains(&(kernel, size.n, rep)))
                .collect();
            batches.push(Batch {
                n: size.n,
                reps,
                jobs,
            });
        }
    }
    batches.retain(|batch| !batch.jobs.is_empty());
    batches
}

fn expected_work(sorter: &Sorter, n: u32) -> u64 {
    // About two thirds of a typical kernel's time goes to misses, whose number varies little.
    let per_level = sorter
        .kernel()
        .pivots()
        .map_or(2.0, |pivots| 4.0 + Theory::of(pivots).comparisons());
    (per_level * f64::from(n) * f64::from(n).ln()) as u64
}

/// The results of `work` for all jobs, in order. At most `workers` arrays exist at once, and every
/// thread is idle again on return.
fn in_parallel<T: Send>(
    pool: &ThreadPool,
    workers: usize,
    jobs: &[Job],
    work: impl Fn(Job, &mut Permutation) -> T + Sync,
) -> Vec<T> {
    let queue = Mutex::new(jobs.iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let by_thread = pool.broadcast(|thread| {
        let mut keys = Permutation::default();
        let mine = std::iter::from_fn(|| {
            if thread.index() < workers {
                next()
            } else {
                None
            }
        });
        mine.map(|(index, &job)| (index, work(job, &mut keys)))
            .collect::<Vec<_>>()
    });
    let mut results: Vec<_> = by_thread.into_iter().flatten().collect();
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn replay_checked(
    plan: &Plan,
    sorter: &Sorter,
    input: &Permutation,
    keys: &mut Permutation,
) -> Result<Option<Replay>> {
    if sorter.kernel().pivots().is_none() {
        return Ok(None);
    }
    keys.copy_from(input);
    let counts = replay(sorter, keys, &plan.predictors);
    check_sorted(sorter, keys)?;
    Ok(counts)
}

/// Brings each kernel's code into the caches, on keys that no sample uses.
fn warm_up(sorters: &[Sorter], seed: u64, batch: u32) {
    for (index, sorter) in sorters.iter().enumerate() {
        sorter.sort_permutation(&mut Permutation::random(
            !seed ^ (index as u64) << 32,
            WARM_UP_KEYS,
            batch,
        ));
    }
}

fn measure(
    meter: &mut Meter,
    sorter: &Sorter,
    input: &Permutation,
    keys: &mut Permutation,
) -> Result<Measured> {
    // Copying also takes the page faults, so that only the sort is inside the measurement.
    keys.copy_from(input);
    let ((), reading) = meter.measure(|| sorter.sort_permutation(keys));
    check_sorted(sorter, keys)?;
    Ok(reading.into())
}

pub(super) fn check_sorted(sorter: &Sorter, keys: &Permutation) -> Result<()> {
    let (kernel, n) = (sorter.kernel(), keys.keys().len());
    ensure!(
        keys.is_sorted(),
        "{kernel} failed to sort {n} keys; that is a bug in missfit or a hardware fault"
    );
    Ok(())
}

#[test]
fn batches_hold_every_sort_once_with_kernels_interleaved() {
    let request = super::PlanRequest {
        sizes: "1e4,3e5,2e6".parse().ok(),
        ..Default::default()
    };
    let plan = request.plan().unwrap();
    let order = |done: &HashSet<_>| -> Vec<_> {
        let batches = batches(&plan, done);
        batches
            .iter()
            .flat_map(|batch| {
                batch
                    .jobs
                    .iter()
                    .map(|&(kernel, rep)| (kernel, batch.n, rep))
            })
            .collect()
    };
    let all = order(&HashSet::new());
    assert_eq!(
        [all.len(), all.iter().collect::<HashSet<_>>().len()],
        [plan.sorts() as usize; 2]
    );
    assert!(all.chunks(6).all(|round| {
        round
            .iter()
            .map(|sort| sort.0)
            .collect::<HashSet<_>>()
            .len()
            == 6
    }));
    assert!(
        all[..600].windows(2).all(|pair| pair[0].2 != pair[1].2),
        "the same input twice in a row"
    );
    assert_eq!(order(&all[..1000].iter().copied().collect()), all[1000..]);
}
