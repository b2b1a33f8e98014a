//! The one socket option that no library wraps.
#![allow(unsafe_code)]

use std::io;
use std::net::UdpSocket;
use std::os::fd::AsRawFd;

/// How many packets the kernel has dropped for this socket, from Linux's `SO_MEMINFO`. Unlike
/// `SO_RXQ_OVFL`, it needs no later packet to carry the count.
pub fn dropped_packets(socket: &UdpSocket) -> io::Result<u32> {
    let mut figures = [0_u32; libc::SK_MEMINFO_DROPS as usize + 1];
    let into = figures.as_mut_ptr().cast();
    let mut length = size_of_val(&figures) as libc::socklen_t;
    // SAFETY: `into` is valid for `length` bytes, the kernel writes no more, and it keeps neither pointer.
    let outcome = unsafe {
        libc::getsockopt(socket.as_raw_fd(), libc::SOL_SOCKET, libc::SO_MEMINFO, into, &mut length)
    };
    if outcome == 0 { Ok(figures[libc::SK_MEMINFO_DROPS as usize]) } else { Err(io::Error::last_os_error()) }
}
