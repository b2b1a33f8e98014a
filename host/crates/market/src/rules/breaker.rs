//! The dynamic circuit breaker: a large move within a sliding window pauses trading.

use crate::cause::Cause;
use crate::rulebook::Breaker;
use crate::time::{SECOND, Time};
use limitgate_gate::Price;
use limitgate_gate::symbol::Month;
use std::collections::{BTreeMap, VecDeque};

/// The breakers of one product's months.
#[derive(Default)]
pub struct CircuitBreaker {
    /// When the pause of every month ends.
    until: Option<Time>,
    /// The same for each month that is paused alone.
    alone: BTreeMap<Month, Time>,
    /// Each month's highs, and its lows.
    windows: BTreeMap<Month, [Extremes; 2]>,
}

/// A trade, with what the breaker must know of its contract.
#[derive(Clone, Copy)]
pub struct BreakerTrade {
    pub time: Time,
    pub price: Price,
    pub month: Month,
    /// A pause that it starts is that of every month.
    pub leads: bool,
    /// The move that starts a pause. `None` if that is a share of the earlier trade.
    pub width: Option<Price>,
}

/// The trades of a sliding window that may yet be its extreme, oldest and most extreme first.
#[derive(Default)]
struct Extremes(VecDeque<(Time, Price)>);

impl Extremes {
    fn push(&mut self, trade: (Time, Price), since: Time, beats: fn(&Price, &Price) -> bool) -> Price {
        while self.0.pop_back_if(|(_, older)| beats(&trade.1, older)).is_some() {}
        while self.0.pop_front_if(|(time, _)| *time < since).is_some() {}
        self.0.push_back(trade);
        self.0[0].1
    }
}

impl CircuitBreaker {
    /// When the pause of every month ends.
    pub fn until(&self) -> Option<Time> {
        self.until
    }

    /// When the month trades again, if it is paused alone.
    pub fn alone_until(&self, month: Month) -> Option<Time> {
        self.alone.get(&month).copied()
    }

    /// When the next of its pauses ends.
    pub fn due(&self) -> Option<Time> {
        self.alone.values().copied().chain(self.until).min()
    }

    /// Takes a trade, which may start a pause. The window of a month that pauses starts afresh.
    pub fn trade(&mut self, rule: Breaker, trade: BreakerTrade, close: Time) -> Option<Cause> {
        let BreakerTrade { time: now, price, month, leads, width } = trade;
        let since = now.plus_minutes(-i64::from(rule.window_minutes.get()));
        let [highs, lows] = self.windows.entry(month).or_default();
        let extremes =
            [highs.push((now, price), since, Price::ge), lows.push((now, price), since, Price::le)];
        let is_far = |from: Price| match width {
            Some(width) => {
                from != price && from.nanos().abs_diff(price.nanos()) >= width.nanos().unsigned_abs()
            }
            None => rule.percent.spans(from, price),
        };
        if !extremes.into_iter().any(is_far) {
            return None;
        }
        let until = match rule.closing.filter(|closing| now.plus_minutes(closing.minutes.get()) >= close) {
            Some(closing) => Time(now.0 + i64::from(closing.pause_seconds.get()) * SECOND),
            None => now.plus_minutes(rule.pause_minutes.get()),
        };
        if leads {
            self.windows.clear();
            self.until = Some(until);
        } else {
            self.windows.remove(&month);
            self.alone.insert(month, until);
        }
        Some(Cause::Breaker)
    }

    /// Ends the pauses that run out `now`.
    pub fn run(&mut self, now: Time) -> Option<Cause> {
        let has_ended = self.due() == Some(now);
        self.alone.retain(|_, until| *until != now);
        self.until.take_if(|until| *until == now);
        has_ended.then_some(Cause::BreakerOver)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_move_within_the_window_starts_a_pause() {
        let rule = toml::from_str("percent = 3.5\nwindow_minutes = 60\npause_minutes = 2").unwrap();
        let (mut breaker, at) = (CircuitBreaker::default(), |minute: i64| Time(0).plus_minutes(minute));
        let causes = [(0, "5200"), (61, "5000"), (90, "4825.25"), (91, "4825")].map(|(minute, price)| {
            let (time, price, month) = (at(minute), price.parse().unwrap(), Month::new(2025, 6));
            breaker.trade(rule, BreakerTrade { time, price, month, leads: true, width: None }, Time::NEVER)
        });
        assert_eq!((causes, breaker.until()), ([None, None, None, Some(Cause::Breaker)], Some(at(93))));
        assert_eq!([92, 93].map(|minute| breaker.run(at(minute))), [None, Some(Cause::BreakerOver)]);
    }
}
