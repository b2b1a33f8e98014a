//! The mapped memory. No pointer leaves this module.
#![allow(unsafe_code)]

use super::Layout;
use memmap2::{MmapOptions, MmapRaw};
use std::fs::File;
use std::io;

pub const SIZE: usize = size_of::<Layout>();

pub struct Map(MmapRaw);

impl Map {
    /// A map that is not `writable` takes only relaxed loads: nothing else is defined on it.
    pub fn new(file: &File, writable: bool) -> io::Result<Self> {
        if file.metadata()?.len() != SIZE as u64 {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "it is not a limitgate table"));
        }
        let mut options = MmapOptions::new();
        options.len(SIZE).populate();
        if writable { options.map_raw(file) } else { options.map_raw_read_only(file) }.map(Self)
    }

    #[inline]
    pub fn layout(&self) -> &Layout {
        // SAFETY: the mapping is page-aligned, `SIZE` long, and lives as long as `self`. A `Layout`
        // is nothing but atomics, so any bytes are valid and another process may change them.
        unsafe { &*self.0.as_ptr().cast() }
    }
}
