//! Partitioning steps with pivots at exact quantiles: the limit k → ∞.
//!
//! In a permutation of 0..n the part `start..end` holds just those values, so a pivot's value is
//! known without looking. The pivot's key is partitioned like any other and ends up in a part.

use super::observer::Observer;
use super::recursion::Part;
use super::{classic, yaroslavskiy};

/// A part needs three keys for a pivot that is neither the least nor the greatest.
pub(super) const SMALLEST_CUTOFF: usize = 2;

/// The value with a share `tau` of the part below it, but no extreme one, so that every step splits.
fn pivot(part: Part, tau: f64) -> u32 {
    (part.start + ((tau * part.len() as f64) as usize).clamp(1, part.len() - 2)) as u32
}

/// # Safety
///
/// `keys[part]` must hold the values `part.start..part.end`.
#[inline(always)]
pub(super) unsafe fn classic_step(
    keys: &mut [u32],
    part: Part,
    tau: f64,
    observer: &mut impl Observer,
) -> [Part; 2] {
    // SAFETY: the pivot's own key is in the part and stops both scans.
    let large =
        unsafe { classic::partition(keys, part.start..part.end, pivot(part, tau), observer) };
    [
        Part::new(part.start, large, 0),
        Part::new(large, part.end, 0),
    ]
}

#[inline(always)]
pub(super) fn yaroslavskiy_step(
    keys: &mut [u32],
    part: Part,
    [tau1, tau3]: [f64; 2],
    observer: &mut impl Observer,
) -> [Part; 3] {
    let p = pivot(part, tau1);
    let q = pivot(part, 1.0 - tau3).max(p);
    let borders = yaroslavskiy::partition(&mut keys[part.start..part.end], p, q, observer);
    let [medium, large] = borders.map(|border| part.start + border);
    [
        Part::new(part.start, medium, 0),
        Part::new(medium, large, 0),
        Part::new(large, part.end, 0),
    ]
}
