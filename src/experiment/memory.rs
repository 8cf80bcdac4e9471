//! How many replays fit in memory at once.

use crate::Kernel;
use crate::records::Plan;
use anyhow::{Result, ensure};

const BYTES_PER_KEY: u64 = 4;
/// The input and two copies at the largest size: 12 bytes per key.
const COPIES_OF_LARGEST: u64 = 3;
/// Lets small sizes use many cores.
const SPARE_BYTES: u64 = 48 << 20;
/// For the program itself, its samples and its plots.
const OVERHEAD_BYTES: u64 = 32 << 20;

/// The bytes that a run may use for keys.
pub struct MemoryBudget(u64);

fn array_bytes(n: u32) -> u64 {
    BYTES_PER_KEY * u64::from(n)
}

impl MemoryBudget {
    /// Fails if not even one sort of the plan fits in the `available` bytes.
    pub fn new(plan: &Plan, available: Option<u64>) -> Result<Self> {
        let largest = array_bytes(plan.largest_n());
        let scratch = if plan.kernels.contains(&Kernel::StdStable) {
            largest / 2
        } else {
            0
        };
        let needed = 2 * largest + scratch + OVERHEAD_BYTES;
        let available = available.unwrap_or(u64::MAX);
        ensure!(
            needed <= available,
            "n = {} needs {} MB of memory and only {} MB are available (cgroup and ulimit count too); lower --sizes",
            plan.largest_n(),
            needed / 1_000_000,
            available / 1_000_000,
        );
        // With a margin, since other programs want memory too.
        let at_hand = (available - OVERHEAD_BYTES) / 10 * 9;
        Ok(Self(at_hand.min(COPIES_OF_LARGEST * largest + SPARE_BYTES)))
    }

    /// How many copies of an input of `n` keys may exist at once.
    pub fn copies(&self, n: u32) -> usize {
        (self.0 / array_bytes(n)).clamp(2, 1024) as usize - 1
    }
}

#[test]
fn copies_stay_within_twelve_bytes_per_key_and_the_memory_at_hand() {
    let plan = crate::testing::plan(&[], "1e4..1e8");
    for (available, n, copies) in [
        (1 << 40, 100_000_000, Some(2)),
        (1 << 40, 10_000_000, Some(30)),
        (1_000_000_000, 100_000_000, Some(1)),
        (800_000_000, 100_000_000, None),
    ] {
        let budget = MemoryBudget::new(&plan, Some(available)).ok();
        assert_eq!(budget.map(|budget| budget.copies(n)), copies);
    }
}
