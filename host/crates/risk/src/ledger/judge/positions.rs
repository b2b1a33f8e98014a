//! The worst case, and whether an order reduces.

use super::effect::Judged;
use super::level::Level;
use crate::breach::Breach;
use crate::ids::CounterId;
use crate::ledger::parts::{Charge, Plan};
use crate::ledger::state::Ledger;
use crate::limits::Limit;
use crate::terms::{leg_side, signed};

impl Ledger {
    /// A counter's worst case on the order's side, with the order counted.
    #[inline(always)]
    fn worst_after(&self, judged: &Judged, charge: &Charge, times: i64) -> i64 {
        let side = leg_side(judged.order.side, charge.weight);
        self.counters[charge.counter].worst(side).saturating_add(times.saturating_mul(charge.weight.abs()))
    }

    /// An order that raises no worst case passes, even in an account that is over its limit.
    #[inline(always)]
    pub(super) fn test_positions(&self, judged: &Judged, level: &mut Level) -> Result<(), Breach> {
        assert!(judged.added >= 0, "no order frees anything until it is answered");
        if judged.added == 0 {
            return Ok(());
        }
        for charge in &level.plan.charges {
            let counter = &self.counters[charge.counter];
            if let Some(gross) = counter.gross {
                self.test_gross(judged, gross, charge.table, level)?;
            }
            level.parts_at_most(
                charge.limit,
                charge.table,
                self.worst_after(judged, charge, level.times),
                counter.most,
            )?;
        }
        Ok(())
    }

    /// Options are not netted: their limit binds the sum of each contract's worse side. The order's own
    /// contracts count without what works on their other sides, which may be cancelled and so makes no room.
    #[inline(always)]
    fn test_gross(
        &self,
        judged: &Judged,
        gross: CounterId,
        table: u16,
        level: &mut Level,
    ) -> Result<(), Breach> {
        let mut raises = false;
        let mut sum = self.counters[gross].position;
        for charge in &level.plan.charges {
            let counter = &self.counters[charge.counter];
            if counter.gross == Some(gross) {
                let worst = self.worst_after(judged, charge, level.times);
                raises |= worst > counter.position.abs();
                sum = sum.saturating_add(worst.max(counter.position.abs()) - counter.worse_side());
            }
        }
        if raises {
            level.parts_at_most(Limit::Position, table, sum, self.counters[gross].most)
        } else {
            Ok(())
        }
    }

    /// It is judged in the order's own account, whichever account's hold asks.
    #[cold]
    pub(super) fn reduces(&self, judged: &Judged) -> bool {
        let plan = &self.holdings[judged.holding].plan;
        let reduces_positions = match plan.has_covers() {
            true => self.reduces_positions(
                judged,
                &self.plan_of_covered(judged.holding, judged),
                judged.added.min(1),
            ),
            false => self.reduces_positions(judged, plan, judged.added),
        };
        reduces_positions || self.reduces_delta(judged)
    }

    fn reduces_positions(&self, judged: &Judged, plan: &Plan, times: i64) -> bool {
        let of_contracts = || plan.charges.iter().filter(|charge| charge.limit == Limit::ContractPosition);
        let of_products = || plan.charges.iter().filter(|charge| charge.limit == Limit::Position);
        let stops_at_zero = |charge: &Charge| self.worst_after(judged, charge, times) <= 0;
        let is_against_position = |charge: &Charge| {
            signed(leg_side(judged.order.side, charge.weight), self.counters[charge.counter].position) < 0
        };
        // Options of one product are no hedge for each other, size for size.
        let has_only_futures =
            plan.legs.iter().all(|leg| leg.table.is_some() && !self.contracts[leg.contract].terms.is_option);
        let reduces_products =
            has_only_futures && of_products().next().is_some() && of_products().all(stops_at_zero);
        // A covered's future has no charge in the plan where its size rounds to no more than before.
        let covers = || {
            let legs = plan.legs.iter().filter(|leg| leg.is_cover());
            legs.map(|leg| (&self.counters[leg.counter], leg_side(judged.order.side, leg.ratio.into())))
        };
        let reduces_contracts =
            of_contracts().all(stops_at_zero) && covers().all(|(counter, side)| counter.worst(side) <= 0);
        let is_against_positions = of_contracts().all(is_against_position)
            && covers().all(|(counter, side)| signed(side, counter.position) < 0);
        reduces_contracts || reduces_products || (judged.is_no_larger && is_against_positions)
    }
}
