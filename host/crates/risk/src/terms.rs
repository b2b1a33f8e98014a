//! What callers tell of products, contracts and their prices.

use crate::ticks::Tick;
use borsh::{BorshDeserialize, BorshSerialize};
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::{Price, Side, Specs};

/// What the rules say of a product's futures, for a contract with no definition.
#[derive(Clone, Copy, Debug, Default)]
pub struct Product {
    pub tick: Option<Price>,
    pub multiplier: Option<Price>,
}

#[derive(Clone, Debug, Default)]
pub struct Products {
    pub futures: HashMap<String, Product>,
    /// The product that each class of options is on.
    pub options: HashMap<String, String>,
}

/// What a definition says of a contract.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terms {
    /// Of an option, the product of its future. `None` leaves it to the symbol.
    pub product: Option<CompactString>,
    pub is_option: bool,
    /// Its security group, by which quotes are cancelled.
    pub group: CompactString,
    pub tick: Tick,
    pub specs: Specs,
    /// Each leg, and how many of it one spread buys. A leg that it sells has a negative count.
    pub legs: Vec<(String, i8)>,
    /// In nanoseconds since 1970.
    pub expiry: Option<i64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Prices {
    pub bid: Option<Price>,
    pub ask: Option<Price>,
    /// The trade date's last trade.
    pub last: Option<Price>,
}

impl Prices {
    /// The market price for an order on this side.
    #[inline]
    pub(crate) fn market(&self, side: Side) -> Option<Price> {
        let best = match side {
            Side::Buy => self.ask.or(self.bid),
            Side::Sell => self.bid.or(self.ask),
        };
        best.or(self.last)
    }
}

/// A size with a sign: a sale is negative.
#[inline]
pub(crate) fn signed(side: Side, qty: i64) -> i64 {
    match side {
        Side::Buy => qty,
        Side::Sell => -qty,
    }
}

/// The side on which a leg trades, for an order on `side`. A leg that the spread sells has a negative ratio.
#[inline]
pub(crate) fn leg_side(side: Side, ratio: i64) -> Side {
    if (side == Side::Buy) == (ratio > 0) { Side::Buy } else { Side::Sell }
}

#[inline]
pub(crate) fn opposite(side: Side) -> Side {
    leg_side(side, -1)
}
