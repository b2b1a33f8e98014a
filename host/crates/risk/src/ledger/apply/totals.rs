//! The two changes to a holding's totals. Each reaches the counters and the gauges of every account on its path.

use crate::ids::HoldingId;
use crate::ledger::parts::Totals;
use crate::ledger::state::Ledger;
use limitgate_gate::Side;

impl Ledger {
    /// Counts so many more as working, or with a negative size so many fewer. `is_cover` if they are a covered's.
    #[inline]
    pub(super) fn add_working(&mut self, id: HoldingId, side: Side, qty: i64, is_cover: bool) {
        let mut next = Some(id);
        while let Some(id) = next {
            self.change_totals(id, |totals| {
                totals.working[side as usize] += qty;
                totals.covers[side as usize] += qty * i64::from(is_cover);
                assert!(totals.working[side as usize] >= 0, "no more comes off a holding than went on");
            });
            let holding = &self.holdings[id];
            self.counters.work(&holding.plan.charges, side, qty);
            next = holding.above;
        }
    }

    #[inline]
    pub(super) fn add_position(&mut self, id: HoldingId, qty: i64) {
        let mut next = Some(id);
        while let Some(id) = next {
            self.change_totals(id, |totals| totals.position += qty);
            let holding = &self.holdings[id];
            self.counters.trade(&holding.plan.charges, qty);
            next = holding.above;
        }
    }

    /// Adds another holding's totals, or with a sign of -1 takes them off.
    pub(super) fn add_totals(&mut self, id: HoldingId, totals: Totals, sign: i64) {
        self.add_position(id, sign * totals.position);
        for side in [Side::Buy, Side::Sell] {
            let covers = totals.covers[side as usize];
            self.add_working(id, side, sign * covers, true);
            self.add_working(id, side, sign * (totals.working[side as usize] - covers), false);
        }
    }

    #[inline(always)]
    fn change_totals(&mut self, id: HoldingId, change: impl FnOnce(&mut Totals)) {
        let holding = &mut self.holdings[id];
        let before = holding.totals.positions();
        change(&mut holding.totals);
        if holding.plan.is_weighed {
            let after = holding.totals.positions();
            self.move_gauges(id, before, after);
        }
    }
}
