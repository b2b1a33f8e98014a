//! Chooses the core that a thread runs on.

use rustix::process::Pid;
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

/// With no id, it is the calling thread. A process's id is that of its main thread.
pub fn pin(thread: Option<Pid>, core: usize) {
    let mut only = CpuSet::new();
    only.set(core);
    sched_setaffinity(thread, &only).expect("there are two cores");
}

/// Keeps the calling thread on one core until it is dropped. What that thread starts meanwhile stays there too.
pub struct Pinned(CpuSet);

impl Pinned {
    pub fn to(core: usize) -> Self {
        let before = sched_getaffinity(None).unwrap();
        pin(None, core);
        Self(before)
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        sched_setaffinity(None, &self.0).unwrap();
    }
}
