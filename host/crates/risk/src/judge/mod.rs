//! Judges an order by its account's limits, and counts it if it passes.

mod checks;

use crate::account::NO_LIMIT;
use crate::breach::{Breach, Finding};
use crate::contracts::{ContractId, side_of};
use crate::ids::{AccountId, StreamId};
use crate::orders::{OrderId, Working};
use crate::risk::Risk;
use crate::stream::{Asked, Request};
use compact_str::ToCompactString;
use limitgate_gate::{FullOrder, OrderKind, Price, Verdict};

const UNKNOWN_ACCOUNT: Breach =
    Breach::Other(Verdict::UnknownAccount, "the order belongs to no account of the risk file");

/// How an order was sent. The default is for one that came in no session.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ticket<'a> {
    pub stream: Option<StreamId>,
    /// The firm's sequence number for its message.
    pub number: u32,
    pub party: u64,
    /// Of a replace: the exchange's id for the order or zero, the id that the order was first sent with if that
    /// is another, and whether it asks for in-flight mitigation.
    pub order: u64,
    pub first_id: &'a str,
    pub is_mitigated: bool,
    /// Of a side of a quote: the ids of the quote, the entry and the set.
    pub quote: (u32, u32, u16),
    /// Of two sides that stand or fall together: the other's size if this is the first, or that it is the second.
    pub other_qty: Option<u32>,
    pub is_second: bool,
    /// A card has already sent it, or has not. It is counted accordingly, whatever is found of it.
    pub is_sent: Option<bool>,
}

/// What an order would do to its account.
#[derive(Clone, Copy)]
pub(crate) struct Effect {
    pub account: AccountId,
    pub contract: ContractId,
    scope: u64,
    /// The order that it replaces.
    replaced: Option<OrderId>,
    /// What it would rest at, and whether the old remainder counts beside that.
    asked: u32,
    counts_both: bool,
    /// How much more would then be counted, and how many more orders.
    added: i64,
    new_orders: i64,
    is_new_message: bool,
}

impl Risk {
    /// `verdict` is that of the exchange's rules, which comes first. `now` is in nanoseconds.
    #[inline]
    pub fn judge(&mut self, order: &FullOrder<&str>, ticket: &Ticket, verdict: Verdict, now: i64) -> Finding {
        self.recount_if_needed();
        // Past orders are often at hand without their days' references.
        let verdict = if self.is_survey && verdict == Verdict::NoLimits { Verdict::Accept } else { verdict };
        if self.is_survey && verdict.passes() && !ticket.is_second {
            self.widen_for(order, ticket, now);
        }
        let second_side = self.second_side.take().filter(|_| ticket.is_second);
        let account = self.account_of(order, ticket);
        let mut finding = Finding { verdict, breach: None, warning: None, account };
        let effect = account
            .filter(|_| verdict.passes() || self.is_observing)
            .map(|account| self.effect(account, order, ticket, now));
        if verdict.passes() {
            let outcome = effect.as_ref().map_or(Err(UNKNOWN_ACCOUNT), |effect| match second_side {
                Some(Finding { breach, warning, .. }) => breach.map_or(Ok(warning), Err),
                None => self.test_message(effect, order, ticket, now),
            });
            match outcome {
                Ok(warning) => finding.warning = warning,
                Err(breach) => (finding.verdict, finding.breach) = (breach.verdict(), Some(breach)),
            }
        }
        if ticket.other_qty.is_some() {
            self.second_side = Some(finding);
        }
        match effect {
            Some(effect) if ticket.is_sent.unwrap_or(finding.verdict.passes() || self.is_observing) => {
                self.admit(&effect, order, ticket, now)
            }
            _ if self.is_replay => self.note_refused(account, order, ticket),
            _ => {}
        }
        finding
    }

    #[inline]
    pub(crate) fn account_of(&self, order: &FullOrder<&str>, ticket: &Ticket) -> Option<AccountId> {
        match ticket.stream {
            Some(stream) => self.streams[stream.0 as usize].account(ticket.party),
            None => self.account_named(order.account),
        }
    }

    #[inline]
    pub(crate) fn scope(&self, stream: Option<StreamId>, account: AccountId) -> u64 {
        stream.map_or(self.accounts[account.0 as usize].scope, |stream| self.streams[stream.0 as usize].scope)
    }

    /// Remembers an order whose fills are to be left out. A refused replace leaves its order working.
    fn note_refused(&mut self, account: Option<AccountId>, order: &FullOrder<&str>, ticket: &Ticket) {
        let Some(scope) = account.map(|account| self.scope(ticket.stream, account)) else { return };
        let name = if ticket.first_id.is_empty() { order.id } else { ticket.first_id };
        if !name.is_empty()
            && self.orders.named(scope, name).or(self.orders.numbered(scope, ticket.order)).is_none()
        {
            self.refused.insert((scope, name.into()));
        }
    }

    #[inline]
    pub(crate) fn effect(
        &mut self,
        account: AccountId,
        order: &FullOrder<&str>,
        ticket: &Ticket,
        now: i64,
    ) -> Effect {
        let (contract, scope) = (self.contracts.find(order.instrument), self.scope(ticket.stream, account));
        self.hold_legs(account, contract);
        self.accounts[account.0 as usize].rate(now);
        let by_name =
            || self.orders.named(scope, if ticket.first_id.is_empty() { order.id } else { ticket.first_id });
        let replaced = match (order.kind, ticket.stream) {
            (OrderKind::Quote, _) => self.orders.quote(scope, contract, order.side),
            (OrderKind::Replace, Some(_)) => self.orders.numbered(scope, ticket.order).or_else(|| {
                by_name().filter(|(_, old)| old.number == 0 || ticket.order == 0 || ticket.order == u64::MAX)
            }),
            // The exchange takes a new order whose id is in use as one more.
            (_, Some(_)) => None,
            (_, None) => by_name(),
        };
        let replaced = replaced.filter(|(_, old)| (old.contract, old.side) == (contract, order.side));
        let is_new_message = !matches!(order.kind, OrderKind::Quote | OrderKind::Cross)
            || ticket.number == 0
            || self.counted_message != Some((ticket.stream, ticket.number));
        let mut effect = Effect {
            account,
            contract,
            scope,
            replaced: None,
            asked: order.qty,
            counts_both: false,
            added: order.qty.into(),
            new_orders: 1,
            is_new_message,
        };
        if let Some((id, old)) = replaced {
            let is_mitigated = ticket.is_mitigated && !old.is_unmitigated;
            let is_strict = self.accounts[account.0 as usize]
                .limits
                .as_ref()
                .is_some_and(|limits| limits.has_strict_replaces);
            // A spread's fill that has yet to move its legs is still counted in the order.
            let size = if is_mitigated && old.after_legs.1 == 0 {
                order.qty.saturating_sub(old.filled)
            } else {
                order.qty
            };
            effect.counts_both = old.counts_both || (is_strict && !is_mitigated);
            effect.asked =
                if effect.counts_both { old.asked.saturating_add(size) } else { old.asked.max(size) };
            let counted = if effect.counts_both {
                i64::from(old.left) + i64::from(effect.asked)
            } else {
                old.left.max(effect.asked).into()
            };
            (effect.replaced, effect.added, effect.new_orders) = (Some(id), counted - old.counted(), 0);
        }
        effect
    }

    /// Tests an order, and the other side that stands or falls with it. Returns the warning.
    #[inline]
    pub(crate) fn test_message(
        &mut self,
        effect: &Effect,
        order: &FullOrder<&str>,
        ticket: &Ticket,
        now: i64,
    ) -> Result<Option<Verdict>, Breach> {
        let warning = self.test(effect, order, now)?;
        let Some(qty) = ticket.other_qty else { return Ok(warning) };
        let price = if order.kind == OrderKind::Cross { order.price } else { order.other_price };
        let other = FullOrder { side: side_of(order.side, -1), qty, price, id: "", ..*order };
        let mut of_other = self.effect(effect.account, &other, ticket, now);
        of_other.new_orders += effect.new_orders;
        Ok(warning.or(self.test(&of_other, &other, now)?))
    }

    #[inline]
    fn admit(&mut self, effect: &Effect, order: &FullOrder<&str>, ticket: &Ticket, now: i64) {
        let account = &mut self.accounts[effect.account.0 as usize];
        if effect.is_new_message && account.max_rate != NO_LIMIT {
            account.sent.push_back(now);
        }
        let terms = Some((effect.contract, order.side, order.price, order.qty));
        account.run.count =
            if std::mem::replace(&mut account.run.terms, terms) == terms { account.run.count + 1 } else { 1 };
        account.run.time = now;
        self.counted_message = Some((ticket.stream, ticket.number));
        let (is_quote, price) =
            (order.kind == OrderKind::Quote, order.price.or(order.stop).map_or(0, Price::nanos));
        // In a session, such an order rests only once the exchange says so.
        let awaits = ticket.stream.is_some() && (is_quote || order.kind == OrderKind::Replace);
        let name = if ticket.first_id.is_empty() { order.id } else { ticket.first_id };
        let id = match effect.replaced {
            Some(id) => {
                self.change_order(id, |old| {
                    (old.asked, old.counts_both, old.unanswered, old.price) =
                        (effect.asked, effect.counts_both, old.unanswered + 1, price);
                    old.is_good_till |= order.tif.is_good_till();
                    old.is_unmitigated |= !ticket.is_mitigated;
                    old.quote_set = old.quote_set.and(Some(ticket.quote.2));
                });
                id
            }
            None => self.add_order(Working {
                name: name.into(),
                left: if awaits { 0 } else { order.qty },
                asked: if awaits { order.qty } else { 0 },
                unanswered: awaits.into(),
                price,
                quote_set: is_quote.then_some(ticket.quote.2),
                is_good_till: order.tif.is_good_till(),
                ..Working::new(effect.account, effect.contract, order.side, ticket.stream, effect.scope)
            }),
        };
        if self.is_replay && !self.refused.is_empty() {
            self.refused.remove(&(effect.scope, name.into()));
        }
        if let Some(stream) = ticket.stream {
            let (name, asked) = match order.kind {
                OrderKind::Quote => (
                    ticket.quote.0.to_compact_string(),
                    Asked::Quote { order: id, entry: ticket.quote.1, qty: order.qty },
                ),
                OrderKind::Replace => (order.id.into(), Asked::Replace(id)),
                _ => (order.id.into(), Asked::New(id)),
            };
            self.await_answer(stream, Request { number: ticket.number, name, asked });
        }
    }
}
