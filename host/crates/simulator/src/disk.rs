//! The log's file, on a disk that fills up, flips bits, and loses what was not synced when the power fails.

use fastrand::Rng;
use std::cell::{RefCell, RefMut};
use std::io::{self, ErrorKind};
use std::rc::Rc;

#[derive(Default)]
pub struct Contents {
    bytes: Vec<u8>,
    /// How many of those would outlast a loss of power.
    synced: usize,
    /// Each write fails halfway.
    pub is_full: bool,
}

#[derive(Clone, Default)]
pub struct Disk(Rc<RefCell<Contents>>);

impl Disk {
    pub fn contents(&self) -> RefMut<'_, Contents> {
        self.0.borrow_mut()
    }
}

impl Contents {
    pub fn lose_power(&mut self, rng: &mut Rng) {
        self.bytes.truncate(rng.usize(self.synced..=self.bytes.len()));
    }

    pub fn flip_a_bit(&mut self, rng: &mut Rng) {
        let at = rng.usize(..self.bytes.len());
        self.bytes[at] ^= 1 << rng.u8(..8);
    }
}

impl limitgate_log::Disk for Disk {
    fn read(&mut self) -> io::Result<Vec<u8>> {
        Ok(self.contents().bytes.clone())
    }

    fn write_from(&mut self, length: u64, bytes: &[u8]) -> io::Result<()> {
        let mut contents = self.contents();
        contents.bytes.resize(length as usize, 0);
        contents.synced = contents.synced.min(length as usize);
        if contents.is_full && !bytes.is_empty() {
            contents.bytes.extend(&bytes[..bytes.len() / 2]);
            return Err(ErrorKind::StorageFull.into());
        }
        contents.bytes.extend(bytes);
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        let mut contents = self.contents();
        contents.synced = contents.bytes.len();
        Ok(())
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.contents().is_full {
            return Err(ErrorKind::StorageFull.into());
        }
        self.contents().bytes = bytes.into();
        self.sync()
    }
}
