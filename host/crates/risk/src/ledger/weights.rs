//! Works out what one of a contract adds to its account's delta and to its stress.

use super::parts::{Bounds, Contract, PlannedLeg, Weighing, Weight};
use super::state::Ledger;
use crate::amount::{Amount, BILLION};
use crate::breach::Missing;
use crate::event::Leg;
use crate::ids::HoldingId;
use crate::prices::WHOLE_DELTA;

/// All that a delta can be, for a contract whose own is not known.
fn any_delta(contract: &Contract) -> Bounds {
    match (contract.terms.is_option, contract.sensitivity.is_call) {
        (false, _) => Bounds::exactly(WHOLE_DELTA),
        (true, Some(true)) => Bounds { low: 0, high: WHOLE_DELTA },
        (true, Some(false)) => Bounds { low: -WHOLE_DELTA, high: 0 },
        (true, None) => Bounds { low: -WHOLE_DELTA, high: WHOLE_DELTA },
    }
}

/// By direction, in millionths of a future.
fn delta(contract: &Contract, is_blind: bool) -> [Bounds; 2] {
    let known = contract.sensitivity.delta.filter(|_| !is_blind);
    let long = known.map_or(any_delta(contract), Bounds::exactly);
    [long, long.times(-1, 1)]
}

/// What a long position of one would lose in a rise and in a fall, in billionths of the file's currency.
fn stress(contract: &Contract, percent: Amount, is_blind: bool) -> Result<[Bounds; 2], Missing> {
    let point_value = contract.point_value.0?.nanos();
    let own = &contract.sensitivity;
    let moves = match own.moves.iter().find(|(known, _)| *known == percent && !is_blind) {
        Some((_, moves)) => moves.map(Bounds::exactly),
        None => {
            let future = if contract.terms.is_option { own.future } else { contract.prices.mark };
            let distance = percent.percent_of(future.ok_or(Missing::MarketPrice)?);
            [distance, -distance].map(|distance| any_delta(contract).times(distance, WHOLE_DELTA))
        }
    };
    Ok(moves.map(|moved| moved.times(-point_value, BILLION as i64)))
}

/// A spread's weight is the sum of its legs'. A covered's future counts by its very delta, and is not rounded.
fn add_leg(weighing: &mut Weighing, gauge: usize, leg: &PlannedLeg, each: Result<[Bounds; 2], Missing>) {
    let share = if leg.is_cover() { leg.delta.into() } else { Leg::WHOLE_DELTA };
    let own =
        each.map(|each| each.map(|weight| weight.times(i64::from(leg.ratio) * share, Leg::WHOLE_DELTA)));
    match weighing.iter_mut().find(|weight| weight.gauge == gauge) {
        Some(weight) => {
            weight.by_direction =
                weight.by_direction.and_then(|sum| own.map(|own| [sum[0] + own[0], sum[1] + own[1]]));
        }
        None => weighing.push(Weight { gauge, by_direction: own }),
    }
}

impl Ledger {
    /// With `is_blind`, each option is taken to have no volatility.
    pub(super) fn weighing(&self, id: HoldingId, is_blind: bool) -> Weighing {
        let holding = &self.holdings[id];
        let rules = &self.accounts[holding.account].rules;
        let mut weighing = Weighing::new();
        for leg in &holding.plan.legs {
            if let Some(gauge) = leg.table.and_then(|table| rules.tables[usize::from(table)].delta) {
                let each = delta(&self.contracts[leg.contract], is_blind);
                add_leg(&mut weighing, gauge, leg, Ok(each.map(|delta| delta.times(leg.parts.into(), 1))));
            }
        }
        for leg in holding.plan.legs.iter().filter(|_| rules.max_stress.is_some()) {
            let contract = &self.contracts[leg.contract];
            // A leg that has just been given another product has no gauge until its holders are planned again.
            if let Some(gauge) = rules.stress_gauge(&contract.terms.product) {
                add_leg(&mut weighing, gauge, leg, stress(contract, rules.stress_percent, is_blind));
            }
        }
        weighing
    }
}
