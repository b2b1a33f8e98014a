//! The host's values as the card's records.

use limitgate_abi::{NO_SLOT, kind, priced, record};
use limitgate_gate::{Class, Entry, Limits, Order, Price, Role, Side, Slot, State};
use limitgate_globex::DisplayFactor;

pub fn slot_number(slot: Slot) -> u16 {
    if slot == Slot::UNKNOWN { NO_SLOT } else { slot.index() as u16 }
}

/// The card has no word for an entry that is stale, and holds it as closed.
pub fn entry(entry: &Entry) -> record::Entry {
    let limits = entry.limits.unwrap_or(Limits::ANY);
    let declared = entry.declared.unwrap_or_default();
    record::Entry {
        low: limits.low.nanos() as u64,
        high: limits.high.nanos() as u64,
        state: if entry.doubt.is_some() { State::Closed } else { entry.state }.code().into(),
        limited: entry.limits.is_some(),
        passive: entry.passive,
        leads: matches!(entry.role, Role::Leads(_)),
        follows: matches!(entry.role, Role::Follows(_)),
        group: match entry.role {
            Role::Leads(group) | Role::Follows(group) => group.into(),
            Role::Alone => 0,
        },
        declared: entry.declared.is_some(),
        declared_offered: declared.offered,
        declared_bid: declared.bid,
        spares_good_till: !entry.binds_good_till,
        is_after_close: entry.state == State::PostClose && entry.doubt.is_none(),
        bars_replaces: entry.state == State::NoCancel,
        spare: 0,
    }
}

fn event(kind: usize, slot: Slot, sell: bool, price: Option<Price>) -> record::Event {
    record::Event {
        price: price.map_or(0, |price| price.nanos() as u64),
        kind: kind as u64,
        priced: if price.is_some() { priced::EXACT } else { priced::NONE } as u64,
        sell,
        slot: slot_number(slot).into(),
        ..record::Event::default()
    }
}

pub fn quote(slot: Slot, side: Side, price: Option<Price>) -> record::Event {
    event(kind::QUOTE, slot, side == Side::Sell, price)
}

pub fn order(order: Order) -> record::Event {
    let (class, price) = order.parts();
    let (kind, price) = match class {
        Class::Buy | Class::Sell => (kind::ORDER, Some(price)),
        Class::Market => (kind::ORDER, None),
        Class::Trade => (kind::TRADE, Some(price)),
        Class::Cancel => (kind::CANCEL, None),
    };
    event(kind, order.slot(), class == Class::Sell, price)
}

/// No id leads to a slot that has no factor, so its wire limits are never used.
pub fn wire_limits(entry: &Entry, factor: Option<DisplayFactor>) -> record::WireLimits {
    let [low, high] = factor.unwrap_or(DisplayFactor::ONE).wire_limits(entry.limits.unwrap_or(Limits::ANY));
    record::WireLimits { low: low as u64, high: high as u64 }
}
