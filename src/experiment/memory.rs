//! How many replays fit in memory at once.

use anyhow::{Result, ensure};

const BYTES_PER_KEY: u64 = 4;
/// The input and two copies at the largest size: 12 bytes a key.
const COPIES_OF_LARGEST: u64 = 3;
/// Lets small sizes use many cores.
const SPARE_BYTES: u64 = 48 << 20;
/// For the program itself, its samples and its plots.
const OVERHEAD_BYTES: u64 = 32 << 20;

/// For a run up to `largest_n`, the number of replays to run at once at each n. Fails if not even
/// one fits in the `available` bytes, or with `scratch`, the half copy that `std-stable` allocates.
pub fn replay_workers(
    largest_n: u32,
    scratch: bool,
    available: Option<u64>,
) -> Result<impl Fn(u32) -> usize> {
    let copy = |n: u32| BYTES_PER_KEY * u64::from(n);
    let needed = 2 * copy(largest_n) + u64::from(scratch) * copy(largest_n) / 2 + OVERHEAD_BYTES;
    let available = available.unwrap_or(u64::MAX);
    ensure!(
        needed <= available,
        "n = {largest_n} needs {} MB of memory and only {} MB are available (cgroup and ulimit count too); lower --sizes",
        needed / 1_000_000,
        available / 1_000_000,
    );
    // With a margin, since other programs want memory too.
    let budget = (COPIES_OF_LARGEST * copy(largest_n) + SPARE_BYTES)
        .min((available - OVERHEAD_BYTES) / 10 * 9);
    Ok(move |n| (budget / copy(n)).clamp(2, 1024) as usize - 1)
}

#[test]
fn workers_stay_within_twelve_bytes_a_key_and_the_memory_at_hand() {
    let at = |available, n| {
        replay_workers(100_000_000, false, Some(available))
            .map(|workers| workers(n))
            .ok()
    };
    assert_eq!(
        [at(1 << 40, 100_000_000), at(1 << 40, 10_000_000)],
        [Some(2), Some(30)]
    );
    assert_eq!(
        [at(1_000_000_000, 100_000_000), at(800_000_000, 100_000_000)],
        [Some(1), None]
    );
}
