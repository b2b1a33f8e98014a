//! A market segment's orders and quotes. It takes whatever it is sent, so that only the gate refuses anything.

use crate::sbe::ilink::*;
use crate::sbe::{Block, padded, unpadded};
use crate::terms::Outcome;
use fastrand::Rng;
use std::collections::BTreeMap;

/// A message for the firm, once it has been given its session's UUID and its number.
pub type Report = Box<dyn FnOnce(u64, u32) -> Vec<u8>>;

/// `report!(Message { field: value })`.
macro_rules! report {
    ($name:ident { $($field:ident $(: $value:expr)?),* }) => {{
        let message = $name { $($field $(: $value)?,)* ..Default::default() };
        Box::new(move |uuid, seq_num| $name { uuid, seq_num, ..message }.frame()) as Report
    }};
}

pub(crate) use report;

/// What an exchange does with the business messages that it takes.
pub trait Matching {
    fn take(&mut self, frame: &[u8]) -> Outcome<Vec<Report>>;

    /// Cancel on disconnect.
    fn cancel_all(&mut self) -> Vec<Report>;
}

/// The size of an order that the exchange cannot read, and so rejects as having used no number.
pub const GARBLED_QTY: u32 = 999_999;

#[derive(Default)]
pub struct Book {
    /// How often it has applied each order, side of a cross, entry of a quote and cancel, by its id.
    pub applied: BTreeMap<String, u32>,
    /// What is left of each resting order, and the size of each resting quote.
    orders: BTreeMap<String, u32>,
    quotes: BTreeMap<String, u32>,
    /// How many contracts have traded.
    pub traded: u64,
}

impl Book {
    /// The number of a firm's business message, and whether it can be read.
    pub fn number_of(frame: &[u8]) -> Option<(u32, bool)> {
        let order =
            NewOrderSingle::from_frame(frame).map(|order| (order.seq_num, order.order_qty != GARBLED_QTY));
        let other = || {
            (OrderCancelRequest::from_frame(frame).map(|message| message.seq_num))
                .or_else(|| OrderCancelReplaceRequest::from_frame(frame).map(|message| message.seq_num))
                .or_else(|| MassQuote::from_frame(frame).map(|message| message.seq_num))
                .or_else(|| QuoteCancel::from_frame(frame).map(|message| message.seq_num))
                .or_else(|| NewOrderCross::from_frame(frame).map(|message| message.seq_num))
                .or_else(|| PartyDetailsDefinitionRequest::from_frame(frame).map(|message| message.seq_num))
        };
        order.or_else(|| other().map(|number| (number, true)))
    }

    pub fn reject_garbled() -> Report {
        report!(BusinessReject { text: padded("garbled") })
    }

    fn apply(&mut self, id: &[u8]) -> String {
        *self.applied.entry(unpadded(id)).or_default() += 1;
        unpadded(id)
    }

    /// Fills a part of a resting order or quote, if there is one.
    pub fn fill(&mut self, rng: &mut Rng) -> Option<Report> {
        let mut resting = if rng.bool() { self.orders.last_entry() } else { self.quotes.last_entry() }?;
        let cl_ord_id = padded(resting.key());
        let last_qty = rng.u32(1..=*resting.get());
        *resting.get_mut() -= last_qty;
        let leaves_qty = if *resting.get() == 0 { resting.remove() } else { *resting.get() };
        self.traded += u64::from(last_qty);
        Some(report!(ExecutionReportTradeOutright { cl_ord_id, last_qty, leaves_qty }))
    }
}

impl Matching for Book {
    fn take(&mut self, frame: &[u8]) -> Outcome<Vec<Report>> {
        Ok(if let Some(NewOrderSingle { cl_ord_id, order_qty, .. }) = NewOrderSingle::from_frame(frame) {
            let id = self.apply(&cl_ord_id);
            self.orders.insert(id, order_qty);
            vec![report!(ExecutionReportNew { cl_ord_id, order_qty })]
        } else if let Some(OrderCancelReplaceRequest { cl_ord_id, order_qty, .. }) = Block::from_frame(frame)
        {
            let id = self.apply(&cl_ord_id);
            match self.orders.pop_first().map(|_| self.orders.insert(id, order_qty)) {
                Some(_) => vec![report!(ExecutionReportModify { cl_ord_id, order_qty })],
                None => vec![report!(OrderCancelReplaceReject { cl_ord_id })],
            }
        } else if let Some(OrderCancelRequest { cl_ord_id, .. }) = Block::from_frame(frame) {
            self.apply(&cl_ord_id);
            match self.orders.pop_first() {
                Some(_) => vec![report!(ExecutionReportCancel { cl_ord_id })],
                None => vec![report!(OrderCancelReject { cl_ord_id })],
            }
        } else if let Some(MassQuote { quote_id, quote_entries, tot_no_quote_entries, .. }) =
            Block::from_frame(frame)
        {
            if usize::from(tot_no_quote_entries) != quote_entries.len() {
                return Err(format!("quote {quote_id} has a total that is not the count of its entries"));
            }
            for entry in &quote_entries {
                let id = format!("{quote_id}/{}", entry.quote_entry_id);
                if entry.bid_size == 0 {
                    self.apply(format!("{id} cancel").as_bytes());
                    self.quotes.pop_first();
                }
                if entry.offer_px != i64::MAX {
                    let id = self.apply(id.as_bytes());
                    self.quotes.insert(id, entry.offer_size);
                }
            }
            vec![report!(MassQuoteAck { quote_id, no_processed_entries: tot_no_quote_entries })]
        } else if let Some(QuoteCancel { quote_id, .. }) = Block::from_frame(frame) {
            self.apply(format!("{quote_id} cancel").as_bytes());
            vec![report!(QuoteCancelAck {
                quote_id,
                no_processed_entries: std::mem::take(&mut self.quotes).len() as u32
            })]
        } else if let Some(NewOrderCross { sides, .. }) = Block::from_frame(frame) {
            let mut accept = |side: &NewOrderCrossSides| {
                report!(ExecutionReportNew { cl_ord_id: padded(&self.apply(&side.cl_ord_id)) })
            };
            sides.iter().map(&mut accept).collect()
        } else {
            vec![report!(PartyDetailsDefinitionRequestAck {})]
        })
    }

    fn cancel_all(&mut self) -> Vec<Report> {
        let quotes = Some(std::mem::take(&mut self.quotes).len() as u32).filter(|&count| count > 0);
        let orders = std::mem::take(&mut self.orders)
            .into_keys()
            .map(|id| report!(ExecutionReportCancel { cl_ord_id: padded(&id) }));
        orders
            .chain(quotes.map(|no_processed_entries| report!(QuoteCancelAck { no_processed_entries })))
            .collect()
    }
}
