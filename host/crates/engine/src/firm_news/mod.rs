//! The events that only the firm's own limits have a use for, and how iLink's messages become them.

pub mod reports;
pub(crate) mod requests;

use compact_str::CompactString;
use limitgate_gate::{Price, Side};
use limitgate_risk::{Pulled, Report, Ticket};
use std::ops::Range;
use std::sync::Arc;

/// An account is empty where none is named. The contract and the order's id are the event's.
#[derive(Clone, Debug, PartialEq)]
pub enum FirmNews {
    Kill {
        account: CompactString,
        is_killed: bool,
    },
    /// Asks for what rests at the exchange to be cancelled.
    Pull {
        account: CompactString,
    },
    Position {
        account: CompactString,
        qty: i32,
        price: Price,
    },
    Outcome {
        account: CompactString,
        outcome: Outcome,
    },
    /// What a capture shows of a session.
    Step(Arc<StreamName>, Step),
}

/// What a file says has become of an order.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Leaves(u32),
    ReplaceRefused,
    /// A fill with the exchange's own id for it, and the id of one that it cancels or corrects.
    Fill {
        side: Side,
        price: Price,
        qty: u32,
        id: CompactString,
        undoes: Option<CompactString>,
        is_bust: bool,
    },
    /// All that has filled of it, which fills of its own may repeat later.
    FilledInAll {
        side: Side,
        price: Price,
        qty: u32,
    },
}

/// A stream of a captured session.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StreamName {
    pub name: String,
    /// Empty if the capture begins after Establish.
    pub session: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Next(u32),
    Reports {
        number: u32,
        party: u64,
        reports: Vec<Report>,
    },
    NotApplied(Range<u32>),
    /// By the firm's number for its message, and the quote's id.
    Pull(u32, u32, Pulled),
    PullSide(u32, (u32, u32), Side),
}

/// How an order in a file was sent.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sent {
    pub stream: Option<Arc<StreamName>>,
    /// The id that reports know it by, if that is not the event's.
    pub first_id: CompactString,
    pub ticket: Ticket<'static>,
}
