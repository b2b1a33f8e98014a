//! Decodes a frame from a firm, as `hdl/src/ilink.rs` does in hardware.

use super::template::{Sort, sort};
use crate::bytes::{field, i64_at, text, u8_at, u16_at, u32_at};
use crate::instrument::SecurityId;
use crate::units::WirePrice;
use compact_str::CompactString;
use limitgate_abi::ilink::*;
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

/// The length of the frame that these bytes begin, if its framing header is sound.
pub(super) fn frame_length(bytes: &[u8]) -> Option<usize> {
    Some(u16_at(bytes, 0)).filter(|&length| u16_at(bytes, 2) == MARKER && length >= HEADER)
}

/// Zero if the frame is cut off before it.
pub(super) fn template(frame: &[u8]) -> usize {
    u16_at(frame, 6)
}

pub fn decode(frame: &[u8]) -> Request {
    let (block, template, schema) = (u16_at(frame, 4), template(frame), u16_at(frame, 8));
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
    let body = &frame[HEADER..];
    if block < known.block.into() || (known.judged && body.len() != block) {
        return Request::Refused(Verdict::Malformed);
    }
    let id = || text(&field::<20>(body, ORDER_ID));
    let side = match (sort(template), usize::from(u8_at(body, SIDE))) {
        (Some(Sort::Order), BUY) => Side::Buy,
        (Some(Sort::Order), SELL) => Side::Sell,
        (Some(Sort::Order), _) => return Request::Refused(Verdict::Malformed),
        _ if template == CANCEL => {
            return Request::Cancel { security: Some(u32_at(body, CANCEL_SECURITY)), id: id() };
        }
        (Some(Sort::Cancel), _) => return Request::Cancel { security: None, id: CompactString::default() },
        _ => return Request::Harmless { template },
    };
    let price = WirePrice::new(i64_at(body, PRICE));
    Request::Order { security: u32_at(body, SECURITY), side, price, qty: u32_at(body, QTY), id: id() }
}
