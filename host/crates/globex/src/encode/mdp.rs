//! MDP 3.0 packets, with the templates of schema 9.

use super::block::{Block, header};
use crate::bytes::padded;
use crate::instrument::{Class, Instrument, SecurityId};
use crate::mdp::definition::{FUTURE, LAST_TRADE, OPTION, SPREAD};
use crate::mdp::{Reference, Scope, Snapshot, Top};
use crate::units::{DisplayFactor, WirePrice};
use jiff::civil::date;
use limitgate_abi::mdp::*;
use limitgate_abi::schema::mdp as table;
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

fn entry_type(side: Side) -> u8 {
    (if side == Side::Buy { BID } else { OFFER }) as u8
}

pub fn heartbeat() -> Vec<u8> {
    message(table::heartbeat::TEMPLATE.into(), 0, &[])
}

/// A book update at the top level.
pub fn book(security: SecurityId, tops: &[(Side, Top)]) -> Vec<u8> {
    use table::book::md_entries::*;
    let update = |&(side, top): &(Side, Top)| {
        let (action, price) = match top {
            Top::At(price) => (NEW, Some(price)),
            Top::WorseThan(price) => (DELETE, Some(price)),
            Top::Empty => (DELETE_THRU, None),
        };
        let entry =
            Block::zeros(BLOCK).put(SECURITY_ID, security).price(MD_ENTRY_PX, price).put(MD_PRICE_LEVEL, 1);
        entry.put(MD_UPDATE_ACTION, action as u8).put(MD_ENTRY_TYPE, entry_type(side))
    };
    change(BOOK, tops.iter().map(update).collect(), &NO_ORDER_IDS)
}

pub fn trade(security: SecurityId, price: WirePrice, qty: u32) -> Vec<u8> {
    use table::trades::md_entries::*;
    let entry = Block::zeros(BLOCK)
        .put(SECURITY_ID, security)
        .price(MD_ENTRY_PX, Some(price))
        .put(MD_ENTRY_SIZE, qty);
    change(TRADES, vec![entry], &NO_ORDER_IDS)
}

pub fn limits(security: SecurityId, low: Option<WirePrice>, high: Option<WirePrice>) -> Vec<u8> {
    use table::limits::md_entries::*;
    let entry = Block::zeros(BLOCK).price(HIGH_LIMIT_PRICE, high).price(LOW_LIMIT_PRICE, low);
    change(LIMITS, vec![entry.price(MAX_PRICE_VARIATION, None).put(SECURITY_ID, security)], &[])
}

/// `code` is tag 326.
pub fn status(scope: Scope, code: u8) -> Vec<u8> {
    use table::status::*;
    let root = Block::zeros(BLOCK).put(SECURITY_TRADING_STATUS, code);
    let root = match scope {
        Scope::Security(id) => root.put(SECURITY_ID, id),
        Scope::Group { group, asset } => {
            root.put(SECURITY_ID, i32::MAX as u32).put(SECURITY_GROUP, group.0).put(ASSET, asset.0)
        }
    };
    message(STATUS, BLOCK, &root.0)
}

/// An entry with the reference's price, its date in days since 1970, and a settlement that is final and actual.
macro_rules! reference_entry {
    ($reference:expr) => {
        Block::zeros(BLOCK)
            .price(MD_ENTRY_PX, Some($reference.price))
            .put(TRADING_REFERENCE_DATE, ($reference.date - date(1970, 1, 1)).get_days() as u16)
            .put(SETTL_PRICE_TYPE, 0b11)
            .put(MD_ENTRY_TYPE, if $reference.is_fixing { b'W' } else { b'6' })
    };
}

pub fn reference(security: SecurityId, reference: Reference) -> Vec<u8> {
    use table::statistics::{TEMPLATE, md_entries::*};
    change(TEMPLATE.into(), vec![reference_entry!(reference).put(SECURITY_ID, security)], &[])
}

/// `code` is tag 326, in place of the snapshot's phase.
pub fn snapshot(snapshot: &Snapshot, code: u8) -> Vec<u8> {
    use table::snapshot::{self as root, md_entries::*};
    let block = Block::zeros(root::BLOCK)
        .put(root::LAST_MSG_SEQ_NUM_PROCESSED, snapshot.as_of_packet)
        .put(root::TOT_NUM_REPORTS, snapshot.loop_length)
        .put(root::SECURITY_ID, snapshot.security)
        .put(root::MD_SECURITY_TRADING_STATUS, code)
        .price(root::HIGH_LIMIT_PRICE, snapshot.high)
        .price(root::LOW_LIMIT_PRICE, snapshot.low);
    let tops =
        [(Side::Buy, snapshot.bid), (Side::Sell, snapshot.offer)].into_iter().filter_map(|(side, top)| {
            let Top::At(price) = top else { return None };
            Some(
                Block::zeros(BLOCK)
                    .price(MD_ENTRY_PX, Some(price))
                    .put(MD_PRICE_LEVEL, 1)
                    .put(MD_ENTRY_TYPE, entry_type(side)),
            )
        });
    let references = snapshot.references.iter().map(|reference| reference_entry!(reference));
    message(
        root::TEMPLATE.into(),
        root::BLOCK,
        &[block.0, group(BLOCK, tops.chain(references).collect())].concat(),
    )
}

/// `loop_length` is given on the definition feed, and not on the incremental one.
pub fn definition(instrument: &Instrument, loop_length: Option<u32>) -> Vec<u8> {
    use table::{future, option, spread};
    let (template, length, fields, last_groups) = match &instrument.class {
        Class::Future => (future::TEMPLATE, future::FIRST_BLOCK, FUTURE, Vec::new()),
        Class::Option { future, future_id } => {
            use option::underlyings::*;
            let underlying = Block::zeros(BLOCK)
                .put(UNDERLYING_SECURITY_ID, future_id.unwrap_or(0))
                .put(UNDERLYING_SYMBOL, padded(future));
            let groups =
                [group(BLOCK, vec![underlying]), group(option::related_instruments::BLOCK, Vec::new())];
            (option::TEMPLATE, option::FIRST_BLOCK, OPTION, groups.concat())
        }
        Class::Spread(legs) => {
            use spread::legs::*;
            let leg = |&id: &SecurityId| {
                Block::zeros(BLOCK).put(LEG_SECURITY_ID, id).put(LEG_SIDE, 1).put(LEG_RATIO_QTY, 1)
            };
            (spread::TEMPLATE, spread::FIRST_BLOCK, SPREAD, group(BLOCK, legs.iter().map(leg).collect()))
        }
    };
    let factor = instrument.factor.unwrap_or(DisplayFactor::ONE);
    let on_wire = |price: Option<Price>| price.map(|price| factor.to_wire(price));
    let [low, high] = Limits::sides(instrument.limits);
    let factor_field = instrument.factor.and_then(|factor| WirePrice::new(factor.value().nanos()));
    let root = Block::zeros(length)
        .put(future::TOT_NUM_REPORTS, loop_length.unwrap_or(u32::MAX))
        .put(future::SECURITY_UPDATE_ACTION, b'A')
        .put(future::LAST_UPDATE_TIME, instrument.updated as u64)
        .put(future::MD_SECURITY_TRADING_STATUS, u8::MAX)
        .put(future::APPL_ID, instrument.channel.unwrap_or(0) as u16)
        .put(future::SECURITY_GROUP, instrument.group.0)
        .put(future::ASSET, instrument.asset.0)
        .put(future::SYMBOL, padded(&instrument.symbol))
        .put(future::SECURITY_ID, instrument.id);
    let prices = [on_wire(instrument.tick), factor_field, on_wire(low), on_wire(high)];
    let root = fields.into_iter().zip(prices).fold(root, |root, (field, price)| root.price(field, price));
    let event = |&expiry: &i64| {
        Block::zeros(future::events::BLOCK)
            .put(future::events::EVENT_TYPE, LAST_TRADE)
            .put(future::events::EVENT_TIME, expiry as u64)
    };
    let events = group(future::events::BLOCK, instrument.expiry.iter().map(event).collect());
    let strides = [future::md_feed_types::BLOCK, future::inst_attrib::BLOCK, future::lot_type_rules::BLOCK];
    let empty_groups = strides.map(|stride| group(stride, Vec::new())).concat();
    message(template.into(), length, &[root.0, events, empty_groups, last_groups].concat())
}
