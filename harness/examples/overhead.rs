//! Prints what a meter reads for an empty closure, and how long taking a reading lasts:
//!
//!     cargo run --release -p missfit-harness --example overhead

use missfit_harness::{CounterMode, Error, Meter, Reading};
use std::time::Instant;

const SAMPLES: u32 = 100_001;

fn main() -> Result<(), Error> {
    let mut meter = Meter::new(None, CounterMode::Auto)?;
    let clock = Instant::now();
    let readings: Vec<Reading> = (0..SAMPLES).map(|_| meter.measure(|| ()).1).collect();
    let outside = clock.elapsed() / SAMPLES;

    let print_median = |name: &str, value: fn(&Reading) -> Option<u64>| {
        let mut values: Vec<_> = readings.iter().filter_map(value).collect();
        values.sort_unstable();
        match values.get(values.len() / 2) {
            Some(median) => println!("{name:>14}  {median}"),
            None => println!("{name:>14}  not counted"),
        }
    };
    println!(
        "median of {SAMPLES} readings of an empty closure on {}:",
        meter.machine().cpu
    );
    print_median(
        "nanoseconds",
        |reading| Some(reading.time.as_nanos() as u64),
    );
    print_median("branch misses", |reading| reading.counts.branch_misses);
    print_median("branches", |reading| reading.counts.branches);
    print_median("instructions", |reading| reading.counts.instructions);
    print_median("cycles", |reading| reading.counts.cycles);
    println!("a whole call of measure() takes {outside:?}");
    Ok(())
}
