//! The reasons that each account on an order's path has to refuse it.

use super::accounts::Model;
use super::gauges::{Market, WHOLE_DELTA};
use super::history::Passed;
use super::messages::{Kind, Order};
use super::working::Working;
use crate::accounts::limits::{AccountId, ProductLimits, SESSIONS};
use crate::accounts::senders::account_of;
use crate::accounts::worst_case::{MEASURES, Measure, Stakes};
use crate::contracts::{CALL, CONTRACTS, COVERED, NANOS, NEAR, SPREAD, TICK, Table};
use limitgate_gate::Verdict;
use std::time::Duration;

const SECOND: Duration = Duration::from_secs(1);

/// In the order of the manual's table.
pub const REASONS: [Verdict; 19] = {
    use Verdict::*;
    [
        Killed,
        NotPermitted,
        OffTick,
        BadSize,
        OrderSize,
        NoMarket,
        OrderValue,
        ThroughMarket,
        UnknownPosition,
        Loss,
        Traded,
        ReduceOnly,
        Position,
        Delta,
        Stress,
        SelfMatch,
        WorkingOrders,
        Rate,
        Repeated,
    ]
};

/// The message in hand.
pub struct Message {
    pub session: usize,
    pub number: u32,
    pub now: Duration,
    pub is_closed: bool,
    /// The accounts whose rates it has counted towards, since a part of it has passed.
    pub counted_in: Vec<AccountId>,
    /// Its entry in hand speaks of both sides of a quote.
    pub changes_both_sides: bool,
}

pub struct Case {
    pub account: AccountId,
    pub passed: Passed,
    /// What it changes.
    pub old: Option<Working>,
    /// By session.
    pub working: [Vec<Working>; SESSIONS.len()],
}

/// One account with those under it, without the order and with it.
struct Sums {
    /// As the limits on position have them.
    before: Stakes,
    after: Stakes,
    /// With only the orders in each very contract, on both of its sides.
    plain_before: Stakes,
    plain_after: Stakes,
    has_grown: bool,
    working: i64,
}

type Found = Vec<(Verdict, bool)>;

impl Model {
    /// `first` is the side that has been tested before this one.
    pub(super) fn first_reason(&self, case: &Case, message: &Message, first: Option<&Case>) -> Verdict {
        let market = Market::new(&self.marks);
        let reduces = reduces(case, &self.sums(case, case.account), &market);
        let mut reasons = Vec::new();
        for level in self.tree.path(case.account) {
            let limits = &self.tree.0[level];
            let sums = self.sums(case, level);
            let mut found = self.of_account(case, level, message, reduces);
            found.extend(self.of_pace(case, level, message, &sums, first));
            found.push((
                Verdict::Stress,
                is_over_stress(&sums, &market, limits.stress_percent, limits.stress),
            ));
            found.push((
                Verdict::SelfMatch,
                !limits.takes_self_matches && self.meets(case, level, message, first),
            ));
            if let Some(product) = &limits.product {
                found.extend(self.of_each_order(&case.passed.order, product));
                found.extend(of_sums(&case.passed.order, &sums, product, &market));
            }
            found.retain(|&(reason, applies)| applies && limits.warn != Some(reason));
            reasons.extend(found.into_iter().map(|(reason, _)| reason));
        }
        REASONS.into_iter().find(|reason| reasons.contains(reason)).unwrap_or(Verdict::Accept)
    }

    /// Each with its session.
    fn working_in<'a>(&self, case: &'a Case, level: AccountId) -> impl Iterator<Item = (usize, &'a Working)> {
        let all = case
            .working
            .iter()
            .enumerate()
            .flat_map(|(session, all)| all.iter().map(move |one| (session, one)));
        all.filter(move |(session, one)| self.tree.is_within(account_of(*session, one.order.sender), level))
    }

    fn sums(&self, case: &Case, level: AccountId) -> Sums {
        let order = case.passed.order;
        let mut before =
            Stakes { positions: self.held_in_all(level).map(|held| held.qty), ..Stakes::default() };
        let mut plain_before = before.clone();
        let mut working = 0;
        for (_, one) in self.working_in(case, level) {
            before.add_working(one.order.contract, one.order.side, one.counted());
            plain_before.working(one.order.side)[one.order.contract] += one.counted();
            working += 1;
        }
        // An order is checked on its own side only.
        before.cancel_working(order.contract, -order.side);
        if [CALL, COVERED].contains(&order.contract) {
            before.cancel_working(CALL, -order.side);
            before.cancel_working(COVERED, -order.side);
        }
        let counted = case.old.as_ref().map_or(0, Working::counted);
        let mut changed = case.old.clone().unwrap_or(Working::new(order, 0));
        changed.waiting.push(case.passed);
        let mut after = before.clone();
        after.resize_working(order.contract, order.side, counted, changed.counted());
        let mut plain_after = plain_before.clone();
        plain_after.working(order.side)[order.contract] += changed.counted() - counted;
        Sums { before, after, plain_before, plain_after, has_grown: changed.counted() > counted, working }
    }

    fn of_account(&self, case: &Case, level: AccountId, message: &Message, reduces: bool) -> Found {
        let order = &case.passed.order;
        let own = &self.accounts[level];
        let limits = &self.tree.0[level];
        let is_anothers = case
            .old
            .as_ref()
            .is_some_and(|old| account_of(message.session, old.order.sender) != case.account);
        vec![
            (Verdict::Killed, own.is_killed),
            (Verdict::NotPermitted, is_anothers || CONTRACTS[order.contract].table == Table::None),
            (Verdict::NotPermitted, order.limit.or(order.stop).is_none() && !limits.takes_market_orders),
            (Verdict::OffTick, [order.limit, order.stop].iter().flatten().any(|price| price % TICK != 0)),
            (Verdict::BadSize, order.qty == 0),
            (Verdict::UnknownPosition, self.is_in_doubt(level)),
            (Verdict::Loss, own.has_reached_loss && !reduces),
            (Verdict::Traded, own.has_reached_turnover && limits.product.is_some() && !reduces),
            (Verdict::ReduceOnly, own.is_reduce_only && !reduces),
        ]
    }

    fn of_pace(
        &self,
        case: &Case,
        level: AccountId,
        message: &Message,
        sums: &Sums,
        first: Option<&Case>,
    ) -> Found {
        let order = &case.passed.order;
        let limits = &self.tree.0[level];
        let is_one_more = case.old.is_none() && !matches!(order.kind, Kind::Replace { .. });
        let recent = self.accounts[level].messages.iter().filter(|&&time| message.now - time < SECOND);
        vec![
            (Verdict::WorkingOrders, is_one_more && sums.working >= limits.working),
            (Verdict::Rate, !message.counted_in.contains(&level) && recent.count() as i64 >= limits.rate),
            (Verdict::Repeated, first.is_none() && self.is_repeated(level, order, message.now)),
        ]
    }

    fn of_each_order(&self, order: &Order, product: &ProductLimits) -> Found {
        let contract = &CONTRACTS[order.contract];
        let limits_of = |table: Table| {
            product.spreads.filter(|_| order.contract == SPREAD).unwrap_or(product.table(table).each)
        };
        let limits = limits_of(contract.table);
        let values = self.values(order);
        let is_too_valuable = |&(table, value): &(Table, i64)| value > 100 * NANOS * limits_of(table).value;
        let through = order.limit.map(|limit| self.through(order, limit));
        vec![
            (Verdict::OrderSize, order.qty * contract.tenths > 10 * limits.order),
            (Verdict::OrderSize, contract.futures(order.qty) > product.futures.each.order),
            (Verdict::NoMarket, values.is_none() || through == Some(None)),
            (Verdict::OrderValue, values.iter().flatten().any(is_too_valuable)),
            (Verdict::ThroughMarket, through.flatten() > Some(100 * NANOS * limits.through)),
        ]
    }

    /// Whether the order could trade with another at or under this account.
    fn meets(&self, case: &Case, level: AccountId, message: &Message, first: Option<&Case>) -> bool {
        let order = &case.passed.order;
        let is_out_of_the_way = |session: usize, one: &Working| {
            let is_replaced = message.changes_both_sides && matches!(one.order.kind, Kind::Quote { .. });
            session == message.session && (is_replaced || self.sessions[session].is_leaving(one))
        };
        let others = self.working_in(case, level).filter(|&(session, one)| {
            (one.order.contract, one.order.side) == (order.contract, -order.side)
                && !is_out_of_the_way(session, one)
        });
        let reaches =
            others.map(|(_, one)| one.furthest_reach()).chain(first.map(|first| first.passed.order.reach()));
        order.reach().zip(reaches.flatten().max()).is_some_and(|(own, other)| own + other >= 0)
    }

    /// Each leg's table, and its value in billionths of a dollar. `None` if a market price is not known.
    fn values(&self, order: &Order) -> Option<Vec<(Table, i64)>> {
        let contract = &CONTRACTS[order.contract];
        let own_price =
            order.limit.or(order.stop).filter(|_| contract.is_outright()).map(|price| price * NANOS);
        let mut legs: Vec<_> = contract.legs.iter().map(|&(leg, ratio)| (leg, ratio, order.qty)).collect();
        if contract.delta > 0 {
            legs.push((NEAR, -1, contract.futures(order.qty)));
        }
        let mut values = Vec::new();
        for (leg, ratio, qty) in legs {
            let price = own_price.or(self.marks.market(leg, order.side * ratio))?;
            values.push((CONTRACTS[leg].table, qty * CONTRACTS[leg].multiplier * price.abs()));
        }
        Some(values)
    }

    /// In billionths of a point.
    fn through(&self, order: &Order, limit: i64) -> Option<i64> {
        let from = order.stop.map(|stop| stop * NANOS).or(self.marks.market(order.contract, order.side))?;
        Some(order.side * (limit * NANOS - from))
    }

    fn is_repeated(&self, account: AccountId, order: &Order, now: Duration) -> bool {
        let terms = |order: &Order| (order.contract, order.side, order.limit.or(order.stop), order.qty);
        let orders = &self.accounts[account].orders;
        let alike = orders.iter().rev().take_while(|(_, earlier)| terms(earlier) == terms(order)).count();
        alike as i64 >= self.tree.0[account].repeats
            && orders.last().is_some_and(|&(time, _)| now - time < SECOND)
    }
}

fn of_sums(order: &Order, sums: &Sums, product: &ProductLimits, market: &Market) -> Found {
    let raises_past_limit =
        |measure: Measure| sums.after.worst(measure) > sums.before.worst(measure).max(measure.limit(product));
    // A larger covered may trade more futures, though they round to no more.
    let grows_past_limit =
        |measure: Measure| sums.has_grown && sums.after.worst(measure) > measure.limit(product);
    let of_cover = [Measure::Net(-order.side), Measure::Contract(NEAR, -order.side)];
    vec![
        (Verdict::Position, MEASURES.into_iter().any(raises_past_limit)),
        (
            Verdict::Position,
            CONTRACTS[order.contract].delta > 0 && of_cover.into_iter().any(grows_past_limit),
        ),
        (Verdict::Delta, furthest_delta(sums, market) > Some(WHOLE_DELTA * i128::from(product.delta))),
    ]
}

/// The largest that a side of the delta would be, of those that the order raises.
fn furthest_delta(sums: &Sums, market: &Market) -> Option<i128> {
    let raised = |side: i64| {
        let deltas = market.deltas(side);
        Some(deltas.worst(&sums.plain_after)).filter(|&after| after > deltas.worst(&sums.plain_before))
    };
    raised(1).max(raised(-1))
}

/// All that the accounts may trade is of one product. `most` is in dollars.
fn is_over_stress(sums: &Sums, market: &Market, percent: i64, most: i64) -> bool {
    let losses = [percent, -percent].map(|percent| market.losses(percent));
    let stress = |stakes: &Stakes| losses.iter().map(|losses| losses.worst(stakes)).fold(0, i128::max);
    stress(&sums.plain_after) > stress(&sums.plain_before).max((100 * NANOS * most).into())
}

/// `sums` are those of the order's own account.
fn reduces(Case { passed, old, .. }: &Case, sums: &Sums, market: &Market) -> bool {
    let after = &sums.after;
    let order = &passed.order;
    let contract = &CONTRACTS[order.contract];
    let cover = (contract.delta > 0).then_some((NEAR, -1));
    let mut legs = contract.legs.iter().copied().chain(cover).map(|(leg, ratio)| (leg, order.side * ratio));
    let of_contracts = legs.clone().all(|(leg, side)| after.worst(Measure::Contract(leg, side)) <= 0);
    let is_outright_future = contract.table == Table::Futures && contract.legs.len() == 1;
    let of_product = is_outright_future && after.worst(Measure::Net(order.side)) <= 0;
    let is_no_larger = old
        .as_ref()
        .is_some_and(|old| order.qty - if passed.is_mitigated { old.filled } else { 0 } <= old.left);
    let of_delta = furthest_delta(sums, market).is_some_and(|delta| delta <= 0);
    of_contracts
        || of_product
        || of_delta
        || (is_no_larger && legs.all(|(leg, side)| side * after.positions[leg] < 0))
}
