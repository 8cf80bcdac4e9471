//! Insertionsort, for samples and for subarrays up to the cutoff.

/// Sorts `keys`, of which the first `sorted` are in order already.
///
/// Each key passes all those before it, by minimum and maximum and with no early exit. That takes
/// twice the comparisons, but none of them is a branch: it is faster at the usual cutoffs, and it
/// leaves the branch misses to the partitioning under study.
#[inline]
pub(super) fn insertion_sort(keys: &mut [u32], sorted: usize) {
    for next in sorted.max(1)..keys.len() {
        let (before, rest) = keys.split_at_mut(next);
        let mut carried = rest[0];
        for key in before {
            (*key, carried) = ((*key).min(carried), (*key).max(carried));
        }
        rest[0] = carried;
    }
}
