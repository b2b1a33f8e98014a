//! A covered's futures are no multiple of its size, so its charges are worked out for each order.

use super::effect::Judged;
use crate::ids::HoldingId;
use crate::ledger::parts::{Charge, Plan, PlannedLeg};
use crate::ledger::state::Ledger;
use crate::terms::leg_side;

impl Ledger {
    /// A plan whose weights are those of the whole order.
    #[cold]
    pub(super) fn plan_of_covered(&self, holding: HoldingId, judged: &Judged) -> Plan {
        let mut plan = self.holdings[holding].plan.clone();
        for charge in &mut plan.charges {
            charge.weight = charge.weight.saturating_mul(judged.added.max(1));
        }
        for leg in plan.legs.iter().filter(|leg| leg.is_cover()) {
            let added = leg.size(judged.counted + judged.added) - leg.size(judged.counted);
            for charge in &self.holdings[leg.holding].plan.charges {
                // The exchange rounds a running total, so a larger order may trade more though it rounds to no more.
                let added =
                    added.max(judged.added.min(1) * i64::from(self.is_past_limit(judged, leg, charge)));
                let weight = charge.weight.saturating_mul(added * i64::from(leg.ratio.signum()));
                if weight == 0 {
                    continue;
                }
                let is_alike =
                    |own: &&mut Charge| own.counter == charge.counter && (own.weight > 0) == (weight > 0);
                match plan.charges.iter_mut().find(is_alike) {
                    Some(own) => own.weight = own.weight.saturating_add(weight),
                    None => plan.charges.push(Charge { weight, ..*charge }),
                }
            }
        }
        plan
    }

    fn is_past_limit(&self, judged: &Judged, leg: &PlannedLeg, charge: &Charge) -> bool {
        let counter = &self.counters[charge.counter];
        counter.worst(leg_side(judged.order.side, leg.ratio.into())) > counter.most
    }
}
