//! A sort for `--library`, as a Rust cdylib:
//!
//!     rustc -O --edition 2024 --crate-type cdylib -o heapsort.so heapsort.rs

use std::collections::BinaryHeap;

/// Sorts `n` keys in ascending order.
///
/// # Safety
///
/// `keys` must point to `n` keys that nothing else uses meanwhile.
// SAFETY: no other symbol in this library has the name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn missfit_sort(keys: *mut u32, n: usize) {
    // SAFETY: the caller promises it.
    let keys = unsafe { std::slice::from_raw_parts_mut(keys, n) };
    let sorted = BinaryHeap::from(keys.to_vec()).into_sorted_vec();
    keys.copy_from_slice(&sorted);
}
