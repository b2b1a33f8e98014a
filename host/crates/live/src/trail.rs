//! Writes the audit trail from a thread of its own. An order never waits for it: a row that finds
//! no room, or that the disk refuses, is counted as lost.

use crossbeam_queue::ArrayQueue;
use limitgate_files::output::judged::Judged;
use limitgate_files::output::rows::RowFormat;
use limitgate_files::output::trail::{CSV_HEADER, TrailRows};
use limitgate_files::{Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread::JoinHandle;
use std::time::Duration;

/// How many rows may wait.
const ROOM: usize = 1 << 16;
const ROWS_PER_WRITE: usize = 1024;
/// The writer looks for rows this often, so that a sender need not wake it.
const INTERVAL: Duration = Duration::from_millis(25);

struct Shared {
    rows: ArrayQueue<Judged>,
    lost: AtomicU64,
    is_stopping: AtomicBool,
}

#[derive(Clone)]
pub struct TrailSender(Arc<Shared>);

impl TrailSender {
    #[inline]
    pub fn send(&self, row: Judged) {
        if self.0.rows.push(row).is_err() {
            self.0.lost.fetch_add(1, Relaxed);
        }
    }
}

pub struct Trail {
    pub sender: TrailSender,
    writer: Option<JoinHandle<()>>,
}

impl Trail {
    /// Adds to the file if it is there, so that a restart loses no earlier row. It logs where the
    /// calling thread does.
    pub fn open(path: &Path) -> Result<Self> {
        let (name, format) = (path.display().to_string(), RowFormat::of(path, None));
        let file = File::options().read(true).append(true).create(true).open(path);
        let file = file.map_err(|error| Error::writing(&name, error))?;
        if !prepare(&file, format).map_err(|error| Error::writing(&name, error))? {
            return Err(Error::input(
                "this is no audit trail, so nothing can be added to it; name a new file",
            )
            .at(name));
        }
        let shared =
            Arc::new(Shared { rows: ArrayQueue::new(ROOM), lost: 0.into(), is_stopping: false.into() });
        let (sender, log) = (TrailSender(shared.clone()), tracing::dispatcher::get_default(Clone::clone));
        let run =
            move || tracing::dispatcher::with_default(&log, || write_rows(&shared, file, format, &name));
        let writer = std::thread::Builder::new().name("trail".into()).spawn(run);
        Ok(Self {
            sender,
            writer: Some(writer.map_err(|error| Error::failure("cannot start a thread", error))?),
        })
    }

    pub fn lost(&self) -> u64 {
        self.sender.0.lost.load(Relaxed)
    }

    /// Writes every row that waits, and puts the file on the disk.
    pub fn finish(&mut self) {
        self.sender.0.is_stopping.store(true, Release);
        self.writer.take().map(JoinHandle::join);
    }
}

impl Drop for Trail {
    fn drop(&mut self) {
        self.finish();
    }
}

/// Begins a new file, or ends the last line of one that a crash cut short. Returns whether it is a trail.
fn prepare(mut file: &File, format: RowFormat) -> io::Result<bool> {
    let (length, is_csv) = (file.metadata()?.len(), format == RowFormat::Csv);
    if length == 0 {
        return file.write_all(if is_csv { CSV_HEADER.as_bytes() } else { b"" }).map(|()| true);
    }
    let expected = if is_csv { CSV_HEADER } else { "{\"time\":" };
    let (mut first, mut last) = (vec![0; expected.len()], [0]);
    if file.read_exact_at(&mut first, 0).is_err() || first != expected.as_bytes() {
        return Ok(false);
    }
    file.read_exact_at(&mut last, length - 1)?;
    file.write_all(if last == *b"\n" { b"" } else { b"\n" }).map(|()| true)
}

fn write_rows(shared: &Shared, mut file: File, format: RowFormat, name: &str) {
    let (mut rows, mut text, mut is_failing) = (TrailRows::new(format), Vec::new(), false);
    loop {
        let is_last = shared.is_stopping.load(Acquire);
        text.clear();
        let count = std::iter::from_fn(|| shared.rows.pop())
            .take(ROWS_PER_WRITE)
            .map(|row| rows.write(&row, &mut text))
            .count();
        if count > 0 {
            let outcome = append_whole(&mut file, &text);
            if let Err(cause) = &outcome {
                shared.lost.fetch_add(count as u64, Relaxed);
                if !is_failing {
                    tracing::error!(
                        event = "verdicts",
                        "cannot write {name}: {cause}; rows are lost until it can be"
                    );
                }
            }
            is_failing = outcome.is_err();
        }
        match (count < ROWS_PER_WRITE, is_last) {
            // A pipe cannot be synced, and has nothing to lose by it.
            (true, true) => return drop(file.sync_data()),
            (true, false) => std::thread::sleep(INTERVAL),
            (false, _) => {}
        }
    }
}

/// Leaves no half of a row behind.
fn append_whole(file: &mut File, text: &[u8]) -> io::Result<()> {
    let length = file.metadata()?.len();
    file.write_all(text).inspect_err(|_| drop(file.set_len(length)))
}
