//! What the feed's limits say beyond a bound: they may stand in for ours, or show a change of level.

use crate::limits::Rounder;
use crate::listing::Future;
use crate::reconcile::Source;
use crate::references::name_of;
use crate::rulebook::{Formula, Level};
use crate::state::MarketState;
use limitgate_gate::{Limits, Price};
use rust_decimal::Decimal;

/// Offsets are shares of the index, and not of the fixing. The two are this close, in percent.
const BASIS_PERCENT: i64 = 5;

impl MarketState {
    /// The feed's limits, if they may serve alone.
    pub fn limits_from_feed(&self, future: Future) -> Option<Limits> {
        let feed =
            (!self.memory.feed.is_empty()).then(|| self.feed_state(&name_of(self.edition(), future)))?;
        let may_serve = self.memory.feed_serves || feed.are_limits_believed;
        Some(Limits::new(feed.low?, feed.high?)).filter(|&limits| may_serve && limits != Limits::ANY)
    }

    /// Whether the feed's limits are in force because there are no others.
    pub fn feed_stands_in(&self, future: Future) -> bool {
        self.computed_limits(future).is_none()
            && (self.memory.feed_serves || self.limits_from_feed(future).is_some())
    }

    pub fn source(&self, future: Future) -> Source {
        let feed = self.feed_state(&name_of(self.edition(), future));
        match self.computed_limits(future) {
            Some(_) if feed.low.or(feed.high).is_some() => Source::Both,
            Some(_) => Source::Rules,
            None if self.limits_from_feed(future).is_some() => Source::Feed,
            None => Source::None,
        }
    }

    /// The level, deeper than the one in force, whose limit is exactly `low`.
    pub fn deeper_level_at(&self, future @ (product, _): Future, low: Price) -> Option<Level> {
        let in_force = self.level(product).map(|_| self.family(product).ladder.level())?;
        let today = self.references(self.day.date);
        let (reference, levels) = (today.price(future)?, today.thresholds(product)?.levels?);
        let rounder = Rounder { tick: self.edition()[product].tick };
        Level::ALL
            .into_iter()
            .find(|&level| level > in_force && rounder.under(reference, level.of(levels)).low == low)
    }

    /// The level that the feed's lower limit is nearest to, for display while the feed stands in.
    pub fn level_of_feed(&self, future @ (product, _): Future) -> Option<Level> {
        let Formula::Daily { levels, .. } = self.edition().rule(product).formula else { return None };
        let fixing = self.references(self.day.date).price(future)?.decimal();
        let fall = fixing - Decimal::new(self.limits_from_feed(future)?.low.nanos(), 9);
        Level::ALL.into_iter().find(|level| {
            let expected = level.of(levels).of(fixing);
            (fall - expected).abs() <= expected * Decimal::new(BASIS_PERCENT, 2)
        })
    }
}
