//! The business messages that the firm makes up, and what each of them asks.

use crate::book::GARBLED_QTY;
use crate::sbe::ilink::*;
use crate::sbe::{Block, padded};
use crate::terms::{LOWEST_LIMIT, on_wire};
use fastrand::Rng;

const BUY: u8 = 1;
const SELL: u8 = 2;

/// One thing that the gate and the exchange each take or refuse whole.
#[derive(Clone, Debug)]
pub struct Ask {
    pub id: String,
    /// Every price that must be within the limits. `None` for a cancel.
    pub prices: Option<Vec<i64>>,
}

#[derive(Clone)]
pub struct Message {
    pub frame: Vec<u8>,
    pub asks: Vec<Ask>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Limit,
    /// A limit order under every limit.
    Hopeless,
    /// A limit order that the exchange cannot read.
    Garbled,
    Market,
    Stop,
    Replace,
    Quote,
    Cross,
    Cancel,
    QuoteCancel,
    /// Party details on demand, which the next message must follow.
    Details,
    /// A template that no schema has.
    Unknown,
}

/// `serial` is used for no other message, and makes its ids.
pub fn make(kind: Kind, security_id: u32, seq_num: u32, serial: u32, rng: &mut Rng) -> Message {
    let id = serial.to_string();
    let order_qty = rng.u32(1..9);
    let side = if rng.bool() { BUY } else { SELL };
    let cl_ord_id = padded(&id);
    let entries = rng.u32(1..4);
    let mut price = || LOWEST_LIMIT + rng.i64(-8..40);
    let order = NewOrderSingle {
        seq_num,
        security_id,
        cl_ord_id,
        order_qty,
        side,
        ord_type: b'2',
        ..Default::default()
    };
    let one = |id: &str, prices: &[i64]| Ask { id: id.into(), prices: Some(prices.into()) };
    let cancel = |id: String| Ask { id, prices: None };
    let limit = if kind == Kind::Hopeless { LOWEST_LIMIT - 1 } else { price() };
    let stop = price();
    let (frame, asks) = match kind {
        Kind::Limit | Kind::Hopeless => {
            (NewOrderSingle { price: on_wire(limit), ..order }.frame(), vec![one(&id, &[limit])])
        }
        Kind::Garbled => (
            NewOrderSingle { price: on_wire(limit), order_qty: GARBLED_QTY, ..order }.frame(),
            vec![one(&id, &[limit])],
        ),
        Kind::Market => (NewOrderSingle { ord_type: b'1', ..order }.frame(), vec![one(&id, &[])]),
        Kind::Stop => {
            let order =
                NewOrderSingle { price: on_wire(limit), stop_px: on_wire(stop), ord_type: b'4', ..order };
            (order.frame(), vec![one(&id, &[limit, stop])])
        }
        Kind::Replace => {
            let replace = OrderCancelReplaceRequest {
                seq_num,
                security_id,
                cl_ord_id,
                order_qty,
                side,
                price: on_wire(limit),
                ord_type: b'2',
                ..Default::default()
            };
            (replace.frame(), vec![one(&id, &[limit])])
        }
        Kind::Quote => {
            let mut quote = MassQuote {
                seq_num,
                quote_id: serial,
                tot_no_quote_entries: entries as u8,
                ..Default::default()
            };
            let mut asks = Vec::new();
            for quote_entry_id in 1..=entries {
                let id = format!("{serial}/{quote_entry_id}");
                let [bid, offer] = [price(), price()];
                let bid_size = if quote_entry_id == 2 { 0 } else { order_qty };
                let offer_size = order_qty;
                let bid_px = on_wire(bid);
                let offer_px = on_wire(offer);
                quote.quote_entries.push(MassQuoteQuoteEntries {
                    quote_entry_id,
                    security_id,
                    bid_px,
                    offer_px,
                    bid_size,
                    offer_size,
                    ..Default::default()
                });
                asks.push(one(&id, &[bid, offer][usize::from(bid_size == 0)..]));
                asks.extend((bid_size == 0).then(|| cancel(format!("{id} cancel"))));
            }
            (quote.frame(), asks)
        }
        Kind::Cross => {
            let ids = [(BUY, id.clone()), (SELL, format!("{id}s"))];
            let sides = ids.iter().map(|(side, id)| NewOrderCrossSides {
                cl_ord_id: padded(id),
                side: *side,
                order_qty,
                ..Default::default()
            });
            let cross = NewOrderCross {
                seq_num,
                security_id,
                order_request_id: serial.into(),
                price: on_wire(limit),
                sides: sides.collect(),
                ..Default::default()
            };
            (cross.frame(), ids.iter().map(|(_, id)| one(id, &[limit])).collect())
        }
        Kind::Cancel => (
            OrderCancelRequest { seq_num, security_id, cl_ord_id, side, ..Default::default() }.frame(),
            vec![cancel(id)],
        ),
        Kind::QuoteCancel => (
            QuoteCancel { seq_num, quote_id: serial, ..Default::default() }.frame(),
            vec![cancel(format!("{id} cancel"))],
        ),
        Kind::Details => {
            (PartyDetailsDefinitionRequest { seq_num, ..Default::default() }.frame(), Vec::new())
        }
        Kind::Unknown => {
            let mut frame = order.frame();
            frame[6..8].copy_from_slice(&999_u16.to_le_bytes());
            (frame, Vec::new())
        }
    };
    Message { frame, asks }
}
