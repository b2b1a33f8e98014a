//! Finds the limits that a bar of prices has reached.
//!
//! A bar has no quotes, so it shows no lock, and nothing here moves a level or starts a halt.

use super::Market;
use crate::bar::Bar;
use crate::cause::Cause;
use crate::contracts::ContractId;
use crate::limits::Rounder;
use crate::listing::Listing;
use crate::rulebook::Level;
use crate::timeline::{self, Change, What};
use limitgate_gate::{Limits, Price, Side};

/// A limit that may have been in force during a bar.
struct Candidate {
    /// `Sell` for a lower limit.
    side: Side,
    price: Price,
    level: Option<Level>,
    /// Wider limits took its place within the bar, so a price past it shows nothing.
    was_replaced: bool,
}

impl Candidate {
    fn name(&self) -> String {
        let side = if self.side == Side::Sell { "lower" } else { "upper" };
        self.level
            .map_or(format!("{side} limit"), |level| format!("{side} limit of level {}", level.number()))
    }

    /// What the bar did at this limit, in words.
    fn met_by(&self, bar: Bar) -> Option<String> {
        let (word, extreme, is_past) = match self.side {
            Side::Sell => ("low", bar.low, bar.low < self.price),
            Side::Buy => ("high", bar.high, bar.high > self.price),
        };
        let verb = if extreme == self.price {
            "is at"
        } else {
            (is_past && !self.was_replaced).then_some("is past")?
        };
        Some(format!("a bar's {word} of {extreme} {verb} the {}", self.name()))
    }
}

impl Market {
    /// Adds a row to the timeline for each limit that the bar is the day's first to reach.
    /// Returns whether it added any.
    pub fn bar(&mut self, id: ContractId, bar: Bar) -> bool {
        let before = self.timeline.rows.len();
        for limit in self.candidates(id, bar) {
            let (Some(cause), reached) = (limit.met_by(bar), &mut self.state.contracts[id].reached) else {
                continue;
            };
            let key = (limit.price, limit.name());
            if !reached.contains(&key) {
                reached.push(key);
                let row = timeline::change(&self.state, id, What::Reached, Cause::Reached);
                self.timeline.rows.push(Change { cause, price: Some(limit.price), until: None, ..row });
            }
        }
        self.timeline.rows.len() > before
    }

    /// The limits in force as the bar begins, and those of each level that could have followed.
    fn candidates(&self, id: ContractId, bar: Bar) -> Vec<Candidate> {
        let (state, contract) = (&self.state, &self.state.contracts[id]);
        let sides = |limits: Option<Limits>, level: Option<Level>, was_replaced: bool| {
            let prices = [Side::Sell, Side::Buy].into_iter().zip(Limits::sides(limits));
            prices
                .filter_map(move |(side, price)| Some(Candidate { side, price: price?, level, was_replaced }))
        };
        let Listing::Future(future @ (product, _)) = contract.listing else {
            return sides(contract.entry.limits, None, false).collect();
        };
        let (formula, today) = (&state.edition().rule(product).formula, state.references(state.day.date));
        let in_force = state.level(product).map(|_| state.family(product).ladder.level());
        let mut found = Vec::new();
        if in_force.is_none() {
            found.extend(sides(
                contract.entry.limits,
                None,
                bar.end > state.day.limits_end(product, state.now),
            ));
        }
        let spans_the_open =
            state.now < state.day.regular && state.day.regular < bar.end && !formula.is_monthly();
        let first =
            in_force.or(spans_the_open.then_some(Level::FIRST)).filter(|_| state.ladder_binds(future));
        let levels = today.thresholds(product).and_then(|thresholds| thresholds.levels);
        if let (Some(first), Some(reference), Some(levels)) = (first, today.price(future), levels) {
            let rounder = Rounder { tick: state.edition()[product].tick };
            let limits = if formula.is_two_way() { Rounder::around } else { Rounder::under };
            for level in Level::ALL.into_iter().filter(|&level| level >= first) {
                found.extend(sides(Some(limits(rounder, reference, level.of(levels))), Some(level), false));
            }
        }
        found
    }
}
