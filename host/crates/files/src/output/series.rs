//! One product's day, squeezed into a bounded number of equal buckets.
//!
//! A bucket keeps its extremes and every state that it saw, so no touch of a limit is lost.

use limitgate_gate::Price;
use limitgate_gate::{Limits, State};
use limitgate_market::Time;
use limitgate_market::time::SECOND;
use limitgate_market::{Change, Condition};

const MOST_BUCKETS: usize = 2048;
const MOST_STEPS: usize = 2000;

/// What is shaded, in the order it is painted.
pub const SHADES: [&str; 5] = ["closed", "period", "preopen", "halted", "lock"];

fn shades(now: Condition) -> [bool; SHADES.len()] {
    [
        now.state == State::Closed,
        now.in_period,
        now.state == State::PreOpen,
        now.state == State::Halted,
        now.lock.any(),
    ]
}

#[derive(Clone, Copy, Default)]
pub struct Bucket {
    pub prices: Option<(Price, Price)>,
    pub shades: [bool; SHADES.len()],
}

impl Bucket {
    fn absorb(&mut self, other: Self) {
        self.prices =
            [self.prices, other.prices].into_iter().flatten().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.shades = std::array::from_fn(|shade| self.shades[shade] || other.shades[shade]);
    }
}

pub struct Series {
    pub symbol: String,
    pub start: Time,
    /// Of one bucket, in nanoseconds.
    pub width: i64,
    pub buckets: Vec<Bucket>,
    pub steps: Vec<(Time, Option<Limits>)>,
    condition: Condition,
    /// Where the last bucket ends.
    end: Time,
}

impl Series {
    pub fn new(first: &Change) -> Self {
        let (symbol, start, condition) = (first.symbol.clone(), first.time, first.condition);
        Self {
            symbol,
            start,
            width: SECOND / 8,
            buckets: Vec::new(),
            steps: Vec::new(),
            condition,
            end: start,
        }
    }

    /// Carries the present condition on to `time`, and returns that time's bucket.
    #[inline]
    pub fn reach(&mut self, time: Time) -> &mut Bucket {
        while time >= self.end {
            if self.buckets.len() == MOST_BUCKETS {
                let merged = |&[mut first, second]: &[Bucket; 2]| {
                    first.absorb(second);
                    first
                };
                (self.buckets, self.width) =
                    (self.buckets.as_chunks().0.iter().map(merged).collect(), 2 * self.width);
            }
            self.buckets.push(Bucket { prices: None, shades: shades(self.condition) });
            self.end.0 += self.width;
        }
        let last = self.buckets.len() - 1;
        &mut self.buckets[last]
    }

    #[inline]
    pub fn price(&mut self, time: Time, price: Price) {
        let (low, high) = self.reach(time).prices.get_or_insert((price, price));
        (*low, *high) = (price.min(*low), price.max(*high));
    }

    pub fn change(&mut self, change: &Change) {
        self.reach(change.time).absorb(Bucket { prices: None, shades: shades(change.condition) });
        self.condition = change.condition;
        if self.steps.last().is_none_or(|step| step.1 != change.condition.limits) {
            // Past the bound, a bucket keeps only its last step.
            let crowded = self.steps.len() >= MOST_STEPS;
            self.steps
                .pop_if(|step| step.0 == change.time || (crowded && step.0.0 >= self.end.0 - self.width));
            self.steps.push((change.time, change.condition.limits));
        }
    }
}
