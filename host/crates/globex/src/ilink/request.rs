//! Decodes a frame from a firm, as `hdl/src/ilink.rs` does in hardware.

use super::frames::{frame_length, template};
use super::layout::{cancel, header, new_order};
use super::quotes::side_of;
use super::template::{Sort, sort};
use crate::bytes::text;
use crate::instrument::SecurityId;
use crate::units::WirePrice;
use compact_str::CompactString;
use limitgate_abi::ilink::{CANCEL, HEADER, LONGEST, SCHEMA, TEMPLATES};
use limitgate_gate::{Side, Verdict};

/// The hardware needs four beats to know a frame, and no message is shorter.
const SHORTEST: usize = 25;

/// What a frame asks of the gate. An `id` is the firm's own, tag 11.
#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// A new order, or the replacement of one. With no price it is a market order.
    Order {
        security: SecurityId,
        side: Side,
        price: Option<WirePrice>,
        qty: u32,
        id: CompactString,
    },
    /// A cancel of many orders or quotes names no security.
    Cancel {
        security: Option<SecurityId>,
        id: CompactString,
    },
    /// It cannot trade, and passes with no verdict to show.
    Harmless {
        template: usize,
    },
    Refused(Verdict),
}

#[inline]
pub fn decode(frame: &[u8]) -> Request {
    let ([block, schema], template) =
        ([header::BLOCK, header::SCHEMA].map(|field| usize::from(field.get(frame))), template(frame));
    if frame_length(frame) != Some(frame.len())
        || !(SHORTEST..=LONGEST).contains(&frame.len())
        || frame.len() < HEADER + block
    {
        return Request::Refused(Verdict::Malformed);
    }
    let Some(known) = TEMPLATES.iter().find(|known| usize::from(known.id) == template && schema == SCHEMA)
    else {
        return Request::Refused(Verdict::Unsupported);
    };
    if block < known.block.into() || (known.judged && frame.len() != HEADER + block) {
        return Request::Refused(Verdict::Malformed);
    }
    let id = || text(&new_order::CL_ORD_ID.get(frame));
    match (sort(template), side_of(new_order::SIDE.get(frame))) {
        (Some(Sort::Order), Some(side)) => {
            let (price, qty) = (WirePrice::new(new_order::PRICE.get(frame)), new_order::ORDER_QTY.get(frame));
            Request::Order { security: new_order::SECURITY_ID.get(frame), side, price, qty, id: id() }
        }
        (Some(Sort::Order), None) => Request::Refused(Verdict::Malformed),
        _ if template == CANCEL => {
            Request::Cancel { security: Some(cancel::SECURITY_ID.get(frame)), id: id() }
        }
        (Some(Sort::Cancel), _) => Request::Cancel { security: None, id: CompactString::default() },
        _ => Request::Harmless { template },
    }
}
