//! Decodes a packet. For books, limits and status it agrees with `hdl/src/mdp`.

use super::framing::{Header, LONGEST_PACKET, Message, messages};
use super::update::{Phase, Reference, Scope, Snapshot, Sort, Top, Update, sort};
use super::{definition, levels};
use crate::bytes::field;
use crate::instrument::Code;
use crate::units::{Places, WirePrice};
use jiff::civil::date;
use limitgate_abi::mdp::*;
use limitgate_abi::record::Notice;
use limitgate_abi::schema::{Field, mdp as table};
use limitgate_gate::{Side, State};

/// Every field that is read lies in the first so many bytes of an entry.
const USED: usize = table::limits::md_entries::SECURITY_ID.end();
/// The security id of a status that is for a whole group.
const NO_SECURITY: u32 = 0x7fff_ffff;
/// In tags 326 and 1174.
const PRE_OPEN: u8 = 21;
const NO_CANCEL: u8 = 1;
// Entry types.
const SETTLEMENT: u8 = b'6';
const FIXING: u8 = b'W';
/// In tag 731: a price struck during the day, which is not the day's settlement.
const INTRADAY: u8 = 1 << 3;
/// In tag 731: none of the other bits means anything.
const NO_SETTLEMENT_TYPE: u8 = 1 << 7;

/// Gives `out` all that a packet says. After a fault, the rest of the packet is skipped.
pub fn decode(packet: &[u8], out: &mut impl FnMut(Update)) {
    decode_with(packet, false, out)
}

/// As [`decode`]. With `wants_details`, it gives each level of a book and each indicative price too.
pub fn decode_with(packet: &[u8], wants_details: bool, out: &mut impl FnMut(Update)) {
    let is_sound = Header::of(packet).is_some() && packet.len() <= LONGEST_PACKET;
    let decode = |message: Option<Message>| decode_message(&message?, wants_details, out);
    if !is_sound || messages(packet).try_for_each(decode).is_none() {
        out(Update::Fault);
    }
}

/// `None` if the message cannot be trusted.
fn decode_message(message: &Message, wants_details: bool, out: &mut impl FnMut(Update)) -> Option<()> {
    let entries = || message.groups(ROOT_BLOCK)?.next(ENTRY_BLOCK, USED);
    let unread = Update::Unread { template: message.template };
    match message.template.and_then(sort) {
        Some(Sort::Heartbeat) => {}
        Some(Sort::Reset) => return None,
        Some(Sort::Status) => {
            status(message.body.get(..STATUS_BLOCK).filter(|_| message.block >= STATUS_BLOCK)?, out)
        }
        Some(Sort::Book(places)) => {
            for entry in entries()? {
                book(entry, places, out)?;
                if wants_details && let Some((security, detail)) = levels::of_entry(entry, places) {
                    out(Update::Detail(security, detail));
                }
            }
        }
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
            out(snapshot(message, places).map_or(unread, |found| Update::Snapshot(found.into())));
            if wants_details && let Some((security, detail)) = levels::of_snapshot(message, places) {
                out(Update::Detail(security, detail));
            }
        }
        Some(kind @ (Sort::Future(places) | Sort::Option(places) | Sort::Spread(places))) => {
            out(definition::decode(message, kind, places)
                .map_or(unread, |found| Update::Definition(found.into())));
        }
        Some(Sort::OtherChange) if wants_details => {
            let mut give = |security, detail| out(Update::Detail(security, detail));
            if levels::of_statistics(message, &mut give).is_none() {
                out(unread);
            }
        }
        Some(Sort::OtherChange | Sort::OtherSnapshot | Sort::Other) | None => out(unread),
    }
    Some(())
}

#[inline]
fn price(bytes: &[u8], field: Field<i64>, places: Places) -> Option<WirePrice> {
    WirePrice::with_places(field.get(bytes), places)
}

/// Implied entries are left out, since they are not the outright's own book.
#[inline]
fn book(entry: &[u8], places: Places, out: &mut impl FnMut(Update)) -> Option<()> {
    use table::book::md_entries::*;
    let side = match usize::from(MD_ENTRY_TYPE.get(entry)) {
        BID => Side::Buy,
        OFFER => Side::Sell,
        BOOK_RESET => return None,
        _ => return Some(()),
    };
    let top = match (usize::from(MD_UPDATE_ACTION.get(entry)), MD_PRICE_LEVEL.get(entry)) {
        (DELETE_THRU, _) => Top::Empty,
        (NEW | CHANGE | OVERLAY, 1) => price(entry, MD_ENTRY_PX, places).map_or(Top::Empty, Top::At),
        (DELETE, 1) => price(entry, MD_ENTRY_PX, places).map_or(Top::Empty, Top::WorseThan),
        (NEW | CHANGE | OVERLAY | DELETE, _) => return Some(()),
        _ => return None,
    };
    out(Update::Top { security: SECURITY_ID.get(entry), side, top });
    Some(())
}

/// A correction or a bust is no new trade.
fn trade(entry: &[u8], places: Places) -> Option<Update> {
    use table::trades::md_entries::*;
    let price =
        price(entry, MD_ENTRY_PX, places).filter(|_| usize::from(MD_UPDATE_ACTION.get(entry)) == NEW)?;
    Some(Update::Trade { security: SECURITY_ID.get(entry), price, qty: MD_ENTRY_SIZE.get(entry) })
}

fn limits(entry: &[u8], places: Places) -> Update {
    use table::limits::md_entries::*;
    let [low, high] = [LOW_LIMIT_PRICE, HIGH_LIMIT_PRICE].map(|field| price(entry, field, places));
    Update::Limits { security: SECURITY_ID.get(entry), low, high }
}

fn statistic(entry: &[u8], places: Places) -> Option<Update> {
    use table::statistics::md_entries::*;
    let price =
        price(entry, MD_ENTRY_PX, places).filter(|_| usize::from(MD_UPDATE_ACTION.get(entry)) != DELETE);
    let reference = reference(
        MD_ENTRY_TYPE.get(entry),
        SETTL_PRICE_TYPE.get(entry),
        TRADING_REFERENCE_DATE.get(entry),
        price?,
    )?;
    Some(Update::Reference { security: SECURITY_ID.get(entry), reference })
}

/// `days` counts from 1970. A price with no date cannot be placed, and is no reference.
fn reference(entry_type: u8, settlement_type: u8, days: u16, price: WirePrice) -> Option<Reference> {
    let is_settlement =
        entry_type == SETTLEMENT && settlement_type & (INTRADAY | NO_SETTLEMENT_TYPE) != INTRADAY;
    let date = date(1970, 1, 1) + jiff::Span::new().days(days);
    ((is_settlement || entry_type == FIXING) && days != u16::MAX).then_some(Reference {
        is_fixing: !is_settlement,
        price,
        date,
    })
}

fn snapshot(message: &Message, places: Places) -> Option<Snapshot> {
    use table::snapshot::{md_entries as entry, *};
    let (root, least) = (message.body, entry::MD_ENTRY_TYPE.end());
    let entries = message.groups(LOW_LIMIT_PRICE.end())?.next(least, least)?;
    let top = |side: usize| {
        let is_best = |found: &&[u8]| {
            (usize::from(entry::MD_ENTRY_TYPE.get(found)), entry::MD_PRICE_LEVEL.get(found)) == (side, 1)
        };
        entries
            .clone()
            .find(is_best)
            .and_then(|best| price(best, entry::MD_ENTRY_PX, places))
            .map_or(Top::Empty, Top::At)
    };
    let references = entries.clone().filter_map(|found| {
        let (kind, days) = (entry::MD_ENTRY_TYPE.get(found), entry::TRADING_REFERENCE_DATE.get(found));
        reference(kind, entry::SETTL_PRICE_TYPE.get(found), days, price(found, entry::MD_ENTRY_PX, places)?)
    });
    Some(Snapshot {
        as_of_packet: LAST_MSG_SEQ_NUM_PROCESSED.get(root),
        loop_length: TOT_NUM_REPORTS.get(root),
        security: SECURITY_ID.get(root),
        phase: Some(MD_SECURITY_TRADING_STATUS.get(root)).filter(|&code| code != u8::MAX).and_then(phase),
        low: price(root, LOW_LIMIT_PRICE, places),
        high: price(root, HIGH_LIMIT_PRICE, places),
        bid: top(BID),
        offer: top(OFFER),
        references: references.collect(),
    })
}

fn status(body: &[u8], out: &mut impl FnMut(Update)) {
    use table::status::*;
    let scope = scope(SECURITY_ID.get(body), SECURITY_GROUP.get(body), ASSET.get(body));
    let phase = match (SECURITY_TRADING_STATUS.get(body), SECURITY_TRADING_EVENT.get(body)) {
        (PRE_OPEN, NO_CANCEL) => Some(Phase::In(State::NoCancel)),
        (code, _) => phase(code),
    };
    phase.into_iter().for_each(|phase| out(Update::Status { scope, phase }));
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
        PRE_OPEN | 24 | 25 => Phase::In(State::PreOpen),
        26 => Phase::In(State::PostClose),
        4 | 18 => Phase::In(State::Closed),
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
