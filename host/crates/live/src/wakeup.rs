//! Ends the server's sleep from another thread.

use limitgate_records::{Error, Result};
use rustix::event::{EventfdFlags, eventfd};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::sync::Arc;

#[derive(Clone)]
pub struct Wakeup(Arc<OwnedFd>);

impl Wakeup {
    pub fn new() -> Result<Self> {
        let counter = eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK);
        counter
            .map(|counter| Self(Arc::new(counter)))
            .map_err(|error| Error::failure("cannot start a thread", error))
    }

    pub fn wake(&self) {
        rustix::io::write(&*self.0, &1_u64.to_ne_bytes()).ok();
    }

    /// It becomes readable with each wake.
    pub fn descriptor(&self) -> RawFd {
        self.0.as_raw_fd()
    }
}
