//! The thread that writes the journal and the timeline, so that the one which hears halts never waits for a disk.

use crate::journal::Writer;
use crate::wakeup::Wakeup;
use crate::worker::Worker;
use jiff::civil::Date;
use limitgate_records::Result;
use limitgate_records::rows::RowFormat;
use std::fs::File;
use std::io::Write;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// With this many bytes waiting, the disk has failed.
const MOST_WAITING: usize = 256 << 20;
/// How often the journal's file is looked at.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Where the timeline is written as it happens.
pub struct TimelineFile {
    pub name: String,
    pub file: File,
    pub format: RowFormat,
}

pub enum Job {
    /// Lines for the journal.
    Append(Vec<u8>),
    /// The first lines of a trade date's journal.
    Rotate(Date, Vec<u8>),
    Timeline(Vec<u8>),
    /// Puts the journal on the disk. Each such job has the next ticket.
    Sync,
}

impl Job {
    fn size(&self) -> usize {
        let payload = match self {
            Self::Append(bytes) | Self::Rotate(_, bytes) | Self::Timeline(bytes) => bytes.len(),
            Self::Sync => 0,
        };
        size_of::<Self>() + payload
    }
}

struct Shared {
    waiting: AtomicUsize,
    /// The ticket of the last sync that has been done.
    synced: AtomicU64,
    /// Why the journal is no longer kept.
    failure: OnceLock<String>,
    /// It is woken with each change to those two.
    wakeup: Wakeup,
}

/// Dropping it does the jobs that are left.
pub struct Disk {
    /// `None` once it is finished.
    jobs: Option<Sender<Job>>,
    shared: Arc<Shared>,
    /// The ticket of the last sync that has been asked for.
    pub asked: u64,
    worker: Worker,
}

impl Disk {
    pub fn start(journal: Option<Writer>, timeline: Option<TimelineFile>) -> Result<Self> {
        let (jobs, queue) = channel();
        let shared = Arc::new(Shared {
            waiting: AtomicUsize::new(0),
            synced: AtomicU64::new(0),
            failure: OnceLock::new(),
            wakeup: Wakeup::new()?,
        });
        let files = Files { shared: shared.clone(), journal, timeline };
        Ok(Self {
            jobs: Some(jobs),
            shared,
            asked: 0,
            worker: Worker::start("journal", move |_| files.run(&queue))?,
        })
    }

    pub fn submit(&mut self, job: Job) {
        self.asked += u64::from(matches!(job, Job::Sync));
        if self.shared.waiting.load(Relaxed) > MOST_WAITING {
            self.shared.failure.get_or_init(|| "the journal's disk has stopped taking writes".into());
        } else if let Some(jobs) = &self.jobs {
            self.shared.waiting.fetch_add(job.size(), Relaxed);
            jobs.send(job).ok();
        }
    }

    pub fn has_synced(&self, ticket: u64) -> bool {
        self.shared.synced.load(Acquire) >= ticket
    }

    pub fn failure(&self) -> Option<&str> {
        self.shared.failure.get().map(String::as_str)
    }

    pub fn wakeup(&self) -> &Wakeup {
        &self.shared.wakeup
    }

    pub fn finish(&mut self) {
        self.jobs = None;
        self.worker.finish();
    }
}

struct Files {
    shared: Arc<Shared>,
    journal: Option<Writer>,
    timeline: Option<TimelineFile>,
}

impl Files {
    /// Jobs that have gathered meanwhile share one write and one sync.
    fn run(mut self, queue: &Receiver<Job>) {
        let mut checked = Instant::now();
        let mut lines = Vec::new();
        loop {
            let first = queue.recv_timeout(CHECK_INTERVAL);
            let mut syncs = 0;
            let is_last = matches!(first, Err(RecvTimeoutError::Disconnected));
            for job in first.into_iter().chain(queue.try_iter()).take(1 << 12) {
                self.shared.waiting.fetch_sub(job.size(), Relaxed);
                match job {
                    Job::Append(bytes) => lines.extend(bytes),
                    Job::Rotate(date, opening) => {
                        self.on_journal(|journal| journal.write(&lines));
                        lines.clear();
                        self.on_journal(|journal| journal.rotate(date, &opening));
                    }
                    Job::Timeline(rows) => self.write_timeline(&rows),
                    Job::Sync => syncs += 1,
                }
            }
            if !lines.is_empty() {
                self.on_journal(|journal| journal.write(&lines));
                lines.clear();
            }
            if syncs > 0 && self.on_journal(Writer::sync) {
                self.shared.synced.fetch_add(syncs, Release);
                self.shared.wakeup.wake();
            }
            if is_last || checked.elapsed() >= CHECK_INTERVAL {
                checked = Instant::now();
                self.on_journal(Writer::check);
            }
            if is_last {
                return;
            }
        }
    }

    /// Returns whether the journal, if there is one, is still sound. It keeps its folder's lock either way.
    fn on_journal(&mut self, work: impl FnOnce(&mut Writer) -> Result<()>) -> bool {
        if self.shared.failure.get().is_none()
            && let Some(journal) = &mut self.journal
            && let Err(error) = work(journal)
        {
            self.shared.failure.get_or_init(|| error.to_string());
            self.shared.wakeup.wake();
        }
        self.shared.failure.get().is_none()
    }

    fn write_timeline(&mut self, rows: &[u8]) {
        if let Some(TimelineFile { name, file, .. }) = &mut self.timeline
            && let Err(cause) = file.write_all(rows)
        {
            tracing::error!(event = "timeline", "cannot write {name}: {cause}; it is no longer kept");
            self.timeline = None;
        }
    }
}
