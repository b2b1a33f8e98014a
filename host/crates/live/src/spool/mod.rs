//! A queue of records on their way to a disk. It is in shared memory, so a record outlasts this process
//! from the moment that it is pushed, and pushing one waits for nothing.
//!
//! The file is words of 64 bits: a header, and then a ring. A record is a word with its length and its
//! state, and then its bytes. Every word that no record has is zero.

mod map;

use map::Map;
use rustix::fs::{FallocateFlags, fallocate};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

const FOLDER: &str = "/dev/shm";
/// The last character is the layout's version.
const MAGIC: u64 = u64::from_le_bytes(*b"LGSPOOL1");

// The header's words. Positions count words from the start, and never wrap.
/// The position after the last record that has been begun.
const HEAD: usize = 8;
/// The position of the first record that the reader still needs.
const TAIL: usize = 16;
/// The position up to which the reader has put the zeros back.
const FREED: usize = 17;
/// The reader's own word.
const NOTE: usize = 18;
/// The path that the records are bound for, ended by a zero byte.
const OWNER: usize = 24;
const HEADER_WORDS: usize = 1024;
const RING_WORDS: u64 = 1 << 20;
const SIZE: u64 = (HEADER_WORDS as u64 + RING_WORDS) * 8;
/// Lines of the cache, of eight words each: as many as the usual record has.
const LINES_AHEAD: u64 = 4;

// A record's state, in the two lowest bits of its first word.
const BEGUN: u64 = 1;
const WHOLE: u64 = 2;

/// How full a spool may be, in eighths.
#[derive(Clone, Copy)]
pub struct Share(pub u64);

impl Share {
    pub const ALL: Self = Self(8);

    fn words(self) -> u64 {
        RING_WORDS / 8 * self.0
    }
}

/// Any thread may push, and one may read. Dropping an empty spool removes its file.
pub struct Spool {
    map: Map,
    path: PathBuf,
    /// The records before this position are an earlier process's, which may have died within one.
    inherited_to: u64,
    _lock: File,
}

fn prefix() -> String {
    format!("limitgate-spool-{}-", rustix::process::geteuid().as_raw())
}

/// Locks a spool's file, which must be this user's alone.
fn claim(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    let file =
        options.read(true).write(true).create(true).mode(0o600).custom_flags(libc::O_NOFOLLOW).open(path)?;
    let found = file.metadata()?;
    if found.uid() != rustix::process::geteuid().as_raw() || found.mode() & 0o077 != 0 {
        return Err(io::Error::other("another user can open it; remove it"));
    }
    file.try_lock()?;
    Ok(file)
}

/// Removes the spools that killed servers have left, if they are empty or their folders are gone.
fn remove_abandoned() -> io::Result<()> {
    let is_spool = |path: &PathBuf| {
        path.file_name().is_some_and(|name| name.as_bytes().starts_with(prefix().as_bytes()))
    };
    for path in fs::read_dir(FOLDER)?.flatten().map(|entry| entry.path()).filter(is_spool) {
        let mut header = [[0; 8]; HEADER_WORDS];
        let Ok(file) = claim(&path) else { continue };
        let is_whole = file.read_exact_at(header.as_flattened_mut(), 0).is_ok();
        let owner = header[OWNER..].as_flattened().split(|&byte| byte == 0).next().unwrap_or_default();
        let is_gone = |folder: &Path| folder.try_exists().is_ok_and(|exists| !exists);
        if !is_whole
            || header[HEAD] == header[TAIL]
            || Path::new(OsStr::from_bytes(owner)).parent().is_some_and(is_gone)
        {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

impl Spool {
    /// Opens the spool of the records that are bound for `owner`, with any that an earlier process left.
    pub fn open(owner: &Path) -> io::Result<Self> {
        let name = owner.as_os_str().as_bytes();
        let path = Path::new(FOLDER).join(format!("{}{:08x}", prefix(), crc32fast::hash(name)));
        let open = || {
            // Servers that start together must not take each other's new spools for abandoned ones.
            let folder = File::open(FOLDER)?;
            folder.lock()?;
            remove_abandoned()?;
            let file = claim(&path)?;
            if file.metadata()?.len() != SIZE {
                fallocate(&file, FallocateFlags::empty(), 0, SIZE)?;
                file.write_all_at(&MAGIC.to_ne_bytes(), 0)?;
                file.write_all_at(name, OWNER as u64 * 8)?;
            }
            let (map, mut stored) = (Map::new(&file)?, vec![0; name.len()]);
            file.read_exact_at(&mut stored, OWNER as u64 * 8)?;
            let [head, tail, freed] = [HEAD, TAIL, FREED].map(|word| map.words()[word].load(Relaxed));
            let is_sound = freed <= tail && tail <= head && head - freed <= RING_WORDS;
            if map.words()[0].load(Relaxed) != MAGIC || stored != name || !is_sound {
                return Err(io::Error::other("it is damaged, or of another version; remove it"));
            }
            let spool = Self { map, path: path.clone(), inherited_to: head, _lock: file };
            spool.release(tail);
            Ok(spool)
        };
        open()
            .map_err(|cause| io::Error::new(cause.kind(), format!("its spool, {}: {cause}", path.display())))
    }

    #[inline]
    fn header(&self, word: usize) -> &AtomicU64 {
        &self.map.words()[word]
    }

    #[inline]
    fn at(&self, position: u64) -> &AtomicU64 {
        &self.map.words()[HEADER_WORDS + (position % RING_WORDS) as usize]
    }

    #[inline]
    pub fn is_over(&self, share: Share) -> bool {
        let freed = self.header(FREED).load(Acquire);
        self.header(HEAD).load(Relaxed).saturating_sub(freed) > share.words()
    }

    /// Returns whether the record fitted within this share of the spool.
    #[inline]
    pub fn push(&self, record: &[u8], share: Share) -> bool {
        let (length, words) = (record.len() as u64, 1 + record.len().div_ceil(8) as u64);
        let fits = |head: &u64| head.saturating_sub(self.header(FREED).load(Acquire)) <= share.words();
        let Ok(start) =
            self.header(HEAD).fetch_update(Relaxed, Relaxed, |head| Some(head + words).filter(fits))
        else {
            return false;
        };
        // Each store is ordered after the one before, so that a record cut short by a kill can be skipped.
        self.at(start).store(length << 2 | BEGUN, Relaxed);
        let (whole, rest) = record.as_chunks();
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        for (bytes, position) in whole.iter().chain([&last]).zip(start + 1..start + words) {
            self.at(position).store(u64::from_ne_bytes(*bytes), Release);
        }
        self.at(start).store(length << 2 | WHOLE, Release);
        // The reader's core had the next records' memory last.
        (1..=LINES_AHEAD).for_each(|line| map::prefetch(self.at(start + words + 8 * line)));
        true
    }

    /// Gives `take` the oldest records, up to about `most_bytes` of them. They stay in the spool until the
    /// position that this returns is [released](Self::release).
    pub fn read(&self, most_bytes: u64, mut take: impl FnMut(&[u8])) -> u64 {
        let (tail, mut record) = (self.header(TAIL).load(Relaxed), Vec::new());
        let (mut position, head) = (tail, self.header(HEAD).load(Relaxed));
        while position < head.min(tail + most_bytes / 8) {
            let first = self.at(position).load(Acquire);
            let end = head.min(position + 1 + (first >> 2).div_ceil(8));
            if first & WHOLE != 0 {
                record.clear();
                (position + 1..end).for_each(|at| record.extend(self.at(at).load(Relaxed).to_ne_bytes()));
                record.truncate((first >> 2) as usize);
                take(&record);
            } else if position >= self.inherited_to {
                break;
            }
            position = end;
        }
        position
    }

    pub fn release(&self, end: u64) {
        self.header(TAIL).store(end, Release);
        (self.header(FREED).load(Relaxed)..end).for_each(|position| self.at(position).store(0, Release));
        self.header(FREED).store(end, Release);
    }

    pub fn is_empty(&self) -> bool {
        self.header(TAIL).load(Acquire) == self.header(HEAD).load(Acquire)
    }

    /// A word for the reader to keep its own place in.
    pub fn note(&self) -> &AtomicU64 {
        self.header(NOTE)
    }
}

impl Drop for Spool {
    fn drop(&mut self) {
        if self.is_empty() {
            fs::remove_file(&self.path).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drain(spool: &Spool) -> Vec<Vec<u8>> {
        let mut records = Vec::new();
        spool.release(spool.read(SIZE, |record| records.push(record.to_vec())));
        records
    }

    #[test]
    fn records_of_every_length_come_back_in_order_as_the_ring_wraps() {
        let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(25));
        let spool = Spool::open(&folder.path().join("file")).unwrap();
        for _ in 0..5 {
            let records = std::iter::repeat_with(|| vec![rng.u8(..); rng.usize(..3000)]);
            let pushed: Vec<_> = records.take_while(|record| spool.push(record, Share(5))).collect();
            assert!(spool.is_over(Share(4)) && !spool.is_over(Share(5)));
            assert_eq!(drain(&spool), pushed);
        }
    }

    #[test]
    fn the_next_process_gets_every_whole_record_past_those_that_a_kill_cut_short() {
        let folder = tempfile::tempdir().unwrap();
        let open = || Spool::open(&folder.path().join("file")).unwrap();
        let spool = open();
        for (record, first_word) in [("a", 0), ("b", 17 << 2 | BEGUN)] {
            spool.push(record.as_bytes(), Share::ALL);
            spool.at(spool.header(HEAD).fetch_add(4, Relaxed)).store(first_word, Relaxed);
        }
        spool.push(b"c", Share::ALL);
        assert_eq!(drain(&spool), [b"a"], "a live thread may yet finish its record");
        drop(spool);
        assert_eq!(drain(&open()), [b"b", b"c"]);
    }
}
