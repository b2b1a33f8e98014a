//! Publishes the table.

use super::map::{Map, SIZE};
use super::{LEASE, MAGIC, key, now};
use crate::error::{Error, Result};
use crate::gate::Row;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::fence;
use std::time::Duration;

pub struct Publisher {
    map: Map,
    /// Holds the lock.
    _file: File,
    /// How many places of each bank may be in use.
    used: [usize; 2],
}

impl Publisher {
    /// An earlier server's file is used again, since readers may still have it mapped.
    pub fn create(path: &Path) -> Result<Self> {
        let open = || {
            let no_link = rustix::fs::OFlags::NOFOLLOW.bits() as i32;
            let mut file = File::options()
                .read(true)
                .write(true)
                .create(true)
                .truncate(false)
                .mode(0o644)
                .custom_flags(no_link)
                .open(path)?;
            file.try_lock()
                .map_err(|_| io::Error::other("another limitgate serve publishes there; stop it first"))?;
            let found = file.metadata()?;
            if found.uid() != rustix::process::geteuid().as_raw() || found.mode() & 0o022 != 0 {
                return Err(io::Error::other("another user could write to it; remove it"));
            }
            if found.len() == 0 {
                // Written out, not just sized, so that a full disk is an error now and no signal later.
                file.write_all(&[&MAGIC.to_ne_bytes()[..], &[0; SIZE - 8]].concat())?;
            }
            let map = Map::new(&file, true)?;
            if map.layout().magic.load(Relaxed) != MAGIC {
                return Err(io::Error::other("it is not a limitgate table of this version"));
            }
            Ok(Self { map, _file: file, used: [usize::MAX; 2] })
        };
        open().map_err(|error| Error::writing(path.display(), error))
    }

    /// Replaces the whole table at one instant.
    pub fn publish<'a>(&mut self, rows: impl Iterator<Item = (Option<&'a str>, Row)>, year: i16) {
        let layout = self.map.layout();
        let next = layout.generation.load(Relaxed).wrapping_add(1);
        let (bank, mut count) = (&layout.banks[next as usize % 2], 0);
        // A reader that sees any of these stores must also see that its generation is over.
        fence(Release);
        for (place, (name, row)) in bank.iter().zip(rows) {
            place.key.store(name.map_or(0, key), Relaxed);
            place.row.iter().zip(row.words()).for_each(|(word, value)| word.store(value, Relaxed));
            count += 1;
        }
        let before = std::mem::replace(&mut self.used[next as usize % 2], count);
        bank.iter().take(before).skip(count).for_each(|place| place.key.store(0, Relaxed));
        layout.year.store(year as u64, Relaxed);
        layout.generation.store(next, Release);
    }

    /// Vouches for the table for this long, and at most for the lease.
    pub fn beat(&mut self, time: Duration) {
        self.map.layout().good_until.store(now() + time.as_nanos().min(LEASE.into()) as u64, Release);
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        self.map.layout().good_until.store(0, Release);
    }
}
