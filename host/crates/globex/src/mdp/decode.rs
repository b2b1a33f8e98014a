//! Decodes a packet. For books, limits and status it agrees with `hdl/src/mdp`.

use super::definition;
use super::framing::{Header, LONGEST_PACKET, Message, messages};
use super::update::{Phase, Reference, Scope, Snapshot, Sort, Top, Update, sort};
use crate::bytes::{field, i64_at, u8_at, u16_at, u32_at};
use crate::instrument::Code;
use crate::units::{Places, WirePrice};
use jiff::civil::date;
use limitgate_abi::mdp::*;
use limitgate_abi::record::Notice;
use limitgate_gate::{Side, State};

/// Every field that is read lies in the first so many bytes of an entry or a status.
const USED: usize = 28;
/// The security id of a status that is for a whole group.
const NO_SECURITY: u32 = 0x7fff_ffff;
// Entry types.
const SETTLEMENT: u8 = b'6';
const FIXING: u8 = b'W';
/// In tag 731: a price struck during the day, which is not the day's settlement.
const INTRADAY: u8 = 1 << 3;
/// In tag 731: none of the other bits means anything.
const NO_SETTLEMENT_TYPE: u8 = 1 << 7;

/// Gives `out` all that a packet says. After a fault, the rest of the packet is skipped.
pub fn decode(packet: &[u8], out: &mut impl FnMut(Update)) {
    let is_sound = Header::of(packet).is_some() && packet.len() <= LONGEST_PACKET;
    if !is_sound || messages(packet).try_for_each(|message| decode_message(&message?, out)).is_none() {
        out(Update::Fault);
    }
}

/// `None` if the message cannot be trusted.
fn decode_message(message: &Message, out: &mut impl FnMut(Update)) -> Option<()> {
    let entries = || message.groups(ROOT_BLOCK)?.next(ENTRY_BLOCK, USED);
    let unread = Update::Unread { template: message.template };
    match message.template.and_then(sort) {
        Some(Sort::Heartbeat) => {}
        Some(Sort::Reset) => return None,
        Some(Sort::Status) => {
            status(message.body.get(..USED).filter(|_| message.block >= STATUS_BLOCK)?, out)
        }
        Some(Sort::Book(places)) => entries()?.try_for_each(|entry| book(entry, places, out))?,
        Some(Sort::Limits(places)) => entries()?.for_each(|entry| out(limits(entry, places))),
        // No lock depends on the rest, so a fault in one of them is none of the feed's.
        Some(Sort::Trades(places)) => match entries() {
            Some(entries) => entries.filter_map(|entry| trade(entry, places)).for_each(out),
            None => out(unread),
        },
        Some(Sort::DailyStatistics(places)) => match entries() {
            Some(entries) => entries.filter_map(|entry| statistic(entry, places)).for_each(out),
            None => out(unread),
        },
        Some(Sort::Snapshot(places)) => {
            out(snapshot(message, places).map_or(unread, |found| Update::Snapshot(found.into())))
        }
        Some(kind @ (Sort::Future(places) | Sort::Option(places) | Sort::Spread(places))) => {
            out(definition::decode(message, kind, places)
                .map_or(unread, |found| Update::Definition(found.into())));
        }
        Some(Sort::OtherChange | Sort::OtherSnapshot | Sort::Other) | None => out(unread),
    }
    Some(())
}

#[inline]
fn price(bytes: &[u8], at: usize, places: Places) -> Option<WirePrice> {
    WirePrice::with_places(i64_at(bytes, at), places)
}

/// Implied entries are left out, since they are not the outright's own book.
#[inline]
fn book(entry: &[u8], places: Places, out: &mut impl FnMut(Update)) -> Option<()> {
    let side = match usize::from(entry[BOOK_TYPE]) {
        BID => Side::Buy,
        OFFER => Side::Sell,
        BOOK_RESET => return None,
        _ => return Some(()),
    };
    let top = match (usize::from(entry[BOOK_ACTION]), entry[BOOK_LEVEL]) {
        (DELETE_THRU, _) => Top::Empty,
        (NEW | CHANGE | OVERLAY, 1) => price(entry, 0, places).map_or(Top::Empty, Top::At),
        (DELETE, 1) => price(entry, 0, places).map_or(Top::Empty, Top::WorseThan),
        (NEW | CHANGE | OVERLAY | DELETE, _) => return Some(()),
        _ => return None,
    };
    out(Update::Top { security: u32_at(entry, BOOK_SECURITY), side, top });
    Some(())
}

/// A correction or a bust is no new trade.
fn trade(entry: &[u8], places: Places) -> Option<Update> {
    const SIZE: usize = 8;
    let price = price(entry, 0, places).filter(|_| usize::from(entry[BOOK_ACTION]) == NEW)?;
    Some(Update::Trade { security: u32_at(entry, BOOK_SECURITY), price, qty: u32_at(entry, SIZE) })
}

fn limits(entry: &[u8], places: Places) -> Update {
    const HIGH: usize = 0;
    const LOW: usize = 8;
    Update::Limits {
        security: u32_at(entry, LIMITS_SECURITY),
        low: price(entry, LOW, places),
        high: price(entry, HIGH, places),
    }
}

fn statistic(entry: &[u8], places: Places) -> Option<Update> {
    const DATE: usize = 20;
    const SETTLEMENT_TYPE: usize = 22;
    const ACTION: usize = 23;
    const TYPE: usize = 24;
    let price = price(entry, 0, places).filter(|_| usize::from(entry[ACTION]) != DELETE);
    let reference = reference(entry[TYPE], entry[SETTLEMENT_TYPE], u16_at(entry, DATE), price?)?;
    Some(Update::Reference { security: u32_at(entry, BOOK_SECURITY), reference })
}

/// `days` counts from 1970. A price with no date cannot be placed, and is no reference.
fn reference(entry_type: u8, settlement_type: u8, days: usize, price: WirePrice) -> Option<Reference> {
    let is_settlement =
        entry_type == SETTLEMENT && settlement_type & (INTRADAY | NO_SETTLEMENT_TYPE) != INTRADAY;
    let date = date(1970, 1, 1) + jiff::Span::new().days(days as i64);
    ((is_settlement || entry_type == FIXING) && days != u16::MAX.into()).then_some(Reference {
        is_fixing: !is_settlement,
        price,
        date,
    })
}

fn snapshot(message: &Message, places: Places) -> Option<Snapshot> {
    const LOOP_LENGTH: usize = 4;
    const SECURITY: usize = 8;
    const STATE: usize = 34;
    const HIGH: usize = 35;
    const LOW: usize = 43;
    const ENTRY_LEVEL: usize = 16;
    const ENTRY_DATE: usize = 17;
    const ENTRY_SETTLEMENT_TYPE: usize = 20;
    const ENTRY_TYPE: usize = 21;
    let (root, entries) = (message.body, message.groups(LOW + 8)?.next(ENTRY_TYPE + 1, ENTRY_TYPE + 1)?);
    let top = |side: usize| {
        let best =
            entries.clone().find(|entry| (usize::from(entry[ENTRY_TYPE]), entry[ENTRY_LEVEL]) == (side, 1));
        best.and_then(|entry| price(entry, 0, places)).map_or(Top::Empty, Top::At)
    };
    let references = entries.clone().filter_map(|entry| {
        reference(
            entry[ENTRY_TYPE],
            entry[ENTRY_SETTLEMENT_TYPE],
            u16_at(entry, ENTRY_DATE),
            price(entry, 0, places)?,
        )
    });
    Some(Snapshot {
        as_of_packet: u32_at(root, 0),
        loop_length: u32_at(root, LOOP_LENGTH),
        security: u32_at(root, SECURITY),
        phase: Some(u8_at(root, STATE)).filter(|&code| code != u8::MAX).and_then(phase),
        low: price(root, LOW, places),
        high: price(root, HIGH, places),
        bid: top(BID),
        offer: top(OFFER),
        references: references.collect(),
    })
}

fn status(body: &[u8], out: &mut impl FnMut(Update)) {
    let scope = scope(u32_at(body, STATUS_SECURITY), field(body, STATUS_GROUP), field(body, STATUS_ASSET));
    phase(body[STATUS_CODE]).into_iter().for_each(|phase| out(Update::Status { scope, phase }));
}

fn scope(security: u32, group: [u8; 6], asset: [u8; 6]) -> Scope {
    if security == NO_SECURITY {
        Scope::Group { group: Code(group), asset: Code(asset) }
    } else {
        Scope::Security(security)
    }
}

/// Tag 326. `None` is "no change"; a code that is not known halts.
fn phase(code: u8) -> Option<Phase> {
    Some(match code {
        103 => return None,
        15 => Phase::Opening,
        17 => Phase::In(State::Open),
        21 | 24 | 25 => Phase::In(State::PreOpen),
        4 | 18 | 26 => Phase::In(State::Closed),
        _ => Phase::In(State::Halted),
    })
}

/// What a card's own decoder has reported.
pub fn notice(notice: Notice) -> Option<Update> {
    let security = notice.security as u32;
    if !notice.is_status {
        let [low, high] = [notice.low, notice.high].map(|bits| WirePrice::new(bits as i64));
        return Some(Update::Limits { security, low, high });
    }
    let [group, asset] = [notice.low, notice.high].map(|bits| field(&bits.to_le_bytes(), 0));
    Some(Update::Status { scope: scope(security, group, asset), phase: phase(notice.status as u8)? })
}
