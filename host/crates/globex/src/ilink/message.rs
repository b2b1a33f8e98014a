//! What a firm's message asks of the gate in software: each order in it, and each cancel.

use super::frames::{after_root, group};
use super::layout::*;
use super::quotes::{MassQuote, QuoteEntry, QuotedSide, side_of};
use super::request::{Request, decode};
use crate::bytes::text;
use crate::instrument::SecurityId;
use crate::units::WirePrice;
use compact_str::ToCompactString;
use limitgate_abi::ilink::{LONGEST, SCHEMA};
use limitgate_gate::{FullOrder, OrderKind, Side, TimeInForce, Verdict};
use std::slice::Chunks;

/// An order as the wire has it.
pub type WireOrder<'a> = FullOrder<'a, SecurityId, WirePrice>;

/// Where an order or a cancel stands in its message.
#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    /// The ids of its mass quote, its entry and its set.
    pub quote: (u32, u32, u16),
    /// Of two sides that stand or fall together: the other's size if this is the first, or that it is the second.
    pub other_qty: Option<u32>,
    pub is_second: bool,
    /// Its entry quotes the other side too, or cancels that.
    pub changes_other_side: bool,
    /// Each side of a cross has its own party: this side's, and the other's.
    pub party: Option<u64>,
    pub other_party: Option<u64>,
}

/// One thing that gets a verdict.
pub enum Ask<'a> {
    Order(&'a WireOrder<'a>, Part),
    /// A cancel of many orders names no security. Only that of a quote names a side.
    Cancel {
        security: Option<SecurityId>,
        side: Option<Side>,
        id: &'a str,
        part: Part,
    },
    /// The whole message is refused, for this reason.
    Unjudged(Verdict),
}

#[derive(Clone)]
pub enum Message<'a> {
    /// A new order or a replace, and its frame.
    Order(&'a [u8]),
    Quote(MassQuote<'a>),
    Cross {
        security: SecurityId,
        price: WirePrice,
        sides: Chunks<'a, u8>,
    },
    /// A cancel of any kind, and its frame.
    Cancel(&'a [u8]),
    /// It cannot trade, and passes with no verdict.
    Harmless,
    Unjudged(Verdict),
}

impl<'a> Message<'a> {
    #[inline]
    pub fn read(frame: &'a [u8]) -> Self {
        let is_ilink = usize::from(header::SCHEMA.get(frame)) == SCHEMA;
        let read = match header::TEMPLATE.get(frame) {
            mass_quote::TEMPLATE | one_sided_quote::TEMPLATE if is_ilink => {
                MassQuote::parse(frame).map(Self::Quote)
            }
            cross::TEMPLATE | request_for_cross::TEMPLATE if is_ilink => Self::cross(frame),
            _ => Some(match decode(frame) {
                Request::Order { .. } => Self::Order(frame),
                Request::Cancel { .. } => Self::Cancel(frame),
                Request::Harmless { .. } => Self::Harmless,
                Request::Refused(verdict) => Self::Unjudged(verdict),
            }),
        };
        read.unwrap_or(Self::Unjudged(Verdict::Malformed))
    }

    /// The two templates have the same sides.
    fn cross(frame: &'a [u8]) -> Option<Self> {
        let (security, price, least) = match header::TEMPLATE.get(frame) {
            cross::TEMPLATE => (cross::SECURITY_ID, cross::PRICE, cross::FIRST_BLOCK),
            _ => (request_for_cross::SECURITY_ID, request_for_cross::PRICE, request_for_cross::FIRST_BLOCK),
        };
        let (sides, rest) = group(after_root(frame)?, cross::sides::BLOCK)?;
        let is_sound = usize::from(header::BLOCK.get(frame)) >= least
            && frame.len() <= LONGEST
            && rest.is_empty()
            && sides.len() > 0
            && sides.clone().all(|side| side_of(cross::sides::SIDE.get(side)).is_some());
        is_sound.then_some(Self::Cross {
            security: security.get(frame),
            price: WirePrice::new(price.get(frame))?,
            sides,
        })
    }

    /// Whether it holds an order, which needs a table that is up to date.
    pub fn can_trade(&self) -> bool {
        match self {
            Self::Quote(quote) => quote.entries().any(|entry| entry.quoted().next().is_some()),
            other => matches!(other, Self::Order(_) | Self::Cross { .. }),
        }
    }

    /// Gives `take` all that gets a verdict, each with its entry's place in a mass quote, or else 0.
    /// Of the entries whose ids are `skipped` it gives only the sides that they cancel, since those always pass.
    #[inline]
    pub fn for_each(&self, skipped: &[u32], mut take: impl FnMut(usize, Ask)) {
        match self {
            Self::Order(frame) => order(frame, |order| take(0, Ask::Order(order, Part::default()))),
            Self::Quote(quote) => {
                for (place, entry) in quote.entries().enumerate() {
                    let is_skipped = skipped.contains(&entry.id);
                    quote_entry(quote.id(), &entry, |ask| {
                        if !is_skipped || matches!(ask, Ask::Cancel { .. }) {
                            take(place, ask)
                        }
                    });
                }
            }
            Self::Cross { security, price, sides } => {
                cross_sides(*security, *price, sides, |ask| take(0, ask))
            }
            Self::Cancel(frame) if header::TEMPLATE.get(frame) == cancel::TEMPLATE => {
                let (security, id) =
                    (Some(cancel::SECURITY_ID.get(frame)), text(&cancel::CL_ORD_ID.get(frame)));
                take(0, Ask::Cancel { security, side: None, id: &id, part: Part::default() });
            }
            Self::Cancel(_) => {
                take(0, Ask::Cancel { security: None, side: None, id: "", part: Part::default() })
            }
            Self::Harmless => {}
            Self::Unjudged(verdict) => take(0, Ask::Unjudged(*verdict)),
        }
    }
}

/// Tag 59. An order for the session is a day order.
fn tif(code: u8) -> TimeInForce {
    TimeInForce::of_fix(code).unwrap_or_default()
}

#[inline]
fn order(frame: &[u8], take: impl FnOnce(&WireOrder)) {
    let (kind, stop, order_type, time_in_force) = match header::TEMPLATE.get(frame) {
        new_order::TEMPLATE => {
            (OrderKind::New, new_order::STOP_PX, new_order::ORD_TYPE, new_order::TIME_IN_FORCE)
        }
        _ => (OrderKind::Replace, replace::STOP_PX, replace::ORD_TYPE, replace::TIME_IN_FORCE),
    };
    // A market order, a limit order, and a market order whose rest is a limit have no use for a stop price.
    // In an order of no known type, as on the card, a stop price of zero is none.
    let stop = WirePrice::new(stop.get(frame)).filter(|_| match order_type.get(frame) {
        b'1' | b'2' | b'K' => false,
        b'3' | b'4' => true,
        _ => stop.get(frame) != 0,
    });
    let (id, side) =
        (text(&new_order::CL_ORD_ID.get(frame)), side_of(new_order::SIDE.get(frame)).unwrap_or(Side::Buy));
    let (qty, price) = (new_order::ORDER_QTY.get(frame), WirePrice::new(new_order::PRICE.get(frame)));
    let plain = WireOrder::new(new_order::SECURITY_ID.get(frame), side, qty, price);
    take(&WireOrder {
        kind,
        stop,
        tif: tif(time_in_force.get(frame)),
        id: &id,
        is_mitigated: kind == OrderKind::Replace && replace::OFM_OVERRIDE.get(frame) == 1,
        is_market_type: matches!(order_type.get(frame), b'1' | b'3' | b'K'),
        ..plain
    });
}

/// A cross of one buy and one sell stands or falls whole.
fn cross_sides(security: SecurityId, price: WirePrice, sides: &Chunks<u8>, mut take: impl FnMut(Ask)) {
    use cross::sides as field;
    let side_in = |entry: &[u8]| side_of(field::SIDE.get(entry)).unwrap_or(Side::Buy);
    let first_side = sides.clone().next().map(side_in);
    let second =
        sides.clone().nth(1).filter(|second| sides.len() == 2 && Some(side_in(second)) != first_side);
    for (place, entry) in sides.clone().enumerate() {
        let other = second.filter(|_| place == 0);
        let part = Part {
            other_qty: other.map(|other| field::ORDER_QTY.get(other)),
            is_second: second.is_some() && place == 1,
            party: Some(field::PARTY_DETAILS_LIST_REQ_ID.get(entry)),
            other_party: other.map(|other| field::PARTY_DETAILS_LIST_REQ_ID.get(other)),
            ..Part::default()
        };
        let id = text(&field::CL_ORD_ID.get(entry));
        let plain = WireOrder::new(security, side_in(entry), field::ORDER_QTY.get(entry), Some(price));
        let tif = tif(field::SIDE_TIME_IN_FORCE.get(entry));
        take(Ask::Order(&WireOrder { kind: OrderKind::Cross, tif, id: &id, ..plain }, part));
    }
}

/// A side has the id `QUOTE/ENTRY`. One with a size of zero is a cancel.
fn quote_entry(quote_id: u32, entry: &QuoteEntry, mut take: impl FnMut(Ask)) {
    let mut id = quote_id.to_compact_string();
    id.push('/');
    id.push_str(&entry.id.to_compact_string());
    let part = Part {
        quote: (quote_id, entry.id, entry.set),
        changes_other_side: entry.sides.iter().all(Option::is_some),
        ..Part::default()
    };
    for QuotedSide { side, price, qty } in entry.quoted() {
        let other = entry.quoted().find(|other| other.side != side);
        let (plain, other_price) =
            (WireOrder::new(entry.security, side, qty, price), other.and_then(|other| other.price));
        let (other_qty, is_second) = (
            other.filter(|_| side == Side::Buy).map(|other| other.qty),
            other.is_some() && side == Side::Sell,
        );
        take(Ask::Order(
            &WireOrder { kind: OrderKind::Quote, other_price, id: &id, ..plain },
            Part { other_qty, is_second, ..part },
        ));
    }
    for cancelled in entry.sides.iter().flatten().filter(|quoted| quoted.qty == 0) {
        take(Ask::Cancel { security: Some(entry.security), side: Some(cancelled.side), id: &id, part });
    }
}
