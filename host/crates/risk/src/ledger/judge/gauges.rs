//! The limits on delta and on stress.

use super::effect::Judged;
use super::level::Level;
use crate::amount::Amount;
use crate::breach::{Breach, Missing};
use crate::ids::HoldingId;
use crate::ledger::parts::{Account, Bounds, Gauge, NO_LIMIT, Weight, worse_direction};
use crate::ledger::state::Ledger;
use crate::limits::Limit;
use crate::prices::WHOLE_DELTA;
use limitgate_gate::Side;

/// A gauge's sums without an order, and with it.
struct Change<'a> {
    gauge: &'a Gauge,
    before: [i128; 2],
    after: [i128; 2],
}

impl Change<'_> {
    /// Each sum that the order raises, as it would then be.
    #[inline(always)]
    fn raised(&self) -> impl Iterator<Item = i128> {
        self.after
            .into_iter()
            .zip(self.before)
            .filter(|(after, before)| after > before)
            .map(|(after, _)| after)
    }
}

impl Ledger {
    /// What an order would do to each of the gauges that this holding counts in.
    #[inline(always)]
    fn changes<'a>(
        &self,
        judged: &Judged,
        holding: HoldingId,
        weighing: &'a [Weight],
        gauges: &'a [Gauge],
    ) -> impl Iterator<Item = Change<'a>> + use<'a> {
        let before = self.holdings[holding].totals.positions();
        let after = match judged.order.side {
            Side::Buy => Bounds { high: before.high + judged.added, ..before },
            Side::Sell => Bounds { low: before.low - judged.added, ..before },
        };
        weighing.iter().filter_map(move |weight| {
            let gauge = &gauges[weight.gauge];
            let added = weight.by_direction.ok()?.map(|weight| weight.worst(after) - weight.worst(before));
            Some(Change {
                gauge,
                before: gauge.sums,
                after: [gauge.sums[0] + added[0], gauge.sums[1] + added[1]],
            })
        })
    }

    /// Gives `look` a holding's weights and its account's gauges. Those are worked out afresh if the account does
    /// not keep them, and blindly while the options' weights are too old. That takes as long as it has holdings.
    #[inline(always)]
    fn with_gauges<T>(
        &self,
        judged: &Judged,
        holding: HoldingId,
        look: impl FnOnce(&[Weight], &[Gauge]) -> T,
    ) -> T {
        let account = &self.accounts[self.holdings[holding].account];
        let is_blind = judged.has_old_weights;
        if self.holdings[holding].plan.is_weighed && !is_blind {
            return look(&self.weighings[holding], &account.rules.gauges);
        }
        look(&self.weighing(holding, is_blind), &self.fresh_gauges(account, is_blind))
    }

    #[cold]
    fn fresh_gauges(&self, account: &Account, is_blind: bool) -> Vec<Gauge> {
        let empty = |gauge: &Gauge| Gauge { sums: [0; 2], ..gauge.clone() };
        let mut gauges: Vec<Gauge> = account.rules.gauges.iter().map(empty).collect();
        for &id in &account.holdings {
            let positions = self.holdings[id].totals.positions();
            for weight in self.weighing(id, is_blind) {
                let by_direction = weight.by_direction.unwrap_or_default();
                for (sum, weight) in gauges[weight.gauge].sums.iter_mut().zip(by_direction) {
                    *sum += weight.worst(positions);
                }
            }
        }
        gauges
    }

    #[inline(always)]
    pub(super) fn test_gauges(&self, judged: &Judged, level: &mut Level) -> Result<(), Breach> {
        if !level.plan.is_weighed || judged.added == 0 {
            return Ok(());
        }
        self.with_gauges(judged, level.holding, |weighing, gauges| {
            let mut added_stress = 0;
            for change in self.changes(judged, level.holding, weighing, gauges) {
                match change.gauge.limit {
                    Limit::Delta => {
                        change.raised().try_for_each(|delta| test_delta(change.gauge, delta, level))?
                    }
                    _ => added_stress += worse_direction(change.after) - worse_direction(change.before),
                }
            }
            if added_stress > 0 { test_stress(Gauge::stress(gauges) + added_stress, level) } else { Ok(()) }
        })
    }

    /// Whether the order takes its own account's delta towards zero and not past it, in a product with options.
    pub(super) fn reduces_delta(&self, judged: &Judged) -> bool {
        let plan = &self.holdings[judged.holding].plan;
        let tables = &self.accounts[judged.account].rules.tables;
        let has_gauge = |table: u16| tables[usize::from(table)].delta.is_some();
        if !plan.legs.iter().all(|leg| leg.table.is_some_and(has_gauge)) {
            return false;
        }
        self.with_gauges(judged, judged.holding, |weighing, gauges| {
            let changes = self.changes(judged, judged.holding, weighing, gauges);
            let of_delta = changes.filter(|change| change.gauge.limit == Limit::Delta);
            let furthest = of_delta.filter_map(|change| change.raised().max()).max();
            furthest.is_some_and(|delta| delta <= 0)
        })
    }

    /// What `max_stress` lacks of the order's contract, or else of one that the account has.
    #[inline(always)]
    pub(super) fn lack_of_stress(&self, level: &Level) -> Option<Missing> {
        level.rules.max_stress?;
        let lack = |id: HoldingId| self.weighings[id].iter().find_map(|weight| weight.by_direction.err());
        let is_used = |id: &HoldingId| self.holdings[*id].totals.positions() != Bounds::default();
        match level.rules.unweighed {
            0 => lack(level.holding),
            _ => lack(level.holding)
                .or_else(|| level.account.holdings.iter().copied().filter(is_used).find_map(lack)),
        }
    }
}

#[inline(always)]
pub(super) fn test_delta(gauge: &Gauge, delta: i128, level: &mut Level) -> Result<(), Breach> {
    let table = &level.rules.tables[usize::from(gauge.table)];
    if table.max_delta == NO_LIMIT || delta <= table.max_delta.into() {
        return Ok(());
    }
    let in_futures = |delta: i128| Amount::of_parts(delta, table.scale * WHOLE_DELTA);
    level.fail(Breach::over(Limit::Delta, gauge.table, in_futures(table.max_delta.into()), in_futures(delta)))
}

#[inline(always)]
pub(super) fn test_stress(stress: i128, level: &mut Level) -> Result<(), Breach> {
    match level.rules.max_stress {
        Some(most) if Amount(stress) > most => {
            level.fail(Breach::over(Limit::Stress, 0, most, Amount(stress)))
        }
        _ => Ok(()),
    }
}
