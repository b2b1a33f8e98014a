//! Judges an order by its account's limits, and counts it if it passes.

use crate::account::{Account, AccountId, Group, NO_LIMIT, SECOND};
use crate::amount::Amount;
use crate::breach::{Breach, Finding};
use crate::contracts::{Contract, ContractId, Holding, Leg, side_of, towards};
use crate::limits::Limit;
use crate::orders::{OrderId, Working};
use crate::risk::Risk;
use crate::stream::{Asked, Request, StreamId};
use compact_str::ToCompactString;
use limitgate_gate::{FullOrder, OrderKind, Price, Side, Verdict};

const UNKNOWN_ACCOUNT: Breach =
    Breach::Other(Verdict::UnknownAccount, "the order belongs to no account of the risk file");
const KILLED: Breach = Breach::Other(Verdict::Killed, "the account's kill switch is thrown");
const NOT_LISTED: Breach =
    Breach::Other(Verdict::NotPermitted, "the account does not list this product, or its options");
const NO_MARKET_ORDERS: Breach =
    Breach::Other(Verdict::NotPermitted, "market_orders is false, and this is one");
const MISSED: Breach = Breach::Other(
    Verdict::UnknownPosition,
    "reports are missing; ask the exchange for them again, or for every order's status",
);
const LOST: Breach = Breach::Other(
    Verdict::UnknownPosition,
    "reports may have been lost; an operator must give the account's positions",
);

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

/// Stops at the first breach that does not only warn.
struct Tests {
    warns: u32,
    warning: Option<Verdict>,
}

impl Tests {
    #[cold]
    fn fail(&mut self, breach: Breach) -> Result<(), Breach> {
        if self.warns & 1 << breach.verdict() as u32 == 0 {
            return Err(breach);
        }
        self.warning.get_or_insert(breach.verdict());
        Ok(())
    }

    /// `scale` of the parts that `asked` and `most` count make one.
    #[inline(always)]
    fn at_most(&mut self, limit: Limit, group: u32, asked: i64, most: i64, scale: i64) -> Result<(), Breach> {
        if asked <= most {
            return Ok(());
        }
        self.fail(Breach::Over {
            limit,
            group,
            allowed: Amount::of_parts(most, scale),
            asked: Amount::of_parts(asked, scale),
        })
    }
}

/// A leg of an order, with the table that limits it.
#[derive(Clone, Copy)]
struct Limited<'a> {
    place: usize,
    leg: Leg,
    contract: &'a Contract,
    holding: &'a Holding,
    at: u32,
    group: &'a Group,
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
            Some(effect) if finding.verdict.passes() || self.is_observing => {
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
            let size = if is_mitigated { order.qty.saturating_sub(old.filled) } else { order.qty };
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

    #[inline(always)]
    fn test(&self, effect: &Effect, order: &FullOrder<&str>, now: i64) -> Result<Option<Verdict>, Breach> {
        let (account, contract) =
            (&self.accounts[effect.account.0 as usize], &self.contracts[effect.contract]);
        let limited = |(place, &leg): (usize, &Leg)| {
            let contract = &self.contracts[leg.contract];
            let holding = contract.holding(effect.account)?;
            Some(Limited {
                place,
                leg,
                contract,
                holding,
                at: holding.group?,
                group: &account.groups[holding.group? as usize],
            })
        };
        let mut tests = Tests { warns: account.warns, warning: None };
        if account.standing.is_killed {
            return Err(KILLED);
        }
        // An outright has a copy of the checks to itself, in which each loop is one step.
        match &*contract.legs {
            [only] if let Some(only) = limited((0, only)) => {
                self.test_legs(effect, order, std::iter::once(only), &mut tests)?
            }
            legs => {
                if legs.iter().enumerate().any(|leg| limited(leg).is_none()) {
                    tests.fail(NOT_LISTED)?;
                }
                self.test_legs(effect, order, legs.iter().enumerate().filter_map(limited), &mut tests)?
            }
        }
        if effect.new_orders > 0 {
            tests.at_most(Limit::Working, 0, account.working + effect.new_orders, account.max_working, 1)?;
        }
        if effect.is_new_message {
            tests.at_most(Limit::Rate, 0, account.sent.len() as i64 + 1, account.max_rate, 1)?;
        }
        if account.run.terms.is_some() && now - account.run.time < SECOND {
            let is_alike = account.run.terms == Some((effect.contract, order.side, order.price, order.qty));
            tests.at_most(
                Limit::Repeats,
                0,
                1 + if is_alike { account.run.count } else { 0 },
                account.max_repeats,
                1,
            )?;
        }
        Ok(tests.warning)
    }

    #[inline(always)]
    fn test_legs<'a>(
        &self,
        effect: &Effect,
        order: &FullOrder<&str>,
        legs: impl Iterator<Item = Limited<'a>> + Clone,
        tests: &mut Tests,
    ) -> Result<(), Breach> {
        let (account, contract) =
            (&self.accounts[effect.account.0 as usize], &self.contracts[effect.contract]);
        test_terms(account, contract, order, tests)?;
        for Limited { holding, at, group, .. } in legs.clone() {
            tests.at_most(
                Limit::Order,
                at,
                i64::from(order.qty) * holding.weight,
                group.max_order,
                group.scale,
            )?;
        }
        test_prices(account, contract, order, legs.clone(), tests)?;
        if account.needs_reports && account.is_in_doubt() {
            return Err(if account.standing.needs_positions { LOST } else { MISSED });
        }
        let added = |leg: Leg| (side_of(order.side, leg.ratio), effect.added * leg.ratio.abs());
        let reduces = |&Limited { leg, holding, .. }: &Limited| {
            let (side, added) = added(leg);
            holding.worst(side) + added <= 0
        };
        if legs.clone().all(|leg| reduces(&leg)) {
            return Ok(());
        }
        if let Some((loss, most)) = account.standing.reached_loss.zip(account.max_loss) {
            tests.fail(Breach::Over {
                limit: Limit::Loss,
                group: 0,
                allowed: Amount::of_money(most),
                asked: Amount::of_money(loss),
            })?;
        }
        // By how much a leg would raise its contract's worse side.
        let raises = |Limited { leg, holding, .. }: Limited| {
            let (side, added) = added(leg);
            (holding.worst(side) + added - holding.worse_side()).max(0) * holding.weight
        };
        for limited @ Limited { place, leg, holding, at, group, .. } in legs.clone() {
            let net = self.net(effect.account, &contract.legs, place, holding);
            if group.is_options {
                let raised: i64 = legs.clone().filter(|other| other.at == at).map(raises).sum();
                tests.at_most(
                    Limit::Position,
                    at,
                    group.sums.worse_sides + raised,
                    group.max_position,
                    group.scale,
                )?;
            } else if net != 0 {
                let side = side_of(order.side, net);
                let worst = towards(side, group.sums.position)
                    + group.sums.working[side as usize]
                    + effect.added * net.abs();
                tests.at_most(Limit::Position, at, worst, group.max_position, group.scale)?;
            }
            if !reduces(&limited) {
                let (side, added) = added(leg);
                tests.at_most(
                    Limit::ContractPosition,
                    at,
                    (holding.worst(side) + added) * holding.weight,
                    group.max_contract_position,
                    group.scale,
                )?;
            }
        }
        Ok(())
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

/// What needs no limit of the file: the kind of order, its tick and its size.
#[inline(always)]
fn test_terms(
    account: &Account,
    contract: &Contract,
    order: &FullOrder<&str>,
    tests: &mut Tests,
) -> Result<(), Breach> {
    if order.price.or(order.stop).is_none()
        && account.limits.as_ref().is_some_and(|limits| limits.bars_market_orders)
    {
        tests.fail(NO_MARKET_ORDERS)?;
    }
    for price in [order.price, order.stop] {
        if let Some(price) = price
            && let Some(tick) = contract.tick.at(price).filter(|tick| price.nanos() % tick.nanos() != 0)
        {
            tests.fail(Breach::OffTick { price, tick })?;
        }
    }
    let (least, most) = (contract.specs.least_qty.max(1), contract.specs.most_qty.unwrap_or(u32::MAX));
    if (least..=most).contains(&order.qty) {
        Ok(())
    } else {
        tests.fail(Breach::BadSize { qty: order.qty, least, most })
    }
}

/// The checks that need a market price or a multiplier. One that lacks it is named before any that fails.
#[inline(always)]
fn test_prices<'a>(
    account: &Account,
    contract: &Contract,
    order: &FullOrder<&str>,
    legs: impl Iterator<Item = Limited<'a>> + Clone,
    tests: &mut Tests,
) -> Result<(), Breach> {
    let value_price = |leg: &Limited| match contract.legs.len() {
        1 => order.price.or(order.stop).or(contract.prices.market(order.side)),
        _ => leg.contract.prices.market(side_of(order.side, leg.leg.ratio)),
    };
    for leg @ Limited { at, group, .. } in legs.clone() {
        let lacks = |what: &'static str, limit: Limit| Breach::Lacks { what, limit, group: at };
        if leg.contract.specs.multiplier.is_none()
            && (group.max_value.is_some() || account.max_loss.is_some())
        {
            tests.fail(lacks(
                "multiplier",
                if group.max_value.is_some() { Limit::Value } else { Limit::Loss },
            ))?;
        } else if group.max_value.is_some() && value_price(&leg).is_none() {
            tests.fail(lacks("market price", Limit::Value))?;
        }
    }
    let mut through = None;
    if let Some((price, Limited { at, group, .. })) = order.price.zip(legs.clone().next())
        && (group.max_through.is_some() || group.is_through_band)
    {
        let most = group.max_through.or(contract.specs.band.map(|band| band.nanos().into()));
        match (order.stop.or(contract.prices.market(order.side)), most) {
            (Some(from), Some(most)) => {
                let over = i128::from(price.nanos()) - i128::from(from.nanos());
                through = Some((at, if order.side == Side::Buy { over } else { -over }, most));
            }
            (from, _) => tests.fail(Breach::Lacks {
                what: if from.is_none() { "market price" } else { "band" },
                limit: Limit::Through,
                group: at,
            })?,
        }
    }
    for leg @ Limited { at, group, .. } in legs {
        if let (Some(most), Some(multiplier), Some(price)) =
            (group.max_value, leg.contract.specs.multiplier, value_price(&leg))
        {
            let each =
                u128::from(multiplier.nanos().unsigned_abs()) * u128::from(price.nanos().unsigned_abs());
            let value = each.saturating_mul((u64::from(order.qty) * leg.leg.ratio.unsigned_abs()).into());
            if value > most as u128 {
                let asked = Amount::of_money(value.try_into().unwrap_or(i128::MAX));
                tests.fail(Breach::Over {
                    limit: Limit::Value,
                    group: at,
                    allowed: Amount::of_money(most),
                    asked,
                })?;
            }
        }
    }
    match through {
        Some((group, asked, most)) if asked > most => tests.fail(Breach::Over {
            limit: Limit::Through,
            group,
            allowed: Amount(most),
            asked: Amount(asked),
        }),
        _ => Ok(()),
    }
}
