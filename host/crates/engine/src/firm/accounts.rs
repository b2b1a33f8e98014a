//! The one state of all accounts, which every thread that judges orders shares.

use limitgate_risk::Risk;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard};

/// A log is begun again once its changes are this long, and four times as long as its start.
const LONG_LOG: u64 = 64 << 20;

/// Makes the log its first so many bytes, and then these. It must not block.
pub type LogWriter = Box<dyn Fn(u64, &[u8]) + Send>;

struct Kept {
    risk: Risk,
    writer: Option<LogWriter>,
    /// The length of the log, and of the state that it begins with.
    length: u64,
    start: u64,
}

/// Whoever holds it does no I/O, so nobody waits long for it.
pub struct Accounts(Mutex<Kept>);

/// Dropping it writes what has changed to the log, as one batch.
pub struct Held<'a>(MutexGuard<'a, Kept>);

impl Accounts {
    pub fn new(risk: Risk, writer: Option<LogWriter>) -> Self {
        let accounts = Self(Mutex::new(Kept { risk, writer, length: 0, start: 0 }));
        accounts.hold().begin_log();
        accounts
    }

    #[inline]
    pub fn hold(&self) -> Held<'_> {
        Held(self.0.lock().expect("no thread has panicked halfway through a change of an account"))
    }
}

impl Held<'_> {
    fn begin_log(&mut self) {
        let Kept { risk, writer, length, start } = &mut *self.0;
        if let Some(write) = writer {
            let bytes = risk.begin_log();
            write(0, &bytes);
            (*length, *start) = (bytes.len() as u64, bytes.len() as u64);
        }
    }

    pub fn shorten_log_if_long(&mut self) {
        if self.0.length > LONG_LOG + 4 * self.0.start {
            self.begin_log();
        }
    }
}

impl Deref for Held<'_> {
    type Target = Risk;

    #[inline]
    fn deref(&self) -> &Risk {
        &self.0.risk
    }
}

impl DerefMut for Held<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Risk {
        &mut self.0.risk
    }
}

impl Drop for Held<'_> {
    #[inline]
    fn drop(&mut self) {
        let Kept { risk, writer, length, .. } = &mut *self.0;
        if let Some(write) = writer.as_ref().filter(|_| !std::thread::panicking()) {
            risk.take_changes(|batch| {
                write(*length, batch);
                *length += batch.len() as u64;
            });
        }
    }
}
