//! The answers to mass quotes, and to cancels of quotes.

use crate::ids::StreamId;
use crate::orders::{OrderId, Working};
use crate::risk::Risk;
use crate::stream::{Asked, Pulled, Request};
use compact_str::ToCompactString;
use limitgate_gate::Side;

impl Risk {
    pub(super) fn entry_refused(&mut self, stream: StreamId, quote: u32, entry: u32, side: Option<Side>) {
        let (name, requests) = (quote.to_compact_string(), &self.streams[stream.0 as usize].requests);
        let Some(number) = first_quote(requests.iter(), &name) else { return };
        let is_of_entry = |request: &&Request| match request.asked {
            Asked::Quote { order, entry: own, .. } => {
                own == entry
                    && side.is_none_or(|side| self.orders.get(order).is_some_and(|order| order.side == side))
            }
            // Which of a cancel's instruments failed is not followed, so none of its quotes is taken as gone.
            _ => true,
        };
        let refused: Vec<_> =
            requests.iter().filter(|request| request.number == number).filter(is_of_entry).cloned().collect();
        self.withdraw(stream, |request| refused.contains(request));
    }

    pub(super) fn quote_answered(&mut self, stream: StreamId, heard: u32, quote: u32, is_taken: bool) {
        let Some(number) =
            first_quote(self.streams[stream.0 as usize].requests.iter(), &quote.to_compact_string())
        else {
            return;
        };
        if !is_taken {
            return self.withdraw(stream, |request| request.number == number);
        }
        while let Some(request) = self.take_request(stream, |request| request.number == number) {
            match request.asked {
                Asked::Quote { order, qty, .. } => self.change_order(order, |order| {
                    order.unanswered = order.unanswered.saturating_sub(1);
                    rest_at(order, stream, heard, qty);
                }),
                Asked::Pull(pulled) => self.pull_quotes(stream, heard, &pulled),
                Asked::New(_) | Asked::Replace(_) => {}
            }
        }
    }

    pub(super) fn pull_quotes(&mut self, stream: StreamId, heard: u32, pulled: &Pulled) {
        let named =
            if let Pulled::Contract(symbol) = pulled { Some(self.contracts.find(symbol)) } else { None };
        let is_pulled = |(_, quote): &(OrderId, &Working)| {
            quote.stream == Some(stream)
                && match pulled {
                    Pulled::All => true,
                    Pulled::Contract(_) => Some(quote.contract) == named,
                    Pulled::Group(group) => self.contracts[quote.contract].group == group,
                    Pulled::Set(set, side) => {
                        quote.quote_set == Some(*set) && side.is_none_or(|side| side == quote.side)
                    }
                }
        };
        let mut gone: Vec<_> = self.orders.quotes().filter(is_pulled).map(|(id, _)| id).collect();
        gone.sort_by_key(|id| id.place);
        gone.into_iter().for_each(|id| self.change_order(id, |quote| rest_at(quote, stream, heard, 0)));
    }
}

/// The sequence number of the oldest unanswered mass quote or cancel of quotes with this id.
fn first_quote<'a>(mut requests: impl Iterator<Item = &'a Request>, name: &str) -> Option<u32> {
    let is_it = |request: &&Request| {
        matches!(request.asked, Asked::Quote { .. } | Asked::Pull(_)) && request.name == name
    };
    requests.find(is_it).map(|request| request.number)
}

/// An older report changes nothing. Numbers of two streams cannot be compared.
fn rest_at(quote: &mut Working, stream: StreamId, heard: u32, qty: u32) {
    if quote.stream != Some(stream) || heard >= quote.heard {
        (quote.left, quote.after_legs.0, quote.heard) = (qty, qty, heard);
    }
}
