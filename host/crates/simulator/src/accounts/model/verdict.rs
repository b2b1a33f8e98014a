//! The verdict that each order must get.

use super::accounts::Model;
use super::history::Passed;
use super::messages::{Kind, Order, Request, request};
use super::working::Working;
use crate::accounts::limits::{AccountId, account_of, sessions_of};
use crate::accounts::worst_case::{MEASURES, Measure, Stakes};
use crate::contracts::{CALL, CONTRACTS, COVERED, NANOS, NEAR, TICK, Table};
use crate::judge::Judgement;
use crate::terms::{Outcome, require};
use limitgate_gate::Verdict;
use std::time::Duration;

const SECOND: Duration = Duration::from_secs(1);

/// The reasons that depend on nothing that damage to the log could lose.
const OF_THE_ORDER_ALONE: [Verdict; 8] = {
    use Verdict::*;
    [Closed, Killed, OffTick, BadSize, OrderSize, NoMarket, OrderValue, ThroughMarket]
};

/// The message in hand.
struct Message {
    session: usize,
    number: u32,
    now: Duration,
    is_closed: bool,
    /// A part of it has passed, so it has counted towards the rate.
    has_counted: bool,
}

/// An order, with its account as it would be with it and without it.
struct Case {
    account: AccountId,
    passed: Passed,
    /// What it changes.
    old: Option<Working>,
    before: Stakes,
    after: Stakes,
    working: i64,
}

impl Case {
    fn has_grown(&self) -> bool {
        let contract = self.passed.order.contract;
        (self.after.buys[contract], self.after.sells[contract])
            != (self.before.buys[contract], self.before.sells[contract])
    }
}

impl Model {
    /// Holds the gate to the model, and counts what has passed.
    pub fn check(&mut self, session: usize, judgement: &Judgement, now: Duration) -> Outcome {
        let (number, request) = request(&judgement.frame);
        let mut verdicts = judgement.verdicts.iter().map(|&(_, verdict)| verdict);
        let is_closed = judgement.is_log_full || self.sessions[session].is_behind;
        let mut message = Message { session, number, now, is_closed, has_counted: false };
        match request {
            Request::Orders(entries) => {
                for mut entry in entries {
                    entry.retain(|order| {
                        order.qty == 0
                            || !judgement.skipped.iter().any(|&entry| order.kind == Kind::Quote { entry })
                    });
                    self.check_entry(entry, &mut verdicts, &mut message)?;
                }
            }
            Request::CancelQuotes { id, scope } => _ = self.sessions[session].quote_cancels.insert(id, scope),
            Request::Cancel => {}
        }
        require(verdicts.all(|verdict| verdict == Verdict::Accept), || "a cancel is refused".into())
    }

    fn check_entry(
        &mut self,
        entry: Vec<Order>,
        verdicts: &mut impl Iterator<Item = Verdict>,
        message: &mut Message,
    ) -> Outcome {
        let is_cancel = |order: &Order| order.qty == 0 && matches!(order.kind, Kind::Quote { .. });
        let (cancels, orders): (Vec<Order>, Vec<Order>) = entry.into_iter().partition(is_cancel);
        let (expected, cases) = self.verdict(&orders, message);
        let mut has_passed = false;
        for order in &orders {
            let verdict = verdicts.next().ok_or("an order has no verdict")?;
            require(self.allows(verdict, expected, cases[0].account), || {
                format!(
                    "{order:?} is answered {verdict:?}, and by the model it is {expected:?} with {:?}",
                    cases[0].after
                )
            })?;
            has_passed = verdict.passes();
        }
        for Case { account, passed, .. } in cases.into_iter().filter(|_| has_passed) {
            self.sessions[message.session].passed.push(passed);
            self.accounts[account].orders.push((message.now, passed.order));
            if !std::mem::replace(&mut message.has_counted, true) {
                self.accounts[account].messages.push(message.now);
            }
        }
        for cancel in cancels {
            require(verdicts.next() == Some(Verdict::Accept), || "a cancel is refused".into())?;
            let Case { old, mut passed, .. } = self.case(cancel, message);
            if let Some(old) = old {
                passed.order.party = old.order.party;
                self.sessions[message.session].passed.push(passed);
            }
        }
        Ok(())
    }

    /// Once the gate has lost some of its past, the model cannot know which orders it counts. It must still refuse all
    /// that is bad in itself, and all of an account that is killed or whose positions nobody has given.
    fn allows(&self, verdict: Verdict, expected: Verdict, account: AccountId) -> bool {
        let must_refuse = OF_THE_ORDER_ALONE.contains(&expected) || self.accounts[account].needs_positions;
        match self.has_lost_past {
            false => verdict == expected,
            true if expected == Verdict::Killed => verdict == expected,
            true => !must_refuse || !verdict.passes(),
        }
    }

    /// For one order, or for the two sides of an entry, of which the second is tested with the first working.
    fn verdict(&mut self, orders: &[Order], message: &Message) -> (Verdict, Vec<Case>) {
        let length = self.sessions[message.session].passed.len();
        let mut verdict = if message.is_closed { Verdict::Closed } else { Verdict::Accept };
        let mut cases = Vec::new();
        for &order in orders {
            let case = self.case(order, message);
            if verdict.passes() {
                verdict = self.first_reason(&case, message, cases.is_empty());
            }
            self.sessions[message.session].passed.push(case.passed);
            cases.push(case);
        }
        self.sessions[message.session].passed.truncate(length);
        (verdict, cases)
    }

    fn case(&self, order: Order, message: &Message) -> Case {
        let account = account_of(message.session, order.party);
        let mut before = Stakes { positions: self.held(account).map(|held| held.qty), ..Stakes::default() };
        let mut working = 0;
        let mut old = None;
        for session in sessions_of(account) {
            for one in self.sessions[session].working() {
                if account_of(session, one.order.party) == account {
                    before.add_working(one.order.contract, one.order.side, one.counted());
                    working += 1;
                }
                if session == message.session && one.is_changed_by(&order) {
                    old = Some(one);
                }
            }
        }
        let asks_mitigation = matches!(order.kind, Kind::Replace { is_mitigated: true, .. });
        let passed = Passed {
            place: (self.sessions[message.session].uuid, message.number),
            order,
            is_mitigated: asks_mitigation
                && old.as_ref().is_some_and(|old| old.left > 0 && !old.may_be_unmitigated),
            is_twin: order.kind == Kind::New && self.sessions[message.session].has_reported_on(order.id),
            is_of_nothing: old.as_ref().is_none_or(|old| old.left == 0),
        };
        // An order is checked on its own side only.
        before.cancel_working(order.contract, -order.side);
        if [CALL, COVERED].contains(&order.contract) {
            before.cancel_working(CALL, -order.side);
            before.cancel_working(COVERED, -order.side);
        }
        let mut changed = old.clone().unwrap_or(Working::new(order, 0));
        changed.waiting.push(passed);
        let mut after = before.clone();
        after.resize_working(
            order.contract,
            order.side,
            old.as_ref().map_or(0, Working::counted),
            changed.counted(),
        );
        Case { account, passed, old, before, after, working }
    }

    fn first_reason(&self, case: &Case, message: &Message, is_first_side: bool) -> Verdict {
        let Case { account, passed: Passed { order, .. }, old, .. } = case;
        let own = &self.accounts[*account];
        let limits = &self.limits[*account];
        let contract = &CONTRACTS[order.contract];
        let table = if contract.table == Table::Options { limits.options } else { limits.futures };
        let is_anothers =
            old.as_ref().is_some_and(|old| account_of(message.session, old.order.party) != *account);
        let is_market_order = order.limit.or(order.stop).is_none();
        let values = self.values(order);
        let is_too_valuable = |&(table, value): &(Table, i64)| {
            value
                > 100
                    * NANOS
                    * if table == Table::Options { limits.options.value } else { limits.futures.value }
        };
        let is_too_large = order.qty * contract.tenths > 10 * table.order
            || contract.futures(order.qty) > limits.futures.order;
        let through = order.limit.map(|limit| self.through(order, limit));
        let raises_past_limit = |measure: Measure| {
            case.after.worst(measure) > case.before.worst(measure).max(measure.limit(limits))
        };
        // A larger covered may trade more futures, though they round to no more.
        let grows_past_limit =
            |measure: Measure| case.has_grown() && case.after.worst(measure) > measure.limit(limits);
        let covers_too_many = contract.delta > 0
            && [Measure::Net(-order.side), Measure::Contract(NEAR, -order.side)]
                .into_iter()
                .any(grows_past_limit);
        let is_one_more = old.is_none() && !matches!(order.kind, Kind::Replace { .. });
        let recent = own.messages.iter().filter(|&&time| message.now - time < SECOND).count() as i64;
        let reasons = [
            (Verdict::Killed, own.is_killed),
            (Verdict::NotPermitted, is_anothers || contract.table == Table::None),
            (Verdict::NotPermitted, is_market_order && !limits.takes_market_orders),
            (Verdict::OffTick, [order.limit, order.stop].iter().flatten().any(|price| price % TICK != 0)),
            (Verdict::BadSize, order.qty == 0),
            (Verdict::OrderSize, is_too_large),
            (Verdict::NoMarket, values.is_none() || through == Some(None)),
            (Verdict::OrderValue, values.iter().flatten().any(is_too_valuable)),
            (Verdict::ThroughMarket, through.flatten() > Some(100 * NANOS * table.through)),
            (Verdict::UnknownPosition, self.is_in_doubt(*account)),
            (Verdict::Loss, own.has_reached_loss && !reduces(case)),
            (Verdict::ReduceOnly, own.is_reduce_only && !reduces(case)),
            (Verdict::Position, MEASURES.into_iter().any(raises_past_limit) || covers_too_many),
            (Verdict::WorkingOrders, is_one_more && case.working >= limits.working),
            (Verdict::Rate, !message.has_counted && recent >= limits.rate),
            (Verdict::Repeated, is_first_side && self.is_repeated(*account, order, message.now)),
        ];
        let first = reasons.into_iter().find(|&(reason, applies)| applies && limits.warn != Some(reason));
        first.map_or(Verdict::Accept, |(reason, _)| reason)
    }

    /// Each leg's table, and its value in billionths of a dollar. `None` if a market price is not known.
    fn values(&self, order: &Order) -> Option<Vec<(Table, i64)>> {
        let contract = &CONTRACTS[order.contract];
        let own_price =
            order.limit.or(order.stop).filter(|_| contract.is_outright()).map(|price| price * NANOS);
        let mut legs: Vec<_> = contract.legs.iter().map(|&(leg, ratio)| (leg, ratio, order.qty)).collect();
        legs.extend((contract.delta > 0).then(|| (NEAR, -1, contract.futures(order.qty))));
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
        alike as i64 >= self.limits[account].repeats
            && orders.last().is_some_and(|&(time, _)| now - time < SECOND)
    }
}

fn reduces(Case { passed, old, after, .. }: &Case) -> bool {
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
    of_contracts || of_product || (is_no_larger && legs.all(|(leg, side)| side * after.positions[leg] < 0))
}
