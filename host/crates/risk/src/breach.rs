//! What the firm's limits say of an order.

use crate::amount::Amount;
use crate::ids::AccountId;
use crate::limits::Limit;
use limitgate_gate::{Price, Verdict};
use std::fmt::{self, Display};

/// Why an order is refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    /// `group` is the place of the limit's table among the account's, if it is a product's.
    Over {
        limit: Limit,
        group: u32,
        allowed: Amount,
        asked: Amount,
    },
    OffTick {
        price: Price,
        tick: Price,
    },
    BadSize {
        qty: u32,
        least: u32,
        most: u32,
    },
    /// What is not known, and the limit that needs it.
    Lacks {
        what: &'static str,
        limit: Limit,
        group: u32,
    },
    Other(Verdict, &'static str),
}

impl Breach {
    pub fn verdict(&self) -> Verdict {
        match *self {
            Self::Over { limit, .. } => limit.verdict(),
            Self::OffTick { .. } => Verdict::OffTick,
            Self::BadSize { .. } => Verdict::BadSize,
            Self::Lacks { .. } => Verdict::NoMarket,
            Self::Other(verdict, _) => verdict,
        }
    }
}

impl Display for Breach {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Over { limit: Limit::Loss, allowed, asked, .. } => {
                write!(out, "max_loss is {allowed}, and the loss has reached {asked}")
            }
            Self::Over { limit, allowed, asked, .. } => {
                write!(out, "{} is {allowed}, and this order would make {asked}", limit.key())
            }
            Self::OffTick { price, tick } => {
                write!(out, "the tick is {tick}, and {price} is no multiple of it")
            }
            Self::BadSize { qty, least, .. } if qty < least => {
                write!(out, "the least size is {least}, and this order has {qty}")
            }
            Self::BadSize { qty, most, .. } => {
                write!(out, "the exchange takes at most {most}, and this order has {qty}")
            }
            Self::Lacks { what, limit, .. } => {
                write!(out, "{} needs the contract's {what}, which is not known", limit.key())
            }
            Self::Other(_, words) => out.write_str(words),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finding {
    /// The exchange's rules' verdict, unless the firm's limits refuse the order.
    pub verdict: Verdict,
    pub breach: Option<Breach>,
    /// The first reason that was set only to warn.
    pub warning: Option<Verdict>,
    pub account: Option<AccountId>,
}
