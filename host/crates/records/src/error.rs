//! Why a run ended early.

use limitgate_engine::GateError;
use std::fmt::Display;
use std::io;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bad usage, or a file that cannot be read. The message says where.
    #[error("{0}")]
    Input(String),
    /// An event was read, and the engine refused it.
    #[error("{}{cause}", place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
    Refused { place: Option<String>, cause: limitgate_engine::Error },
    #[error("cannot write {name}: {cause}")]
    Write { name: String, cause: io::Error },
    /// Whoever read the output has gone, which is no fault.
    #[error("the output was closed")]
    ClosedPipe,
    #[error(transparent)]
    Card(#[from] GateError),
    /// The system refused something else.
    #[error("{0}")]
    Failure(String),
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
    pub fn writing(name: impl Display, cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Write { name: name.to_string(), cause },
        }
    }

    /// Says where bad input was found.
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            Self::Refused { cause, .. } => Self::Refused { place: Some(place.to_string()), cause },
            other => other,
        }
    }

    /// Whether the user can put it right by changing what they gave.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Refused { .. })
    }
}

impl From<limitgate_engine::Error> for Error {
    fn from(error: limitgate_engine::Error) -> Self {
        match error {
            limitgate_engine::Error::Gate(failure) => Self::Card(failure),
            cause => Self::Refused { place: None, cause },
        }
    }
}

impl From<limitgate_market::Error> for Error {
    fn from(error: limitgate_market::Error) -> Self {
        limitgate_engine::Error::from(error).into()
    }
}

impl From<limitgate_driver::Error> for Error {
    fn from(error: limitgate_driver::Error) -> Self {
        Self::Card(error.into())
    }
}

/// A failure to read, in a user's terms.
pub fn damaged(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "the file is truncated; copy or download it again".into(),
        _ => format!("cannot read on: {error}"),
    }
}
