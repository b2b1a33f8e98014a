//! The promise, as the exchange sees it: whatever it does with the orders that have passed, no position goes further
//! past a limit than it already was. Only a bust can take it there, and by no more than its own size; or a reload
//! that moves an account under it.

use super::limits::Limits;
use super::worst_case::{MEASURES, Measure, Stakes};
use crate::contracts::ContractId;
use crate::terms::{Outcome, require};

/// For one account: how high each measure may be.
#[derive(Default)]
pub struct Ceilings {
    highest: [i64; MEASURES.len()],
    /// How far busts have moved each, of which the gate may not have heard.
    busted: [i64; MEASURES.len()],
}

/// Far more than any seed trades.
const NO_LIMIT: i64 = 1 << 40;

fn limit_of(measure: Measure, limits: &Limits) -> i64 {
    limits.product.map_or(NO_LIMIT, |product| measure.limit(&product))
}

impl Ceilings {
    /// An account has come or gone under this one, with its positions and with orders that are on their way.
    pub fn lift(&mut self) {
        self.highest.fill(NO_LIMIT);
    }

    /// A lower limit binds only once the orders that passed under the old one have reached the exchange.
    /// A bust whose report is still on its way goes past the new limit, as it did past the old.
    pub fn take_limits(&mut self, limits: &Limits) {
        for (place, measure) in MEASURES.into_iter().enumerate() {
            self.highest[place] = self.highest[place].max(limit_of(measure, limits) + self.busted[place]);
        }
    }

    /// A bust has changed a position by so much.
    pub fn take_bust(&mut self, contract: ContractId, change: i64) {
        let mut moved = Stakes::default();
        moved.positions[contract] = change;
        for (place, measure) in MEASURES.into_iter().enumerate() {
            let rise = moved.worst(measure).max(0);
            self.highest[place] += rise;
            self.busted[place] += rise;
        }
    }

    /// Nothing is on its way to the exchange or back, so the gate has no reason to let anything go further.
    pub fn lower(&mut self, limits: &Limits, stakes: &Stakes) {
        self.highest = MEASURES.map(|measure| limit_of(measure, limits).max(stakes.worst(measure)));
        self.busted.fill(0);
    }

    /// What rests could all fill at any moment, so it is held to them too.
    pub fn check(&self, limits: &Limits, stakes: &Stakes) -> Outcome {
        for (&ceiling, measure) in self.highest.iter().zip(MEASURES) {
            let worst = stakes.worst(measure);
            require(worst <= ceiling, || {
                format!(
                    "at the exchange, {measure:?} of {} could reach {worst} tenths, which is over {ceiling}",
                    limits.name
                )
            })?;
        }
        Ok(())
    }
}
