//! The checks, in the order in which their reasons are given.

use super::effect::Judged;
use super::outcome::Outcome;
use crate::amount::Amount;
use crate::breach::{Breach, Cause};
use crate::ledger::parts::{Account, Charge, Contract, Plan, PlannedLeg, SECOND};
use crate::ledger::state::Ledger;
use crate::limits::Limit;
use crate::terms::leg_side;
use limitgate_gate::Verdict;

impl Ledger {
    /// Returns the first reason that only warns. With `all`, each breach of a limit is listed there and refuses nothing.
    #[inline]
    pub(crate) fn test(
        &self,
        judged: &Judged,
        now: i64,
        all: Option<&mut Vec<Breach>>,
    ) -> Result<Option<Verdict>, Breach> {
        let plan = &self.holdings[judged.holding].plan;
        if plan.has_covers() {
            let whole = Judged { added: judged.added.min(1), ..*judged };
            return self.test_by(&whole, &self.plan_of_covered(judged), now, all);
        }
        self.test_by(judged, plan, now, all)
    }

    /// A plan whose weights are those of the whole order, since a covered's futures are no multiple of its size.
    #[cold]
    fn plan_of_covered(&self, judged: &Judged) -> Plan {
        let mut plan = self.holdings[judged.holding].plan.clone();
        for charge in &mut plan.charges {
            charge.weight = charge.weight.saturating_mul(judged.added.max(1));
        }
        for leg in plan.legs.iter().filter(|leg| leg.is_cover()) {
            let added = leg.size(judged.counted + judged.added) - leg.size(judged.counted);
            for charge in &self.holdings[leg.holding].plan.charges {
                // The exchange rounds a running total, so a larger order may trade more though it rounds to no more.
                let added =
                    added.max(judged.added.min(1) * i64::from(self.is_past_limit(judged, leg, charge)));
                let weight = charge.weight.saturating_mul(added * i64::from(leg.ratio.signum()));
                if weight == 0 {
                    continue;
                }
                let is_alike =
                    |own: &&mut Charge| own.counter == charge.counter && (own.weight > 0) == (weight > 0);
                match plan.charges.iter_mut().find(is_alike) {
                    Some(own) => own.weight = own.weight.saturating_add(weight),
                    None => plan.charges.push(Charge { weight, ..*charge }),
                }
            }
        }
        plan
    }

    fn is_past_limit(&self, judged: &Judged, leg: &PlannedLeg, charge: &Charge) -> bool {
        let counter = &self.counters[charge.counter];
        counter.worst(leg_side(judged.order.side, leg.ratio.into())) > counter.most
    }

    #[inline(always)]
    fn test_by(
        &self,
        judged: &Judged,
        plan: &Plan,
        now: i64,
        all: Option<&mut Vec<Breach>>,
    ) -> Result<Option<Verdict>, Breach> {
        let account = &self.accounts[judged.account];
        let contract = &self.contracts[judged.order.instrument];
        let mut outcome = Outcome { rules: &account.rules, warning: None, all };
        if account.holds.is_killed {
            return Err(Breach::Because(Cause::Killed));
        }
        test_permission(judged, plan, &mut outcome)?;
        test_terms(judged, contract, &mut outcome)?;
        test_size(judged.order.qty, plan, &mut outcome)?;
        self.test_money(judged, contract, plan, &mut outcome)?;
        if let Some(cause) = account.doubt() {
            return Err(Breach::Because(cause));
        }
        self.test_holds(judged, account, plan, &mut outcome)?;
        self.test_positions(judged, plan, &mut outcome)?;
        test_pace(judged, account, now, &mut outcome)?;
        Ok(outcome.warning)
    }

    #[inline(always)]
    fn test_holds(
        &self,
        judged: &Judged,
        account: &Account,
        plan: &Plan,
        outcome: &mut Outcome,
    ) -> Result<(), Breach> {
        let is_reduce_only = account.holds.is_reduce_only || self.is_firm_reduce_only;
        if (account.loss_hold().is_none() && !is_reduce_only) || self.reduces(judged, plan) {
            return Ok(());
        }
        if let Some((loss, most)) = account.loss_hold() {
            outcome.fail(Breach::over(Limit::Loss, 0, Amount::of_money(most), Amount::of_money(loss)))?;
        }
        if is_reduce_only { Err(Breach::Because(Cause::ReduceOnly)) } else { Ok(()) }
    }

    /// Tests the second of two sides that stand or fall together, as if the first were working.
    pub(crate) fn test_after(
        &mut self,
        first: &Judged,
        second: &Judged,
        now: i64,
        all: Option<&mut Vec<Breach>>,
    ) -> Result<Option<Verdict>, Breach> {
        let plan = &self.holdings[first.holding].plan;
        // The two sides of an outright charge different sides of each counter.
        if plan.legs.len() == 1 {
            return self.test(second, now, all);
        }
        let (charges, added) = match plan.has_covers() {
            true => (self.plan_of_covered(first).charges, first.added.min(1)),
            false => (plan.charges.clone(), first.added),
        };
        self.counters.work(&charges, first.order.side, added);
        let outcome = self.test(second, now, all);
        self.counters.work(&charges, first.order.side, -added);
        outcome
    }
}

#[inline(always)]
fn test_permission(judged: &Judged, plan: &Plan, outcome: &mut Outcome) -> Result<(), Breach> {
    // No `warn` covers this, since the order would be tested in one account and counted in another.
    if judged.is_anothers {
        return Err(Breach::Because(Cause::OtherAccount));
    }
    if plan.legs.iter().any(|leg| leg.table.is_none()) {
        outcome.fail(Breach::Because(Cause::NotListed))?;
    }
    if outcome.rules.bars_market_orders && judged.limit.or(judged.order.stop).is_none() {
        outcome.fail(Breach::Because(Cause::MarketOrder))?;
    }
    Ok(())
}

/// What needs no limit of the file: the tick, and the exchange's own sizes.
#[inline(always)]
fn test_terms(judged: &Judged, contract: &Contract, outcome: &mut Outcome) -> Result<(), Breach> {
    for price in [judged.limit, judged.order.stop] {
        if let Some(price) = price
            && !contract.multiples.has(price)
            && let Some(tick) = contract.terms.tick.broken_by(price)
        {
            outcome.fail(Breach::OffTick { price, tick })?;
        }
    }
    let qty = judged.order.qty;
    let least = contract.terms.specs.least_qty.max(1);
    let most = contract.terms.specs.most_qty.unwrap_or(u32::MAX);
    if qty < least || qty > most {
        outcome.fail(Breach::BadSize { qty, least, most })?;
    }
    Ok(())
}

#[inline(always)]
pub(super) fn test_size(qty: u32, plan: &Plan, outcome: &mut Outcome) -> Result<(), Breach> {
    for leg in &plan.legs {
        if let Some(table) = leg.table {
            let size = if leg.is_cover() { leg.size(qty.into()) } else { qty.into() };
            let asked = size.saturating_mul(leg.parts.into());
            outcome.parts_at_most(
                Limit::Order,
                table,
                asked,
                outcome.rules.tables[usize::from(table)].max_order,
            )?;
        }
    }
    Ok(())
}

/// The limits on how many orders there are, and on how fast they come.
#[inline(always)]
fn test_pace(judged: &Judged, account: &Account, now: i64, outcome: &mut Outcome) -> Result<(), Breach> {
    let rules = outcome.rules;
    if judged.new_orders > 0 {
        outcome.count_at_most(Limit::Working, account.working + judged.new_orders, rules.max_working)?;
    }
    if judged.is_new_message && account.sent.len() as i64 >= rules.max_rate {
        outcome.count_at_most(Limit::Rate, account.rate(now) + 1, rules.max_rate)?;
    }
    let run = &account.run;
    if judged.may_repeat && run.terms.is_some() && now.saturating_sub(run.time) < SECOND {
        let order = judged.order;
        let is_alike =
            run.terms == Some((judged.holding, order.side, judged.limit.or(order.stop), order.qty));
        let like_orders = if is_alike { run.count + 1 } else { 1 };
        outcome.count_at_most(Limit::Repeats, like_orders, rules.max_repeats)?;
    }
    Ok(())
}
