//! Where a report has come from, and which order it is of.

use crate::event::{Message, Source};
use crate::ids::{AccountId, LabelId, OrderId, SessionId, StreamId};
use crate::ledger::parts::{Asked, Order, Scope};
use crate::ledger::state::Ledger;
use crate::report::OrderName;
use crate::sender::Sender;

/// A report's place in its session.
#[derive(Clone, Copy)]
pub(super) struct Numbered {
    pub stream: StreamId,
    pub session: SessionId,
    pub label: LabelId,
    pub number: u32,
    pub sender: Sender,
    pub rank: u64,
    /// It was missing, so newer reports may have been applied already.
    pub is_late: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Caller { account: AccountId, order: Option<OrderId> },
    Stream(Numbered),
}

impl OrderName {
    /// Whether the order has the contract and the side that the report gives.
    #[inline]
    pub(super) fn fits(&self, order: &Order) -> bool {
        self.terms.is_none_or(|terms| terms == (order.contract, order.side))
    }
}

impl Ledger {
    #[inline]
    pub(super) fn origin(&self, source: Source) -> Origin {
        match source {
            Source::Caller { account, order } => Origin::Caller { account, order },
            Source::Stream(Message { stream, number, sender }) => {
                let own = &self.sessions.streams[stream];
                let (session, label) = self.sessions.of_stream(stream);
                let rank = own.rank(number);
                let is_late = number < own.next;
                Origin::Stream(Numbered { stream, session, label, number, sender, rank, is_late })
            }
        }
    }

    /// The account of a report's order. With no order, it is the one that the report's session or its caller gives.
    /// So it is if the report has another sender, as when a replace has named an ended order of another account's.
    #[inline]
    pub(super) fn account_of_report(&mut self, origin: Origin, order: Option<OrderId>) -> AccountId {
        let is_of_sender = |order: &OrderId| match origin {
            Origin::Stream(Numbered { sender, .. }) => sender.may_be(self.orders[*order].sender),
            Origin::Caller { .. } => true,
        };
        match (order.filter(is_of_sender), origin) {
            (Some(order), _) => self.orders[order].account,
            (None, Origin::Caller { account, .. }) => account,
            (None, Origin::Stream(Numbered { label, sender, .. })) => {
                let label = &mut self.sessions.labels[label];
                let account = label.account(sender).unwrap_or(AccountId::UNASSIGNED);
                label.users.insert(sender, account);
                account
            }
        }
    }

    #[inline]
    pub(super) fn find_by_number(&self, at: Numbered, name: &OrderName) -> Option<OrderId> {
        let fitting = self.orders.numbered(at.label, name.number).filter(|(_, order)| name.fits(order));
        let is_elsewhere = |order: &Order| order.session != Some((at.session, at.label));
        fitting.min_by_key(|(id, order)| (is_elsewhere(order), id.serial)).map(|(id, _)| id)
    }

    /// The working order that a report is of. It is never a quote, since only a fill can be of one.
    ///
    /// A firm may use an ended order's name again. So a report that may be of an ended order, as a status or a
    /// late report may, is not taken for one of an order that has been sent since and is not yet answered.
    #[inline]
    pub(super) fn find(&self, origin: Origin, name: &OrderName, is_status: bool) -> Option<OrderId> {
        let at = match origin {
            Origin::Caller { order, .. } => return order,
            Origin::Stream(at) => at,
        };
        if let Some(found) = self.find_by_number(at, name) {
            return Some(found);
        }
        let id = self.orders.named(Scope::Label(at.label), &name.name)?;
        let order = &self.orders[id];
        let is_it = if order.number == 0 {
            let may_be_of_an_ended_order = is_status || at.is_late;
            !may_be_of_an_ended_order || id.serial <= self.sessions.all[at.session].last_order_before_gap
        } else {
            name.number == 0 && order.heard <= at.rank
        };
        (is_it && name.fits(order)).then_some(id)
    }

    /// As [`find`](Self::find), for a fill. A fill of a quote has the id of the quote's entry as its name.
    #[inline]
    pub(super) fn find_filled(&self, origin: Origin, name: &OrderName) -> Option<OrderId> {
        let Origin::Stream(at) = origin else { return self.find(origin, name, false) };
        self.find_by_number(at, name)
            .or_else(|| self.find_quote(at, name))
            .or_else(|| self.find(origin, name, false))
    }

    fn find_quote(&self, at: Numbered, name: &OrderName) -> Option<OrderId> {
        let (contract, side) = name.terms?;
        let id = self.orders.quote(at.label, contract, side)?;
        let entry: u32 = name.name.parse().ok()?;
        let order = &self.orders[id];
        if order.heard > 0 && order.quote?.entry == entry {
            return Some(id);
        }
        // The answer to the quote that has filled may have been missed.
        let is_its_entry = |asked: &Asked| matches!(*asked, Asked::Quote { order, ids, .. } if order == id && ids.entry == entry);
        let mut requests = self.sessions.all[at.session].requests.iter();
        let may_be_answered = order.waiting.count > 0 && self.sessions.misses_reports(at.session);
        (may_be_answered && requests.any(|request| is_its_entry(&request.asked))).then_some(id)
    }

    /// The order that a session's cancel names: by the exchange's id, or with none by its own.
    pub(crate) fn order_to_cancel(&self, stream: StreamId, name: &OrderName) -> Option<OrderId> {
        let (session, label) = self.sessions.of_stream(stream);
        let is_here = |id: &OrderId| self.orders[*id].session == Some((session, label));
        match name.number {
            0 => self.orders.named(Scope::Label(label), &name.name).filter(is_here),
            number => self.orders.numbered(label, number).map(|(id, _)| id).find(is_here),
        }
    }

    /// Whether a working order has this report's number or its name.
    pub(crate) fn has_order_of(&self, message: Message, name: &OrderName) -> bool {
        self.find_filled(self.origin(Source::Stream(message)), name).is_some()
    }
}
