//! An observer that makes every branch miss cost a fixed extra time, so that a clock can count them.
//!
//! Before each key comparison it runs two chains of multiplications of zero:
//!
//! ```text
//! ─► pace ──┬──► pace ──┬──►     carried from one comparison to the next
//!           └► delay    └► delay
//! ```
//!
//! The pivot has the result of one of them added. An out-of-order core runs the delay beside the
//! next pace if it predicted the branch, and waits for it in full if it did not. So a step with
//! late pivots takes one delay for each miss longer than a step with early ones.

use super::observer::{Observer, align_loop};
use std::cell::Cell;
use std::hint::black_box;
use std::marker::PhantomData;

/// The multiplications in each chain. Four are too few to hide the loop's own work.
const CHAIN: usize = 8;

/// When the pivot is ready for a comparison.
#[derive(Clone, Copy)]
pub enum Arrival {
    Early,
    Late,
}

/// Where the chains' results are stored, one for each [`Arrival`].
#[derive(Default)]
pub(super) struct Slots([usize; 2]);

/// One compiled loop serves both arrivals, as two copies differ in speed by more than the signal.
#[derive(Clone)]
pub(super) struct Lag<'a> {
    zero: Cell<usize>,
    slots: *mut usize,
    chosen: *const usize,
    _borrow: PhantomData<&'a mut Slots>,
}

impl<'a> Lag<'a> {
    pub fn new(slots: &'a mut Slots, arrival: Arrival) -> Self {
        let slots = slots.0.as_mut_ptr();
        Self {
            zero: Cell::new(black_box(0)),
            slots,
            chosen: black_box(slots.wrapping_add(arrival as usize)),
            _borrow: PhantomData,
        }
    }
}

impl Observer for Lag<'_> {
    #[inline(always)]
    fn lag(&self, pivot: u32) -> u32 {
        let early = chain(self.zero.get());
        self.zero.set(early);
        let late = chain(early);
        // Only a part of the slot is read back. A load just like its store may be renamed to a
        // register, which a core does or not as it has learnt, and which would change the delay.
        // SAFETY: all three addresses lie within the borrowed slots, and are aligned.
        let zero = unsafe {
            self.slots.write_volatile(early);
            self.slots.add(1).write_volatile(late);
            self.chosen.cast::<u16>().add(1).read_volatile()
        };
        pivot.wrapping_add(zero.into())
    }

    #[inline(always)]
    fn during<T>(&mut self, partitioning: impl FnOnce(&mut Self) -> T) -> T {
        let mut in_registers = self.clone();
        align_loop();
        partitioning(&mut in_registers)
    }
}

#[inline(always)]
fn chain(mut value: usize) -> usize {
    for _ in 0..CHAIN {
        value = opaque(value.wrapping_mul(value));
    }
    value
}

/// Hides a value from the optimiser.
#[inline(always)]
pub fn opaque(mut value: usize) -> usize {
    // SAFETY: the assembly is a comment; it touches nothing.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) value, options(nomem, nostack, preserves_flags))
    };
    value
}
