//! A spool's mapped memory. No pointer leaves this module.
#![allow(unsafe_code)]

use memmap2::{MmapOptions, MmapRaw};
use std::fs::File;
use std::io;
use std::sync::atomic::AtomicU64;

pub struct Map(MmapRaw);

impl Map {
    /// Every page is mapped now, so that no later access waits for one.
    pub fn new(file: &File) -> io::Result<Self> {
        MmapOptions::new().populate().map_raw(file).map(Self)
    }

    #[inline]
    pub fn words(&self) -> &[AtomicU64] {
        // SAFETY: the mapping is page-aligned, has this many whole words, and lives as long as `self`.
        // Any bytes are valid atomics, and another process may change them.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() / size_of::<u64>()) }
    }
}

/// Asks for a word's line of the cache, and does not wait for it.
#[inline]
pub fn prefetch(word: &AtomicU64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it changes no memory.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_ET0 }>(word.as_ptr().cast())
    };
    #[cfg(not(target_arch = "x86_64"))]
    let _ = word;
}
