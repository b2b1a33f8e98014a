//! A thread that works in the background. It may hang on a disk, so nothing waits long for it.

use limitgate_records::{Error, Result};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, TryRecvError, channel};
use std::time::Duration;

/// How long a worker has for its last writes.
const LAST_WRITES: Duration = Duration::from_secs(3);

/// Tells a worker's thread when to end.
pub struct Stop(Receiver<()>);

impl Stop {
    pub fn is_asked(&self) -> bool {
        self.0.try_recv() == Err(TryRecvError::Disconnected)
    }

    /// Ends early if a stop is asked for.
    pub fn sleep(&self, time: Duration) {
        self.0.recv_timeout(time).ok();
    }
}

/// Dropping it [finishes](Self::finish) it.
pub struct Worker {
    name: &'static str,
    /// The first is dropped to ask for a stop. The second's sender is dropped when the thread ends.
    running: Option<(Sender<()>, Receiver<()>)>,
}

impl Worker {
    /// The thread logs where the calling one does.
    pub fn start(name: &'static str, run: impl FnOnce(Stop) + Send + 'static) -> Result<Self> {
        let (ask, asked) = channel();
        let (end, ended) = channel();
        let log = tracing::dispatcher::get_default(Clone::clone);
        let thread = std::thread::Builder::new().name(name.into()).spawn(move || {
            tracing::dispatcher::with_default(&log, || run(Stop(asked)));
            drop(end);
        });
        thread.map_err(|error| Error::failure("cannot start a thread", error))?;
        Ok(Self { name, running: Some((ask, ended)) })
    }

    /// Asks the thread to stop, and waits a while for that.
    pub fn finish(&mut self) {
        let Some((ask, ended)) = self.running.take() else { return };
        drop(ask);
        if ended.recv_timeout(LAST_WRITES) == Err(RecvTimeoutError::Timeout) {
            tracing::error!(
                event = "disk",
                "the disk hangs, so the {} thread is left with its last writes undone",
                self.name
            );
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.finish();
    }
}
