//! Benchmarks a branch in branch misses, or in time where the machine cannot count:
//!
//!     cargo run --release -p missfit-harness --features criterion --example bench_misses -- --bench

use criterion::measurement::Measurement;
use criterion::{BatchSize, Criterion, Throughput};
use missfit_harness::{BranchMisses, Coins};

const COINS: usize = 100_000;

/// The `unit` is part of the id, so that misses are never compared with a baseline in nanoseconds.
fn bench(criterion: Criterion<impl Measurement>, unit: &str) {
    let mut criterion = criterion.configure_from_args();
    let mut group = criterion.benchmark_group(format!("branch on coins, {unit}"));
    group.throughput(Throughput::Elements(COINS as u64));
    let mut seeds = 0..;
    for p in [0.1, 0.5] {
        let mut fresh_coins = || {
            let mut coins = Coins::new(COINS, seeds.next().unwrap_or(0));
            coins.toss(p);
            coins
        };
        group.bench_function(format!("p = {p}"), |bencher| {
            bencher.iter_batched_ref(
                &mut fresh_coins,
                |coins| coins.branch(),
                BatchSize::PerIteration,
            );
        });
    }
}

fn main() {
    match BranchMisses::new(None) {
        Ok(misses) => bench(Criterion::default().with_measurement(misses), "misses"),
        Err(why) => {
            eprintln!("{why}\nmeasuring time instead");
            bench(Criterion::default(), "time");
        }
    }
}
