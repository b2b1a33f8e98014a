//! The thread that moves the log's records to its file.

use super::follower::Follower;
use super::log_disk::LogDisk;
use super::readers::Reader;
use crate::wakeup::Wakeup;
use crate::worker::{Stop, Worker};
use limitgate_log::Topics;
use limitgate_records::Result;
use limitgate_storage::{Replica, Writer};
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};
use std::{fs, io};
use tracing::{error, info};

/// It looks for records this often, so that no order need wake it.
const INTERVAL: Duration = Duration::from_millis(10);
const SYNC_INTERVAL: Duration = Duration::from_secs(1);
/// How long it waits before it tries again to begin the file anew.
const RETRY: Duration = Duration::from_secs(1);

const DROPPED: &str =
    "the ledger's log has been unwritten for so long that records are lost; restart the server";

#[derive(Default)]
struct Shared {
    /// How many syncs have been asked for, and how many of those have been done or have failed.
    asked: AtomicU64,
    answered: AtomicU64,
    /// The file has every record, and the mark of a clean stop.
    has_stopped: AtomicBool,
    /// Why the file is not up to date.
    fault: Mutex<Option<String>>,
}

impl Shared {
    fn fault(&self) -> MutexGuard<'_, Option<String>> {
        self.fault.lock().expect("no thread has panicked halfway through noting a fault")
    }
}

pub struct LogWriter {
    shared: Arc<Shared>,
    worker: Worker,
}

struct Writing {
    shared: Arc<Shared>,
    writer: Writer<LogDisk>,
    reader: Reader,
    follower: Follower,
    wakeup: Wakeup,
    /// The file is damaged, and is yet to be copied.
    must_copy: bool,
    synced: Instant,
    /// When the file may next be begun anew.
    next_try: Instant,
}

impl LogWriter {
    pub fn start(
        writer: Writer<LogDisk>,
        is_damaged: bool,
        reader: Reader,
        follower: Follower,
        wakeup: Wakeup,
    ) -> Result<Self> {
        let shared = Arc::new(Shared::default());
        let now = Instant::now();
        let writing = Writing {
            shared: shared.clone(),
            writer,
            reader,
            follower,
            wakeup,
            must_copy: is_damaged,
            synced: now,
            next_try: now,
        };
        Ok(Self { shared, worker: Worker::start("log", |stop| writing.run(&stop))? })
    }

    /// Asks for all that is in the log to be put on the disk.
    pub fn ask_for_sync(&self) {
        self.shared.asked.fetch_add(1, Release);
    }

    /// That of the last sync that has been asked for.
    pub fn ticket(&self) -> u64 {
        self.shared.asked.load(Acquire)
    }

    /// Whether the sync has been done, or has failed.
    pub fn has_answered(&self, ticket: u64) -> bool {
        self.shared.answered.load(Acquire) >= ticket
    }

    pub fn fault(&self) -> Option<String> {
        self.shared.fault().clone()
    }

    /// Writes every record that waits. Returns whether that worked.
    pub fn finish(mut self) -> bool {
        self.worker.finish();
        self.shared.has_stopped.load(Acquire)
    }
}

impl Writing {
    fn run(mut self, stop: &Stop) {
        loop {
            let is_last = stop.is_asked();
            let asked = self.shared.asked.load(Acquire);
            let is_awaited = asked != self.shared.answered.load(Acquire);
            let outcome = self.take_turn(is_awaited, is_last);
            self.reader.move_to(self.writer.cursor());
            self.report(outcome.as_ref().err());
            if is_awaited && !matches!(outcome, Ok(false)) {
                self.shared.answered.store(asked, Release);
                self.wakeup.wake();
            }
            if is_last {
                return self.shared.has_stopped.store(outcome.is_ok(), Release);
            }
            stop.sleep(INTERVAL);
        }
    }

    /// Returns whether it has stored all that the log had.
    fn take_turn(&mut self, must_sync: bool, is_last: bool) -> io::Result<bool> {
        if self.writer.disk().is_in_place() {
            if self.writer.is_long() {
                // The old file serves for as long as there is no room for a new one.
                self.begin_again().ok();
            }
        } else {
            self.begin_again()?;
        }
        if is_last {
            return self.writer.stop().map(|()| true);
        }
        let end = self.reader.log().end();
        while self.writer.store_some(end)? {
            self.reader.move_to(self.writer.cursor());
        }
        if must_sync || self.writer.has_unsynced_switches() || self.synced.elapsed() > SYNC_INTERVAL {
            self.synced = Instant::now();
            self.writer.sync()?;
        }
        Ok(self.writer.cursor().has_reached(end))
    }

    fn begin_again(&mut self) -> io::Result<()> {
        if Instant::now() < self.next_try {
            return Err(io::Error::other("it has been removed or cut short"));
        }
        let outcome = self.write_new_file();
        if outcome.is_err() {
            self.next_try = Instant::now() + RETRY;
        }
        outcome
    }

    fn write_new_file(&mut self) -> io::Result<()> {
        let disk = self.writer.disk();
        if self.must_copy && disk.is_in_place() {
            let copy = disk.path.with_extension("damaged");
            fs::copy(&disk.path, &copy)?;
            error!(
                event = "accounts",
                "{} is damaged, and is kept as {}",
                disk.path.display(),
                copy.display()
            );
        }
        self.must_copy = false;
        let snapshot = self.follower.ask(Replica::snapshot).recv().ok().flatten();
        let snapshot = snapshot.ok_or_else(|| io::Error::other(DROPPED))?;
        self.writer.begin_again(snapshot, jiff::Timestamp::now().as_second())
    }

    fn report(&mut self, cause: Option<&io::Error>) {
        let path = self.writer.disk().path.display();
        let fault = match cause {
            _ if self.reader.log().dropped() != Topics::NONE => Some(DROPPED.into()),
            Some(cause) => Some(format!(
                "cannot write {path}: {cause}; what belongs there is kept in memory until it can be"
            )),
            None => None,
        };
        let before = std::mem::replace(&mut *self.shared.fault(), fault.clone());
        match (before, fault) {
            (None, Some(fault)) => error!(event = "accounts", "{fault}"),
            (Some(_), None) => info!(event = "accounts", "{path} can be written again"),
            _ => {}
        }
    }
}
