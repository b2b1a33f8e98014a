//! Moves the ring's records to the file, and begins the file again from a snapshot once it is long.

use crate::notes::{STORED_POSITION, WRITTEN_POSITION};
use crate::replica::Snapshot;
use crate::sessions::{kept_sessions, lose_all, write_sessions};
use limitgate_engine::topics::{LEDGER, LOSS, SESSIONS, SWITCHES};
use limitgate_log::{Cursor, Disk, Log, LogFile, Topics, write_frame};
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Release;

/// The audit trail's rows have a file of their own.
pub const STORED: Topics = Topics::NONE.with(LEDGER).with(SWITCHES).with(SESSIONS).with(LOSS);
const BYTES_PER_WRITE: u64 = 1 << 20;
/// The file is begun again once it has grown by this much, and has doubled.
const LONG: u64 = 32 << 20;

pub struct Writer<D> {
    file: LogFile<D>,
    id: u64,
    log: Arc<Log>,
    cursor: Cursor,
    frames: Vec<u8>,
    /// The length at which the file is to be begun again.
    longest: u64,
    /// Whether anything has been written since the last sync, and whether that includes a change of the kills.
    is_unsynced: bool,
    has_unsynced_switches: bool,
}

impl<D: Disk> Writer<D> {
    /// With `is_due`, the file is to be begun again at once.
    pub(crate) fn new(file: LogFile<D>, id: u64, log: Arc<Log>, cursor: Cursor, is_due: bool) -> Self {
        let longest = if is_due { 0 } else { LONG };
        Self {
            file,
            id,
            log,
            cursor,
            frames: Vec::new(),
            longest,
            is_unsynced: false,
            has_unsynced_switches: false,
        }
    }

    pub fn disk(&mut self) -> &mut D {
        &mut self.file.disk
    }

    /// The file has every record before this.
    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    /// Makes one write, of records before `until`. Returns whether it has got any further.
    pub fn store_some(&mut self, until: Cursor) -> io::Result<bool> {
        let mut cursor = self.cursor;
        let mut last_position = None;
        self.frames.clear();
        self.log.read_some(&mut cursor, until, STORED, BYTES_PER_WRITE, |record| {
            write_frame(&mut self.frames, record);
            last_position = Some(record.position);
            self.has_unsynced_switches |= record.topic == SWITCHES;
        });
        if let Some(position) = last_position {
            self.file.append(&self.frames)?;
            self.is_unsynced = true;
            self.log.note(WRITTEN_POSITION).store(position, Release);
        }
        self.frames.shrink_to(2 * BYTES_PER_WRITE as usize);
        let has_moved = cursor != self.cursor;
        self.move_to(cursor);
        Ok(has_moved)
    }

    fn move_to(&mut self, cursor: Cursor) {
        self.cursor = cursor;
        self.log.note(STORED_POSITION).store(cursor.position, Release);
        self.log.note_stored(cursor);
    }

    pub fn store(&mut self, until: Cursor) -> io::Result<()> {
        while self.store_some(until)? {}
        Ok(())
    }

    /// Whether a kill or a release waits for a sync.
    pub fn has_unsynced_switches(&self) -> bool {
        self.has_unsynced_switches
    }

    pub fn sync(&mut self) -> io::Result<()> {
        if self.is_unsynced {
            self.file.disk.sync()?;
        }
        self.is_unsynced = false;
        self.has_unsynced_switches = false;
        Ok(())
    }

    pub fn is_long(&self) -> bool {
        self.file.length() >= self.longest
    }

    /// Begins the file again, with the sessions that it has and this snapshot. The old file stays until the new one
    /// is safe. The snapshot must be no older than the file. `now` is in seconds since 1970.
    pub fn begin_again(&mut self, snapshot: Snapshot, now: i64) -> io::Result<()> {
        assert!(snapshot.cursor.has_reached(self.cursor), "a snapshot has all that the file has");
        let (mut old, is_whole) = self.file.read_frames()?;
        let mut cursor = self.cursor;
        self.log.read(&mut cursor, snapshot.cursor, Topics::NONE.with(SESSIONS).with(LOSS), |record| {
            write_frame(&mut old, record)
        });
        assert_eq!(cursor, snapshot.cursor, "the replica has read as far");
        let mut sessions = kept_sessions(&old, now);
        if !is_whole {
            lose_all(&mut sessions);
        }
        let mut frames = snapshot.frames;
        write_sessions(&mut frames, &sessions, cursor.position);
        self.file.replace(self.id, cursor.position, &frames)?;
        self.log.note(WRITTEN_POSITION).store(cursor.position, Release);
        self.move_to(cursor);
        self.longest = self.file.length() + self.file.length().max(LONG);
        self.is_unsynced = false;
        self.has_unsynced_switches = false;
        Ok(())
    }

    /// Stores what is left, and marks the file as whole unless a record has been dropped. Nothing may be
    /// appended to the log after this.
    pub fn stop(&mut self) -> io::Result<()> {
        let end = self.log.end();
        self.store(end)?;
        if self.cursor == end && self.log.dropped() == Topics::NONE {
            self.file.stop(end.position)
        } else {
            self.sync()
        }
    }
}
