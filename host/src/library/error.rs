//! Why a call was refused.

use limitgate_gate::Price;
use limitgate_market::Points;

/// Why a call was refused. A refused event has changed nothing, though the clock may have moved on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The edition is unsound, or no edition or calendar covers the date.
    #[error("{0}")]
    Rules(String),
    /// The rules have no such product, contract or index.
    #[error("{0}")]
    UnknownSymbol(String),
    /// A settlement or a fixing is far from the prices that it should be near. If it is right, send
    /// it with [`Engine::apply_confirmed`](crate::Engine::apply_confirmed).
    #[error("{0}")]
    Implausible(String),
    /// Too many contracts have been named on one trade date.
    #[error("{0}")]
    TableFull(String),
    /// An argument is out of range, or a time is before the last.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    pub(super) fn of(error: impl Into<limitgate_engine::Error>) -> Self {
        use limitgate_engine::Error::{Rules, TableFull};
        use limitgate_market::Error::{Implausible, UnknownSymbol};
        let error = error.into();
        let variant = match error {
            Rules(UnknownSymbol { .. }) => Self::UnknownSymbol,
            Rules(Implausible { .. }) => Self::Implausible,
            Rules(_) => Self::Rules,
            TableFull(_) => Self::TableFull,
            _ => Self::Invalid,
        };
        variant(error.to_string())
    }
}

pub(super) fn points(price: Price) -> Result<Points, Error> {
    Points::try_from(price)
        .map_err(|_| Error::Invalid(format!("{price} must be above zero, and at most 1000000000")))
}
