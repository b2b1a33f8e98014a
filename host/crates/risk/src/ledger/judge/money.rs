//! The checks that need a market price or a multiplier. One that lacks it is named before any that fails.

use super::effect::Judged;
use super::outcome::Outcome;
use crate::amount::Amount;
use crate::breach::{Breach, Missing};
use crate::ledger::parts::{Contract, Plan, PlannedLeg};
use crate::ledger::state::Ledger;
use crate::limits::Limit;
use crate::terms::leg_side;
use limitgate_gate::{Price, Side};

/// How far an order is through the market, and how far it may be, in billionths of points.
struct Through {
    table: u16,
    asked: i128,
    most: i128,
}

impl Ledger {
    #[inline(always)]
    pub(super) fn test_money(
        &self,
        judged: &Judged,
        contract: &Contract,
        plan: &Plan,
        outcome: &mut Outcome,
    ) -> Result<(), Breach> {
        for leg in &plan.legs {
            self.require_value(judged, contract, plan, leg, outcome)?;
        }
        if self.accounts[judged.account].unvalued > 0 {
            self.require_profit(judged, plan, outcome)?;
        }
        let through = measure_through(judged, contract, plan, outcome)?;
        for leg in &plan.legs {
            self.test_value(judged, contract, leg, outcome)?;
        }
        match through {
            Some(Through { table, asked, most }) if asked > most => {
                outcome.fail(Breach::over(Limit::Through, table, Amount(most), Amount(asked)))
            }
            _ => Ok(()),
        }
    }

    /// A spread's legs are valued at their own market prices.
    #[inline(always)]
    fn value_price(&self, judged: &Judged, contract: &Contract, leg: &PlannedLeg) -> Option<Price> {
        let order = judged.order;
        if contract.is_spread() {
            self.contracts[leg.contract].prices.market(leg_side(order.side, leg.ratio.into()))
        } else {
            judged.limit.or(order.stop).or_else(|| contract.prices.market(order.side))
        }
    }

    #[inline(always)]
    fn require_value(
        &self,
        judged: &Judged,
        contract: &Contract,
        plan: &Plan,
        leg: &PlannedLeg,
        outcome: &mut Outcome,
    ) -> Result<(), Breach> {
        let Some(table) = leg.table else { return Ok(()) };
        let limits_value = outcome.rules.tables[usize::from(table)].max_value.is_some();
        match self.contracts[leg.contract].point_value.0 {
            Err(what) if limits_value => outcome.fail(Breach::Lacks { what, limit: Limit::Value, table }),
            Err(what) if outcome.rules.max_loss.is_some() && !self.reduces(judged, plan) => {
                outcome.fail(Breach::Lacks { what, limit: Limit::Loss, table })
            }
            Ok(_) if limits_value && self.value_price(judged, contract, leg).is_none() => {
                outcome.fail(Breach::Lacks { what: Missing::MarketPrice, limit: Limit::Value, table })
            }
            _ => Ok(()),
        }
    }

    /// The account's loss is not known, so it may only reduce, as it could at that loss.
    #[cold]
    fn require_profit(&self, judged: &Judged, plan: &Plan, outcome: &mut Outcome) -> Result<(), Breach> {
        if outcome.rules.max_loss.is_none() || self.reduces(judged, plan) {
            return Ok(());
        }
        let mut holdings = self.accounts[judged.account].holdings.iter().map(|&id| &self.holdings[id]);
        let unvalued = holdings.find(|holding| holding.is_unvalued).expect("the account counts those");
        let what =
            self.contracts[unvalued.contract].point_value.0.expect_err("it would have a value otherwise");
        outcome.fail(Breach::Lacks { what, limit: Limit::Loss, table: 0 })
    }

    #[inline(always)]
    fn test_value(
        &self,
        judged: &Judged,
        contract: &Contract,
        leg: &PlannedLeg,
        outcome: &mut Outcome,
    ) -> Result<(), Breach> {
        if let Some(table) = leg.table
            && let Some(most) = outcome.rules.tables[usize::from(table)].max_value
            && let Ok(multiplier) = self.contracts[leg.contract].point_value.0
            && let Some(price) = self.value_price(judged, contract, leg)
        {
            let each =
                u128::from(multiplier.nanos().unsigned_abs()) * u128::from(price.nanos().unsigned_abs());
            let count = leg.size(judged.order.qty.into()).unsigned_abs();
            let value = each.saturating_mul(count.into());
            if value > most.unsigned_abs() {
                let asked = Amount::of_money(value.try_into().unwrap_or(i128::MAX));
                return outcome.fail(Breach::over(Limit::Value, table, Amount::of_money(most), asked));
            }
        }
        Ok(())
    }
}

/// `None` if the order is not checked. A spread has the limit of its first leg.
#[inline(always)]
fn measure_through(
    judged: &Judged,
    contract: &Contract,
    plan: &Plan,
    outcome: &mut Outcome,
) -> Result<Option<Through>, Breach> {
    let order = judged.order;
    let Some((price, table)) = judged.limit.zip(plan.legs.iter().find_map(|leg| leg.table)) else {
        return Ok(None);
    };
    let limits = &outcome.rules.tables[usize::from(table)];
    if !limits.limits_through() {
        return Ok(None);
    }
    let lacks = |what: Missing| Breach::Lacks { what, limit: Limit::Through, table };
    let Some(from) = order.stop.or_else(|| contract.prices.market(order.side)) else {
        return outcome.fail(lacks(Missing::MarketPrice)).map(|()| None);
    };
    let Some(most) = limits.max_through.or(contract.terms.specs.band.map(|band| band.nanos().into())) else {
        return outcome.fail(lacks(Missing::Band)).map(|()| None);
    };
    let over = i128::from(price.nanos()) - i128::from(from.nanos());
    let asked = if order.side == Side::Buy { over } else { -over };
    Ok(Some(Through { table, asked, most }))
}
