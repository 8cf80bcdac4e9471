//! Keys to sort, and the check that they were.

use super::Permutation;

/// Any keys, with what an exact-quantile kernel must know of them.
#[derive(Clone, Debug, Default)]
pub struct Input {
    pub(super) keys: Vec<u32>,
    /// Whether the keys are 0..n in some order.
    pub(super) is_permutation: bool,
}

impl From<Permutation> for Input {
    fn from(permutation: Permutation) -> Self {
        Self {
            keys: permutation.0,
            is_permutation: true,
        }
    }
}

impl Input {
    pub fn keys(&self) -> &[u32] {
        &self.keys
    }

    /// For foreign code, after which nothing is known about the keys.
    pub fn keys_mut(&mut self) -> &mut [u32] {
        self.is_permutation = false;
        &mut self.keys
    }

    /// Becomes a copy of `other` in the memory that it already has.
    pub fn copy_from(&mut self, other: &Self) {
        self.keys.clone_from(&other.keys);
        self.is_permutation = other.is_permutation;
    }

    /// Whether these are the keys of `original` in order, with none lost or doubled.
    pub fn is_sorted_copy_of(&self, original: &Self) -> bool {
        if original.is_permutation {
            super::permutation::counts_up(&self.keys)
        } else {
            self.keys.is_sorted() && self.fingerprint() == original.fingerprint()
        }
    }

    /// The same for any order of the same keys.
    fn fingerprint(&self) -> u64 {
        let mut sum = 0u64;
        for &key in &self.keys {
            let spread = (u64::from(key) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            sum = sum.wrapping_add((spread ^ spread >> 32).wrapping_mul(spread | 1));
        }
        sum
    }
}

#[test]
fn keys_in_order_are_not_enough() {
    let input = |keys: [u32; 4]| Input {
        keys: keys.into(),
        is_permutation: false,
    };
    let original = input([3, 1, 3, 1]);
    assert!(input([1, 1, 3, 3]).is_sorted_copy_of(&original));
    for wrong in [[1, 3, 1, 3], [1, 1, 1, 3], [1, 2, 2, 3]] {
        assert!(!input(wrong).is_sorted_copy_of(&original), "{wrong:?}");
    }
}
