//! What the exchange says of a firm's orders, and what that does to their accounts.

use crate::account::AccountId;
use crate::contracts::{ContractId, towards};
use crate::orders::{OrderId, Working};
use crate::record::{Record, Traded};
use crate::risk::Risk;
use crate::stream::{Asked, Pulled, Request, StreamId, Unseen};
use compact_str::{CompactString, ToCompactString};
use limitgate_gate::{Price, Side};
use std::borrow::Cow;

/// How a report names its order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OrderName {
    /// The firm's id.
    pub name: CompactString,
    /// The exchange's id, or zero.
    pub number: u64,
    /// Its contract's symbol and its side, if the report gives them.
    pub terms: Option<(CompactString, Side)>,
    pub is_good_till: bool,
    /// How much of it has filled in all, if the report says.
    pub filled: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fill {
    pub symbol: CompactString,
    /// With none, it is the order's.
    pub side: Option<Side>,
    pub qty: u32,
    pub price: Price,
    /// A hash of what no other report has, and one of what a correction would call it. Zero is none.
    pub report: u64,
    pub trade: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    /// The answer to a new order, with what rests. A reject leaves nothing.
    Answered(OrderName, u32),
    /// The answer to a replace, with what rests unless it is refused.
    Replaced(OrderName, Option<u32>),
    /// This much still works. `is_status` if the firm had asked.
    Leaves {
        order: OrderName,
        left: u32,
        is_status: bool,
    },
    /// With what is left of the order, if the report says.
    Filled(OrderName, Fill, Option<u32>),
    /// A spread's own fill, which moves no position. So many reports of its legs follow.
    SpreadFilled {
        order: OrderName,
        qty: u32,
        left: u32,
        legs: u8,
    },
    LegFilled(OrderName, Fill),
    /// A fill is cancelled.
    Busted(OrderName, Fill),
    /// A fill takes the place of the one with this hash.
    Corrected(OrderName, Fill, u64),
    /// The message with this sequence number is refused whole.
    Rejected(u32),
    /// One entry of a mass quote is refused, on one side or both. The quote's own answer follows.
    EntryRefused {
        quote: u32,
        entry: u32,
        side: Option<Side>,
    },
    /// A mass quote, or a cancel of quotes, is answered.
    QuoteAnswered {
        quote: u32,
        is_taken: bool,
    },
    /// The exchange has cancelled quotes unasked.
    Pulled(Pulled),
    /// It may be a fill, and cannot be read.
    Unreadable,
}

/// Where a report comes from.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// A file or a caller, who may name the account.
    Named(&'a str),
    Stream {
        id: StreamId,
        number: u32,
        party: u64,
    },
}

impl Source<'_> {
    fn stream(self) -> Option<StreamId> {
        if let Self::Stream { id, .. } = self { Some(id) } else { None }
    }

    fn number(self) -> u32 {
        if let Self::Stream { number, .. } = self { number } else { 0 }
    }
}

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
        let is_sure = self.note_unseen(id, source, order);
        self.change_order(id, |working| {
            working.is_unsure &= !is_sure;
            match source.stream() {
                None => (working.left, working.unanswered) = (left, 0),
                Some(stream) if working.stream != Some(stream) || source.number() >= working.heard => {
                    working.heard =
                        if working.stream == Some(stream) { source.number() } else { working.heard };
                    working.left = left;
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

    /// Moves the position, once for each report. `sign` is -1 to take a fill back. Returns whether it counted.
    fn fill(
        &mut self,
        source: Source,
        order: &OrderName,
        found: Option<OrderId>,
        fill: &Fill,
        sign: i64,
    ) -> bool {
        let Some((account, contract, traded)) = self.traded(source, order, found, fill) else { return false };
        self.note_fill(fill.report, traded);
        if sign > 0 {
            self.note_fill(fill.trade, traded);
        }
        self.trade(account, contract, (sign * traded.0, traded.1));
        true
    }

    /// What a fill that has not been counted would move.
    fn traded(
        &mut self,
        source: Source,
        order: &OrderName,
        found: Option<OrderId>,
        fill: &Fill,
    ) -> Option<(AccountId, ContractId, Traded)> {
        let working = found.and_then(|id| self.orders.get(id)).map(|working| (working.account, working.side));
        let account = working.map(|(account, _)| account).or(self.account_of_report(source))?;
        if self.fills.iter().any(|fills| fills.contains_key(&fill.report)) {
            return None;
        } else if working.is_none() && self.was_refused(source, account, order) {
            self.fills_left_out += 1;
            self.note_fill(fill.report, (0, 0));
            return None;
        }
        let Some(side) = fill.side.or(working.map(|(_, side)| side)) else {
            self.lose_positions(Some(account));
            return None;
        };
        Some((
            account,
            self.contracts.find(&fill.symbol),
            (towards(side, fill.qty.into()), fill.price.nanos()),
        ))
    }

    fn note_fill(&mut self, hash: u64, traded: Traded) {
        if hash != 0 {
            self.fills[0].insert(hash, traded);
            self.log.add(|| Record::Fill(hash, traded, false));
        }
    }

    fn corrected(&mut self, source: Source, order: &OrderName, fill: &Fill, old: u64) {
        let Some((account, contract, traded)) =
            self.traded(source, order, self.numbered(source, order), fill)
        else {
            return;
        };
        let Some(&(qty, price)) = self.fills.iter().find_map(|fills| fills.get(&old)) else {
            return self.lose_positions(Some(account));
        };
        [fill.report, fill.trade].into_iter().for_each(|hash| self.note_fill(hash, traded));
        // Both halves are one change, so that no loss is reached between them.
        self.change_stake(account, contract, |stake| {
            (stake.position, stake.cost) =
                (stake.position - qty, stake.cost.saturating_sub(i128::from(qty) * i128::from(price)))
        });
        self.trade(account, contract, traded);
    }

    /// A fill comes off its order, and off what a later report had shown to be missing.
    fn reduce(
        &mut self,
        found: Option<OrderId>,
        source: Source,
        order: &OrderName,
        qty: u32,
        left: Option<u32>,
    ) {
        self.see(source, order, qty);
        let Some(id) = found.or_else(|| self.adopt(source, order, left?).and(None)) else { return };
        self.change_order(id, |working| {
            working.filled = working.filled.saturating_add(qty);
            if !working.is_unmitigated && source.number() >= working.heard {
                working.asked = working.asked.saturating_sub(qty);
            }
            working.left = if left.is_none() { working.left.saturating_sub(qty) } else { working.left };
        });
        left.into_iter().for_each(|left| self.leaves(id, source, order, left));
    }

    fn see(&mut self, source: Source, order: &OrderName, qty: u32) {
        let Some(stream) = source.stream() else { return };
        let progress = &mut self.streams[stream.0 as usize].progress;
        let is_old = source.number().saturating_add(1) < progress.next;
        if let Some(unseen) = progress.unseen.iter_mut().find(|unseen| is_old && unseen.order == order.number)
        {
            unseen.qty = unseen.qty.saturating_sub(qty);
            self.log.add(|| Record::Stream(stream, Cow::Borrowed(progress)));
        }
    }

    /// The order counts as it did until its legs have moved the positions.
    fn spread_filled(&mut self, source: Source, order: &OrderName, qty: u32, left: u32, legs: u8) {
        self.see(source, order, qty);
        let Some(id) = self.find(source, order) else { return };
        let known = self.orders.get(id).map_or(0, |spread| self.contracts[spread.contract].legs.len() as i16);
        self.change_order(id, |spread| {
            spread.filled = spread.filled.saturating_add(qty);
            spread.after_legs.0 = if source.number() >= spread.heard { left } else { spread.left };
            spread.heard = spread.heard.max(source.number());
            count_legs(spread, if legs == 0 { known } else { legs.into() });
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

    fn entry_refused(&mut self, stream: StreamId, quote: u32, entry: u32, side: Option<Side>) {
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

    fn quote_answered(&mut self, stream: StreamId, heard: u32, quote: u32, is_taken: bool) {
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

    fn pull_quotes(&mut self, stream: StreamId, heard: u32, pulled: &Pulled) {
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

/// A quote belongs to the stream that has last spoken of it.
fn rest_at(quote: &mut Working, stream: StreamId, heard: u32, qty: u32) {
    if quote.stream != Some(stream) || heard >= quote.heard {
        (quote.left, quote.heard) = (qty, heard);
    }
}

fn count_legs(spread: &mut Working, legs: i16) {
    spread.after_legs.1 = spread.after_legs.1.saturating_add(legs);
    if spread.after_legs.1 == 0 || (legs > 0 && spread.after_legs.1 < 0) {
        (spread.left, spread.after_legs.1) = (spread.left.min(spread.after_legs.0), 0);
    }
}
