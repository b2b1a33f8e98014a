//! Works out which counters each holding charges, and keeps positions and profit in step with them.

use crate::event::{Definition, Leg};
use crate::ids::{AccountId, ContractId, CounterId, HoldingId};
use crate::ledger::parts::{Charge, Counter, Holding, NO_LIMIT, Plan, PlannedLeg, Rules, Stake, Traded};
use crate::ledger::state::Ledger;
use crate::limits::{AccountLimits, Limit};
use crate::terms::Prices;
use limitgate_gate::Side;
use std::collections::BTreeSet;

impl Ledger {
    /// An account's holding of a contract, which is made if there is none.
    #[inline]
    pub(crate) fn holding(&mut self, account: AccountId, contract: ContractId) -> HoldingId {
        match self.holdings.find(account, contract) {
            Some(holding) => holding,
            None => self.add_holding(account, contract),
        }
    }

    /// A large firm's holdings are mostly not in the cache. Asking for all that is needed of one at once takes no
    /// longer than asking for a part.
    #[inline]
    pub(crate) fn prefetch_holding(&self, id: HoldingId) {
        self.holdings.all.prefetch(id);
        self.counters.prefetch(id);
    }

    #[cold]
    fn add_holding(&mut self, account: AccountId, contract: ContractId) -> HoldingId {
        let id = self.holdings.all.insert(Holding { account, contract, ..Holding::default() });
        self.index_holding(id);
        self.add_counter(id);
        self.plan(id);
        id
    }

    pub(in crate::ledger) fn index_holding(&mut self, id: HoldingId) {
        self.holdings.index(id);
        let Holding { account, contract, .. } = self.holdings[id];
        self.accounts[account].holdings.push(id);
        self.contracts[contract].holdings.push(id);
    }

    /// Gives a holding a new counter of its position, at zero.
    fn add_counter(&mut self, id: HoldingId) {
        let holding = &self.holdings[id];
        let rules = &self.accounts[holding.account].rules;
        let counter = match rules.table_of(&self.contracts[holding.contract].terms) {
            Some((place, _)) => {
                let table = &rules.tables[usize::from(place)];
                Counter::new(table.max_contract_position, table.gross)
            }
            None => Counter::new(NO_LIMIT, None),
        };
        self.counters.begin(id, counter);
    }

    /// Plans a holding, and charges all that it has to counters that do not have it yet.
    fn plan(&mut self, id: HoldingId) {
        let Holding { account, contract, .. } = self.holdings[id];
        let mut plan = Plan::default();
        for leg in self.contracts[contract].terms.legs.clone() {
            plan.legs.push(self.plan_leg(account, leg));
        }
        if plan.legs.is_empty() {
            plan.legs.push(self.plan_leg(account, Leg { contract, ratio: 1 }));
        }
        let tables = &self.accounts[account].rules.tables;
        for leg in &plan.legs {
            let Some(table) = leg.table else { continue };
            let weight = i64::from(leg.ratio) * i64::from(leg.parts);
            let counter = tables[usize::from(table)].net;
            match plan.charges.iter_mut().find(|charge| charge.counter == counter) {
                Some(charge) => charge.weight += weight,
                None => plan.charges.push(Charge { weight, counter, table, limit: Limit::Position }),
            }
        }
        // The legs of a calendar spread cancel out in their product.
        plan.charges.retain(|charge| charge.weight != 0);
        for leg in &plan.legs {
            plan.charges.push(Charge {
                weight: i64::from(leg.ratio) * i64::from(leg.parts),
                counter: leg.counter,
                table: leg.table.unwrap_or_default(),
                limit: Limit::ContractPosition,
            });
        }
        let holding = &mut self.holdings[id];
        self.counters.trade(&plan.charges, holding.stake.position);
        for side in [Side::Buy, Side::Sell] {
            self.counters.work(&plan.charges, side, holding.working[side as usize]);
        }
        holding.plan = plan;
        self.mark(id);
    }

    fn plan_leg(&mut self, account: AccountId, Leg { contract, ratio }: Leg) -> PlannedLeg {
        let holding = self.holding(account, contract);
        let table = self.accounts[account].rules.table_of(&self.contracts[contract].terms);
        PlannedLeg {
            holding,
            contract,
            counter: CounterId::of(holding),
            parts: table.map_or(1, |(_, parts)| parts as u32),
            ratio,
            table: table.map(|(place, _)| place),
        }
    }

    /// Counts an account's holdings into tables that are at zero. It takes as long as there are holdings, however
    /// many orders they have.
    pub(in crate::ledger) fn plan_account(&mut self, account: AccountId) {
        let holdings = self.accounts[account].holdings.clone();
        for &holding in &holdings {
            self.add_counter(holding);
        }
        for &holding in &holdings {
            self.plan(holding);
        }
        self.note_profit(account);
    }

    pub(super) fn set_rules(&mut self, account: AccountId, limits: Option<Box<AccountLimits>>) {
        let rules = Rules::new(limits, &mut self.counters);
        self.accounts[account].make_room_for_rate(rules.max_rate);
        for table in std::mem::replace(&mut self.accounts[account].rules, rules).tables {
            self.counters.remove(table.net);
            if let Some(gross) = table.gross {
                self.counters.remove(gross);
            }
        }
        self.plan_account(account);
    }

    pub(super) fn define(&mut self, terms: &Definition) {
        let is_planned_alike = self.contracts.named(&terms.name).is_none_or(|id| {
            let old = &self.contracts[id].terms;
            (&old.product, old.is_option, &old.legs) == (&terms.product, terms.is_option, &terms.legs)
        });
        let contract = self.contracts.define(terms);
        if !is_planned_alike {
            let holdings = self.contracts[contract].holdings.iter();
            let holders: BTreeSet<AccountId> =
                holdings.map(|&holding| self.holdings[holding].account).collect();
            for account in holders {
                self.set_rules(account, self.accounts[account].rules.limits.clone());
            }
        }
        self.regroup_quotes(contract);
        self.mark_holders(contract);
    }

    #[inline]
    pub(super) fn set_prices(&mut self, contract: ContractId, prices: Prices) {
        self.contracts[contract].prices = prices;
        self.mark_holders(contract);
    }

    fn mark_holders(&mut self, contract: ContractId) {
        for place in 0..self.contracts[contract].holdings.len() {
            let holding = self.contracts[contract].holdings[place];
            if self.holdings[holding].stake != Stake::default() {
                self.mark(holding);
                self.note_profit(self.holdings[holding].account);
            }
        }
    }

    #[inline]
    fn mark(&mut self, id: HoldingId) {
        let holding = &mut self.holdings[id];
        let profit = holding.stake.profit(&self.contracts[holding.contract]);
        self.accounts[holding.account].profit += profit - holding.profit;
        holding.profit = profit;
    }

    /// Changes a position or its cost. The caller [notes the profit](Self::note_profit) once the state is whole.
    #[inline]
    pub(super) fn change_stake(&mut self, id: HoldingId, change: impl FnOnce(&mut Stake)) {
        let holding = &mut self.holdings[id];
        let before = holding.stake.position;
        change(&mut holding.stake);
        self.counters.trade(&holding.plan.charges, holding.stake.position - before);
        self.mark(id);
    }

    /// A spread that is not reported by its legs moves each at its own mark, and the first takes up the difference.
    #[inline]
    pub(super) fn trade(&mut self, id: HoldingId, traded: Traded) {
        if !self.contracts[self.holdings[id].contract].is_spread() {
            return self.change_stake(id, |stake| {
                stake.trade(traded.qty, traded.cost());
                stake.last = traded.price;
            });
        }
        let mut rest = traded.cost();
        for (place, leg) in self.holdings[id].plan.legs.clone().into_iter().enumerate().rev() {
            let qty = traded.qty * i64::from(leg.ratio);
            let mark = self.holdings[leg.holding].stake.mark(&self.contracts[leg.contract]);
            let cost = if place == 0 { rest } else { Traded { qty, price: mark }.cost() };
            rest -= cost;
            self.change_stake(leg.holding, |stake| {
                stake.trade(qty, cost);
                stake.last = mark;
            });
        }
    }

    /// Tells the owner if the account may have reached its loss.
    #[inline]
    pub(super) fn note_profit(&mut self, id: AccountId) {
        let account = &mut self.accounts[id];
        account.worst_loss = account.worst_loss.max(-account.profit);
        if account.holds.reached_loss.is_none() && account.is_past_its_loss() {
            self.outbox.losses_due.push(id);
        }
    }
}
