//! The cores that busy-polling threads have to themselves.

use limitgate_records::{Error, Result};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
use std::io;

/// With none, each gateway sleeps until it has work.
#[derive(Clone, Default)]
pub struct Cores(pub(super) Vec<usize>);

pub(super) fn pin_this_thread(core: usize) -> io::Result<()> {
    let mut only = CpuSet::new();
    if core < CpuSet::MAX_CPU {
        only.set(core);
    }
    Ok(sched_setaffinity(None, &only)?)
}

impl Cores {
    /// Moves the calling thread, and so every thread that it goes on to start, off these cores.
    pub fn reserve(cores: &[usize]) -> Result<Self> {
        if cores.is_empty() {
            return Ok(Self::default());
        }
        let failure = |error| Error::failure("cannot choose the server's cores", error);
        let mut rest = sched_getaffinity(None).map_err(failure)?;
        for (place, &core) in cores.iter().enumerate() {
            if cores[..place].contains(&core) {
                return Err(Error::input(format!("--busy-poll names core {core} twice; name each once")));
            }
            pin_this_thread(core).map_err(|_| {
                Error::input(format!(
                    "--busy-poll: this process cannot run on core {core}; lscpu lists the cores"
                ))
            })?;
            rest.unset(core);
        }
        if rest.count() == 0 {
            return Err(Error::input("--busy-poll leaves no core for the feed and the journal; name fewer"));
        }
        sched_setaffinity(None, &rest).map_err(failure)?;
        Ok(Self(cores.into()))
    }
}
