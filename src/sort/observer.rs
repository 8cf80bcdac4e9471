//! What a replay sees of a sort.

/// The paper's comparison locations. Each is one conditional jump in the compiled kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    C1,
    C2,
    Y1,
    Y2,
    Y3,
    Y4,
}

impl Site {
    pub const COUNT: usize = 6;
}

/// Watches partitioning. Sorting the sample and Insertionsort go unseen: they cost only O(n).
pub trait Observer {
    /// A key comparison at `site` came out as `taken`.
    #[inline(always)]
    fn branch(&mut self, _site: Site, _taken: bool) {}

    /// Two keys were exchanged.
    #[inline(always)]
    fn swap(&mut self) {}

    /// A step with sampled pivots made parts of these sizes.
    #[inline(always)]
    fn split(&mut self, _parts: &[usize]) {}

    /// Runs a partitioning loop. An observer can lend it a copy of itself, which stays in registers.
    #[inline(always)]
    fn during<T>(&mut self, partitioning: impl FnOnce(&mut Self) -> T) -> T {
        // SAFETY: this only pads with no-ops. Starting on a cache line keeps the loop's speed from
        // changing by several per cent with wherever the linker puts it.
        unsafe { std::arch::asm!(".p2align 6", options(nomem, nostack, preserves_flags)) };
        partitioning(self)
    }

    /// Reports `condition` and hands it back to be branched on.
    #[inline(always)]
    fn test(&mut self, site: Site, condition: bool) -> bool {
        if condition {
            // SAFETY: the assembly is empty. The compiler must still assume that it does something,
            // so it cannot replace the jump with a conditional move.
            unsafe { std::arch::asm!("", options(nomem, nostack, preserves_flags)) };
            self.branch(site, true);
            true
        } else {
            self.branch(site, false);
            false
        }
    }
}

/// Sees nothing and costs nothing.
pub struct Unobserved;

impl Observer for Unobserved {}
