//! The orders of a firm that presses against its limits.

use super::matcher::{BUY, GOOD_TILL, Matcher, SELL};
use crate::firm::Firm;
use crate::orders::{Ask, Kind, Message};
use crate::sbe::ilink::*;
use crate::sbe::{Block, padded};
use crate::terms::{FAR, LISTED, REFERENCE, SPREAD, on_wire};
use fastrand::Rng;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// Every replace has in-flight mitigation, and nothing is quoted.
    Mitigated,
    /// Any message, under `strict_replaces`.
    Strict,
    /// Any message. A replace that crosses a fill may then pass a limit, so only the counting is checked.
    Loose,
}

/// It looks at the book to choose an order, of those whose acknowledgements it has had.
pub fn send(firm: &mut Firm, book: &Matcher, style: Style, months: usize, now: Duration, rng: &mut Rng) {
    let (choice, chosen) = (
        rng.u8(..if style == Style::Mitigated { 8 } else { 11 }),
        book.any_order(rng).filter(|(id, ..)| firm.order_ids.contains(id)),
    );
    let (order_qty, side, month) = (
        rng.u32(1..9),
        if rng.u8(..3) == 0 { SELL } else { BUY },
        [LISTED[0].id, FAR.0][rng.usize(..months)],
    );
    let points = REFERENCE + rng.i64(-9..10);
    let price = |security: u32| on_wire(if security == SPREAD.0 { points - REFERENCE } else { points });
    firm.send_made(Kind::Limit, now, |seq_num, serial| {
        let (mut id, cl_ord_id) = (serial.to_string(), padded(&serial.to_string()));
        let frame = match (choice, chosen) {
            (4..7, Some((order_id, security_id, side))) => {
                let ofm_override = (style == Style::Mitigated || rng.bool()).into();
                let price = price(security_id);
                OrderCancelReplaceRequest {
                    seq_num,
                    security_id,
                    cl_ord_id,
                    order_id,
                    order_qty,
                    side,
                    price,
                    ofm_override,
                    ord_type: b'2',
                    ..Default::default()
                }
                .frame()
            }
            (7, Some((order_id, security_id, side))) => {
                OrderCancelRequest { seq_num, security_id, cl_ord_id, order_id, side, ..Default::default() }
                    .frame()
            }
            (8..10, _) => {
                id = format!("{serial}/1");
                let (bid_px, offer_px, bid_size) = (price(month), price(month), rng.u32(..6));
                let entry = MassQuoteQuoteEntries {
                    quote_entry_id: 1,
                    security_id: month,
                    bid_px,
                    offer_px,
                    bid_size,
                    offer_size: order_qty,
                    ..Default::default()
                };
                MassQuote {
                    seq_num,
                    quote_id: serial,
                    tot_no_quote_entries: 1,
                    quote_entries: vec![entry],
                    ..Default::default()
                }
                .frame()
            }
            (10, _) => {
                QuoteCancel { seq_num, quote_id: serial, quote_cancel_type: 4, ..Default::default() }.frame()
            }
            _ => {
                let (security_id, time_in_force) = (
                    if choice < 2 && months == 2 { SPREAD.0 } else { month },
                    if rng.u8(..3) == 0 { GOOD_TILL } else { 0 },
                );
                NewOrderSingle {
                    seq_num,
                    security_id,
                    cl_ord_id,
                    order_qty,
                    side,
                    price: price(security_id),
                    time_in_force,
                    ord_type: b'2',
                    ..Default::default()
                }
                .frame()
            }
        };
        Message { frame, asks: vec![Ask { id, prices: None }] }
    });
}
