//! Asks the processor for memory before it is needed.
#![allow(unsafe_code)]

/// The bytes in a line of the cache.
const LINE: usize = 64;

/// Asks for each line that an item is in, and does not wait. The place need not be within the slice.
#[inline]
pub fn prefetch_item<T>(items: &[T], place: usize) {
    let start = items.as_ptr().wrapping_add(place).cast::<i8>();
    for line in 0..size_of::<T>().div_ceil(LINE) {
        prefetch(start.wrapping_add(line * LINE));
    }
    prefetch(start.wrapping_add(size_of::<T>() - 1));
}

#[cfg(target_arch = "x86_64")]
#[inline]
fn prefetch(address: *const i8) {
    // SAFETY: every x86-64 processor has the instruction. It changes no memory, and takes any address.
    unsafe { std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address) }
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch(_: *const i8) {}
