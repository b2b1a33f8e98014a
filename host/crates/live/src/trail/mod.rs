//! The audit trail. A row goes into a spool before its order is sent, and a thread of its own moves it
//! to the file. So no order waits for the disk, and no row is lost with the process.

mod file;

use crate::spool::{Share, Spool};
use crate::worker::{Stop, Worker};
use file::TrailFile;
use limitgate_records::judged::Judged;
use limitgate_records::resolved;
use limitgate_records::rows::RowFormat;
use limitgate_records::trail::{Action, TrailRows};
use limitgate_records::{Error, Result};
use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};
use tracing::{error, info, warn};

/// Past this share of the spool, orders are refused, since they could not be recorded.
const FOR_ORDERS: Share = Share(5);
/// Past this, their refusals are not recorded either, which keeps the rest for cancels.
const FOR_REFUSALS: Share = Share(6);
const BYTES_PER_WRITE: u64 = 1 << 18;
/// The writer looks for rows this often, so that a sender need not wake it.
const INTERVAL: Duration = Duration::from_millis(10);
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// Why an order is refused while the trail [is full](TrailSender::is_full).
pub const TRAIL_IS_FULL: &str = "the audit trail cannot be written, so only cancels pass";

struct Shared {
    spool: Spool,
    /// Rows that found no room in the spool.
    lost: AtomicU64,
    /// Rows that wait there for a file that has refused them.
    refused: AtomicU64,
    is_failing: AtomicBool,
}

/// Each thread that sends rows has one of its own.
pub struct TrailSender {
    shared: Arc<Shared>,
    rows: RefCell<TrailRows>,
}

impl Clone for TrailSender {
    fn clone(&self) -> Self {
        Self { shared: self.shared.clone(), rows: TrailRows::new(self.rows.borrow().format).into() }
    }
}

impl TrailSender {
    #[inline]
    pub fn is_full(&self) -> bool {
        self.shared.spool.is_over(FOR_ORDERS)
    }

    #[inline]
    pub fn send(&self, row: &Judged) {
        self.push(
            self.rows.borrow_mut().of_verdict(row),
            if row.verdict.passes() { Share::ALL } else { FOR_REFUSALS },
        );
    }

    pub fn send_action(&self, action: &Action) {
        self.push(self.rows.borrow_mut().of_action(action), Share::ALL);
    }

    #[inline]
    fn push(&self, text: &[u8], share: Share) {
        if !self.shared.spool.push(text, share) {
            self.shared.lost.fetch_add(1, Relaxed);
        }
    }
}

/// Dropping it writes every row that waits, unless the file hangs or refuses them.
pub struct Trail {
    pub sender: TrailSender,
    writer: Worker,
}

impl Trail {
    /// Adds to the file if it is there, beginning with the rows that an earlier server left in its spool.
    pub fn open(path: &Path) -> Result<Self> {
        let (name, format) = (path.display(), RowFormat::of(path));
        let file = TrailFile::open(path, format).map_err(|error| match error.kind() {
            ErrorKind::InvalidInput => Error::input(error).at(&name),
            _ => Error::writing(&name, error),
        })?;
        // Several servers may write to one device, such as their standard outputs.
        let owner = match resolved(path) {
            device if device.starts_with("/dev") && !device.is_file() => {
                device.join(std::process::id().to_string())
            }
            file => file,
        };
        let spool = Spool::open(&owner).map_err(|error| Error::writing(&name, error))?;
        let (lost, refused, is_failing) = Default::default();
        let shared = Arc::new(Shared { spool, lost, refused, is_failing });
        let writer =
            Writer { shared: shared.clone(), file, text: Vec::new(), has_begun: false, synced: None };
        let sender = TrailSender { shared, rows: TrailRows::new(format).into() };
        Ok(Self { sender, writer: Worker::start("trail", |stop| writer.run(stop))? })
    }

    /// How many rows the file lacks: those that are lost, and those that it has refused so far.
    pub fn lacking(&self) -> u64 {
        self.sender.shared.lost.load(Relaxed) + self.waiting()
    }

    /// How many rows wait in the spool for a file that has refused them.
    pub fn waiting(&self) -> u64 {
        self.sender.shared.refused.load(Relaxed)
    }

    pub fn finish(&mut self) {
        self.writer.finish();
    }
}

struct Writer {
    shared: Arc<Shared>,
    file: TrailFile,
    text: Vec<u8>,
    /// A write has succeeded since the start.
    has_begun: bool,
    /// When the first write since the last sync was made.
    synced: Option<Instant>,
}

impl Writer {
    fn run(mut self, stop: Stop) {
        loop {
            let is_last = stop.is_asked();
            let outcome = self.write_all();
            let name = self.file.path.display();
            match (&outcome, self.shared.is_failing.swap(outcome.is_err(), Relaxed)) {
                (Err(cause), false) => error!(
                    event = "verdicts",
                    "cannot write {name}: {cause}; its rows wait in memory until it can be"
                ),
                (Ok(()), true) => info!(event = "verdicts", "{name} can be written again"),
                _ => {}
            }
            let mut waiting = 0;
            outcome.is_err().then(|| self.shared.spool.read(u64::from(u32::MAX), |_| waiting += 1));
            self.shared.refused.store(waiting, Relaxed);
            if self.synced.take_if(|since| is_last || since.elapsed() > SYNC_INTERVAL).is_some() {
                self.file.sync();
            }
            if is_last {
                return;
            }
            stop.sleep(if outcome.is_ok() { INTERVAL } else { 10 * INTERVAL });
        }
    }

    fn write_all(&mut self) -> io::Result<()> {
        loop {
            if self.file.follow_name()? {
                let name = self.file.path.display();
                warn!(
                    event = "verdicts",
                    "{name} was removed, rotated or emptied, and has been opened again"
                );
            }
            if self.write_some()? < BYTES_PER_WRITE as usize / 2 {
                return Ok(());
            }
        }
    }

    /// The spool notes the file's length before each write. So after a kill, what that write had done
    /// is found there, and is not done twice. Returns how much it took from the spool.
    fn write_some(&mut self) -> io::Result<usize> {
        let spool = &self.shared.spool;
        self.text.clear();
        let (end, mut done) = (spool.read(BYTES_PER_WRITE, |row| self.text.extend_from_slice(row)), 0);
        if !self.has_begun {
            done = self.file.has_from(spool.note().load(Relaxed), &self.text);
            (done == 0).then(|| self.file.end_last_line()).transpose()?;
        }
        if done < self.text.len() {
            spool.note().store(self.file.length - done as u64, Release);
            self.file.append(&self.text[done..])?;
            self.synced.get_or_insert_with(Instant::now);
        }
        self.has_begun = true;
        spool.release(end);
        Ok(self.text.len())
    }
}
