//! MDP 3.0 packets: the software twin of `hdl/src/mdp`.

use super::ilink::{field, short};
use crate::event::Kind;
use crate::gate::{Side, State};
use crate::price::Price;
use limitgate_abi::mdp::*;
use limitgate_abi::record::Notice;

const LONGEST_PACKET: usize = 16 << 10;
/// Every field that is read lies in the first so many bytes of an entry or a status.
const USED: usize = 28;

/// What a message is about.
#[derive(Debug, PartialEq)]
pub enum Subject {
    Security(u32),
    /// A security group, whose code is its product's.
    Group(String),
    Feed,
}

/// One channel, whose A and B feeds carry the same packets.
#[derive(Default)]
pub struct Channel {
    /// The next sequence number; a capture may begin at any.
    pub expected: Option<u32>,
}

/// Whether a datagram begins as an MDP packet does.
pub fn is_packet(bytes: &[u8]) -> bool {
    short(bytes, PACKET_HEADER + 6) == SCHEMA
        && (MESSAGE_HEADER..=LONGEST).contains(&short(bytes, PACKET_HEADER))
}

impl Channel {
    pub fn decode(&mut self, packet: &[u8], out: &mut impl FnMut(Subject, Kind)) {
        let sequence = u32::from_le_bytes(field(packet, 0));
        if packet.len() >= 4 && self.expected.is_some_and(|expected| sequence < expected) {
            return;
        }
        let in_order =
            self.expected.replace(sequence.wrapping_add(1)).is_none_or(|expected| sequence == expected);
        if !in_order {
            out(Subject::Feed, Kind::Gap);
        }
        if packet.len() > LONGEST_PACKET || messages(packet, out).is_none() {
            out(Subject::Feed, Kind::Gap);
        }
    }
}

/// `None` if anything in the packet cannot be trusted.
fn messages(packet: &[u8], out: &mut impl FnMut(Subject, Kind)) -> Option<()> {
    let mut rest = packet.get(PACKET_HEADER..)?;
    while !rest.is_empty() {
        let (size, block) = (short(rest, 0), short(rest, 2));
        if !(MESSAGE_HEADER..=LONGEST).contains(&size) || block > LONGEST {
            return None;
        }
        let (message, after) = rest.split_at_checked(size)?;
        let body = &message[MESSAGE_HEADER..];
        match (short(message, 6), short(message, 4)) {
            (SCHEMA, RESET) => return None,
            (SCHEMA, STATUS) => status(body.get(..USED).filter(|_| block >= STATUS_BLOCK)?, out),
            (SCHEMA, BOOK) => entries(body, block)?.try_for_each(|entry| book(entry, out))?,
            (SCHEMA, LIMITS) => entries(body, block)?.for_each(|entry| limits(entry, out)),
            // The card has no use for trades, so a fault in one is none of the feed's.
            (SCHEMA, TRADES) => {
                entries(body, block).into_iter().flatten().for_each(|entry| trade(entry, out))
            }
            _ => {}
        }
        rest = after;
    }
    Some(())
}

/// The entries of a message's first group.
fn entries(body: &[u8], block: usize) -> Option<impl Iterator<Item = &[u8]>> {
    let ([low, high, count], rest) =
        body.get(block..).filter(|_| block >= ROOT_BLOCK)?.split_first_chunk()?;
    let (stride, count) = (usize::from(u16::from_le_bytes([*low, *high])), usize::from(*count));
    (count == 0 || (ENTRY_BLOCK..=LONGEST).contains(&stride)).then_some(())?;
    Some(rest.get(..(stride * count + USED).saturating_sub(stride.max(USED)))?.chunks(stride.max(1)))
}

fn price(entry: &[u8], at: usize) -> Option<Price> {
    Price::from_wire(i64::from_le_bytes(field(entry, at)))
}

fn security(entry: &[u8], at: usize) -> Subject {
    Subject::Security(u32::from_le_bytes(field(entry, at)))
}

/// No book is kept. When the best price is deleted, the next is taken to be one unit worse:
/// that ends a lock at the limit, and errs toward a lock if the limit later moves past it.
fn book(entry: &[u8], out: &mut impl FnMut(Subject, Kind)) -> Option<()> {
    let (side, worse) = match usize::from(entry[BOOK_TYPE]) {
        BID => (Side::Buy, -1),
        OFFER => (Side::Sell, 1),
        BOOK_RESET => return None,
        _ => return Some(()),
    };
    let price = match (usize::from(entry[BOOK_ACTION]), entry[BOOK_LEVEL]) {
        (DELETE_THRU, _) => None,
        (NEW | CHANGE | OVERLAY, 1) => price(entry, 0),
        (DELETE, 1) => {
            price(entry, 0).and_then(|price| price.nanos().checked_add(worse)).map(Price::from_nanos)
        }
        (NEW | CHANGE | OVERLAY | DELETE, _) => return Some(()),
        _ => return None,
    };
    out(security(entry, BOOK_SECURITY), Kind::Best { side, price });
    Some(())
}

fn trade(entry: &[u8], out: &mut impl FnMut(Subject, Kind)) {
    if let Some(price) = price(entry, 0).filter(|_| usize::from(entry[BOOK_ACTION]) == NEW) {
        out(security(entry, BOOK_SECURITY), Kind::Trade { price, qty: u32::from_le_bytes(field(entry, 8)) });
    }
}

fn limits(entry: &[u8], out: &mut impl FnMut(Subject, Kind)) {
    out(security(entry, LIMITS_SECURITY), band(price(entry, 8), price(entry, 0)));
}

fn band(low: Option<Price>, high: Option<Price>) -> Kind {
    Kind::Band { low: low.or(Some(Price::MIN)), high: high.or(Some(Price::MAX)) }
}

fn status(body: &[u8], out: &mut impl FnMut(Subject, Kind)) {
    if let Some(state) = state(body[STATUS_CODE]) {
        out(
            status_subject(u32::from_le_bytes(field(body, STATUS_SECURITY)), field(body, STATUS_GROUP)),
            Kind::Status(state),
        );
    }
}

fn status_subject(security: u32, group: [u8; 6]) -> Subject {
    match security {
        0x7fff_ffff => Subject::Group(String::from_utf8_lossy(&group).trim_end_matches('\0').to_owned()),
        security => Subject::Security(security),
    }
}

/// What a card's own decoder has reported.
pub fn notice(notice: Notice) -> Option<(Subject, Kind)> {
    let (security, price) = (notice.security as u32, |bits: u64| Price::from_wire(bits as i64));
    match notice.is_status {
        true => Some((
            status_subject(security, field(&notice.low.to_le_bytes(), 0)),
            Kind::Status(state(notice.status as u8)?),
        )),
        false => Some((Subject::Security(security), band(price(notice.low), price(notice.high)))),
    }
}

/// Tag 326. `None` is "no change"; a code that is not known halts.
fn state(code: u8) -> Option<State> {
    match code {
        103 => None,
        17 => Some(State::Open),
        15 | 21 | 24 | 25 => Some(State::PreOpen),
        4 | 18 | 26 => Some(State::Closed),
        _ => Some(State::Halted),
    }
}
