//! The gate's behaviour, written plainly. Every faster path, and the card, must agree with it.

use crate::order::Class;
use crate::{Entry, Lock, Order, Quote, State, Verdict};

/// The verdict on `order`. `stopped` says that the entry follows a group which is locked.
pub fn verdict(entry: Option<&Entry>, stopped: bool, order: Order) -> Verdict {
    let entry = match entry {
        _ if order.class == Class::Cancel => return Verdict::Accept,
        None => return Verdict::UnknownSymbol,
        Some(entry) => entry,
    };
    let limit_order = matches!(order.class, Class::Buy | Class::Sell);
    if entry.state == State::Closed {
        return Verdict::Closed;
    }
    if entry.doubt.is_some() {
        return Verdict::Stale;
    }
    let state = entry.state.broad();
    if state == State::Closed {
        return Verdict::Closed;
    }
    if state == State::Halted || stopped || (state == State::PreOpen && !limit_order) {
        return Verdict::Halted;
    }
    let Some(limits) = entry.limits else { return Verdict::NoLimits };
    if order.class != Class::Market {
        if order.price < limits.low && !(entry.passive && order.class == Class::Buy) {
            return Verdict::BelowLimit;
        }
        if order.price > limits.high && !(entry.passive && order.class == Class::Sell) {
            return Verdict::AboveLimit;
        }
    }
    if state == State::PreOpen { Verdict::Queue } else { Verdict::Accept }
}

/// The lock that a standing quote makes.
#[inline]
pub fn lock(entry: &Entry, quote: Quote) -> Lock {
    let Some(limits) = entry.limits else { return Lock::default() };
    entry.declared.unwrap_or(Lock {
        offered: quote.ask.is_some_and(|ask| ask <= limits.low),
        bid: quote.bid.is_some_and(|bid| bid >= limits.high),
    })
}
