//! What the firm's own limits need of its messages, besides each order's terms.

use super::reports::Scale;
use limitgate_globex::SecurityId;
use limitgate_globex::ilink::frames::{after_root, group, number_field};
use limitgate_globex::ilink::layout::*;
use limitgate_globex::ilink::{Origin, Part, text};
use limitgate_risk::{Pulled, Ticket};

/// Tag 298.
const BY_INSTRUMENT: u8 = 1;
const BY_GROUP: u8 = 3;
const ALL: u8 = 4;
const BY_SET: u8 = 100;

/// What all the orders of a message share. It has no stream yet.
#[inline]
pub fn ticket_of(frame: &[u8]) -> Ticket<'static> {
    let number = number_field(frame).map_or(0, |field| field.get(frame));
    let plain = Ticket { number, ..Ticket::default() };
    match header::TEMPLATE.get(frame) {
        new_order::TEMPLATE => Ticket { party: new_order::PARTY_DETAILS_LIST_REQ_ID.get(frame), ..plain },
        replace::TEMPLATE => {
            let (order, is_mitigated) = (replace::ORDER_ID.get(frame), replace::OFM_OVERRIDE.get(frame) == 1);
            Ticket { party: replace::PARTY_DETAILS_LIST_REQ_ID.get(frame), order, is_mitigated, ..plain }
        }
        cross::TEMPLATE | request_for_cross::TEMPLATE => {
            let first = after_root(frame).and_then(|groups| group(groups, cross::sides::BLOCK)?.0.next());
            Ticket {
                party: first.map_or(NO_U64, |side| cross::sides::PARTY_DETAILS_LIST_REQ_ID.get(side)),
                ..plain
            }
        }
        _ => Ticket { party: Origin::of(frame).party, ..plain },
    }
}

#[inline]
pub fn with_part(ticket: Ticket<'static>, Part { quote, other_qty, is_second }: Part) -> Ticket<'static> {
    Ticket { quote, other_qty, is_second, ..ticket }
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

/// Gives `take` the id of a cancel of quotes, with each thing that it is of.
pub fn pulls(
    frame: &[u8],
    mut scale: impl FnMut(SecurityId) -> Scale,
    mut take: impl FnMut(u32, Pulled),
) -> Option<()> {
    let mut take = |pulled: Pulled| take(Origin::of(frame).request as u32, pulled);
    let (entries, rest) =
        after_root(frame).and_then(|groups| group(groups, 1)).unwrap_or(([].chunks(1), &[]));
    let mut contract = |id: SecurityId| scale(id).map(|(symbol, _)| Pulled::Contract(symbol));
    match (header::TEMPLATE.get(frame), quote_cancel::QUOTE_CANCEL_TYPE.get(frame)) {
        (quote_cancel::TEMPLATE, ALL) => take(Pulled::All),
        (quote_cancel::TEMPLATE, BY_INSTRUMENT) => entries
            .filter_map(|entry| contract(quote_cancel::quote_entries::SECURITY_ID.get(entry)))
            .for_each(take),
        (quote_cancel::TEMPLATE, BY_GROUP) => entries.for_each(|entry| {
            take(Pulled::Group(text(&quote_cancel::quote_entries::SECURITY_GROUP.get(entry))))
        }),
        (quote_cancel::TEMPLATE, BY_SET) => {
            use quote_cancel::quote_sets::{BID_SIZE, OFFER_SIZE, QUOTE_SET_ID};
            // A size of zero names a side. With neither, both are meant.
            for set in group(rest, QUOTE_SET_ID.end())?.0 {
                let side = match (BID_SIZE.get(set), OFFER_SIZE.get(set)) {
                    (0, 1..) => Some(limitgate_gate::Side::Buy),
                    (1.., 0) => Some(limitgate_gate::Side::Sell),
                    _ => None,
                };
                take(Pulled::Set(QUOTE_SET_ID.get(set), side));
            }
        }
        (quote_cancel_by_instrument::TEMPLATE, _) => entries
            .filter_map(|entry| contract(quote_cancel_by_instrument::quote_entries::SECURITY_ID.get(entry)))
            .for_each(take),
        (quote_cancel_by_group::TEMPLATE, _) => entries.for_each(|entry| {
            take(Pulled::Group(text(&quote_cancel_by_group::quote_entries::SECURITY_GROUP.get(entry))))
        }),
        (quote_cancel_by_set::TEMPLATE, _) => entries
            .for_each(|set| take(Pulled::Set(quote_cancel_by_set::quote_sets::QUOTE_SET_ID.get(set), None))),
        _ => {}
    }
    Some(())
}
