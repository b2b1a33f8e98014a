//! The clock that the server's heartbeat and its readers share.
//!
//! Linux answers the coarse clock from the vDSO on every clock source, with no system call.
#![allow(unsafe_code)]

/// Nanoseconds since the machine started.
#[inline]
pub fn now() -> u64 {
    #[cfg(all(feature = "vdso", target_os = "linux"))]
    let time = rustix::time::clock_gettime(rustix::time::ClockId::MonotonicCoarse);
    #[cfg(not(all(feature = "vdso", target_os = "linux")))]
    let time = {
        #[cfg(target_os = "linux")]
        const CLOCK: libc::clockid_t = libc::CLOCK_MONOTONIC_COARSE;
        #[cfg(not(target_os = "linux"))]
        const CLOCK: libc::clockid_t = libc::CLOCK_MONOTONIC;
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: `time` is valid to write to, and the call keeps no pointer.
        unsafe { libc::clock_gettime(CLOCK, &mut time) };
        time
    };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}
