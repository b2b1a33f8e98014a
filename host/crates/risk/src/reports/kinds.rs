//! What the exchange can say of a firm's orders.

use crate::ids::StreamId;
use crate::stream::Pulled;
use compact_str::CompactString;
use limitgate_gate::{Price, Side};

/// How a report names its order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OrderName {
    /// The firm's id.
    pub name: CompactString,
    /// The exchange's id, or zero.
    pub number: u64,
    /// Its contract's symbol and its side, if the report gives them.
    pub terms: Option<(CompactString, Side)>,
    pub is_good_till: bool,
    /// How much of it has filled in all, if the report says.
    pub filled: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fill {
    pub symbol: CompactString,
    /// With none, it is the order's.
    pub side: Option<Side>,
    pub qty: u32,
    pub price: Price,
    /// A hash of what no other report has, and one of what a correction would call it. Zero is none.
    pub report: u64,
    pub trade: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    /// The answer to a new order, with what rests. A reject leaves nothing.
    Answered(OrderName, u32),
    /// The answer to a replace, with what rests unless it is refused.
    Replaced(OrderName, Option<u32>),
    /// This much still works. `is_status` if the firm had asked.
    Leaves {
        order: OrderName,
        left: u32,
        is_status: bool,
    },
    /// With what is left of the order, if the report says.
    Filled(OrderName, Fill, Option<u32>),
    /// A spread's own fill, which moves no position. So many reports of its legs follow.
    SpreadFilled {
        order: OrderName,
        qty: u32,
        left: u32,
        legs: u8,
    },
    LegFilled(OrderName, Fill),
    /// A fill is cancelled.
    Busted(OrderName, Fill),
    /// A fill takes the place of the one with this hash.
    Corrected(OrderName, Fill, u64),
    /// The message with this sequence number is refused whole.
    Rejected(u32),
    /// One entry of a mass quote is refused, on one side or both. The quote's own answer follows.
    EntryRefused {
        quote: u32,
        entry: u32,
        side: Option<Side>,
    },
    /// A mass quote, or a cancel of quotes, is answered.
    QuoteAnswered {
        quote: u32,
        is_taken: bool,
    },
    /// The exchange has cancelled quotes unasked.
    Pulled(Pulled),
    /// It may be a fill, and cannot be read.
    Unreadable,
}

/// Where a report comes from.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// A file or a caller, who may name the account.
    Named(&'a str),
    Stream {
        id: StreamId,
        number: u32,
        party: u64,
    },
}

impl Source<'_> {
    pub(super) fn stream(self) -> Option<StreamId> {
        if let Self::Stream { id, .. } = self { Some(id) } else { None }
    }

    pub(super) fn number(self) -> u32 {
        if let Self::Stream { number, .. } = self { number } else { 0 }
    }
}
