//! What the exchange's reports do to the orders that they are of.

mod fills;
mod kinds;
mod quotes;

pub use kinds::{Fill, OrderName, Report, Source};

use crate::ids::{AccountId, StreamId};
use crate::orders::{OrderId, Working};
use crate::record::Record;
use crate::risk::Risk;
use crate::stream::{Asked, Request, Unseen};
use fills::count_legs;
use std::borrow::Cow;

impl Risk {
    /// A stream's report must first be found new, by [`is_news`](Self::is_news).
    pub fn report(&mut self, source: Source, report: &Report) {
        self.recount_if_needed();
        match (report, source.stream()) {
            (Report::Answered(order, left), _) => self.answered(source, order, *left),
            (Report::Replaced(order, left), _) => self.replaced(source, order, *left),
            (Report::Leaves { order, left, is_status }, stream) => {
                let found = self.find(source, order).or_else(|| self.adopt(source, order, *left));
                found.into_iter().for_each(|id| self.leaves(id, source, order, *left));
                stream.filter(|_| *is_status).into_iter().for_each(|stream| self.mend_by_status(stream));
            }
            (Report::Filled(order, fill, left), _) => {
                let found = self.find(source, order);
                if self.fill(source, order, found, fill, 1) {
                    self.reduce(found, source, order, fill.qty, *left);
                }
            }
            (Report::SpreadFilled { order, qty, left, legs }, _) => {
                self.spread_filled(source, order, *qty, *left, *legs)
            }
            (Report::LegFilled(order, fill), _) => {
                let found = self.find(source, order);
                if self.fill(source, order, found, fill, 1) {
                    found.into_iter().for_each(|id| self.change_order(id, |spread| count_legs(spread, -1)));
                }
            }
            (Report::Busted(order, fill), _) => {
                _ = self.fill(source, order, self.numbered(source, order), fill, -1)
            }
            (Report::Corrected(order, fill, old), _) => self.corrected(source, order, fill, *old),
            (&Report::Rejected(number), Some(stream)) => {
                self.withdraw(stream, |request| request.number == number)
            }
            (&Report::EntryRefused { quote, entry, side }, Some(stream)) => {
                self.entry_refused(stream, quote, entry, side)
            }
            (&Report::QuoteAnswered { quote, is_taken }, Some(stream)) => {
                self.quote_answered(stream, source.number(), quote, is_taken)
            }
            (Report::Pulled(pulled), Some(stream)) => self.pull_quotes(stream, source.number(), pulled),
            (Report::Unreadable, _) => self.lose_positions(self.account_of_report(source)),
            (_, None) => {}
        }
    }

    /// The account of the working order with this id, or else the one that the source gives.
    pub fn owner(&mut self, source: Source, id: &str) -> Option<AccountId> {
        let found = self.find(source, &OrderName { name: id.into(), ..OrderName::default() });
        found.and_then(|id| Some(self.orders.get(id)?.account)).or(self.account_of_report(source))
    }

    fn account_of_report(&self, source: Source) -> Option<AccountId> {
        match source {
            Source::Named(name) => self.account_named(name),
            Source::Stream { id, party, .. } => self.streams[id.0 as usize].account(party),
        }
    }

    fn lose_positions(&mut self, account: Option<AccountId>) {
        account
            .into_iter()
            .for_each(|account| self.change_standing(account, |standing| standing.needs_positions = true));
    }

    fn numbered(&self, source: Source, order: &OrderName) -> Option<OrderId> {
        Some(self.orders.numbered(self.streams[source.stream()?.0 as usize].scope, order.number)?.0)
    }

    fn find(&mut self, source: Source, order: &OrderName) -> Option<OrderId> {
        let terms = order.terms.as_ref().map(|(symbol, side)| (self.contracts.find(symbol), *side));
        let fits = |(_, found): &(OrderId, &Working)| {
            terms.is_none_or(|terms| terms == (found.contract, found.side))
        };
        let found = match source {
            Source::Stream { id, .. } => {
                let scope = self.streams[id.0 as usize].scope;
                let by_name = || {
                    self.orders
                        .named(scope, &order.name)
                        .filter(|(_, found)| found.number == 0 || order.number == 0)
                };
                let quote = || terms.and_then(|(contract, side)| self.orders.quote(scope, contract, side));
                self.orders
                    .numbered(scope, order.number)
                    .filter(fits)
                    .or_else(|| by_name().filter(fits))
                    .or_else(quote)
            }
            // An operator may name an order of a session, and a report that names no account may be of any.
            Source::Named(name) => {
                let own = self.account_named(name);
                let scopes = own.iter().map(|own| self.accounts[own.0 as usize].scope);
                let scopes = scopes
                    .chain(self.accounts.iter().map(|other| other.scope))
                    .chain(self.streams.iter().map(|stream| stream.scope));
                let mut named = scopes.filter_map(|scope| self.orders.named(scope, &order.name)).filter(fits);
                named.find(|(_, found)| name.is_empty() || Some(found.account) == own)
            }
        };
        found.map(|(id, _)| id)
    }

    /// Whether a replay has refused the order, so that the exchange would never have seen it.
    fn was_refused(&self, source: Source, account: AccountId, order: &OrderName) -> bool {
        self.is_replay && self.refused.contains(&(self.scope(source.stream(), account), order.name.clone()))
    }

    /// Begins to count an order that the exchange has, and that did not come through here.
    fn adopt(&mut self, source: Source, order: &OrderName, left: u32) -> Option<OrderId> {
        let (account, (symbol, side)) =
            (self.account_of_report(source)?, order.terms.as_ref().filter(|_| left > 0)?);
        // An old report may be of an order that a newer one has ended.
        let is_old = source.stream().is_some_and(|stream| {
            source.number().saturating_add(1) < self.streams[stream.0 as usize].progress.next
        });
        if is_old || self.was_refused(source, account, order) {
            return None;
        }
        let (contract, scope) = (self.contracts.find(symbol), self.scope(source.stream(), account));
        self.hold_legs(account, contract);
        let (name, number, filled, is_good_till) =
            (order.name.clone(), order.number, order.filled.unwrap_or(0), order.is_good_till);
        Some(self.add_order(Working {
            name,
            number,
            left,
            filled,
            is_good_till,
            ..Working::new(account, contract, *side, source.stream(), scope)
        }))
    }

    /// Takes the exchange's word of what is left, unless a newer report has said.
    fn leaves(&mut self, id: OrderId, source: Source, order: &OrderName, left: u32) {
        if self.orders.get(id).is_some_and(|working| working.number == 0 && working.name == order.name) {
            self.orders.identify(id, &order.name, order.number);
        }
        let is_sure = self.note_unseen(id, source, order);
        self.change_order(id, |working| {
            working.is_unsure &= !is_sure;
            match source.stream() {
                None => (working.left, working.unanswered) = (left, 0),
                Some(stream) if working.stream != Some(stream) || source.number() >= working.heard => {
                    working.heard =
                        if working.stream == Some(stream) { source.number() } else { working.heard };
                    (working.left, working.after_legs.0) = (left, left);
                }
                Some(_) => {}
            }
            // No replace can bring back an order that has ended, though a new quote brings back its side.
            if left == 0 && working.quote_set.is_none() {
                (working.left, working.unanswered) = (0, 0);
            }
        });
    }

    /// While reports are missing, a newer one's total shows what they would have said. Returns whether it did.
    fn note_unseen(&mut self, id: OrderId, source: Source, order: &OrderName) -> bool {
        let Some((working, stream)) = self
            .orders
            .get(id)
            .filter(|working| working.is_unsure)
            .and_then(|working| Some((working, working.stream?)))
        else {
            return false;
        };
        let progress = &mut self.streams[stream.0 as usize].progress;
        let is_newer = source.stream() != Some(stream)
            || progress.missing.last().is_none_or(|last| source.number() >= last.end);
        let Some(filled) = order.filled.filter(|_| is_newer && source.stream().is_some()) else {
            return false;
        };
        if filled > working.filled {
            let Working { account, contract, side, price, .. } = *working;
            progress.unseen.retain(|unseen| unseen.order != order.number);
            progress.unseen.push(Unseen {
                order: order.number,
                account,
                contract,
                side,
                price,
                qty: filled - working.filled,
            });
            self.log.add(|| Record::Stream(stream, Cow::Borrowed(progress)));
        }
        true
    }

    fn answered(&mut self, source: Source, order: &OrderName, left: u32) {
        let is_it = |request: &Request| matches!(request.asked, Asked::New(_)) && request.name == order.name;
        let id = match source.stream().and_then(|stream| self.take_request(stream, is_it)) {
            Some(Request { asked: Asked::New(id), .. }) => id,
            // A reject of a request that is not known is of no order that works.
            _ if left == 0 => return,
            _ => {
                return self
                    .find(source, order)
                    .is_none()
                    .then(|| self.adopt(source, order, left))
                    .map_or((), drop);
            }
        };
        self.orders.identify(id, &order.name, order.number);
        // A reject shows that nothing of the order has been missed.
        self.leaves(
            id,
            source,
            &OrderName { filled: (left == 0).then_some(0), ..OrderName::default() },
            left,
        );
    }

    fn replaced(&mut self, source: Source, order: &OrderName, left: Option<u32>) {
        let is_it =
            |request: &Request| matches!(request.asked, Asked::Replace(_)) && request.name == order.name;
        let (id, was_asked) = match source.stream().and_then(|stream| self.take_request(stream, is_it)) {
            Some(Request { asked: Asked::Replace(id), .. }) => (Some(id), true),
            _ => (
                self.find(source, order).or_else(|| self.adopt(source, order, left?)),
                source.stream().is_none(),
            ),
        };
        let Some(id) = id else { return };
        if let Some(left) = left {
            if source.stream().is_some() {
                self.orders.identify(id, &order.name, order.number);
            }
            self.leaves(id, source, &OrderName::default(), left);
        }
        self.change_order(id, |working| {
            working.unanswered -= u32::from(was_asked && working.unanswered > 0);
            if left.is_some() && working.heard <= source.number() {
                working.filled = order.filled.unwrap_or(working.filled);
            }
        });
    }

    /// Forgets the requests that the exchange will never apply.
    pub(crate) fn withdraw(&mut self, stream: StreamId, is_refused: impl Fn(&Request) -> bool) {
        while let Some(request) = self.take_request(stream, &is_refused) {
            match request.asked {
                Asked::New(id) => self.change_order(id, |order| order.left = 0),
                Asked::Replace(id) | Asked::Quote { order: id, .. } => {
                    self.change_order(id, |order| order.unanswered = order.unanswered.saturating_sub(1))
                }
                Asked::Pull(_) => {}
            }
        }
    }
}
