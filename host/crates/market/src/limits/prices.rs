//! From a reference and a threshold to a limit price.

use super::thresholds::Thresholds;
use crate::points::{DecimalPrice, Points};
use crate::rulebook::{Edition, Formula, ProductId};
use limitgate_gate::{Limits, Price};
use rust_decimal::Decimal;

/// What a daily formula rounds the fixing and the offsets down to.
pub fn daily_step(edition: &Edition, product: ProductId) -> Points {
    let leader = edition.leader(product);
    leader.step.unwrap_or(leader.tick)
}

/// A fixing as a reference. It is an error if that comes to zero.
pub fn round_fixing(edition: &Edition, product: ProductId, fixing: Points) -> Result<Points, String> {
    Points::new(daily_step(edition, product).floor(fixing.decimal()))
}

/// Makes limits on a product's ticks. One between ticks moves inward.
#[derive(Clone, Copy)]
pub struct Rounder {
    pub tick: Points,
}

impl Rounder {
    /// The reference plus or minus `band`.
    pub fn around(self, reference: Points, band: Points) -> Limits {
        let high = self.tick.floor(reference.decimal() + band.decimal());
        Limits::new(self.under(reference, band).low, price(high, Price::MIN))
    }

    /// The reference minus `threshold`, never under one tick, and no upper limit.
    pub fn under(self, reference: Points, threshold: Points) -> Limits {
        let low = self.tick.ceil(reference.decimal() - threshold.decimal()).max(self.tick.decimal());
        Limits::new(price(low, Price::MAX), Price::MAX)
    }

    /// The limits of the band, then those of each level.
    pub fn all(self, formula: &Formula, reference: Points, thresholds: Thresholds) -> Vec<Limits> {
        let limits = if formula.is_two_way() { Self::around } else { Self::under };
        let levels = thresholds.levels.into_iter().flatten().map(|level| limits(self, reference, level));
        [self.around(reference, thresholds.band)].into_iter().chain(levels).collect()
    }

    /// The exchange's own limits, on the ticks.
    pub fn inward(self, limits: Limits) -> Limits {
        let [low, high] = Limits::sides(Some(limits));
        Limits::new(
            low.map_or(Price::MIN, |low| price(self.tick.ceil(low.decimal()), Price::MAX)),
            high.map_or(Price::MAX, |high| price(self.tick.floor(high.decimal()), Price::MIN)),
        )
    }
}

/// A limit that does not fit becomes `closed`: the end of the range that lets nothing through.
fn price(value: Decimal, closed: Price) -> Price {
    Price::from_decimal(value).unwrap_or(closed)
}
