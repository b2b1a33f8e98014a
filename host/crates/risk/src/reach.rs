//! How far towards the other side of the market an order would trade.

use crate::report::RestingPrice;
use crate::terms::signed;
use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_gate::{Price, Side};

/// A buy's limit, or the negative of a sell's, so that on either side the larger one meets more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, BorshSerialize, BorshDeserialize)]
pub struct Reach(i64);

impl Default for Reach {
    fn default() -> Self {
        Self::NONE
    }
}

impl Reach {
    /// That of a stop order that has not been triggered.
    pub(crate) const NONE: Self = Self(i64::MIN);
    /// That of a market order.
    const ANY: Self = Self(i64::MAX);

    #[inline]
    pub(crate) fn of_limit(side: Side, limit: Price) -> Self {
        Self(signed(side, limit.nanos().clamp(i64::MIN + 2, i64::MAX - 1)))
    }

    #[inline]
    pub(crate) fn of_order(side: Side, limit: Option<Price>, stop: Option<Price>) -> Self {
        match (stop, limit) {
            (Some(_), _) => Self::NONE,
            (None, Some(limit)) => Self::of_limit(side, limit),
            (None, None) => Self::ANY,
        }
    }

    /// `None` if the report does not say.
    #[inline]
    pub(crate) fn of_report(side: Side, price: RestingPrice) -> Option<Self> {
        match price {
            RestingPrice::Unsaid => None,
            RestingPrice::Dormant => Some(Self::NONE),
            RestingPrice::Limit(limit) => Some(Self::of_limit(side, limit)),
        }
    }

    /// `None` unless it is a limit.
    #[inline]
    pub(crate) fn limit(self, side: Side) -> Option<Price> {
        (self != Self::NONE && self != Self::ANY).then(|| Price::from_nanos(signed(side, self.0)))
    }

    /// Whether two orders on opposite sides would trade with each other.
    #[inline]
    pub(crate) fn meets(self, other: Self) -> bool {
        self.min(other) != Self::NONE && self.0.saturating_add(other.0) >= 0
    }
}
