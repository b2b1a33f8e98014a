//! The one call to the allocator that Rust does not wrap.
#![allow(unsafe_code)]

/// Gives the heap's free pages back to the system. glibc keeps those that lie between blocks in use.
pub fn release_free_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it takes no pointer, touches only free memory, and may be called from any thread.
    unsafe {
        libc::malloc_trim(0);
    }
}
