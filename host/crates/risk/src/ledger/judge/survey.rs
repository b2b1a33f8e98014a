//! What a survey needs of the firm's dealings that no order of its input explains.

use super::checks::test_size;
use super::outcome::Outcome;
use crate::breach::Breach;
use crate::ids::{CounterId, HoldingId};
use crate::ledger::state::Ledger;
use crate::limits::Limit;

impl Ledger {
    /// Lists each limit on size that an order of this size would break.
    pub(crate) fn list_sizes(&self, id: HoldingId, qty: u32, breaches: &mut Vec<Breach>) {
        let holding = &self.holdings[id];
        let rules = &self.accounts[holding.account].rules;
        let mut outcome = Outcome { rules, warning: None, all: Some(breaches) };
        test_size(qty, &holding.plan, &mut outcome).expect("a listed breach stops nothing");
    }

    /// Lists each limit on position that the holding's contracts are past.
    pub(crate) fn list_positions(&self, id: HoldingId, breaches: &mut Vec<Breach>) {
        let holding = &self.holdings[id];
        let rules = &self.accounts[holding.account].rules;
        let mut outcome = Outcome { rules, warning: None, all: Some(breaches) };
        let mut list = |limit: Limit, table: u16, counter: CounterId| {
            let counter = &self.counters[counter];
            let listed = outcome.parts_at_most(limit, table, counter.position.abs(), counter.most);
            listed.expect("a listed breach stops nothing");
        };
        for leg in &holding.plan.legs {
            let Some(table) = leg.table else { continue };
            list(Limit::Position, table, rules.tables[usize::from(table)].position());
            list(Limit::ContractPosition, table, leg.counter);
        }
    }
}
