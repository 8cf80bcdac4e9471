//! Insertionsort, for samples and for subarrays up to the cutoff.
//!
//! Each key passes all those before it, by minimum and maximum and with no early exit. That takes
//! twice the comparisons, but none of them is a branch: it is faster at the usual cutoffs, and it
//! leaves the branch misses to the partitioning under study.

/// Sorts `keys`, of which the first `sorted` are in order already.
#[inline(always)]
pub(super) fn insertion_sort(keys: &mut [u32], sorted: usize) {
    macro_rules! by_length {
        ($($length:literal)*) => {
            match keys.len() {
                0 | 1 => {}
                $($length => unrolled::<$length>(keys),)*
                _ => (sorted..keys.len()).for_each(|last| insert_last(&mut keys[..=last])),
            }
        };
    }
    by_length!(2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
}

/// With the length known, the loops vanish and the keys stay in registers.
#[inline(never)]
fn unrolled<const LENGTH: usize>(keys: &mut [u32]) {
    let keys = &mut keys[..LENGTH];
    macro_rules! insert {
        ($($last:literal)*) => { $(if $last < LENGTH { insert_last(&mut keys[..=$last]) })* };
    }
    insert!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
}

#[inline(always)]
fn insert_last(keys: &mut [u32]) {
    let Some((last, before)) = keys.split_last_mut() else {
        return;
    };
    for key in before {
        (*key, *last) = ((*key).min(*last), (*key).max(*last));
    }
}
