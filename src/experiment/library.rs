//! A sort in a shared library.

use super::crash;
use crate::Kernel;
use crate::records::LibraryId;
use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::str::FromStr;

const DEFAULT_SYMBOL: &str = "missfit_sort";

type SortFunction = unsafe extern "C" fn(keys: *mut u32, n: usize);

/// `NAME=FILE[:SYMBOL]`.
#[derive(Clone, Debug)]
pub struct LibrarySpec {
    pub name: String,
    file: PathBuf,
    symbol: String,
}

impl FromStr for LibrarySpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some((name, place)) = text.split_once('=').filter(|(_, place)| !place.is_empty())
        else {
            return Err("write NAME=FILE or NAME=FILE:SYMBOL, as in mine=./libmine.so".into());
        };
        Kernel::library(name).map_err(|error| error.to_string())?;
        // A path may hold colons too, as `C:\sort.dll` does.
        let (file, symbol) = match place.rsplit_once(':') {
            Some((file, symbol)) if is_identifier(symbol) && !Path::new(place).is_file() => {
                (file, symbol)
            }
            _ => (place, DEFAULT_SYMBOL),
        };
        Ok(Self {
            name: name.into(),
            file: file.into(),
            symbol: symbol.into(),
        })
    }
}

fn is_identifier(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

impl LibrarySpec {
    pub fn kernel(&self) -> Kernel {
        Kernel::Library(self.name.clone())
    }

    /// Reads the file, but runs nothing of it.
    pub fn identify(&self) -> Result<LibraryId> {
        let unreadable = format!(
            "{}: cannot read {}; check the path in --library",
            self.kernel(),
            self.file.display()
        );
        // A device or a pipe could be read for ever.
        anyhow::ensure!(self.file.is_file(), "{unreadable}");
        let digest = Sha256::digest(std::fs::read(&self.file).context(unreadable)?);
        Ok(LibraryId {
            name: self.name.clone(),
            symbol: self.symbol.clone(),
            sha256: digest.iter().map(|byte| format!("{byte:02x}")).collect(),
        })
    }

    /// The value of `--library` that gives this again.
    pub(super) fn argument(&self) -> String {
        format!("{}={}:{}", self.name, self.file.display(), self.symbol)
    }

    pub(super) fn load(&self) -> Result<Library> {
        let kernel = self.kernel();
        let file = self.file.display();
        // Given a bare name, the loader would search the system's folders and not this one.
        let path = std::path::absolute(&self.file)?;
        // SAFETY: the user has asked for this code to be run; nothing can vouch for it.
        let code = unsafe { libloading::Library::new(path) }
            .map_err(|error| anyhow::anyhow!("{}", error.source().unwrap_or(&error)))
            .with_context(|| {
                format!(
                    "{kernel}: cannot load {file}; build it as a shared library (-shared -fPIC)"
                )
            })?;
        // SAFETY: the symbol has this type by the contract of `--library`.
        let sort = unsafe { code.get::<SortFunction>(self.symbol.as_str()) }.ok().with_context(|| {
            format!(
                "{kernel}: {file} exports no {}; declare it extern \"C\", or name another as FILE:SYMBOL",
                self.symbol
            )
        })?;
        let sort = *sort;
        // Never unloaded, as threads that it has started may still be in its code.
        std::mem::forget(code);
        Ok(Library {
            last_words: crash::LastWords::of(&kernel),
            spec: self.clone(),
            sort,
        })
    }
}

pub struct Library {
    pub(super) spec: LibrarySpec,
    sort: SortFunction,
    last_words: &'static crash::LastWords,
}

impl Library {
    pub(super) fn sort(&self, keys: &mut [u32]) {
        // SAFETY: the pointer is valid for that many keys, and the library stays loaded.
        self.last_words
            .guard(|| unsafe { (self.sort)(keys.as_mut_ptr(), keys.len()) });
    }
}

#[test]
fn a_colon_starts_a_symbol_only_before_an_identifier() {
    for (text, file, symbol) in [
        ("a=./x.so", "./x.so", DEFAULT_SYMBOL),
        ("a=x.so:my_sort", "x.so", "my_sort"),
        (r"a=C:\x.dll", r"C:\x.dll", DEFAULT_SYMBOL),
        (r"a=C:\x=y.dll:f", r"C:\x=y.dll", "f"),
    ] {
        let spec: LibrarySpec = text.parse().unwrap();
        assert_eq!(
            (spec.file.to_str().unwrap(), spec.symbol.as_str()),
            (file, symbol)
        );
    }
    for text in ["x.so", "a=", "=x.so", "a b=x.so"] {
        assert!(text.parse::<LibrarySpec>().is_err(), "{text}");
    }
}
