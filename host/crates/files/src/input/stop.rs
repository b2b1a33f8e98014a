//! Lets another thread end a long read.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// All its copies share one flag.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn request(&self) {
        self.0.store(true, Relaxed);
    }

    #[inline]
    pub fn check(&self) -> Result<(), &'static str> {
        if self.0.load(Relaxed) { Err("it was interrupted") } else { Ok(()) }
    }

    /// The same bytes, which fail once a stop has been requested.
    pub(crate) fn guard<R: Read>(&self, bytes: R) -> Guarded<R> {
        Guarded(bytes, self.clone())
    }
}

pub(crate) struct Guarded<R>(R, Stop);

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.read(into)
    }
}
