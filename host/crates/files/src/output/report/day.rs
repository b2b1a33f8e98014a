//! What is drawn of one trade date.

use super::marks::{Marks, Shape};
use super::track::{Spans, Track};
use foldhash::HashMap;
use jiff::civil::Date;
use limitgate_gate::{Limits, State};
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{Condition, Time, day_close, day_start, trade_date};
use limitgate_risk::AccountUse;
use std::ops::Range;

const MOST_STEPS: usize = 2000;

/// What is shaded, in the order that it is painted.
pub const SHADES: [&str; 5] = ["closed", "period", "preopen", "halted", "lock"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TradeDate {
    pub date: Date,
    /// From the close before it to its own.
    pub span: Range<Time>,
}

impl TradeDate {
    pub fn containing(rulebook: &Rulebook, time: Time) -> Self {
        Self { date: trade_date(rulebook, time), span: day_start(rulebook, time)..day_close(rulebook, time) }
    }
}

/// When a product was in each of the [`SHADES`].
pub struct Shading {
    /// Nothing is known of it before this.
    pub from: Time,
    pub spans: [Spans; SHADES.len()],
}

impl Shading {
    pub fn new(from: Time, condition: Condition) -> Self {
        let mut shading = Self { from, spans: Default::default() };
        shading.set(from, condition);
        shading
    }

    pub fn set(&mut self, time: Time, now: Condition) {
        let is = |state: State| now.state == state;
        let holds = [is(State::Closed), now.in_period, is(State::PreOpen), is(State::Halted), now.lock.any()];
        self.spans.iter_mut().zip(holds).for_each(|(spans, holds)| spans.set(time, holds));
    }

    /// When the product was not closed.
    pub fn open(&self) -> impl Iterator<Item = Range<Time>> {
        let closed = &self.spans[0].all;
        let starts = [self.from].into_iter().chain(closed.iter().map(|span| span.end));
        starts.zip(closed.iter().map(|span| span.start).chain([Time::NEVER])).map(|(start, end)| start..end)
    }
}

#[derive(Default)]
pub struct Contract {
    pub symbol: String,
    /// Empty for the picture of the orders that belong to no product.
    pub product: String,
    pub limits: Vec<(Time, Option<Limits>)>,
    pub prices: Track<1>,
    pub marks: [Marks; Shape::ALL.len()],
}

impl Contract {
    #[inline]
    pub fn set_limits(&mut self, time: Time, limits: Option<Limits>) {
        if self.limits.last().is_none_or(|step| step.1 != limits) {
            // Past the bound, only the newest step is kept up to date.
            let is_full = self.limits.len() >= MOST_STEPS;
            self.limits.pop_if(|step| step.0 == time || is_full);
            self.limits.push((time, limits));
        }
    }

    /// How many orders and trades are marked.
    pub fn marked(&self) -> u64 {
        self.marks.iter().map(|marks| marks.count).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.marked() == 0 && self.prices.points.is_empty()
    }
}

/// An account's position in one table of the risk file. Sizes are in parts, `scale` to a contract.
pub struct Holding {
    pub account: String,
    /// Such as `ES` or `ES options`.
    pub product: String,
    pub scale: i64,
    pub max_position: Option<i64>,
    /// The position, and the worst case on each side.
    pub track: Track<3>,
}

impl Holding {
    /// The most that its worst case has been, in parts.
    pub fn worst(&self) -> i64 {
        self.track.extremes().map(i64::saturating_abs).max().unwrap_or(0)
    }

    /// That, in percent of its limit.
    pub fn share(&self) -> Option<i64> {
        self.max_position.map(|most| self.worst().saturating_mul(100).checked_div(most).unwrap_or(100))
    }

    /// From its first change to its last. Its first point is only what it began the day with.
    pub fn busy_times(&self) -> Option<Range<Time>> {
        Some(self.track.points.get(1)?.0..self.track.points.last()?.0)
    }
}

#[derive(Default)]
pub struct Day {
    pub when: TradeDate,
    pub shadings: HashMap<String, Shading>,
    pub contracts: Vec<Contract>,
    pub holdings: Vec<Holding>,
    /// As they stood at its end, or at the replay's.
    pub accounts: Vec<AccountUse>,
}
