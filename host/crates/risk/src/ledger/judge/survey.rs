//! What a survey needs of the firm's dealings that no order of its input explains.

use super::checks::test_size;
use super::gauges::{test_delta, test_stress};
use super::level::{Breaches, Level};
use crate::breach::Breach;
use crate::ids::HoldingId;
use crate::ledger::parts::{Gauge, worse_direction};
use crate::ledger::state::Ledger;
use crate::limits::Limit;

const STOPS_NOTHING: &str = "a listed breach stops nothing";

impl Ledger {
    /// Lists each limit on size that an order of this size would break.
    pub(crate) fn list_sizes(&self, id: HoldingId, qty: u32, breaches: &mut Breaches) {
        test_size(qty, &mut self.level(id, 0, Some(breaches))).expect(STOPS_NOTHING);
    }

    /// Lists each limit on a sum that the holding counts in, and that is past it.
    pub(crate) fn list_sums(&self, id: HoldingId, breaches: &mut Breaches) {
        for id in self.holdings.path(id) {
            self.test_sums(&mut self.level(id, 0, Some(breaches))).expect(STOPS_NOTHING);
        }
    }

    fn test_sums(&self, level: &mut Level) -> Result<(), Breach> {
        let Level { account, rules, plan, .. } = *level;
        for leg in &plan.legs {
            let Some(place) = leg.table else { continue };
            let table = &rules.tables[usize::from(place)];
            for (limit, counter) in
                [(Limit::Position, table.position()), (Limit::ContractPosition, leg.counter)]
            {
                let counter = &self.counters[counter];
                level.parts_at_most(limit, place, counter.position.abs(), counter.most)?;
            }
            let filled = account.turnover[usize::from(place)].at(self.clock);
            level.parts_at_most(Limit::Traded, place, filled, table.max_traded)?;
            if let Some(gauge) = table.delta.map(|place| &rules.gauges[place]) {
                test_delta(gauge, worse_direction(gauge.sums), level)?;
            }
        }
        test_stress(Gauge::stress(&rules.gauges), level)
    }
}
