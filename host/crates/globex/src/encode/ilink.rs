//! iLink 3 frames, in schema 9.

use super::block::{Block, header};
use crate::bytes::padded;
use crate::ilink::WireOrder;
use crate::ilink::frames::{VERSION, append_group};
use crate::ilink::layout::{self, NO_U32};
use crate::ilink::quotes::{SIDES, side_code};
use crate::instrument::SecurityId;
use crate::units::WirePrice;
use limitgate_abi::ilink::{HEADER, MARKER, SCHEMA};
use limitgate_gate::{OrderKind, Side};

/// A frame whose body is all root block.
pub fn frame(template: usize, body: &[u8]) -> Vec<u8> {
    [&header(&[HEADER + body.len(), MARKER, body.len(), template, SCHEMA, VERSION.into()]), body].concat()
}

fn zeros(template: u16, block: usize) -> Block {
    Block(frame(template.into(), &vec![0; block]))
}

/// A New Order Single. With no price it is a market order.
pub fn new_order(security: SecurityId, side: Side, price: Option<WirePrice>, qty: u32, id: &str) -> Vec<u8> {
    use layout::new_order::*;
    let order = zeros(TEMPLATE, BLOCK)
        .price(PRICE, price)
        .put(ORDER_QTY, qty)
        .put(SECURITY_ID, security)
        .put(SIDE, side_code(side))
        .put(CL_ORD_ID, padded(id))
        .put(ORD_TYPE, if price.is_some() { b'2' } else { b'1' });
    [STOP_PX, DISCRETION_PRICE, RESERVATION_PRICE]
        .into_iter()
        .fold(order, |order, field| order.price(field, None))
        .0
}

/// A New Order Single or a Cancel Replace, with its stop price and its time in force.
pub fn order(order: &WireOrder) -> Vec<u8> {
    use layout::{new_order as new, replace};
    let mut plain = Block(new_order(order.instrument, order.side, order.price, order.qty, order.id));
    let mut fields = (new::STOP_PX, new::ORD_TYPE, new::TIME_IN_FORCE);
    if order.kind == OrderKind::Replace {
        let (start, shared) = (plain.0, HEADER..HEADER + new::CL_ORD_ID.offset + size_of::<[u8; 20]>());
        (plain, fields) = (
            zeros(replace::TEMPLATE, replace::BLOCK),
            (replace::STOP_PX, replace::ORD_TYPE, replace::TIME_IN_FORCE),
        );
        plain.0[shared.clone()].copy_from_slice(&start[shared]);
    }
    let order_type = b'1' + 2 * u8::from(order.stop.is_some()) + u8::from(order.price.is_some());
    plain.price(fields.0, order.stop).put(fields.1, order_type).put(fields.2, order.tif.fix_code()).0
}

/// An Order Cancel Request.
pub fn cancel(security: SecurityId, id: &str) -> Vec<u8> {
    use layout::cancel::*;
    zeros(TEMPLATE, BLOCK)
        .put(CL_ORD_ID, padded(id))
        .put(SECURITY_ID, security)
        .put(SIDE, side_code(Side::Buy))
        .0
}

/// A New Order Cross with a buy and a sell, whose ids are `ids`.
pub fn cross(security: SecurityId, price: WirePrice, qty: u32, ids: [&str; 2]) -> Vec<u8> {
    use layout::cross::*;
    let mut cross = zeros(TEMPLATE, BLOCK).price(PRICE, Some(price)).put(SECURITY_ID, security).0;
    let entries = append_group(&mut cross, 0, sides::BLOCK, 2).chunks_mut(sides::BLOCK);
    for (entry, (side, id)) in entries.zip([Side::Buy, Side::Sell].into_iter().zip(ids)) {
        sides::CL_ORD_ID.set(entry, padded(id));
        sides::ORDER_QTY.set(entry, qty);
        sides::SIDE.set(entry, side_code(side));
    }
    cross
}

/// The bid and the offer of a quote, each with its size.
pub type QuotedSides = [Option<(WirePrice, u32)>; 2];

/// A Mass Quote, whose entries have the ids from 1 on.
pub fn mass_quote(id: u32, entries: &[(SecurityId, QuotedSides)]) -> Vec<u8> {
    use layout::mass_quote::{quote_entries as field, *};
    let mut quote = zeros(TEMPLATE, BLOCK).put(QUOTE_ID, id).put(TOT_NO_QUOTE_ENTRIES, entries.len() as u8).0;
    let blanks = append_group(&mut quote, 0, field::BLOCK, entries.len()).chunks_mut(field::BLOCK);
    for ((entry, &(security, sides)), id) in blanks.zip(entries).zip(1..) {
        field::QUOTE_ENTRY_ID.set(entry, id);
        field::SECURITY_ID.set(entry, security);
        for (quoted, (_, price, size)) in sides.into_iter().zip(SIDES) {
            price.set(entry, WirePrice::mantissa(quoted.map(|(price, _)| price)));
            size.set(entry, quoted.map_or(NO_U32, |(_, qty)| qty));
        }
    }
    quote
}
