//! Publishes the table, and repairs the file if someone else has touched it.

use super::clock::now;
use super::layout::{Key, LEASE, MAGIC};
use super::map::{Map, SIZE, is_ours};
use crate::{Row, Slot};
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::fence;
use std::time::Duration;

/// What readers are to see.
#[derive(Clone, Default, PartialEq)]
pub struct Table {
    /// By slot.
    pub slots: Vec<(Key, Row)>,
    /// The exact rows of strikes that are set apart. With the slots, at most [`Slot::COUNT`].
    pub exceptions: Vec<(Key, Row)>,
    /// The trade date's.
    pub year: i16,
}

impl Table {
    fn places(&self) -> impl Iterator<Item = &(Key, Row)> {
        self.slots.iter().chain(&self.exceptions)
    }
}

/// The server's side of the shared file.
pub struct Publisher {
    path: PathBuf,
    map: Map,
    /// Holds the lock.
    file: File,
    table: Table,
    generation: u64,
    /// How many places of each bank may be in use.
    used: [usize; 2],
}

impl Publisher {
    /// An earlier server's file is used again, since readers may still have it mapped.
    pub fn create(path: &Path) -> io::Result<Self> {
        let mut file = open_locked(path)?;
        if file.metadata()?.len() == 0 {
            // Written out, not just sized, so that a full disk is an error now and no signal later.
            file.write_all(&[&MAGIC.to_ne_bytes()[..], &[0; SIZE - 8]].concat())?;
        }
        let map = Map::new(&file, true)?;
        let layout = map.layout();
        if layout.magic.load(Relaxed) != MAGIC {
            return Err(io::Error::other("it is not a limitgate table of this version"));
        }
        layout.good_until.store(0, Release);
        layout.inode.store(file.metadata()?.ino(), Relaxed);
        let generation = layout.generation.load(Relaxed);
        Ok(Self { path: path.into(), map, file, table: Table::default(), generation, used: [Slot::COUNT; 2] })
    }

    /// Replaces the whole table at one instant.
    pub fn publish(&mut self, table: Table) {
        self.generation = self.generation.wrapping_add(1);
        let (layout, spare) = (self.map.layout(), self.generation as usize % 2);
        // A reader that sees any of these stores must also see that its generation is over.
        fence(Release);
        for (place, (key, row)) in layout.banks[spare].iter().zip(table.places()) {
            place.key.store(key.0, Relaxed);
            place.row.iter().zip(row.words()).for_each(|(word, value)| word.store(value, Relaxed));
        }
        let count = table.places().count();
        let before = std::mem::replace(&mut self.used[spare], count);
        layout.banks[spare].iter().take(before).skip(count).for_each(|place| place.key.store(0, Relaxed));
        let exceptions = if table.exceptions.is_empty() { 0 } else { table.slots.len() + 1 };
        layout.exceptions[spare].store(exceptions as u64, Relaxed);
        layout.year.store(table.year as u64, Relaxed);
        layout.generation.store(self.generation, Release);
        self.table = table;
    }

    /// Vouches for the table for this long, and at most for the lease, unless it has been overwritten.
    pub fn beat(&mut self, time: Duration) {
        let layout = self.map.layout();
        let is_ours = layout.generation.load(Relaxed) == self.generation;
        layout
            .good_until
            .store(if is_ours { now() + time.as_nanos().min(LEASE.into()) as u64 } else { 0 }, Release);
    }

    /// Checks that the path still leads to what was published. If it does not, the old file is left
    /// stale and the table is published in a new one. Returns whether that was needed.
    pub fn repair(&mut self) -> io::Result<bool> {
        let (ours, at_path) = (self.file.metadata()?, fs::symlink_metadata(&self.path).ok());
        let is_in_place = at_path.is_some_and(|found| (found.dev(), found.ino()) == (ours.dev(), ours.ino()));
        if is_in_place && ours.len() == SIZE as u64 && self.is_intact() {
            return Ok(false);
        }
        self.map.layout().good_until.store(0, Release);
        if !is_in_place {
            // Another server's table, or another user's file, is not ours to remove.
            open_locked(&self.path)?;
        }
        fs::remove_file(&self.path)?;
        let mut fresh = Self::create(&self.path)?;
        fresh.publish(self.table.clone());
        *self = fresh;
        Ok(true)
    }

    fn is_intact(&self) -> bool {
        let layout = self.map.layout();
        let mut places = layout.banks[self.generation as usize % 2].iter().zip(self.table.places());
        (layout.magic.load(Relaxed), layout.generation.load(Relaxed)) == (MAGIC, self.generation)
            && places.all(|(place, (key, row))| {
                place.key.load(Relaxed) == key.0
                    && place.row.each_ref().map(|word| word.load(Relaxed)) == row.words()
            })
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        self.map.layout().good_until.store(0, Release);
    }
}

fn open_locked(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    let file =
        options.read(true).write(true).create(true).mode(0o644).custom_flags(libc::O_NOFOLLOW).open(path)?;
    file.try_lock()
        .map_err(|_| io::Error::other("another limitgate serve publishes there; stop it first"))?;
    let found = file.metadata()?;
    if !is_ours(&found) || found.mode() & 0o022 != 0 {
        return Err(io::Error::other("another user could write to it; remove it"));
    }
    Ok(file)
}
