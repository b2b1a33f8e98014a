//! What the gate holds for each contract.

use crate::{Doubt, Price, Side, Slot};
use std::fmt::{self, Display};

/// A contract's trading state, strictest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum State {
    /// Nothing passes but cancels.
    #[default]
    Closed,
    /// Nothing passes but cancels.
    Halted,
    /// After the close: only good-till orders are queued.
    PostClose,
    /// The last moments of a pre-open, which take no replaces.
    NoCancel,
    /// Limit orders are queued, and nothing trades. Mass quotes are refused.
    PreOpen,
    /// Trading.
    Open,
}

impl State {
    #[doc(hidden)]
    pub const ALL: [Self; 6] =
        [Self::Closed, Self::Halted, Self::PostClose, Self::NoCancel, Self::PreOpen, Self::Open];

    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        ["closed", "halted", "postclose", "nocancel", "preopen", "open"][self as usize]
    }

    /// The state as a new day order meets it: closed, halted, in pre-open or open.
    #[doc(hidden)]
    pub fn broad(self) -> Self {
        match self {
            Self::PostClose => Self::Closed,
            Self::NoCancel => Self::PreOpen,
            other => other,
        }
    }

    /// The number of its [`broad`](Self::broad) state, on the card and in the metrics.
    #[doc(hidden)]
    pub fn code(self) -> u8 {
        [0, 1, 0, 2, 2, 3][self as usize]
    }
}

/// The lowest and highest prices allowed. A price at a limit is allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
pub struct Limits {
    #[doc(hidden)]
    pub low: Price,
    #[doc(hidden)]
    pub high: Price,
}

impl Limits {
    /// Every price is allowed.
    #[doc(hidden)]
    pub const ANY: Self = Self::new(Price::MIN, Price::MAX);

    /// Limits from `low` to `high`; [`Price::MIN`] and [`Price::MAX`] leave a side open.
    pub const fn new(low: Price, high: Price) -> Self {
        Self { low, high }
    }

    /// The lower and the upper limit, where there is one.
    #[doc(hidden)]
    pub fn sides(limits: Option<Self>) -> [Option<Price>; 2] {
        let Self { low, high } = limits.unwrap_or(Self::ANY);
        [(low != Price::MIN).then_some(low), (high != Price::MAX).then_some(high)]
    }

    #[doc(hidden)]
    pub fn tighter(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }
}

impl Display for Limits {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match Self::sides(Some(*self)) {
            [Some(low), Some(high)] => write!(out, "{low} to {high}"),
            [Some(low), None] => write!(out, "{low} and up"),
            [None, Some(high)] => write!(out, "up to {high}"),
            [None, None] => out.write_str("any price"),
        }
    }
}

/// Which sides of a contract are at their limits. Only a crossed quote is at both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Lock {
    /// The best offer is at or under the lower limit.
    pub offered: bool,
    /// The best bid is at or over the upper limit.
    pub bid: bool,
}

impl Lock {
    /// Whether either side is locked.
    pub fn any(self) -> bool {
        self.offered || self.bid
    }

    /// The lock of one side.
    pub fn side(&mut self, side: Side) -> &mut bool {
        match side {
            Side::Buy => &mut self.bid,
            Side::Sell => &mut self.offered,
        }
    }

    /// Its word in the timeline.
    pub fn name(self) -> &'static str {
        match (self.offered, self.bid) {
            (true, _) => "offered",
            (false, true) => "bid",
            (false, false) => "none",
        }
    }
}

/// One side's lock began or ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    /// The contract.
    pub slot: Slot,
    /// `Sell` is limit offered.
    pub side: Side,
    /// The lock began.
    pub locked: bool,
}

/// The best bid and offer; a side with no orders is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Quote {
    /// The best bid.
    pub bid: Option<Price>,
    /// The best offer.
    pub ask: Option<Price>,
}

impl Quote {
    /// The best price of one side.
    pub fn side(&mut self, side: Side) -> &mut Option<Price> {
        match side {
            Side::Buy => &mut self.bid,
            Side::Sell => &mut self.ask,
        }
    }
}

/// A contract's part in a lock group, which is how options stop without the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// It is in no group.
    #[default]
    Alone,
    /// Its lock is the group's.
    Leads(u8),
    /// It is halted while the group is locked.
    Follows(u8),
}

/// One contract's row in the table. The default is closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    #[doc(hidden)]
    pub state: State,
    #[doc(hidden)]
    pub limits: Option<Limits>,
    #[doc(hidden)]
    pub passive: bool,
    /// Its good-till orders must lie within the limits too, as those of a standard-size contract must.
    #[doc(hidden)]
    pub binds_good_till: bool,
    /// The firm has named its product as one whose orders pass unjudged.
    #[doc(hidden)]
    pub is_unjudged: bool,
    #[doc(hidden)]
    pub role: Role,
    /// Overrides the quotes.
    #[doc(hidden)]
    pub declared: Option<Lock>,
    /// Why its state is not known, if it is not. Its orders are then `Stale`.
    #[doc(hidden)]
    pub doubt: Option<Doubt>,
}

impl Entry {
    /// A contract in `state`. With no `limits`, its orders are rejected as `NoLimits`.
    pub fn new(state: State, limits: Option<Limits>) -> Self {
        Self { state, limits, ..Self::default() }
    }

    /// Lets a buy under the lower limit, or a sell over the upper, pass: neither can trade there.
    pub fn allow_passive(self, passive: bool) -> Self {
        Self { passive, ..self }
    }

    /// An entry that passes only what both this one and `other` pass.
    #[doc(hidden)]
    pub fn stricter(self, other: Self) -> Self {
        let limits = self.limits.zip(other.limits).map(|(ours, theirs)| ours.tighter(theirs));
        Self { state: self.state.min(other.state), limits, doubt: self.doubt.or(other.doubt), ..self }
    }

    /// Why its orders are `Stale`, if they are. A contract that is closed by the rules is closed whatever the feed says.
    #[doc(hidden)]
    pub fn stale(&self) -> Option<Doubt> {
        self.doubt.filter(|_| self.state != State::Closed)
    }

    /// What goes in the `warning` column of an order that it passes.
    #[doc(hidden)]
    pub fn warning(&self) -> Option<&'static str> {
        self.is_unjudged.then_some("unjudged")
    }

    /// The limits that a verdict is shown with.
    #[doc(hidden)]
    pub fn shown(&self) -> Option<Limits> {
        self.limits.filter(|_| self.state != State::Closed)
    }
}
