//! The checks that need a market price or a multiplier. One that lacks it is named before any that fails.

use super::effect::Judged;
use super::level::Level;
use crate::amount::Amount;
use crate::breach::{Breach, Missing};
use crate::ledger::parts::{Contract, PlannedLeg};
use crate::ledger::state::Ledger;
use crate::limits::Limit;
use crate::terms::leg_side;
use limitgate_gate::{Price, Side};

/// How far an order is through the market, and how far it may be, in billionths of points.
struct Through {
    row: Limit,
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
        level: &mut Level,
    ) -> Result<(), Breach> {
        for leg in &level.plan.legs {
            self.require_value(judged, contract, leg, level)?;
        }
        if level.account.unvalued > 0 {
            self.require_profit(judged, level)?;
        }
        if let Some(what) = self.lack_of_stress(level).filter(|_| !self.reduces(judged)) {
            level.fail(Breach::Lacks { what, limit: Limit::Stress, table: 0 })?;
        }
        let through = measure_through(judged, contract, level)?;
        for leg in &level.plan.legs {
            self.test_value(judged, contract, leg, level)?;
        }
        match through {
            Some(Through { row, table, asked, most }) if asked > most => {
                level.fail(Breach::over(row, table, Amount(most), Amount(asked)))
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
        leg: &PlannedLeg,
        level: &mut Level,
    ) -> Result<(), Breach> {
        let of_value = level.each_order(leg).filter(|(_, limits)| limits.max_value.is_some());
        match (self.contracts[leg.contract].point_value.0, of_value) {
            (Err(what), Some((table, limits))) => {
                level.fail(Breach::Lacks { what, limit: limits.value_row, table })
            }
            (Err(what), None) if level.rules.max_loss.is_some() && !self.reduces(judged) => {
                level.fail(Breach::Lacks { what, limit: Limit::Loss, table: 0 })
            }
            (Ok(_), Some((table, limits))) if self.value_price(judged, contract, leg).is_none() => {
                level.fail(Breach::Lacks { what: Missing::MarketPrice, limit: limits.value_row, table })
            }
            _ => Ok(()),
        }
    }

    /// The account's loss is not known, so it may only reduce, as it could at that loss.
    #[cold]
    fn require_profit(&self, judged: &Judged, level: &mut Level) -> Result<(), Breach> {
        if level.rules.max_loss.is_none() || self.reduces(judged) {
            return Ok(());
        }
        let contracts = level.account.holdings.iter().map(|&id| &self.contracts[self.holdings[id].contract]);
        let mut lacks = contracts
            .filter(|contract| !contract.is_spread())
            .filter_map(|contract| contract.point_value.0.err());
        let what = lacks.next().expect("an account has a holding of each contract that one under it has");
        level.fail(Breach::Lacks { what, limit: Limit::Loss, table: 0 })
    }

    #[inline(always)]
    fn test_value(
        &self,
        judged: &Judged,
        contract: &Contract,
        leg: &PlannedLeg,
        level: &mut Level,
    ) -> Result<(), Breach> {
        if let Some((table, limits)) = level.each_order(leg)
            && let Some(most) = limits.max_value
            && let Ok(multiplier) = self.contracts[leg.contract].point_value.0
            && let Some(price) = self.value_price(judged, contract, leg)
        {
            let each =
                u128::from(multiplier.nanos().unsigned_abs()) * u128::from(price.nanos().unsigned_abs());
            let count = leg.size(judged.order.qty.into()).unsigned_abs();
            let value = each.saturating_mul(count.into());
            if value > most.unsigned_abs() {
                let asked = Amount::of_money(value.try_into().unwrap_or(i128::MAX));
                return level.fail(Breach::over(limits.value_row, table, Amount::of_money(most), asked));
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
    level: &mut Level,
) -> Result<Option<Through>, Breach> {
    let order = judged.order;
    let Some((price, (table, limits))) =
        judged.limit.zip(level.plan.legs.iter().find_map(|leg| level.each_order(leg)))
    else {
        return Ok(None);
    };
    if !limits.limits_through() {
        return Ok(None);
    }
    let lacks = |what: Missing| Breach::Lacks { what, limit: limits.through_row, table };
    let Some(from) = order.stop.or_else(|| contract.prices.market(order.side)) else {
        return level.fail(lacks(Missing::MarketPrice)).map(|()| None);
    };
    let Some(most) = limits.max_through.or(contract.terms.specs.band.map(|band| band.nanos().into())) else {
        return level.fail(lacks(Missing::Band)).map(|()| None);
    };
    let over = i128::from(price.nanos()) - i128::from(from.nanos());
    let asked = if order.side == Side::Buy { over } else { -over };
    Ok(Some(Through { row: limits.through_row, table, asked, most }))
}
