//! Follows each session's numbering, to know when reports have been missed.

use crate::contracts::towards;
use crate::ids::{AccountId, StreamId};
use crate::orders::scope_of;
use crate::record::Record;
use crate::risk::Risk;
use crate::stream::{Asked, Progress, Pulled, Request, Stream};
use compact_str::ToCompactString;
use limitgate_gate::Side;
use std::borrow::Cow;
use std::ops::Range;

/// A stream's own requests have this much room from when it connects until a close at which it is not connected.
const ROOM: usize = 4096;
/// A stream with nothing at stake is forgotten after so long, as its session's file is.
const KEPT_FOR: i64 = 21 * 24 * 3600 * 1_000_000_000;

impl Risk {
    /// A connection has begun to carry the stream of this name. `session` is as the risk file spells it.
    pub fn connect(&mut self, name: &str, session: &str) -> StreamId {
        let id = self.stream_named(name).unwrap_or_else(|| self.add_stream(name, session));
        let (day, stream) = (self.day, &mut self.streams[id.0 as usize]);
        (stream.connections, stream.must_cut) =
            (stream.connections + 1, stream.must_cut && stream.connections > 0);
        stream.successor = None;
        stream.requests.reserve(ROOM);
        self.change_progress(id, |progress| progress.day = day);
        id
    }

    pub fn disconnect(&mut self, id: StreamId) {
        self.streams[id.0 as usize].connections -= 1;
    }

    pub fn stream_named(&self, name: &str) -> Option<StreamId> {
        self.streams
            .iter()
            .position(|stream| stream.progress.name == name)
            .map(|place| StreamId(place as u32))
    }

    pub fn stream_names(&self) -> impl Iterator<Item = &str> {
        self.streams.iter().map(|stream| stream.progress.name.as_str())
    }

    fn add_stream(&mut self, name: &str, session: &str) -> StreamId {
        let id = self.stream_named("").unwrap_or_else(|| {
            self.streams.push(Stream::default());
            StreamId(self.streams.len() as u32 - 1)
        });
        self.streams[id.0 as usize].progress =
            Progress { name: name.into(), session: session.into(), ..Progress::default() };
        self.route_streams();
        id
    }

    /// Works out which accounts take each stream's orders.
    pub(crate) fn route_streams(&mut self) {
        for stream in &mut self.streams {
            let listed = self
                .accounts
                .iter()
                .zip(0..)
                .filter_map(|(account, id)| Some((account.limits.as_ref()?, AccountId(id))));
            stream.routes.clear();
            for (limits, id) in
                listed.filter(|(limits, _)| limits.sessions.contains(&stream.progress.session))
            {
                stream.routes.extend(
                    limits
                        .parties
                        .iter()
                        .map(|&party| (Some(party), id))
                        .chain(limits.parties.is_empty().then_some((None, id))),
                );
            }
            if stream.routes.iter().all(|(party, _)| party.is_some()) {
                stream.routes.extend(self.default.map(|default| (None, default)));
            }
            stream.scope = scope_of("session", &stream.progress.session);
        }
        self.find_gaps();
    }

    fn find_gaps(&mut self) {
        self.accounts.iter_mut().for_each(|account| account.has_gap = false);
        for (_, account) in
            self.streams.iter().filter(|stream| stream.has_gap()).flat_map(|stream| &stream.routes)
        {
            self.accounts[account.0 as usize].has_gap = true;
        }
    }

    pub(crate) fn change_progress(&mut self, id: StreamId, change: impl FnOnce(&mut Progress)) {
        let progress = &mut self.streams[id.0 as usize].progress;
        change(progress);
        self.log.add(|| Record::Stream(id, Cow::Borrowed(progress)));
        self.find_gaps();
    }

    /// The exchange says that its next report will have this number.
    pub fn announce(&mut self, id: StreamId, next: u32) {
        let Progress { next: expected, was_cut_off, .. } = self.streams[id.0 as usize].progress;
        if expected == 0 {
            self.change_progress(id, |progress| progress.next = next.max(1));
            if next > 1 {
                self.began_unseen(id);
            }
        } else if next > expected {
            self.miss(id, expected..next);
        }
        if was_cut_off {
            self.change_progress(id, |progress| progress.was_cut_off = false);
        }
    }

    /// As [`announce`](Self::announce), by the answer to Establish. A lower number than was expected shows that
    /// the stream has begun again, so that the end of its last run is not known.
    pub fn establish(&mut self, id: StreamId, next: u32) {
        let stream = &self.streams[id.0 as usize];
        if next < stream.progress.next {
            let is_unsure = stream.has_gap() || self.orders.iter().any(|(_, order)| order.stream == Some(id));
            for (_, account) in stream.routes.clone().into_iter().filter(|_| is_unsure) {
                self.change_standing(account, |standing| standing.needs_positions = true);
            }
            self.close_gap(id);
            self.orders
                .ids(|order| order.stream == Some(id))
                .into_iter()
                .for_each(|order| self.change_order(order, |order| order.heard = 0));
            self.change_progress(id, |progress| progress.next = 0);
        }
        self.announce(id, next);
    }

    /// The highest number of the firm's that may be unanswered.
    pub fn highest_asked(&self, id: StreamId) -> u32 {
        self.streams[id.0 as usize].highest
    }

    /// The session has traded where this gate could not see, so only an operator knows the positions.
    pub(crate) fn began_unseen(&mut self, id: StreamId) {
        for (_, account) in self.streams[id.0 as usize]
            .routes
            .clone()
            .into_iter()
            .filter(|_| !self.is_replay)
            .collect::<Vec<_>>()
        {
            self.change_standing(account, |standing| standing.needs_positions |= !standing.is_stated);
        }
    }

    fn miss(&mut self, id: StreamId, numbers: Range<u32>) {
        self.recount_if_needed();
        let stream = &self.streams[id.0 as usize];
        // A quote has no status report, and a replace may have begun the order's total again.
        let mut is_mendable = (stream.progress.is_mendable || stream.progress.missing.is_empty())
            && !stream.progress.was_cut_off;
        // An order of an earlier stream may be reported on in this one.
        let is_inherited = |other: StreamId| other != id && self.streams[other.0 as usize].connections == 0;
        is_mendable &= !self
            .orders
            .iter()
            .any(|(_, order)| order.scope == stream.scope && order.stream.is_some_and(is_inherited));
        for order in self.orders.ids(|order| order.stream == Some(id)) {
            self.change_order(order, |order| {
                order.is_unsure = true;
                is_mendable &= order.quote_set.is_none() && order.unanswered == 0;
            });
        }
        self.change_progress(id, |progress| {
            (progress.next, progress.is_mendable) = (numbers.end, is_mendable);
            progress.missing.push(numbers);
        });
    }

    /// Takes the number of a report that has come. Returns whether it has not been heard before.
    #[inline]
    pub fn is_news(&mut self, id: StreamId, number: u32) -> bool {
        if self.streams[id.0 as usize].progress.next != number {
            self.announce(id, number);
        }
        let progress = &mut self.streams[id.0 as usize].progress;
        if progress.next == number {
            progress.next = number.saturating_add(1);
            self.log.add(|| Record::Heard(id, progress.next));
            return true;
        }
        let Some(place) = progress.missing.iter().position(|missing| missing.contains(&number)) else {
            return false;
        };
        self.change_progress(id, |progress| {
            let Range { start, end } = progress.missing[place];
            progress.missing.splice(
                place..=place,
                [start..number, number + 1..end].into_iter().filter(|rest| !rest.is_empty()),
            );
        });
        if self.streams[id.0 as usize].progress.missing.is_empty() {
            self.close_gap(id);
        }
        true
    }

    /// From now on the missing reports are taken for ones that have been heard.
    pub(crate) fn close_gap(&mut self, id: StreamId) {
        self.recount_if_needed();
        for order in self.orders.ids(|order| order.stream == Some(id) && order.is_unsure) {
            self.change_order(order, |order| order.is_unsure = false);
        }
        self.change_progress(id, |progress| {
            (progress.missing, progress.unseen, progress.was_cut_off) = Default::default()
        });
    }

    /// Once every order of a session has been reported on, the fills that were missed are counted at their
    /// orders' prices.
    pub(crate) fn mend_by_status(&mut self, id: StreamId) {
        let scope = self.streams[id.0 as usize].scope;
        let is_mended = |stream: &Stream| {
            stream.scope == scope
                && stream.progress.is_mendable
                && !stream.progress.missing.is_empty()
                && stream.unsure == 0
        };
        while let Some(id) = self.streams.iter().position(is_mended).map(|place| StreamId(place as u32)) {
            for unseen in std::mem::take(&mut self.streams[id.0 as usize].progress.unseen) {
                let mark = self.contracts[unseen.contract]
                    .prices
                    .market(unseen.side)
                    .map_or(0, |price| price.nanos());
                let price = if unseen.price == 0 { mark } else { unseen.price };
                self.trade(unseen.account, unseen.contract, (towards(unseen.side, unseen.qty.into()), price));
                let order = self.orders.numbered(scope, unseen.order).map(|(order, _)| order);
                order
                    .into_iter()
                    .for_each(|order| self.change_order(order, |order| order.filled += unseen.qty));
            }
            self.close_gap(id);
        }
    }

    /// The exchange has not applied the firm's messages with these numbers.
    #[inline]
    pub fn not_applied(&mut self, id: StreamId, numbers: Range<u32>) {
        if numbers.start <= self.streams[id.0 as usize].highest {
            self.recount_if_needed();
            self.withdraw(id, |request| numbers.contains(&request.number));
        }
    }

    /// The firm has asked for quotes to be cancelled. They count until the exchange answers.
    pub fn ask_to_pull(&mut self, id: StreamId, number: u32, quote: u32, pulled: Pulled) {
        self.await_answer(
            id,
            Request { number, name: quote.to_compact_string(), asked: Asked::Pull(pulled) },
        );
    }

    /// Likewise for one side, by an entry of a mass quote with no size.
    pub fn ask_to_pull_side(
        &mut self,
        id: StreamId,
        number: u32,
        (quote, entry): (u32, u32),
        symbol: &str,
        side: Side,
    ) {
        self.recount_if_needed();
        let contract = self.contracts.find(symbol);
        if let Some((order, _)) = self.orders.quote(self.streams[id.0 as usize].scope, contract, side) {
            self.change_order(order, |order| order.unanswered += 1);
            self.await_answer(
                id,
                Request {
                    number,
                    name: quote.to_compact_string(),
                    asked: Asked::Quote { order, entry, qty: 0 },
                },
            );
        }
    }

    /// Whether any connection has been marked to be dropped since the last call.
    #[inline]
    pub fn take_cuts(&mut self) -> bool {
        std::mem::take(&mut self.has_cuts)
    }

    pub fn must_cut(&self, id: StreamId) -> bool {
        self.streams[id.0 as usize].must_cut
    }

    /// At the close. A stream that is not connected may have had fills of the orders that now end.
    pub(crate) fn close_streams(&mut self) {
        (0..self.streams.len() as u32).for_each(|id| self.hand_on(StreamId(id)));
        for id in (0..self.streams.len() as u32).map(StreamId) {
            let own = self.orders.ids(|order| order.stream == Some(id));
            let ends_one =
                own.iter().filter_map(|&order| self.orders.get(order)).any(|order| !order.is_good_till);
            let (day, stream) = (self.day, &self.streams[id.0 as usize]);
            let (is_connected, has_gap) = (stream.connections > 0, stream.has_gap());
            let is_forgotten =
                !is_connected && !has_gap && own.is_empty() && day - stream.progress.day > KEPT_FOR;
            if is_connected && !has_gap || own.is_empty() {
                self.withdraw(id, |_| true);
            }
            if !is_connected {
                self.streams[id.0 as usize].requests.shrink_to_fit();
            }
            self.change_progress(id, |progress| {
                progress.was_cut_off |= ends_one && !is_connected;
                progress.is_mendable &= !ends_one;
                progress.day = if is_connected { day } else { progress.day };
                if is_forgotten {
                    *progress = Progress::default();
                }
            });
            if is_forgotten {
                self.redirect(id, None);
            }
        }
    }
}
