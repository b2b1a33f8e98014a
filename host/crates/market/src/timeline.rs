//! The timeline: each change of a product's state, level or lock, with its cause.

use crate::cause::Cause;
use crate::contracts::ContractId;
use crate::listing::Listing;
use crate::rulebook::Level;
use crate::state::MarketState;
use crate::time::Time;
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Limits, Lock, Price, Side, State};
use std::collections::BTreeMap;

/// How a product stands. The limits are its primary month's, and the lock is its leader's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Condition {
    pub state: State,
    pub level: Option<Level>,
    pub lock: Lock,
    pub in_period: bool,
    pub limits: Option<Limits>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum What {
    State,
    Level,
    Limits,
    Lock,
    Period,
    Indicative,
    Difference,
    /// A bar has reached a limit.
    Reached,
}

impl What {
    pub fn name(self) -> &'static str {
        ["state", "level", "limits", "lock", "period", "indicative", "difference", "reached"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub time: Time,
    /// Where the feed decides, each contract is a product of its own.
    pub product: String,
    pub symbol: String,
    pub what: What,
    pub condition: Condition,
    /// The indicative opening price, or the limit that a bar has reached.
    pub price: Option<Price>,
    /// When the period or the halt under way will end, if that is known.
    pub until: Option<Time>,
    pub cause: String,
    pub rule: String,
}

/// How each product last stood, and the rows that the caller has not yet taken.
#[derive(Default)]
pub struct Timeline {
    shown: BTreeMap<String, Condition>,
    pub rows: Vec<Change>,
}

impl Timeline {
    /// Adds a row for each way in which a contract has changed since it was last recorded.
    /// `cause` is that of its state, level or limits, unless its family has one of its own.
    pub fn record(&mut self, state: &MarketState, id: ContractId, cause: Cause) {
        let (Some(name), now) = (headline(state, id), condition(state, id)) else { return };
        if self.shown.get(name) == Some(&now) {
            return;
        }
        let before = self.shown.insert(name.to_owned(), now);
        let product = state.contracts[id].listing.product();
        let cause = product.and_then(|product| state.family(product).cause).unwrap_or(cause);
        let main = match before {
            None => Some((What::State, Cause::First)),
            Some(before) if before.state != now.state => Some((What::State, cause)),
            Some(before) if before.level != now.level => Some((What::Level, cause)),
            Some(before) if before.limits != now.limits => Some((What::Limits, cause)),
            Some(_) => None,
        };
        let before = before.unwrap_or_default();
        let leading = product.and_then(|product| state.leading_contract(product)).unwrap_or(id);
        let why_locked = match now.lock {
            _ if state.contracts[leading].declared.is_some() => Cause::Declared,
            Lock { offered: true, .. } => Cause::Offered,
            Lock { bid: true, .. } => Cause::Bid,
            _ => Cause::Unlocked,
        };
        let lock = (before.lock != now.lock).then_some((What::Lock, why_locked));
        // One period can end and the next begin in the same instant, a level further down.
        let side = if now.lock.bid && !now.lock.offered { Side::Buy } else { Side::Sell };
        let period = (now.in_period && (!before.in_period || before.level != now.level))
            .then_some((What::Period, Cause::Period(side)));
        self.rows.extend(
            [main, lock, period].into_iter().flatten().map(|(what, cause)| change(state, id, what, cause)),
        );
    }
}

/// The name under which a contract's changes are shown, if they are.
pub fn headline(state: &MarketState, id: ContractId) -> Option<&str> {
    let contract = &state.contracts[id];
    match contract.listing {
        Listing::Future((product, _)) if state.primaries[product.0] == Some(id) => {
            Some(&state.edition()[product].code)
        }
        Listing::Other if state.edition().feed_decides() && !contract.is_option => Some(&contract.key.name),
        _ => None,
    }
}

pub fn product_of(state: &MarketState, id: ContractId) -> Option<(&str, bool)> {
    let ((product, _), is_future) = match &state.contracts[id].listing {
        Listing::Future(future) => (future, true),
        Listing::Option { future, .. } => (future, false),
        Listing::Spread(legs) => (legs.first()?, false),
        Listing::Other => return headline(state, id).map(|name| (name, true)),
    };
    Some((&state.edition()[*product].code, is_future))
}

pub fn condition(state: &MarketState, id: ContractId) -> Condition {
    let (contract, product) = (&state.contracts[id], state.contracts[id].listing.product());
    let trading = contract.entry.state != State::Closed;
    let level = product.filter(|_| trading).and_then(|product| state.level(product));
    Condition {
        state: if contract.entry.state == State::NoCancel { State::PreOpen } else { contract.entry.state },
        level: match contract.listing {
            Listing::Future(future) if state.feed_stands_in(future) => level.and(state.level_of_feed(future)),
            _ => level,
        },
        lock: product.map_or(contract.lock, |product| state.lock(product)),
        in_period: product.is_some_and(|product| state.family(product).ladder.in_period()),
        limits: contract.entry.shown(),
    }
}

/// A row for the contract as it stands.
pub fn change(state: &MarketState, id: ContractId, what: What, cause: Cause) -> Change {
    let (contract, (words, rule)) = (&state.contracts[id], cause.explain());
    let product = contract.listing.product();
    let listed = product.map(|product| &state.edition()[product]);
    let chapter = listed.and_then(|listed| listed.chapter.as_ref());
    Change {
        time: state.now,
        product: listed.map_or(&contract.key.name, |listed| &listed.code).clone(),
        symbol: Shape::short(&contract.key.name),
        what,
        condition: condition(state, id),
        price: None,
        until: product.and_then(|product| state.stopped_until(product)),
        cause: words,
        rule: chapter.map_or(rule.into(), |chapter| format!("{rule}; chapter {chapter}")),
    }
}
