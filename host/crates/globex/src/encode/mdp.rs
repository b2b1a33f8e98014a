//! MDP 3.0 packets, with the templates of schema 9.

use super::block::{Block, header};
use crate::instrument::{Class, Instrument, SecurityId};
use crate::mdp::{Reference, Scope, Snapshot, Top};
use crate::units::{DisplayFactor, WirePrice};
use jiff::civil::date;
use limitgate_abi::mdp::*;
use limitgate_gate::{Limits, Price, Side};

const VERSION: usize = 9;
/// The header of a group of order ids with no entries, which ends a book update or a trade summary.
const NO_ORDER_IDS: [u8; 8] = [24, 0, 0, 0, 0, 0, 0, 0];

/// `sent` is in nanoseconds since 1970.
pub fn packet(number: u32, sent: u64, messages: &[Vec<u8>]) -> Vec<u8> {
    [&number.to_le_bytes()[..], &sent.to_le_bytes(), &messages.concat()].concat()
}

/// `body` is a root block of `block` bytes, and any groups.
pub fn message(template: usize, block: usize, body: &[u8]) -> Vec<u8> {
    [&header(&[MESSAGE_HEADER + body.len(), block, template, SCHEMA, VERSION]), body].concat()
}

fn group(stride: usize, entries: Vec<Block>) -> Vec<u8> {
    let count = entries.len() as u8;
    header(&[stride])
        .into_iter()
        .chain([count])
        .chain(entries.into_iter().flat_map(|entry| entry.0))
        .collect()
}

fn change(template: usize, entries: Vec<Block>, after: &[u8]) -> Vec<u8> {
    message(template, ROOT_BLOCK, &[&[0; ROOT_BLOCK][..], &group(ENTRY_BLOCK, entries), after].concat())
}

fn entry(security: SecurityId, price: Option<WirePrice>) -> Block {
    Block::zeros(ENTRY_BLOCK).price(0, price).put(BOOK_SECURITY, security.to_le_bytes())
}

fn entry_type(side: Side) -> u8 {
    (if side == Side::Buy { BID } else { OFFER }) as u8
}

pub fn heartbeat() -> Vec<u8> {
    message(12, 0, &[])
}

/// A book update at the top level.
pub fn book(security: SecurityId, tops: &[(Side, Top)]) -> Vec<u8> {
    let update = |&(side, top): &(Side, Top)| {
        let (action, price) = match top {
            Top::At(price) => (NEW, Some(price)),
            Top::WorseThan(price) => (DELETE, Some(price)),
            Top::Empty => (DELETE_THRU, None),
        };
        entry(security, price).put(BOOK_LEVEL, [1, action as u8, entry_type(side)])
    };
    change(BOOK, tops.iter().map(update).collect(), &NO_ORDER_IDS)
}

pub fn trade(security: SecurityId, price: WirePrice, qty: u32) -> Vec<u8> {
    change(TRADES, vec![entry(security, Some(price)).put(8, qty.to_le_bytes())], &NO_ORDER_IDS)
}

pub fn limits(security: SecurityId, low: Option<WirePrice>, high: Option<WirePrice>) -> Vec<u8> {
    let entry = Block::zeros(ENTRY_BLOCK).price(0, high).price(8, low).price(16, None);
    change(LIMITS, vec![entry.put(LIMITS_SECURITY, security.to_le_bytes())], &[])
}

/// `code` is tag 326.
pub fn status(scope: Scope, code: u8) -> Vec<u8> {
    let root = Block::zeros(STATUS_BLOCK).put(STATUS_CODE, [code]);
    let root = match scope {
        Scope::Security(id) => root.put(STATUS_SECURITY, id.to_le_bytes()),
        Scope::Group { group, asset } => root
            .put(STATUS_SECURITY, i32::MAX.to_le_bytes())
            .put(STATUS_GROUP, group.0)
            .put(STATUS_ASSET, asset.0),
    };
    message(STATUS, STATUS_BLOCK, &root.0)
}

/// The date in days since 1970, the type of settlement (final and actual), and the entry's type.
fn reference_fields(reference: Reference) -> ([u8; 2], u8, u8) {
    let days = (reference.date - date(1970, 1, 1)).get_days() as u16;
    (days.to_le_bytes(), 0b11, if reference.is_fixing { b'W' } else { b'6' })
}

pub fn reference(security: SecurityId, reference: Reference) -> Vec<u8> {
    let (days, settlement_type, entry_type) = reference_fields(reference);
    change(
        49,
        vec![
            entry(security, Some(reference.price))
                .put(20, days)
                .put(22, [settlement_type, NEW as u8, entry_type]),
        ],
        &[],
    )
}

/// `code` is tag 326, in place of the snapshot's phase.
pub fn snapshot(snapshot: &Snapshot, code: u8) -> Vec<u8> {
    let root = Block::zeros(59)
        .put(0, snapshot.as_of_packet.to_le_bytes())
        .put(4, snapshot.loop_length.to_le_bytes())
        .put(8, snapshot.security.to_le_bytes())
        .put(34, [code])
        .price(35, snapshot.high)
        .price(43, snapshot.low);
    let tops =
        [(Side::Buy, snapshot.bid), (Side::Sell, snapshot.offer)].into_iter().filter_map(|(side, top)| {
            match top {
                Top::At(price) => {
                    Some(Block::zeros(22).price(0, Some(price)).put(16, [1]).put(21, [entry_type(side)]))
                }
                _ => None,
            }
        });
    let references = snapshot.references.iter().map(|&reference| {
        let (days, settlement_type, entry_type) = reference_fields(reference);
        Block::zeros(22).price(0, Some(reference.price)).put(17, days).put(20, [settlement_type, entry_type])
    });
    message(52, 59, &[root.0, group(22, tops.chain(references).collect())].concat())
}

/// `loop_length` is given on the definition feed, and not on the incremental one.
pub fn definition(instrument: &Instrument, loop_length: Option<u32>) -> Vec<u8> {
    // The offsets are those of the tick, the factor, the lower limit and the upper.
    let (template, length, offsets, last_groups) = match &instrument.class {
        Class::Future => (54, 216, [91, 99, 173, 165], Vec::new()),
        Class::Option { future, future_id } => {
            let underlying =
                Block::zeros(24).put(0, future_id.unwrap_or(0).to_le_bytes()).text(4, 20, future);
            (55, 213, [111, 127, 194, 202], [group(24, vec![underlying]), group(24, Vec::new())].concat())
        }
        Class::Spread(legs) => {
            let legs = legs.iter().map(|leg| Block::zeros(18).put(0, leg.to_le_bytes()).put(4, [1, 1]));
            (56, 195, [94, 102, 175, 167], group(18, legs.collect()))
        }
    };
    let factor = instrument.factor.unwrap_or(DisplayFactor::ONE);
    let on_wire = |price: Option<Price>| price.map(|price| factor.to_wire(price));
    let [low, high] = Limits::sides(instrument.limits);
    let factor_field = instrument.factor.and_then(|factor| WirePrice::new(factor.value().nanos()));
    let root = Block::zeros(length)
        .put(1, loop_length.unwrap_or(u32::MAX).to_le_bytes())
        .put(5, b"A")
        .put(6, instrument.updated.to_le_bytes())
        .put(14, [u8::MAX])
        .put(23, instrument.group.0)
        .put(29, instrument.asset.0)
        .text(35, 20, &instrument.symbol)
        .put(55, instrument.id.to_le_bytes());
    let prices = [on_wire(instrument.tick), factor_field, on_wire(low), on_wire(high)];
    let root = offsets.into_iter().zip(prices).fold(root, |root, (at, price)| root.price(at, price));
    let events =
        instrument.expiry.iter().map(|expiry| Block::zeros(9).put(0, [7]).put(1, expiry.to_le_bytes()));
    let empty_groups = [4, 4, 5].map(|stride| group(stride, Vec::new())).concat();
    message(template, length, &[root.0, group(9, events.collect()), empty_groups, last_groups].concat())
}
