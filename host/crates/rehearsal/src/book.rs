//! The made-up exchange's orders. An order of the future trades whole against a made-up quote, or rests.

use crate::listing::{FUTURE, on_wire};
use crate::stream::now;
use limitgate_gate::{Side, TimeInForce, Verdict};
use limitgate_globex::WirePrice;
use limitgate_globex::ilink::frames::{append, append_group, number_field};
use limitgate_globex::ilink::layout::{
    NO_PRICE, cancel, cancel_reject, execution_report_cancel as cancelled,
    execution_report_elimination as eliminated, execution_report_modify as replaced,
    execution_report_new as accepted, execution_report_trade_outright as filled, header, new_order,
    party_details, replace,
};
use limitgate_globex::ilink::quotes::MassQuote;
use limitgate_globex::ilink::reject::Reject;
use limitgate_globex::ilink::{Message, Request, decode, padded};
use std::collections::BTreeMap;

/// An execution report on an order, which is a new order's or a replace's message.
macro_rules! report {
    ($kind:ident, $id:expr, $order:expr) => {{
        let mut frame = Vec::new();
        let order: &[u8] = $order;
        let time = now();
        let (request, order_type) = match header::TEMPLATE.get(order) {
            new_order::TEMPLATE => (new_order::ORDER_REQUEST_ID, new_order::ORD_TYPE),
            _ => (replace::ORDER_REQUEST_ID, replace::ORD_TYPE),
        };
        let report = append(&mut frame, $kind::TEMPLATE, $kind::BLOCK);
        $kind::blank(report);
        $kind::EXEC_ID.set(report, padded(format_args!("{}:{}:{time}", $id, $kind::TEMPLATE)));
        $kind::SENDER_ID.set(report, new_order::SENDER_ID.get(order));
        $kind::CL_ORD_ID.set(report, new_order::CL_ORD_ID.get(order));
        $kind::PARTY_DETAILS_LIST_REQ_ID.set(report, new_order::PARTY_DETAILS_LIST_REQ_ID.get(order));
        $kind::ORDER_ID.set(report, $id);
        $kind::PRICE.set(report, new_order::PRICE.get(order));
        $kind::TRANSACT_TIME.set(report, time);
        $kind::SENDING_TIME_EPOCH.set(report, time);
        $kind::ORDER_REQUEST_ID.set(report, request.get(order));
        $kind::SECURITY_ID.set(report, new_order::SECURITY_ID.get(order));
        $kind::ORDER_QTY.set(report, new_order::ORDER_QTY.get(order));
        $kind::ORD_TYPE.set(report, order_type.get(order));
        $kind::SIDE.set(report, new_order::SIDE.get(order));
        frame
    }};
}

/// The words of the reject of an order that is good till a date which has passed.
pub const EXPIRED: &str = "the order's expire date has passed";
const GOOD_TILL_DATE: u8 = 6;
/// iLink has no time in force for the opening.
const AT_THE_OPENING: u8 = 2;
const LARGEST_QUOTE: u32 = 99_999;

/// How the future trades, in whole points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trading {
    pub is_open: bool,
    pub low: i64,
    pub high: Option<i64>,
    /// The best offer. The best bid is a point under it, unless that is under the limit.
    pub offer: i64,
}

impl Trading {
    pub fn bid(&self) -> Option<i64> {
        Some(self.offer - 1).filter(|&bid| bid >= self.low)
    }
}

fn mantissa(points: i64) -> i64 {
    WirePrice::mantissa(Some(on_wire(points)))
}

/// A business message that the exchange has taken.
#[derive(Clone, Debug, PartialEq)]
pub struct Arrival {
    pub frame: Vec<u8>,
    /// The exchange itself refused it for its price, or because of a halt.
    pub was_refused: bool,
}

/// A message for the session with this UUID. It has no sequence number yet.
pub type Report = (u64, Vec<u8>);

/// The orders that rest, and the answer to each business message. It has no socket, and numbers nothing.
pub struct Book {
    pub trading: Trading,
    /// By the exchange's id: each order's session, and the message that last set it.
    resting: BTreeMap<u64, (u64, Vec<u8>)>,
    last_id: u64,
}

fn reject(uuid: u64, verdict: Verdict, text: &str) -> Reject {
    Reject { uuid, number: 0, time: now(), verdict, text: padded(text) }
}

impl Book {
    pub fn new(trading: Trading) -> Self {
        Self { trading, resting: BTreeMap::new(), last_id: 0 }
    }

    /// Whether the exchange refuses this message for its price, or because of a halt.
    pub fn refuses(&self, frame: &[u8]) -> bool {
        let is_sound_order = matches!(decode(frame), Request::Order { qty: 1.., .. }) && !has_expired(frame);
        is_sound_order && self.refusal(frame).is_some()
    }

    /// Answers a business message of the session with this UUID.
    pub fn take(&mut self, uuid: u64, frame: &[u8]) -> Vec<Report> {
        let template = header::TEMPLATE.get(frame);
        let mut answer = Vec::new();
        if let Some(quote) = MassQuote::parse(frame) {
            let too_large =
                quote.entries().filter(|entry| entry.quoted().any(|side| side.qty > LARGEST_QUOTE));
            let refused: Vec<_> = too_large.map(|entry| (entry, Verdict::BadSize)).collect();
            reject(uuid, Verdict::Accept, "").quotes(quote, &refused, &mut answer);
        } else if matches!(decode(frame), Request::Order { .. }) {
            match self.objection(uuid, frame) {
                Some(reject) => reject.order(frame, &mut answer),
                None => return self.enter(uuid, frame),
            }
        } else if template == cancel::TEMPLATE {
            answer = self.cancel(uuid, frame);
        } else if template == party_details::TEMPLATE {
            reject(uuid, Verdict::Accept, "").party_details(frame, &mut answer);
        } else {
            let text = match Message::read(frame) {
                Message::Cross { .. } => "the made-up exchange takes no crosses",
                _ => "the made-up exchange has no such message",
            };
            let number = number_field(frame).map(|field| field.get(frame));
            reject(uuid, Verdict::Unsupported, text).business(frame, number, &mut answer);
        }
        vec![(uuid, answer)]
    }

    /// The reject of a new order or a replace, if it gets one.
    fn objection(&self, uuid: u64, order: &[u8]) -> Option<Reject> {
        if new_order::ORDER_QTY.get(order) == 0 {
            return Some(reject(uuid, Verdict::Malformed, "the quantity is zero"));
        }
        if has_expired(order) {
            return Some(reject(uuid, Verdict::Malformed, EXPIRED));
        }
        if let Some(verdict) = self.refusal(order) {
            return Some(reject(uuid, verdict, &format!("the exchange says {}", verdict.name())));
        }
        if header::TEMPLATE.get(order) == replace::TEMPLATE {
            let owner = self.resting.get(&replace::ORDER_ID.get(order)).map(|(owner, _)| *owner);
            if owner != Some(uuid) {
                return Some(reject(uuid, Verdict::Malformed, "no such order"));
            }
        }
        None
    }

    /// Acknowledges a new order or a replace, and fills it if the market reaches it.
    fn enter(&mut self, uuid: u64, order: &[u8]) -> Vec<Report> {
        self.last_id += 1;
        let is_new = header::TEMPLATE.get(order) == new_order::TEMPLATE;
        let id = if is_new { self.last_id } else { replace::ORDER_ID.get(order) };
        let answer = if is_new { report!(accepted, id, order) } else { report!(replaced, id, order) };
        let mut reports = vec![(uuid, answer)];
        self.resting.insert(id, (uuid, order.into()));
        reports.extend(self.fill_if_reached(id));
        let is_immediate = is_new && new_order::TIME_IN_FORCE.get(order) == TimeInForce::Ioc.fix_code();
        if is_immediate && self.resting.remove(&id).is_some() {
            reports.push((uuid, report!(eliminated, id, order)));
        }
        reports
    }

    fn refusal(&self, order: &[u8]) -> Option<Verdict> {
        let (price, Trading { is_open, low, high, .. }) = (new_order::PRICE.get(order), self.trading);
        match is_open {
            false => Some(Verdict::Halted),
            true if price == NO_PRICE || new_order::SECURITY_ID.get(order) != FUTURE => None,
            true if price < mantissa(low) => Some(Verdict::BelowLimit),
            true => high.filter(|&high| price > mantissa(high)).map(|_| Verdict::AboveLimit),
        }
    }

    fn cancel(&mut self, uuid: u64, frame: &[u8]) -> Vec<u8> {
        let (id, mut answer) = (cancel::ORDER_ID.get(frame), Vec::new());
        if let Some((_, order)) =
            self.resting.extract_if(id..=id, |_, (owner, _)| *owner == uuid).next().map(|(_, found)| found)
        {
            answer = report!(cancelled, id, &order);
            cancelled::CL_ORD_ID.set(&mut answer, cancel::CL_ORD_ID.get(frame));
            cancelled::ORDER_REQUEST_ID.set(&mut answer, cancel::ORDER_REQUEST_ID.get(frame));
        } else {
            let reject = append(&mut answer, cancel_reject::TEMPLATE, cancel_reject::BLOCK);
            cancel_reject::TEXT.set(reject, padded("no such order"));
            cancel_reject::CL_ORD_ID.set(reject, cancel::CL_ORD_ID.get(frame));
            cancel_reject::ORDER_REQUEST_ID.set(reject, cancel::ORDER_REQUEST_ID.get(frame));
        }
        answer
    }

    /// Moves the market, and fills the orders that it reaches.
    pub fn set_trading(&mut self, trading: Trading) -> Vec<Report> {
        self.trading = trading;
        self.resting
            .keys()
            .copied()
            .collect::<Vec<_>>()
            .into_iter()
            .filter_map(|id| self.fill_if_reached(id))
            .collect()
    }

    fn fill_if_reached(&mut self, id: u64) -> Option<Report> {
        let Request::Order { security: FUTURE, side, price, .. } = decode(&self.resting.get(&id)?.1) else {
            return None;
        };
        let best = mantissa(if side == Side::Buy { self.trading.offer } else { self.trading.bid()? });
        let reaches = |price| if side == Side::Buy { price >= best } else { price <= best };
        if !self.trading.is_open || !price.is_none_or(|price| reaches(WirePrice::mantissa(Some(price)))) {
            return None;
        }
        self.fill(id, best)
    }

    /// Somebody takes the whole of a resting order, at its own price.
    pub fn trade_against(&mut self, id: u64) -> Option<Report> {
        let price = new_order::PRICE.get(&self.resting.get(&id)?.1);
        self.fill(id, price)
    }

    fn fill(&mut self, id: u64, price: i64) -> Option<Report> {
        const FILLED: u8 = 2;
        let (uuid, order) = self.resting.remove(&id)?;
        let qty = new_order::ORDER_QTY.get(&order);
        let mut report = report!(filled, id, &order);
        filled::LAST_PX.set(&mut report, price);
        filled::LAST_QTY.set(&mut report, qty);
        filled::CUM_QTY.set(&mut report, qty);
        filled::SEC_EXEC_ID.set(&mut report, id);
        filled::ORD_STATUS.set(&mut report, FILLED);
        for stride in [filled::fills::BLOCK, filled::order_events::BLOCK] {
            append_group(&mut report, 0, stride, 0);
        }
        Some((uuid, report))
    }
}

/// Whether it is good till a date before 1971, or only for the opening, as one is that a card in the cable has refused.
fn has_expired(order: &[u8]) -> bool {
    let (time_in_force, expiry) = match header::TEMPLATE.get(order) {
        new_order::TEMPLATE => (new_order::TIME_IN_FORCE, new_order::EXPIRE_DATE),
        _ => (replace::TIME_IN_FORCE, replace::EXPIRE_DATE),
    };
    time_in_force.get(order) == AT_THE_OPENING
        || (time_in_force.get(order) == GOOD_TILL_DATE && expiry.get(order) < 365)
}

/// Sets `PossRetransFlag` in any message that the exchange has made.
pub fn mark_resent(frame: &mut [u8]) {
    let flag = match header::TEMPLATE.get(frame) {
        accepted::TEMPLATE => accepted::POSS_RETRANS_FLAG,
        filled::TEMPLATE => filled::POSS_RETRANS_FLAG,
        replaced::TEMPLATE => replaced::POSS_RETRANS_FLAG,
        cancelled::TEMPLATE => cancelled::POSS_RETRANS_FLAG,
        eliminated::TEMPLATE => eliminated::POSS_RETRANS_FLAG,
        cancel_reject::TEMPLATE => cancel_reject::POSS_RETRANS_FLAG,
        _ => return limitgate_globex::ilink::reject::mark_resent(frame),
    };
    flag.set(frame, 1);
}
