//! A kernel that is ready to run, whether built in or loaded.

use super::library::{Library, LibrarySpec};
use crate::records::Plan;
use crate::sort::{Input, Unobserved};
use crate::{Kernel, Sorter};
use anyhow::{Result, bail};

pub enum Contestant {
    BuiltIn(Sorter),
    Foreign(Library),
}

impl Contestant {
    /// One for each kernel of the plan.
    pub fn all(plan: &Plan, libraries: &[LibrarySpec]) -> Result<Vec<Self>> {
        plan.kernels
            .iter()
            .map(|kernel| Self::new(kernel, plan.cutoff, libraries))
            .collect()
    }

    pub(super) fn new(kernel: &Kernel, cutoff: usize, libraries: &[LibrarySpec]) -> Result<Self> {
        Ok(
            match libraries.iter().find(|spec| spec.kernel() == *kernel) {
                Some(spec) => Self::Foreign(spec.load()?),
                None => Self::BuiltIn(Sorter::new(kernel.clone(), cutoff)?),
            },
        )
    }

    pub(super) fn kernel(&self) -> Kernel {
        match self {
            Self::BuiltIn(sorter) => sorter.kernel().clone(),
            Self::Foreign(library) => library.spec.kernel(),
        }
    }

    pub(super) fn library(&self) -> Option<&LibrarySpec> {
        match self {
            Self::BuiltIn(_) => None,
            Self::Foreign(library) => Some(&library.spec),
        }
    }

    pub(super) fn sort(&self, keys: &mut Input) {
        match self {
            Self::BuiltIn(sorter) => sorter.sort_input(keys, &mut Unobserved),
            Self::Foreign(library) => library.sort(keys.keys_mut()),
        }
    }

    pub(super) fn check(&self, result: &Input, original: &Input) -> Result<()> {
        if result.is_sorted_copy_of(original) {
            return Ok(());
        }
        let kernel = self.kernel();
        let n = original.keys().len();
        match self {
            Self::BuiltIn(_) => bail!(
                "{kernel} failed to sort {n} keys; that is a bug in missfit or a hardware fault"
            ),
            Self::Foreign(_) => bail!(
                "{kernel} gave a wrong result on {n} keys; it must put unsigned 32-bit keys in ascending order, \
                 and lose none. Any rows so far are kept"
            ),
        }
    }
}
