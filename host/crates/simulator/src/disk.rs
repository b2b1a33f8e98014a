//! A disk for sessions' files, which fills up, and tears the write that a crash interrupts.

use fastrand::Rng;
use limitgate_session::{Store, abandoned_file};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard};

#[derive(Default)]
pub struct Contents {
    pub files: BTreeMap<String, Vec<u8>>,
    pub is_full: bool,
    /// The files whose changes are only in the process's memory, since the disk is full.
    unsaved: BTreeSet<String>,
    /// The file of the last write since this was cleared, and where that write began.
    pub last_write: Option<(String, usize)>,
}

#[derive(Default)]
pub struct Disk(Mutex<Contents>);

impl Disk {
    pub fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().expect("a simulation has one thread")
    }
}

impl Store for Disk {
    fn write(&self, name: &str, offset: u64, bytes: &[u8]) {
        let contents = &mut *self.contents();
        let file = contents.files.entry(name.into()).or_default();
        file.resize(offset as usize, 0);
        file.extend(bytes);
        contents.unsaved.extend(contents.is_full.then(|| name.into()));
        contents.last_write = Some((name.into(), offset as usize));
    }
}

impl Contents {
    pub fn make_room(&mut self) {
        self.is_full = false;
        self.unsaved.clear();
    }

    /// The process dies, within its last write if there has been one. Returns whether any file is lost.
    pub fn crash(&mut self, rng: &mut Rng) -> bool {
        match self.last_write.take() {
            Some((name, 0)) => drop(self.files.remove(&name)),
            Some((name, start)) => {
                drop(self.files.entry(name).and_modify(|file| file.truncate(rng.usize(start..=file.len()))))
            }
            None => {}
        }
        let has_loss = !self.unsaved.is_empty();
        self.files.extend(std::mem::take(&mut self.unsaved).into_iter().map(|name| (name, abandoned_file())));
        has_loss
    }
}
