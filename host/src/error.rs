//! Why a run ended early, and with which exit code.

use std::cell::Cell;
use std::fmt::{self, Display};
use std::sync::Once;
use std::{io, panic};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Error {
    /// Bad usage or input: exit 2.
    Input(String),
    /// Anything else: exit 1.
    Failure(String),
    /// Whoever read the output has gone: exit 0, in silence.
    ClosedPipe,
}

impl Error {
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    pub fn failure(what: impl Display, cause: impl Display) -> Self {
        Self::Failure(format!("{what}: {cause}"))
    }

    /// Bad input at a line of a file.
    pub fn at_line(file: &str, line: u64, cause: impl Display) -> Self {
        Self::input(cause).at(format!("{file}, line {line}"))
    }

    /// A failure to write to `name`.
    pub fn writing(name: impl Display, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::failure(format!("cannot write {name}"), error),
        }
    }

    /// Says where bad input was found.
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            other => other,
        }
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input(message) | Self::Failure(message) => out.write_str(message),
            Self::ClosedPipe => out.write_str("the output was closed"),
        }
    }
}

impl From<limitgate_driver::Error> for Error {
    fn from(error: limitgate_driver::Error) -> Self {
        Self::Failure(error.to_string())
    }
}

/// A user's text in quotes, cut short if it is long.
pub fn quoted(text: impl AsRef<[u8]>) -> String {
    let text = String::from_utf8_lossy(text.as_ref());
    let more = if text.chars().count() > 60 { "..." } else { "" };
    format!("\"{}{more}\"", text.chars().take(60).collect::<String>())
}

/// Runs a library's parser that may panic on a damaged file. `None` if it did.
pub fn contained<T>(parse: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let loud = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !QUIET.get() {
                loud(info)
            }
        }));
    });
    let before = QUIET.replace(true);
    let parsed = panic::catch_unwind(panic::AssertUnwindSafe(parse));
    QUIET.set(before);
    parsed.ok()
}
