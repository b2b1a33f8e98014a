//! Holds each of the gate's verdicts to the model's, and counts what has passed.

use super::accounts::Model;
use super::history::{Cancel, Cancelled, Passed};
use super::messages::{Kind, Order, Request, request};
use super::reasons::{Case, Message};
use crate::accounts::limits::AccountId;
use crate::accounts::senders::account_of;
use crate::judge::Judgement;
use crate::terms::{Outcome, require};
use limitgate_gate::Verdict;
use std::time::Duration;

/// The reasons that depend on nothing that damage to the log could lose.
const OF_THE_ORDER_ALONE: [Verdict; 8] = {
    use Verdict::*;
    [Closed, Killed, OffTick, BadSize, OrderSize, NoMarket, OrderValue, ThroughMarket]
};

impl Model {
    /// Holds the gate to the model, and counts what has passed.
    pub fn check(&mut self, session: usize, judgement: &Judgement, now: Duration) -> Outcome {
        let (number, request) = request(&judgement.frame);
        let mut verdicts = judgement.verdicts.iter().map(|&(_, verdict)| verdict);
        let is_closed = judgement.is_log_full || self.sessions[session].is_behind;
        let mut message =
            Message { session, number, now, is_closed, counted_in: Vec::new(), changes_both_sides: false };
        let place = (self.sessions[session].uuid, number);
        match request {
            Request::Orders(entries) => {
                for mut entry in entries {
                    message.changes_both_sides = entry.len() == 2;
                    entry.retain(|order| {
                        order.qty == 0
                            || !judgement.skipped.iter().any(|&entry| order.kind == Kind::Quote { entry })
                    });
                    self.check_entry(entry, &mut verdicts, &mut message)?;
                }
            }
            Request::CancelQuotes { id, scope } => {
                self.sessions[session].quote_cancels.insert(id, scope.clone());
                self.sessions[session].cancels.push(Cancel { place, id, of: Cancelled::Quotes(scope) });
            }
            Request::Cancel { id, order_id } => {
                self.sessions[session].cancels.push(Cancel { place, id, of: Cancelled::Order(order_id) })
            }
            Request::Other => {}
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
                format!("{order:?} is answered {verdict:?}, and by the model it is {expected:?}")
            })?;
            has_passed = verdict.passes();
        }
        for Case { account, passed, .. } in cases.into_iter().filter(|_| has_passed) {
            self.sessions[message.session].passed.push(passed);
            for level in self.tree.path(account) {
                self.accounts[level].orders.push((message.now, passed.order));
                if !message.counted_in.contains(&level) {
                    message.counted_in.push(level);
                    self.accounts[level].messages.push(message.now);
                }
            }
        }
        for cancel in cancels {
            require(verdicts.next() == Some(Verdict::Accept), || "a cancel is refused".into())?;
            let Case { old, mut passed, .. } = self.case(cancel, message);
            if let Some(old) = old {
                passed.order.sender = old.order.sender;
                let history = &mut self.sessions[message.session];
                history.passed.push(passed);
                history.cancels.push(Cancel {
                    place: passed.place,
                    id: cancel.id,
                    of: Cancelled::Side(cancel.contract, cancel.side),
                });
            }
        }
        Ok(())
    }

    /// Once the gate has lost some of its past, the model cannot know which orders it counts. It must still refuse all
    /// that is bad in itself, and all of an account that is killed or whose positions nobody has given.
    fn allows(&self, verdict: Verdict, expected: Verdict, account: AccountId) -> bool {
        let mut bound = self.tree.path(account).into_iter().flat_map(|level| self.tree.members(level));
        let must_refuse =
            OF_THE_ORDER_ALONE.contains(&expected) || bound.any(|own| self.accounts[own].needs_positions);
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
                verdict = self.first_reason(&case, message, cases.first());
            }
            self.sessions[message.session].passed.push(case.passed);
            cases.push(case);
        }
        self.sessions[message.session].passed.truncate(length);
        (verdict, cases)
    }

    fn case(&self, order: Order, message: &Message) -> Case {
        let account = account_of(message.session, order.sender);
        let working = self.sessions.each_ref().map(|history| history.working());
        let old = working[message.session].iter().rfind(|one| one.is_changed_by(&order)).cloned();
        let asks_mitigation = matches!(order.kind, Kind::Replace { is_mitigated: true, .. });
        let passed = Passed {
            place: (self.sessions[message.session].uuid, message.number),
            order,
            is_mitigated: asks_mitigation
                && old.as_ref().is_some_and(|old| old.left > 0 && !old.may_be_unmitigated),
            is_twin: order.kind == Kind::New && self.sessions[message.session].has_reported_on(order.id),
            is_of_nothing: old.as_ref().is_none_or(|old| old.left == 0),
        };
        Case { account, passed, old, working }
    }
}
