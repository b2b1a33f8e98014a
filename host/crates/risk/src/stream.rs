//! One numbered run of a session: its requests that are unanswered, and its reports that are missing.

use crate::contracts::ContractId;
use crate::ids::{AccountId, StreamId};
use crate::orders::OrderId;
use compact_str::CompactString;
use limitgate_gate::Side;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::ops::Range;

/// Which quotes a cancel is of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Pulled {
    All,
    /// By its symbol.
    Contract(CompactString),
    Group(CompactString),
    /// One side of a set, or both.
    Set(u16, Option<Side>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Asked {
    New(OrderId),
    Replace(OrderId),
    /// One side of an entry, with its new size.
    Quote {
        order: OrderId,
        entry: u32,
        qty: u32,
    },
    Pull(Pulled),
}

/// A request that the exchange has not answered.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Request {
    /// The firm's sequence number.
    pub number: u32,
    /// What the answer will call it: the order's id, or the quote's.
    pub name: CompactString,
    pub asked: Asked,
}

/// Fills that a later report's total shows to have been missed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unseen {
    pub order: u64,
    pub account: AccountId,
    pub contract: ContractId,
    pub side: Side,
    pub price: i64,
    pub qty: u32,
}

/// A correction that has come before the fill that it corrects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Correction {
    pub account: AccountId,
    pub contract: ContractId,
    /// The new fill's signed size and its price, its own hash, and that of the old one.
    pub traded: (i64, i64),
    pub new: u64,
    pub old: u64,
}

/// What a restart needs of a stream, apart from its requests.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Progress {
    /// Empty if its place is free.
    pub name: String,
    /// The session's id and the firm's.
    pub session: String,
    /// The number of the next report. Zero until one has been announced.
    pub next: u32,
    pub missing: Vec<Range<u32>>,
    /// Status reports can show all that the missing ones said.
    pub is_mendable: bool,
    pub unseen: Vec<Unseen>,
    pub early: Vec<Correction>,
    /// It was not connected at a close that ended some of its orders.
    pub was_cut_off: bool,
    /// The start of the last trade date on which it was connected.
    pub day: i64,
}

#[derive(Default)]
pub(crate) struct Stream {
    pub progress: Progress,
    pub requests: VecDeque<Request>,
    /// The highest number among those.
    pub highest: u32,
    pub scope: u64,
    /// Each account that takes its orders, with the party that it is narrowed to. The first that fits is taken.
    pub routes: Vec<(Option<u64>, AccountId)>,
    pub connections: u32,
    /// How many of its orders are unsure.
    pub unsure: u32,
    /// Its connection is to be dropped, so that the exchange cancels what rests.
    pub must_cut: bool,
    /// The stream that now carries its session. It is not logged, since the exchange tells of it at each Establish.
    pub successor: Option<StreamId>,
}

impl Stream {
    #[inline]
    pub fn account(&self, party: u64) -> Option<AccountId> {
        self.routes.iter().find(|(own, _)| own.is_none_or(|own| own == party)).map(|&(_, account)| account)
    }

    pub fn has_gap(&self) -> bool {
        !self.progress.missing.is_empty() || self.progress.was_cut_off || !self.progress.early.is_empty()
    }
}

impl Asked {
    pub fn order(&self) -> Option<OrderId> {
        match *self {
            Self::New(order) | Self::Replace(order) | Self::Quote { order, .. } => Some(order),
            Self::Pull(_) => None,
        }
    }
}
