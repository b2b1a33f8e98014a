//! What every input is turned into.

use crate::gate::{Limits, Lock, Quote, Side, State, Verdict};
use crate::limits::Book;
use crate::market::Memory;
use crate::price::{Points, Price};
use crate::rulebook::Level;
use crate::symbol::Symbol;
use crate::time::Time;
use compact_str::{CompactString, ToCompactString};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub time: Time,
    pub symbol: Symbol,
    pub id: Id,
    pub kind: Kind,
    /// Where it came from, for an error's message.
    pub place: Place,
}

impl Event {
    /// An event with no id and no place.
    pub fn new(time: Time, symbol: Symbol, kind: Kind) -> Self {
        Self { time, symbol, id: Id::None, kind, place: Place::default() }
    }

    /// The security id that the event gives to its symbol, if it does.
    pub fn security(&self) -> Option<u32> {
        matches!(self.kind, Kind::Watch | Kind::Define(_)).then(|| self.id.number()).flatten()
    }
}

/// An input, by its position on the command line, and a line, record or packet of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place(u64);

impl Place {
    pub fn new(input: usize, number: u64) -> Self {
        Self((input as u64) << 44 | number)
    }

    pub fn input(self) -> usize {
        (self.0 >> 44) as usize
    }

    pub fn number(self) -> u64 {
        self.0 & ((1 << 44) - 1)
    }
}

/// The user's own name for an order or a trade.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Id {
    #[default]
    None,
    Number(u64),
    Text(CompactString),
}

impl Id {
    /// As a security id or a sequence number.
    pub fn number(&self) -> Option<u32> {
        self.text().parse().ok()
    }

    pub fn text(&self) -> CompactString {
        match self {
            Self::None => CompactString::default(),
            Self::Number(number) => number.to_compact_string(),
            Self::Text(text) => text.clone(),
        }
    }
}

/// Journals store this as it is: names and fields may be added, never changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Order {
        side: Side,
        price: Option<Price>,
        qty: u32,
    },
    Cancel,
    Trade {
        price: Price,
        qty: u32,
    },
    /// A message that is refused before it reaches the table.
    Refused(Verdict),
    Quote(Quote),
    /// One side of a quote.
    Best {
        side: Side,
        price: Option<Price>,
    },
    Settle(Points),
    Fixing(Points),
    Index(Points),
    List,
    NyseHalt(Level),
    NyseResume,
    /// `None` goes back to the quotes.
    Declare(Option<Lock>),
    /// The exchange's own limits. A side that is `None` stays as it was.
    Band {
        low: Option<Price>,
        high: Option<Price>,
    },
    Status(State),
    Define(Box<Definition>),
    /// Gives the symbol a slot; an id is its security id.
    Watch,
    /// The quote feed lost something, so no lock is known.
    Gap,
    Restore,
    /// What earlier trade dates left behind.
    Recall(Box<Memory>),
    /// Replaces all the thresholds.
    Thresholds(Box<Book>),
    Clock,
}

impl Kind {
    /// Its name in the verdicts file, if it gets a verdict.
    pub fn judged_as(&self) -> Option<&'static str> {
        match self {
            Self::Order { .. } | Self::Refused(_) => Some("order"),
            Self::Cancel => Some("cancel"),
            Self::Trade { .. } => Some("trade"),
            _ => None,
        }
    }
}

/// What the exchange says an instrument is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    pub limits: Option<Limits>,
    /// When those limits were set: a definition is sent again each day, unchanged.
    pub as_of: Time,
    pub tick: Option<Points>,
    pub expiry: Option<Time>,
    /// An option's future.
    pub underlying: Option<String>,
}
