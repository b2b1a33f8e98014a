//! The thread that writes the journal and the timeline, so that the one which hears halts never waits for a disk.

use crate::journal::Writer;
use crate::worker::Worker;
use jiff::civil::Date;
use limitgate_records::rows::RowFormat;
use limitgate_records::{Error, Result};
use rustix::event::{EventfdFlags, eventfd};
use std::fs::File;
use std::io::Write;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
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
        size_of::<Self>()
            + if let Self::Append(bytes) | Self::Rotate(_, bytes) | Self::Timeline(bytes) = self {
                bytes.len()
            } else {
                0
            }
    }
}

struct Shared {
    waiting: AtomicUsize,
    /// The ticket of the last sync that has been done.
    synced: AtomicU64,
    /// Why the journal is no longer kept.
    failure: OnceLock<String>,
    /// It becomes readable with each change to those two.
    wakeup: OwnedFd,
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
        let wakeup = eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK);
        let wakeup = wakeup.map_err(|error| Error::failure("cannot start the journal's thread", error))?;
        let ((waiting, synced, failure), (jobs, queue)) = (Default::default(), channel());
        let shared = Arc::new(Shared { waiting, synced, failure, wakeup });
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

    pub fn wakeup(&self) -> RawFd {
        self.shared.wakeup.as_raw_fd()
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
        let (mut checked, mut lines) = (Instant::now(), Vec::new());
        loop {
            let (first, mut syncs) = (queue.recv_timeout(CHECK_INTERVAL), 0);
            let is_last = matches!(first, Err(RecvTimeoutError::Disconnected));
            for job in first.into_iter().chain(queue.try_iter()).take(1 << 12) {
                self.shared.waiting.fetch_sub(job.size(), Relaxed);
                match job {
                    Job::Append(bytes) => lines.extend(bytes),
                    Job::Rotate(date, opening) => {
                        self.on_journal(|journal| {
                            journal
                                .write(&std::mem::take(&mut lines))
                                .and_then(|()| journal.rotate(date, &opening))
                        });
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
                self.wake();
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
        if let Some(Err(error)) =
            self.journal.as_mut().filter(|_| self.shared.failure.get().is_none()).map(work)
        {
            self.shared.failure.get_or_init(|| error.to_string());
            self.wake();
        }
        self.shared.failure.get().is_none()
    }

    fn write_timeline(&mut self, rows: &[u8]) {
        if let Some((cause, name)) = self
            .timeline
            .as_mut()
            .and_then(|timeline| Some((timeline.file.write_all(rows).err()?, &timeline.name)))
        {
            tracing::error!(event = "timeline", "cannot write {name}: {cause}; it is no longer kept");
            self.timeline = None;
        }
    }

    fn wake(&self) {
        rustix::io::write(&self.shared.wakeup, &1_u64.to_ne_bytes()).ok();
    }
}
