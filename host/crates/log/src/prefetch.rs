//! One instruction of the processor's.
#![allow(unsafe_code)]

use std::sync::atomic::AtomicU64;

/// Asks for a word's line of the cache, in order to write it, and does not wait for it.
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
