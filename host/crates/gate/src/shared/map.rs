//! The mapped memory. No pointer leaves this module.
//!
//! Touching a mapped file that someone has truncated raises SIGBUS, which would end the trading
//! process. So a handler replaces the mapping with zeros, and a table of zeros reads as stale.
//! Any other SIGBUS goes to the handler that was there before.
#![allow(unsafe_code)]

use super::layout::Layout;
use libc::{c_int, c_void, siginfo_t};
use memmap2::{MmapOptions, MmapRaw};
use std::fs::File;
use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

pub const SIZE: usize = size_of::<Layout>();

/// The address of a live mapping, or zero. The list only grows, so the handler needs no lock.
struct Registration {
    address: AtomicUsize,
    next: OnceLock<Box<Registration>>,
}

static REGISTRATIONS: Registration = Registration::empty();
static EARLIER_HANDLER: OnceLock<libc::sigaction> = OnceLock::new();

impl Registration {
    const fn empty() -> Self {
        Self { address: AtomicUsize::new(0), next: OnceLock::new() }
    }

    fn claim(address: usize) -> &'static Self {
        let mut place = &REGISTRATIONS;
        while place.address.compare_exchange(0, address, SeqCst, SeqCst).is_err() {
            place = place.next.get_or_init(|| Box::new(Self::empty()));
        }
        place
    }
}

pub struct Map {
    memory: MmapRaw,
    registration: &'static Registration,
}

impl Map {
    /// A map that is not `writable` takes only relaxed loads: nothing else is defined on it.
    pub fn new(file: &File, writable: bool) -> io::Result<Self> {
        if file.metadata()?.len() != SIZE as u64 {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "it is not a limitgate table"));
        }
        EARLIER_HANDLER.get_or_init(install_handler);
        let mut options = MmapOptions::new();
        options.len(SIZE).populate();
        let memory = if writable { options.map_raw(file) } else { options.map_raw_read_only(file) }?;
        Ok(Self { registration: Registration::claim(memory.as_ptr() as usize), memory })
    }

    #[inline]
    pub fn layout(&self) -> &Layout {
        // SAFETY: the mapping is page-aligned, `SIZE` long, and lives as long as `self`. A `Layout`
        // is nothing but atomics, so any bytes are valid and another process may change them.
        unsafe { &*self.memory.as_ptr().cast() }
    }

    /// Leaves the file for good: from now on the map holds zeros.
    pub fn detach(&self) {
        replace_with_zeros(self.memory.as_ptr() as usize);
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        self.registration.address.store(0, SeqCst);
    }
}

/// Whether the file belongs to this process's user.
pub fn is_ours(file: &std::fs::Metadata) -> bool {
    // SAFETY: the call takes nothing and cannot fail.
    std::os::unix::fs::MetadataExt::uid(file) == unsafe { libc::geteuid() }
}

/// Returns the handler that was there before.
fn install_handler() -> libc::sigaction {
    // SAFETY: all zeros is a valid `sigaction`, both pointers are to locals, and the handler has
    // the signature that SA_SIGINFO asks for.
    unsafe {
        let (mut ours, mut earlier): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        ours.sa_sigaction = handle_bus_error as *const () as usize;
        ours.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &ours, &mut earlier);
        earlier
    }
}

/// `address` must be that of a live [`Map`]. Returns whether it worked.
fn replace_with_zeros(address: usize) -> bool {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: the range is one of our own mappings, and is only ever read as atomics.
    unsafe { libc::mmap(address as *mut c_void, SIZE, access, kind, -1, 0) != libc::MAP_FAILED }
}

extern "C" fn handle_bus_error(signal: c_int, details: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t` to a handler that is installed with SA_SIGINFO.
    let touched = unsafe { (*details).si_addr() } as usize;
    let registrations =
        std::iter::successors(Some(&REGISTRATIONS), |place| place.next.get().map(Box::as_ref));
    let mut addresses = registrations.map(|place| place.address.load(SeqCst));
    if addresses
        .find(|&start| start != 0 && touched.wrapping_sub(start) < SIZE)
        .is_some_and(replace_with_zeros)
    {
        return;
    }
    let earlier = EARLIER_HANDLER
        .get()
        .filter(|earlier| ![libc::SIG_DFL, libc::SIG_IGN].contains(&earlier.sa_sigaction));
    // SAFETY: an earlier handler has the signature that its flags state. With none, the signal is
    // raised again under its default action, which ends the process.
    unsafe {
        match earlier {
            Some(earlier) if earlier.sa_flags & libc::SA_SIGINFO != 0 => {
                let handler: extern "C" fn(c_int, *mut siginfo_t, *mut c_void) =
                    std::mem::transmute(earlier.sa_sigaction);
                handler(signal, details, context);
            }
            Some(earlier) => std::mem::transmute::<usize, extern "C" fn(c_int)>(earlier.sa_sigaction)(signal),
            None => {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
    }
}
