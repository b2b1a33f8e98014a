//! The thread that makes the log's rows into text, and adds them to the audit trail. A row is in the log before its
//! order is sent. So no order waits for the disk, and no row is lost with the process.

use super::readers::Reader;
use super::trail_file::TrailFile;
use crate::worker::{Stop, Worker};
use compact_str::CompactString;
use limitgate_engine::firm::Row;
use limitgate_engine::topics::TRAIL;
use limitgate_log::{Cursor, Log, Topics};
use limitgate_records::Result;
use limitgate_records::trail::TrailRows;
use limitgate_storage::{TRAIL_LENGTH, TRAIL_POSITION};
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::time::{Duration, Instant};
use tracing::{error, info, warn};

const ROWS: Topics = Topics::NONE.with(TRAIL);
const BYTES_PER_WRITE: u64 = 1 << 18;
/// It looks for rows this often, so that no order need wake it.
const INTERVAL: Duration = Duration::from_millis(10);
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// The rows that the file lacks.
#[derive(Default)]
pub struct Lacking {
    /// Those that found no room in the log.
    pub lost: AtomicU64,
    /// Those that wait there for a file that has refused them.
    pub refused: AtomicU64,
}

pub struct TrailWriter {
    file: TrailFile,
    reader: Reader,
    lacking: Arc<Lacking>,
    /// The position of the first row that the file lacks.
    position: u64,
    rows: TrailRows,
    text: Vec<u8>,
    /// A write has succeeded since the start.
    has_begun: bool,
    is_failing: bool,
    /// When the first write since the last sync was made.
    unsynced_since: Option<Instant>,
    /// How far the rows that wait for a failing file have been counted.
    counted: Option<Cursor>,
}

fn first_unwritten(log: &Log) -> u64 {
    log.resume_at(log.note(TRAIL_POSITION).load(Acquire)).position
}

/// Moves the cursor to the log's end.
fn count_rows(log: &Log, cursor: &mut Cursor) -> u64 {
    let mut count = 0;
    log.read(cursor, log.end(), ROWS, |_| count += 1);
    count
}

/// Whether an earlier process has left rows that no file has.
pub fn has_unwritten_rows(log: &Log) -> bool {
    count_rows(log, &mut Cursor::in_ring(first_unwritten(log))) > 0
}

impl TrailWriter {
    /// It begins with the rows that an earlier process left. Dropping the worker writes every row that waits,
    /// unless the file hangs or refuses them.
    pub fn start(file: TrailFile, reader: Reader, lacking: Arc<Lacking>) -> Result<Worker> {
        let writer = Self {
            position: first_unwritten(reader.log()),
            rows: TrailRows::new(file.format),
            file,
            reader,
            lacking,
            text: Vec::new(),
            has_begun: false,
            is_failing: false,
            unsynced_since: None,
            counted: None,
        };
        Worker::start("trail", |stop| writer.run(&stop))
    }

    fn run(mut self, stop: &Stop) {
        loop {
            let is_last = stop.is_asked();
            let outcome = self.write_all();
            self.report(outcome.err());
            if self.unsynced_since.take_if(|since| is_last || since.elapsed() > SYNC_INTERVAL).is_some() {
                self.file.sync();
            }
            if is_last {
                return;
            }
            stop.sleep(if self.is_failing { 10 * INTERVAL } else { INTERVAL });
        }
    }

    fn report(&mut self, cause: Option<io::Error>) {
        let name = self.file.path.display();
        match (&cause, std::mem::replace(&mut self.is_failing, cause.is_some())) {
            (Some(cause), false) => {
                error!(
                    event = "verdicts",
                    "cannot write {name}: {cause}; its rows wait in memory until it can be"
                )
            }
            (None, true) => info!(event = "verdicts", "{name} can be written again"),
            _ => {}
        }
        if self.is_failing {
            let counted = self.counted.get_or_insert(Cursor::in_ring(self.position));
            self.lacking.refused.fetch_add(count_rows(self.reader.log(), counted), Relaxed);
        }
    }

    fn write_all(&mut self) -> io::Result<()> {
        let end = self.reader.log().end();
        loop {
            if self.file.follow_name()? {
                let name = self.file.path.display();
                warn!(
                    event = "verdicts",
                    "{name} was removed, rotated or emptied, and has been opened again"
                );
            }
            let before = self.position;
            self.write_some(end)?;
            if self.position == before || self.position >= end.position {
                return Ok(());
            }
        }
    }

    /// The log notes the file's length before each write. So after a kill, what that write had done is found there,
    /// and is not done twice.
    fn write_some(&mut self, end: Cursor) -> io::Result<()> {
        let log = self.reader.log();
        let mut cursor = Cursor::in_ring(self.position);
        self.text.clear();
        log.read_some(&mut cursor, end, ROWS, BYTES_PER_WRITE, |record| {
            match borsh::from_slice::<Row<CompactString>>(record.bytes) {
                Ok(row) => self.rows.write(&row, &mut self.text),
                Err(_) => _ = self.lacking.lost.fetch_add(1, Relaxed),
            }
        });
        let mut done = 0;
        if !self.has_begun {
            done = self.file.resume(log.note(TRAIL_LENGTH).load(Acquire), &self.text)?;
        }
        if done < self.text.len() {
            log.note(TRAIL_LENGTH).store(self.file.length - done as u64, Release);
            self.file.append(&self.text[done..])?;
            self.unsynced_since.get_or_insert_with(Instant::now);
        }
        self.has_begun = true;
        self.position = cursor.position;
        log.note(TRAIL_POSITION).store(self.position, Release);
        self.reader.move_to(cursor);
        self.counted = None;
        self.lacking.refused.store(0, Relaxed);
        Ok(())
    }
}
