//! Counts each fill towards `max_traded`, and holds an account that reaches that.

use crate::amount::Amount;
use crate::ids::{AccountId, HoldingId};
use crate::ledger::parts::{NO_LIMIT, Turnover};
use crate::ledger::state::Ledger;

impl Ledger {
    /// So many of a contract have just filled. A spread counts as its legs.
    #[inline]
    pub(super) fn count_turnover(&mut self, id: HoldingId, qty: i64) {
        let mut next = Some(id).filter(|_| self.wants.turnover);
        while let Some(id) = next {
            let holding = &self.holdings[id];
            let account = &mut self.accounts[holding.account];
            for leg in &holding.plan.legs {
                let Some(place) = leg.table.map(usize::from) else { continue };
                let table = &account.rules.tables[place];
                if table.max_traded == NO_LIMIT {
                    continue;
                }
                let filled =
                    account.turnover[place].add(self.clock, leg.size(qty.abs()) * i64::from(leg.parts));
                if filled >= table.max_traded && account.holds.reached_turnover.is_none() {
                    let in_contracts = |parts: i64| Amount::of_parts(parts, table.scale);
                    account.holds.reached_turnover =
                        Some((in_contracts(table.max_traded), in_contracts(filled)));
                    self.outbox.have_switches_changed = true;
                    self.outbox.churners.push(holding.account);
                }
            }
            next = holding.above;
        }
    }

    /// Gives an account that has new rules a count for each of their tables, with what that table has had.
    pub(super) fn carry_turnover(&mut self, id: AccountId) {
        let account = &mut self.accounts[id];
        let old = std::mem::take(&mut account.turnover);
        let products = account.rules.limits.iter().flat_map(|limits| limits.tables());
        for ((product, is_options, _), table) in products.zip(&account.rules.tables) {
            let turnover = account.turnover.push_mut(Turnover::new(&product.code, is_options, table.scale));
            if table.max_traded == NO_LIMIT {
                continue;
            }
            turnover.make_room(table.max_traded);
            if let Some(old) =
                old.iter().find(|old| old.product == product.code && old.is_options == is_options)
            {
                turnover.carry_over(old);
            }
        }
    }
}
