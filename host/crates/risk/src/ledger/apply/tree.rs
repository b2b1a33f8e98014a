//! Puts each account under its parent. An account's figures are in those of every account above it.

use crate::event::Holds;
use crate::ids::AccountId;
use crate::ledger::parts::Stake;
use crate::ledger::state::{Ledger, Notice};

impl Ledger {
    /// Takes each account out from under a parent that its rules no longer name.
    pub(super) fn detach_accounts(&mut self) {
        for id in self.accounts.all.ids() {
            let account = &self.accounts[id];
            let named = account.rules.limits.as_ref().and_then(|limits| limits.parent.as_deref());
            if let Some(parent) = account.parent.filter(|&parent| Some(self.account_name(parent)) != named) {
                self.count_in(id, parent, -1);
                self.accounts[id].parent = None;
            }
        }
    }

    /// Puts each account that has none under the parent that its rules name.
    pub(in crate::ledger) fn attach_accounts(&mut self) {
        let by_name = self.accounts.by_any_name();
        for id in self.accounts.all.select(|account| account.parent.is_none()) {
            let limits = self.accounts[id].rules.limits.as_ref();
            if let Some(parent) = limits.and_then(|limits| limits.parent.as_deref()).map(|name| by_name[name])
            {
                self.count_in(id, parent, 1);
                self.accounts[id].parent = Some(parent);
            }
        }
    }

    /// Adds an account's figures to those of a parent, or with a sign of -1 takes them off.
    fn count_in(&mut self, id: AccountId, parent: AccountId, sign: i8) {
        for holding in self.accounts[id].holdings.clone() {
            let above = self.holding(parent, self.holdings[holding].contract);
            self.add_totals(above, self.holdings[holding].totals, sign.into());
            self.holdings[holding].above = (sign > 0).then_some(above);
        }
        let account = &self.accounts[id];
        let working = i64::from(sign) * account.working;
        let profit = i128::from(sign) * account.profit;
        let unvalued = i32::from(sign) * account.unvalued;
        self.accounts.change_path(parent, |above| {
            above.working += working;
            above.profit += profit;
            above.unvalued += unvalued;
        });
    }

    /// The holds that an operator has put on any account on this one's path.
    pub(in crate::ledger) fn operators_holds_on(&self, id: AccountId) -> Holds {
        let mut all = Holds::default();
        for holds in self.accounts.path(id).map(|above| self.accounts[above].holds) {
            all.is_killed |= holds.is_killed;
            all.is_reduce_only |= holds.is_reduce_only;
        }
        all
    }

    /// Gives an account as its own each of these holds of an operator's that no longer binds it.
    pub(super) fn keep_holds(&mut self, id: AccountId, before: Holds) {
        let now = self.operators_holds_on(id);
        let is_killed = before.is_killed && !now.is_killed;
        let is_reduce_only = before.is_reduce_only && !now.is_reduce_only;
        if is_killed || is_reduce_only {
            self.outbox.notices.push(Notice::KeepsHold { account: self.account_name(id).into() });
            self.change_holds(id, |holds| {
                holds.is_killed |= is_killed;
                holds.is_reduce_only |= is_reduce_only;
            });
        }
    }

    /// An account that the file has dropped leaves all that it has to one that was above it.
    pub(super) fn absorb(&mut self, id: AccountId, from: AccountId) {
        let orders = self.orders.select(|order| order.account == from);
        let mut holdings = self.accounts[from].holdings.clone();
        holdings.retain(|&holding| self.holdings[holding].stake != Stake::default());
        if !orders.is_empty() || !holdings.is_empty() {
            let [account, from] = [id, from].map(|id| self.account_name(id).into());
            self.outbox.notices.push(Notice::Absorbs { account, from });
        }
        for order in orders {
            self.move_to_account(order, id);
        }
        for old in holdings {
            let left = self.holdings[old].stake;
            let new = self.holding(id, self.holdings[old].contract);
            self.change_stake(old, |stake| *stake = Stake::default());
            self.change_stake(new, |stake| stake.take_in(left));
        }
        self.accounts[from].lacks_heir = false;
        if self.accounts[from].needs_positions {
            self.lose_positions(id);
        }
    }
}
