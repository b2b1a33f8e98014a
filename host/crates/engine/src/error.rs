//! Why an event was refused, or a gate failed.

use limitgate_gate::Slot;
use limitgate_globex::DirectoryFull;
use limitgate_market::{Time, quoted};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Every error but [`Gate`](Self::Gate) refuses one event, which has then changed nothing.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Rules(#[from] limitgate_market::Error),
    #[error(
        "{} does not fit: the gate's table holds {} contracts on one trade date; \
         unwatch some, or keep only those you need, as in --symbols ES,NQ",
        quoted(.0),
        Slot::COUNT
    )]
    TableFull(String),
    #[error("security id {0} does not fit: the card has no place left for it; unwatch some")]
    NoPlaceForId(u32),
    #[error("security id {id} is that of {holder}; unwatch it first, or correct the id")]
    IdTaken { id: u32, holder: String },
    #[error("{} is not watched", quoted(.0))]
    NotWatched(String),
    #[error("time runs backwards, from {from} to {to}")]
    Backwards { from: Time, to: Time },
    #[error("a symbol has at most {0} bytes")]
    SymbolTooLong(usize),
    #[error("there are over {0} different symbols; split the input")]
    TooManySymbols(usize),
    #[error("this event is for an account, and there are none; give --risk")]
    NoRiskFile,
    #[error("--positions: {0}")]
    Opening(limitgate_risk::NotKnown),
    #[error("{symbol} settles at {price}, and a price that limits are measured from must be above zero")]
    NotPositive { symbol: String, price: limitgate_gate::Price },
    #[error(transparent)]
    Account(#[from] limitgate_risk::NotKnown),
    #[error(transparent)]
    Directory(#[from] DirectoryFull),
    #[error(transparent)]
    Gate(#[from] GateError),
}

/// A card has failed, and must not be used again. The software gate never fails.
#[derive(Debug, thiserror::Error)]
pub enum GateError {
    #[error(transparent)]
    Driver(#[from] limitgate_driver::Error),
    #[error("the card has {0} slots, not {standard}; flash the standard image", standard = Slot::COUNT)]
    WrongImage(usize),
    #[error("the card answered {card} where software answers {software}")]
    Disagreement { card: &'static str, software: &'static str },
    #[error("the self-test failed; do not use this card: {0}")]
    SelfTest(String),
}
