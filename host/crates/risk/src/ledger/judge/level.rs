//! One account on an order's path. Its tests stop at the first breach that does not only warn.

use crate::amount::Amount;
use crate::breach::Breach;
use crate::ids::{AccountId, HoldingId};
use crate::ledger::parts::{Account, EachOrder, Plan, PlannedLeg, Rules};
use crate::ledger::state::Ledger;
use crate::limits::Limit;
use limitgate_gate::Verdict;

/// Each with the account whose limit it is of.
pub(crate) type Breaches = Vec<(AccountId, Breach)>;

pub(super) struct Level<'a> {
    pub id: AccountId,
    pub account: &'a Account,
    pub rules: &'a Rules,
    /// The account's holding of the order's contract.
    pub holding: HoldingId,
    pub plan: &'a Plan,
    /// How many times the order adds each of the plan's charges.
    pub times: i64,
    /// The first reason that has only warned.
    pub warning: Option<Verdict>,
    /// With this, no limit stops the order, and each breach is listed here.
    pub all: Option<&'a mut Breaches>,
}

impl Ledger {
    #[inline(always)]
    pub(super) fn level<'a>(
        &'a self,
        holding: HoldingId,
        times: i64,
        all: Option<&'a mut Breaches>,
    ) -> Level<'a> {
        let id = self.holdings[holding].account;
        let account = &self.accounts[id];
        let plan = &self.holdings[holding].plan;
        Level { id, account, rules: &account.rules, holding, plan, times, warning: None, all }
    }
}

impl<'a> Level<'a> {
    /// The place of a leg's table, and what that allows one order.
    #[inline(always)]
    pub fn each_order(&self, leg: &PlannedLeg) -> Option<(u16, &'a EachOrder)> {
        let table = leg.table?;
        Some((table, self.rules.tables[usize::from(table)].each_order(self.plan.is_spread_of_futures)))
    }

    #[cold]
    pub fn fail(&mut self, breach: Breach) -> Result<(), Breach> {
        if let Some(all) = &mut self.all {
            all.push((self.id, breach));
            return Ok(());
        }
        if self.rules.enforces(breach.verdict()) {
            return Err(breach);
        }
        self.warning.get_or_insert(breach.verdict());
        Ok(())
    }

    /// For a limit of the account's own.
    #[inline(always)]
    pub fn count_at_most(&mut self, limit: Limit, asked: i64, most: i64) -> Result<(), Breach> {
        if asked <= most {
            return Ok(());
        }
        self.fail(Breach::over(limit, 0, Amount::whole(most), Amount::whole(asked)))
    }

    /// For a limit of one of its tables, in that table's parts.
    #[inline(always)]
    pub fn parts_at_most(&mut self, limit: Limit, table: u16, asked: i64, most: i64) -> Result<(), Breach> {
        if asked <= most {
            return Ok(());
        }
        let scale = self.rules.tables[usize::from(table)].scale;
        self.fail(Breach::over(limit, table, Amount::of_parts(most, scale), Amount::of_parts(asked, scale)))
    }
}
