//! What stands in for `linux/` on other systems, where no meter can be made.

use crate::Error;
use crate::counters::{Device, Event};
use std::io;

pub(crate) struct Pin {
    pub core: usize,
}

impl Pin {
    pub fn new(_wanted: Option<usize>, _prefer: impl Fn(usize) -> bool) -> Result<Self, Error> {
        Err(Error::Pinning("measuring needs Linux".into()))
    }
}

pub(crate) fn open_device(_events: &[Event], _exclude_guest: bool) -> io::Result<Box<dyn Device>> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) fn context_switches() -> Option<u64> {
    None
}
