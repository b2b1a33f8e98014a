//! What the firm's own limits need of its messages, besides each order's terms.

use compact_str::CompactString;
use limitgate_abi::schema::Field;
use limitgate_gate::Side;
use limitgate_globex::SecurityId;
use limitgate_globex::ilink::frames::{after_root, group, number_field};
use limitgate_globex::ilink::layout::*;
use limitgate_globex::ilink::{Origin, Part, text};
use limitgate_risk::{Group, OrderName, Pulled, QuoteIds, Sender, Ticket, Trader};

/// Tag 298.
const BY_INSTRUMENT: u8 = 1;
const BY_GROUP: u8 = 3;
const ALL: u8 = 4;
const BY_SET: u8 = 100;

/// What all the orders of a message share. It has no stream yet.
#[inline]
pub fn ticket_of(frame: &[u8]) -> Ticket<'static> {
    let number = number_field(frame).map_or(0, |field| field.get(frame));
    let Origin { party, sender, .. } = Origin::of(frame);
    let order = match header::TEMPLATE.get(frame) {
        replace::TEMPLATE => Some(replace::ORDER_ID.get(frame)).filter(|&order| order != NO_U64),
        _ => None,
    };
    Ticket {
        number,
        sender: Sender { party, trader: Trader::of(sender) },
        order: order.unwrap_or(0),
        ..Ticket::default()
    }
}

/// The number of a message that cancels one order, and how it names that.
#[inline]
pub fn cancelled_order(frame: &[u8]) -> Option<(u32, OrderName)> {
    (header::TEMPLATE.get(frame) == cancel::TEMPLATE).then(|| {
        let order = Some(cancel::ORDER_ID.get(frame)).filter(|&order| order != NO_U64);
        (cancel::SEQ_NUM.get(frame), OrderName::new(text(&cancel::CL_ORD_ID.get(frame)), order.unwrap_or(0)))
    })
}

#[inline]
pub fn quote_ids(part: Part) -> QuoteIds {
    let (quote, entry, set) = part.quote;
    QuoteIds { quote, entry, set }
}

#[inline]
pub fn with_part(ticket: Ticket<'static>, part: Part) -> Ticket<'static> {
    Ticket {
        sender: Sender { party: part.party.unwrap_or(ticket.sender.party), ..ticket.sender },
        changes_other_side: part.changes_other_side,
        quote: quote_ids(part),
        other_qty: part.other_qty,
        other_party: part.other_party,
        is_second: part.is_second,
        ..ticket
    }
}

pub fn cancels_quotes(frame: &[u8]) -> bool {
    matches!(
        header::TEMPLATE.get(frame),
        quote_cancel::TEMPLATE
            | quote_cancel_by_set::TEMPLATE
            | quote_cancel_by_group::TEMPLATE
            | quote_cancel_by_instrument::TEMPLATE
    )
}

/// Tag 9937: the session whose orders or quotes a message cancels. It is empty for the session's own, and older
/// schemas lack it.
pub fn on_behalf_of(frame: &[u8], field: Field<[u8; 8]>) -> CompactString {
    let has_field = field.end() <= header::VERSION.end() + usize::from(header::BLOCK.get(frame));
    if has_field { text(&field.get(frame)) } else { CompactString::default() }
}

/// Gives `take` the id of a cancel of the session's own quotes, with each thing that it is of.
pub fn pulls(frame: &[u8], mut take: impl FnMut(u32, Pulled<SecurityId>)) {
    if header::TEMPLATE.get(frame) == quote_cancel::TEMPLATE
        && !on_behalf_of(frame, quote_cancel::ORIG_ORDER_USER).is_empty()
    {
        return;
    }
    let quote = Origin::of(frame).request as u32;
    let (entries, rest) =
        after_root(frame).and_then(|groups| group(groups, 1)).unwrap_or(([].chunks(1), &[]));
    let of_group = |code: &[u8]| Pulled::Group(Group::new(&text(code)));
    let of_entry =
        |entry: &[u8]| match (header::TEMPLATE.get(frame), quote_cancel::QUOTE_CANCEL_TYPE.get(frame)) {
            (quote_cancel::TEMPLATE, BY_INSTRUMENT) => {
                Some(Pulled::Contract(quote_cancel::quote_entries::SECURITY_ID.get(entry)))
            }
            (quote_cancel::TEMPLATE, BY_GROUP) => {
                Some(of_group(&quote_cancel::quote_entries::SECURITY_GROUP.get(entry)))
            }
            (quote_cancel_by_instrument::TEMPLATE, _) => {
                Some(Pulled::Contract(quote_cancel_by_instrument::quote_entries::SECURITY_ID.get(entry)))
            }
            (quote_cancel_by_group::TEMPLATE, _) => {
                Some(of_group(&quote_cancel_by_group::quote_entries::SECURITY_GROUP.get(entry)))
            }
            (quote_cancel_by_set::TEMPLATE, _) => {
                Some(Pulled::Set(quote_cancel_by_set::quote_sets::QUOTE_SET_ID.get(entry), None))
            }
            _ => None,
        };
    match (header::TEMPLATE.get(frame), quote_cancel::QUOTE_CANCEL_TYPE.get(frame)) {
        (quote_cancel::TEMPLATE, ALL) => take(quote, Pulled::All),
        (quote_cancel::TEMPLATE, BY_SET) => {
            let sets = group(rest, quote_cancel::quote_sets::QUOTE_SET_ID.end());
            for set in sets.into_iter().flat_map(|(sets, _)| sets) {
                take(quote, pulled_set(set));
            }
        }
        _ => {
            for pulled in entries.filter_map(of_entry) {
                take(quote, pulled);
            }
        }
    }
}

/// A size of zero names a side. With neither, both are meant.
fn pulled_set(set: &[u8]) -> Pulled<SecurityId> {
    use quote_cancel::quote_sets::{BID_SIZE, OFFER_SIZE, QUOTE_SET_ID};
    let side = match (BID_SIZE.get(set), OFFER_SIZE.get(set)) {
        (0, 1..) => Some(Side::Buy),
        (1.., 0) => Some(Side::Sell),
        _ => None,
    };
    Pulled::Set(QUOTE_SET_ID.get(set), side)
}
