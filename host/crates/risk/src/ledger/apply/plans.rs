//! Works out which counters each holding charges.

use crate::event::{Definition, Leg};
use crate::ids::{AccountId, ContractId, CounterId, HoldingId};
use crate::ledger::parts::{Charge, Counter, Holding, NO_LIMIT, Plan, PlannedLeg, Rules};
use crate::ledger::state::Ledger;
use crate::limits::{Limit, Placed};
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
        if self.wants.gauges {
            self.weighings.prefetch(id);
        }
        if self.wants.books {
            self.books.prefetch(id);
        }
    }

    /// For a walk over a contract's holdings that has come to this place: asks for one that lies a little ahead.
    #[inline]
    pub(super) fn prefetch_holder(&self, contract: ContractId, place: usize) {
        const AHEAD: usize = 6;
        if let Some(&id) = self.contracts[contract].holdings.get(place + AHEAD) {
            self.holdings.all.prefetch(id);
            if self.wants.gauges {
                self.weighings.prefetch(id);
            }
        }
    }

    /// Likewise, for the holdings of a contract that the accounts above this one have.
    #[inline]
    pub(crate) fn prefetch_above(&self, account: AccountId, contract: ContractId) {
        if self.wants.has_parents {
            for id in self.accounts.path(account).skip(1).filter_map(|id| self.holdings.find(id, contract)) {
                self.prefetch_holding(id);
            }
        }
    }

    #[cold]
    fn add_holding(&mut self, account: AccountId, contract: ContractId) -> HoldingId {
        let above = self.accounts[account].parent.map(|parent| self.holding(parent, contract));
        let id = self.holdings.all.insert(Holding { account, contract, above, ..Holding::default() });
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
            plan.legs.push(self.plan_leg(account, Leg::only(contract)));
        }
        plan.is_spread_of_futures = self.contracts[contract].is_spread()
            && plan.legs.iter().all(|leg| !self.contracts[leg.contract].terms.is_option);
        let tables = &self.accounts[account].rules.tables;
        for leg in plan.legs.iter().filter(|leg| !leg.is_cover()) {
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
        for leg in plan.legs.iter().filter(|leg| !leg.is_cover()) {
            plan.charges.push(Charge {
                weight: i64::from(leg.ratio) * i64::from(leg.parts),
                counter: leg.counter,
                table: leg.table.unwrap_or_default(),
                limit: Limit::ContractPosition,
            });
        }
        let holding = &mut self.holdings[id];
        self.counters.trade(&plan.charges, holding.totals.position);
        for side in [Side::Buy, Side::Sell] {
            self.counters.work(&plan.charges, side, holding.totals.working[side as usize]);
        }
        holding.plan = plan;
        self.weigh(id);
        self.mark(id);
    }

    fn plan_leg(&mut self, account: AccountId, Leg { contract, ratio, delta }: Leg) -> PlannedLeg {
        let holding = self.holding(account, contract);
        let table = self.accounts[account].rules.table_of(&self.contracts[contract].terms);
        PlannedLeg {
            holding,
            contract,
            counter: CounterId::of(holding),
            parts: table.map_or(1, |(_, parts)| parts as u32),
            ratio,
            delta,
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

    pub(super) fn set_rules(&mut self, account: AccountId, placed: Option<Placed>) {
        let rules = Rules::new(placed, &mut self.counters);
        self.accounts[account].make_room_for_rate(rules.max_rate);
        for table in std::mem::replace(&mut self.accounts[account].rules, rules).tables {
            self.counters.remove(table.net);
            if let Some(gross) = table.gross {
                self.counters.remove(gross);
            }
        }
        self.carry_turnover(account);
        self.plan_account(account);
    }

    pub(super) fn define(&mut self, terms: &Definition) {
        let is_planned_alike = self.contracts.named(&terms.name).is_none_or(|id| {
            let old = &self.contracts[id].terms;
            (&old.product, old.is_option, &old.legs) == (&terms.product, terms.is_option, &terms.legs)
        });
        let contract = self.contracts.define(terms);
        if !is_planned_alike {
            self.count_covers(|own| own == contract, -1);
            let holdings = self.contracts[contract].holdings.iter();
            let holders: BTreeSet<AccountId> =
                holdings.map(|&holding| self.holdings[holding].account).collect();
            for account in holders {
                self.set_rules(account, self.accounts[account].rules.placed());
            }
            self.count_covers(|own| own == contract, 1);
        }
        self.regroup_quotes(contract);
        self.value_point(contract);
    }
}
