//! The answers to mass quotes, and to cancels of quotes.

use super::origin::Numbered;
use crate::event::{Claim, QuoteIds};
use crate::ids::{ContractId, OrderId, StreamId};
use crate::ledger::parts::{Asked, PullAnswer, Quote, Way};
use crate::ledger::state::Ledger;
use crate::reach::Reach;
use crate::report::{Group, Pulled};
use limitgate_gate::Side;

impl Ledger {
    /// An entry with no size is a quote of nothing.
    pub(super) fn ask_to_pull_side(
        &mut self,
        stream: StreamId,
        number: u32,
        ids: QuoteIds,
        contract: ContractId,
        side: Side,
    ) {
        let (session, label) = self.sessions.of_stream(stream);
        let Some(order) = self.orders.quote(label, contract, side) else { return };
        let claim = Claim::default();
        self.move_to_session(order, session);
        self.change_order(order, |order| {
            order.ask(claim);
            order.leaving = Some(Way::Session(session));
        });
        self.sessions.ask(stream, number, Asked::Quote { order, ids, qty: 0, claim });
    }

    /// The place of the first request of the oldest unanswered message that `is_it` picks, and its number.
    #[inline]
    fn first_of_message(&self, at: Numbered, is_it: impl Fn(&Asked) -> bool) -> Option<(usize, u32)> {
        let mut requests = self.sessions.all[at.session].requests.iter().enumerate();
        let first = requests.find(|(_, request)| request.stream == at.stream && is_it(&request.asked));
        first.map(|(place, request)| (place, request.number))
    }

    /// The request at this place, if it is a part of the message with this number.
    #[inline]
    fn part_of_message(&self, at: Numbered, place: usize, number: u32) -> Option<&Asked> {
        let request = self.sessions.all[at.session].requests.get(place)?;
        (request.stream == at.stream && request.number == number).then_some(&request.asked)
    }

    pub(super) fn entry_refused(&mut self, at: Numbered, quote: u32, entry: u32, side: Option<Side>) {
        let Some((mut place, number)) = self.first_of_message(at, |asked| asked.quote() == Some(quote))
        else {
            return;
        };
        while let Some(asked) = self.part_of_message(at, place, number) {
            let is_refused = match *asked {
                Asked::Quote { order, ids, .. } => {
                    let own_side = self.orders.get(order).map(|order| order.side);
                    ids.entry == entry && (side.is_none() || side == own_side)
                }
                _ => false,
            };
            if is_refused {
                let asked = self.take_request(at.session, place);
                self.withdraw(at.session, &asked);
            } else {
                place += 1;
            }
        }
    }

    #[inline]
    pub(super) fn quote_answered(&mut self, at: Numbered, quote: u32, is_taken: bool) {
        let Some((place, number)) = self.first_of_message(at, |asked| asked.quote() == Some(quote)) else {
            return;
        };
        while self.part_of_message(at, place, number).is_some() {
            match self.take_request(at.session, place) {
                Asked::Quote { order, ids, qty, claim } if is_taken => {
                    self.rest_quote(at, order, ids, qty, claim.reach);
                    self.drop_claim(at.session, order, claim);
                }
                asked => self.withdraw(at.session, &asked),
            }
        }
    }

    /// A firm may give each cancel the same id, so one cancel's later answers must not pass for the next one's.
    /// They follow the first with nothing between, and each names another group.
    pub(super) fn pull_answered(&mut self, at: Numbered, quote: u32, group: Group, is_taken: bool) {
        let last = &mut self.sessions.all[at.session].pull_answer;
        let goes_on = |last: &&mut PullAnswer| {
            last.quote == quote && last.rank + 1 == at.rank && last.first_group != group
        };
        if let Some(last) = last.as_mut().filter(goes_on) {
            last.rank = at.rank;
            return;
        }
        *last = None;
        let Some((place, number)) = self.first_of_message(at, |asked| asked.pull() == Some(quote)) else {
            return;
        };
        while self.part_of_message(at, place, number).is_some() {
            match self.take_request(at.session, place) {
                Asked::Pull { pulled, .. } if is_taken => {
                    self.pull_quotes(at, pulled);
                    let answer = PullAnswer { quote, first_group: group, rank: at.rank };
                    self.sessions.all[at.session].pull_answer = (pulled == Pulled::All).then_some(answer);
                }
                asked => self.withdraw(at.session, &asked),
            }
        }
    }

    /// An older report changes nothing.
    #[inline]
    fn rest_quote(&mut self, at: Numbered, id: OrderId, ids: QuoteIds, qty: u32, reach: Reach) {
        let Some(order) = self.orders.get(id) else { return };
        let old = order.quote.expect("a quote's request is of a quote");
        let new = Quote { entry: ids.entry, set: ids.set, ..old };
        let is_newest = at.rank >= order.heard;
        // Requests are answered in order, so these are the newest ids even if a fill has been heard first.
        if new.set == old.set {
            self.orders.get_mut(id).quote = Some(new);
        } else {
            self.orders.reindex(id, |order| order.quote = Some(new));
        }
        if is_newest {
            self.change_order(id, |order| {
                order.left = qty;
                order.filled = 0;
                order.reach = reach;
                order.heard = at.rank;
            });
        }
    }

    /// A definition may have put the contract in another group.
    pub(super) fn regroup_quotes(&mut self, contract: ContractId) {
        let group = self.contracts[contract].terms.group;
        for label in self.sessions.labels.ids() {
            for side in [Side::Buy, Side::Sell] {
                if let Some(id) = self.orders.quote(label, contract, side) {
                    self.orders
                        .reindex(id, |order| order.quote = order.quote.map(|quote| Quote { group, ..quote }));
                }
            }
        }
    }

    pub(super) fn pull_quotes(&mut self, at: Numbered, pulled: Pulled) {
        let mut found = std::mem::take(&mut self.outbox.scratch);
        self.orders.find_pulled(at.session, at.label, pulled, &mut found);
        // While a report is missing, a quote may rest in another set than the last that was heard of.
        let is_sure = !matches!(pulled, Pulled::Set(..)) || !self.sessions.misses_reports(at.session);
        for id in found.drain(..) {
            if at.rank >= self.orders[id].heard && (is_sure || self.orders[id].waiting.count == 0) {
                self.change_order(id, |order| {
                    order.left = 0;
                    order.heard = at.rank;
                });
            }
        }
        self.outbox.scratch = found;
    }
}
