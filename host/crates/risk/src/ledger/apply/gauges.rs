//! Keeps each account's gauges in step with its holdings, and their weights with the market.

use crate::ids::{ContractId, HoldingId};
use crate::ledger::parts::Bounds;
use crate::ledger::state::Ledger;

impl Ledger {
    /// The positions that a holding could come to have changed.
    #[inline]
    pub(super) fn move_gauges(&mut self, id: HoldingId, before: Bounds, after: Bounds) {
        let rules = &mut self.accounts[self.holdings[id].account].rules;
        for weight in &self.weighings[id] {
            match weight.by_direction {
                Ok(by_direction) => {
                    for (sum, weight) in rules.gauges[weight.gauge].sums.iter_mut().zip(by_direction) {
                        *sum += weight.worst(after) - weight.worst(before);
                    }
                }
                Err(_) => {
                    rules.unweighed +=
                        i32::from(after != Bounds::default()) - i32::from(before != Bounds::default())
                }
            }
        }
    }

    /// Weighs a holding that has a new plan, and counts it in gauges that do not have it yet.
    pub(super) fn weigh(&mut self, id: HoldingId) {
        let holding = &self.holdings[id];
        let rules = &mut self.accounts[holding.account].rules;
        if !rules.keeps_gauges {
            self.holdings[id].plan.is_weighed = false;
            return;
        }
        if rules.max_stress.is_some() {
            for leg in &holding.plan.legs {
                rules.add_stress_gauge(&self.contracts[leg.contract].terms.product);
            }
        }
        let weighing = self.weighing(id, false);
        self.holdings[id].plan.is_weighed = !weighing.is_empty();
        if !weighing.is_empty() {
            self.weighings.set(id, weighing);
            self.move_gauges(id, Bounds::default(), self.holdings[id].totals.positions());
        }
    }

    /// Something has changed that the contract's weights rest on, and so those of its spreads.
    pub(super) fn reweigh_holders(&mut self, contract: ContractId) {
        if !self.wants.gauges {
            return;
        }
        let spreads = std::mem::take(&mut self.contracts[contract].spreads);
        for &contract in [&contract].into_iter().chain(&spreads) {
            for place in 0..self.contracts[contract].holdings.len() {
                self.prefetch_holder(contract, place);
                let id = self.contracts[contract].holdings[place];
                if self.holdings[id].plan.is_weighed {
                    let positions = self.holdings[id].totals.positions();
                    self.move_gauges(id, positions, Bounds::default());
                    self.weighings.set(id, self.weighing(id, false));
                    self.move_gauges(id, Bounds::default(), positions);
                }
            }
        }
        self.contracts[contract].spreads = spreads;
    }
}
