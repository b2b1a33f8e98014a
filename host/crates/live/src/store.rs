//! A folder of files that orders change. A change goes into a spool, and a thread of its own moves it to its file.
//!
//! If the disk is so slow or so full that the spool fills, a file's changes wait in this process's memory,
//! and the spool has only a mark of that. A restart that finds such a mark abandons the file.

use crate::private;
use crate::spool::{Share, Spool};
use crate::worker::{Stop, Worker};
use limitgate_records::{Error, Result, resolved};
use limitgate_session::{FILE_EXTENSION, Store, abandoned_file};
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::os::unix::fs::{DirBuilderExt, FileExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};
use std::{fs, mem};

/// The rest of the spool is kept for marks.
const FOR_CHANGES: Share = Share(7);
/// The offset that makes a record of the spool a mark.
const MARK: u64 = u64::MAX;
/// A file with more than this waiting in memory is abandoned.
const MOST_IN_MEMORY: usize = 256 << 20;
/// The room that is kept for making a record. One that holds a whole file takes more, and gives it back.
const RECORD_ROOM: usize = 1 << 16;
const BYTES_PER_TURN: u64 = 1 << 20;
const INTERVAL: Duration = Duration::from_millis(10);
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// A file is to be its first `offset` bytes, and then `bytes`.
#[derive(Default)]
struct Change {
    offset: u64,
    bytes: Vec<u8>,
}

impl Change {
    fn abandonment() -> Self {
        Self { offset: 0, bytes: abandoned_file() }
    }

    /// Makes this the effect of itself and then of a later change. One that would leave a hole abandons the file.
    fn extend(&mut self, offset: u64, bytes: &[u8]) {
        match offset.checked_sub(self.offset).map(|kept| kept as usize) {
            Some(kept) if kept > self.bytes.len() || kept > MOST_IN_MEMORY => {
                return *self = Self::abandonment();
            }
            Some(kept) => self.bytes.truncate(kept),
            None => *self = Self { offset, bytes: Vec::new() },
        }
        self.bytes.extend_from_slice(bytes);
    }
}

/// A record of the spool is its offset in eight bytes, its file's name and a zero, and its bytes.
fn parse(record: &[u8]) -> Option<(&str, u64, &[u8])> {
    let (offset, rest) = record.split_first_chunk()?;
    let (name, bytes) = rest.split_at(memchr::memchr(0, rest)?);
    Some((str::from_utf8(name).ok()?, u64::from_le_bytes(*offset), &bytes[1..]))
}

#[derive(Default)]
struct Memory {
    record: Vec<u8>,
    /// By the file's name: the changes that have found no room in the spool.
    overflow: BTreeMap<String, Change>,
    /// Why the last write failed.
    fault: Option<String>,
}

struct Shared {
    spool: Spool,
    /// It is never held during a write to the disk.
    memory: Mutex<Memory>,
}

impl Shared {
    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().expect("no thread has panicked halfway through storing a change")
    }
}

impl Store for Shared {
    fn write(&self, name: &str, offset: u64, bytes: &[u8]) {
        let Memory { record, overflow, .. } = &mut *self.memory();
        let mut push = |offset: u64, bytes: &[u8], share: Share| {
            record.clear();
            [&offset.to_le_bytes(), name.as_bytes(), &[0], bytes]
                .iter()
                .for_each(|part| record.extend_from_slice(part));
            self.spool.push(record, share)
        };
        if let Some(waiting) = overflow.get_mut(name) {
            waiting.extend(offset, bytes);
        } else if !push(offset, bytes, FOR_CHANGES) {
            push(MARK, &[], Share::ALL);
            overflow.insert(name.into(), Change { offset, bytes: bytes.into() });
        }
        record.clear();
        record.shrink_to(RECORD_ROOM);
    }
}

/// By name: each file whole, or else what is wrong with it.
pub type Files = BTreeMap<String, Result<Vec<u8>, String>>;

/// Dropping it writes every change that waits, unless the disk hangs or refuses them.
pub struct Folder {
    shared: Arc<Shared>,
    _writer: Worker,
}

impl Folder {
    /// Returns the files too: as `read_all` finds them, with the changes that an earlier process left in the spool.
    /// `name` is the folder's, within the journal's.
    pub fn open(
        journal: &Path,
        name: &'static str,
        read_all: impl FnOnce(&Path) -> io::Result<Files>,
    ) -> Result<(Self, Files)> {
        let folder = journal.join(name);
        let is_new = !folder.exists();
        let open = || {
            fs::DirBuilder::new().recursive(true).mode(0o700).create(&folder)?;
            Ok((read_all(&folder)?, Spool::open(&resolved(&folder).join(FILE_EXTENSION))?))
        };
        let (files, spool) = open().map_err(|error| Error::writing(folder.display(), error))?;
        // The folder has been removed since a server was killed, and what that left goes with it.
        if is_new {
            spool.release(spool.read(u32::MAX.into(), |_| ()));
        }
        let mut files: BTreeMap<_, _> = files
            .into_iter()
            .map(|(name, file)| (name, file.map(|bytes| Change { offset: 0, bytes })))
            .collect();
        spool.read(u32::MAX.into(), |record| {
            let Some((name, offset, bytes)) = parse(record) else { return };
            // A mark's offset is past the end of any file, and so abandons it.
            if let Ok(file) = files.entry(name.into()).or_insert(Ok(Change::default())) {
                file.extend(offset, bytes);
            }
        });
        let mut memory = Memory::default();
        memory.record.reserve(RECORD_ROOM);
        let (shared, (marked, unsynced)) =
            (Arc::new(Shared { spool, memory: memory.into() }), Default::default());
        let writer = Writer { shared: shared.clone(), folder, marked, unsynced };
        let files = files.into_iter().map(|(name, file)| (name, file.map(|file| file.bytes))).collect();
        Ok((Self { shared, _writer: Worker::start(name, |stop| writer.run(&stop))? }, files))
    }

    pub fn store(&self) -> Arc<dyn Store> {
        self.shared.clone()
    }

    /// Why the files are not up to date, if they are not.
    pub fn fault(&self) -> Option<String> {
        self.shared.memory().fault.clone()
    }
}

struct Writer {
    shared: Arc<Shared>,
    folder: PathBuf,
    /// The spool's changes have been written up to this position, and it has marks of these files before that.
    marked: Option<(u64, Vec<String>)>,
    unsynced: BTreeSet<PathBuf>,
}

impl Writer {
    fn run(mut self, stop: &Stop) {
        let mut synced = Instant::now();
        loop {
            let is_last = stop.is_asked();
            let mut outcome = self.write_some();
            while outcome.as_ref().is_ok_and(|&has_more| has_more) {
                outcome = self.write_some();
            }
            let fault = outcome.err().map(|cause| {
                format!(
                    "cannot write {}: {cause}; what belongs there is kept in memory until it can be",
                    self.folder.display()
                )
            });
            match (mem::replace(&mut self.shared.memory().fault, fault.clone()), fault) {
                (None, Some(fault)) => tracing::error!(event = "gateway", "{fault}"),
                (Some(_), None) => {
                    tracing::info!(event = "gateway", "{} can be written again", self.folder.display())
                }
                _ => {}
            }
            if is_last || synced.elapsed() > SYNC_INTERVAL {
                synced = Instant::now();
                mem::take(&mut self.unsynced)
                    .iter()
                    .for_each(|path| drop(fs::File::open(path).and_then(|file| file.sync_all())));
            }
            if is_last {
                return;
            }
            stop.sleep(INTERVAL);
        }
    }

    /// Returns whether more is waiting.
    fn write_some(&mut self) -> io::Result<bool> {
        let (shared, mut size) = (self.shared.clone(), 0);
        if self.marked.is_none() {
            let (mut changes, mut marks) = (BTreeMap::<String, Change>::new(), Vec::new());
            let end = shared.spool.read(BYTES_PER_TURN, |record| {
                size += record.len() as u64;
                match parse(record) {
                    Some((name, MARK, _)) => marks.push(name.to_owned()),
                    Some((name, offset, bytes)) => changes
                        .entry(name.into())
                        .or_insert(Change { offset, bytes: Vec::new() })
                        .extend(offset, bytes),
                    None => {}
                }
            });
            changes.iter().try_for_each(|(name, change)| self.write(name, change))?;
            self.marked = Some((end, marks));
        }
        while let Some(name) = self.marked.as_ref().and_then(|(_, marks)| marks.last().cloned()) {
            self.catch_up(&name)?;
            self.marked.as_mut().map(|(_, marks)| marks.pop());
            size = BYTES_PER_TURN;
        }
        self.marked.take().into_iter().for_each(|(end, _)| shared.spool.release(end));
        Ok(size > BYTES_PER_TURN / 2)
    }

    /// Writes what waits in memory for a file. If nothing does, it was an earlier process's, and is lost.
    fn catch_up(&mut self, name: &str) -> io::Result<()> {
        loop {
            let mut memory = self.shared.memory();
            let Some(waiting) = memory.overflow.get_mut(name) else {
                drop(memory);
                return self.write(name, &Change::abandonment());
            };
            if waiting.bytes.is_empty() {
                memory.overflow.remove(name);
                return Ok(());
            }
            let end = waiting.offset + waiting.bytes.len() as u64;
            let mut change = mem::replace(waiting, Change { offset: end, bytes: Vec::new() });
            drop(memory);
            if let Err(error) = self.write(name, &change) {
                let Memory { overflow, .. } = &mut *self.shared.memory();
                let later = overflow.remove(name).unwrap_or_default();
                change.extend(later.offset, &later.bytes);
                overflow.insert(name.into(), change);
                return Err(error);
            }
        }
    }

    /// A file that another program has removed or cut short is abandoned.
    fn write(&mut self, name: &str, change: &Change) -> io::Result<()> {
        let path = self.folder.join(name);
        let (file, abandonment) = (private::options().open(&path)?, Change::abandonment());
        let Change { offset, bytes } =
            if change.offset > file.metadata()?.len() { &abandonment } else { change };
        file.write_all_at(bytes, *offset).and_then(|()| file.set_len(offset + bytes.len() as u64))?;
        self.unsynced.extend([path, self.folder.clone()]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_that_a_killed_server_left_go_with_their_folder() {
        let journal = tempfile::tempdir().unwrap();
        let leave_a_change = || {
            let spool = Spool::open(&resolved(&journal.path().join("kept")).join(FILE_EXTENSION)).unwrap();
            assert!(spool.push(b"\0\0\0\0\0\0\0\0name\0bytes", FOR_CHANGES));
        };
        let found = || Folder::open(journal.path(), "kept", |_| Ok(Files::new())).unwrap().1;
        fs::create_dir(journal.path().join("kept")).unwrap();
        leave_a_change();
        assert_eq!(found(), [("name".into(), Ok(b"bytes".into()))].into());
        leave_a_change();
        fs::remove_dir_all(journal.path().join("kept")).unwrap();
        assert_eq!(found(), Files::new());
    }
}
