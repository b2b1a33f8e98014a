//! The dynamic circuit breaker: a large move within a sliding window pauses trading.

use crate::cause::Cause;
use crate::rulebook::Breaker;
use crate::time::Time;
use limitgate_gate::Price;
use std::collections::VecDeque;

#[derive(Default)]
pub struct CircuitBreaker {
    until: Option<Time>,
    highs: Extremes,
    lows: Extremes,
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
    /// When the pause ends.
    pub fn until(&self) -> Option<Time> {
        self.until
    }

    /// Takes a trade of the primary contract, which may start a pause.
    pub fn trade(&mut self, rule: Breaker, now: Time, price: Price) -> Option<Cause> {
        let since = now.plus_minutes(-i64::from(rule.window_minutes.get()));
        let extremes =
            [self.highs.push((now, price), since, Price::ge), self.lows.push((now, price), since, Price::le)];
        extremes.into_iter().any(|from| rule.percent.spans(from, price)).then(|| {
            *self = Self { until: Some(now.plus_minutes(rule.pause_minutes.get())), ..Self::default() };
            Cause::Breaker
        })
    }

    /// Ends the pause, if it runs out `now`.
    pub fn run(&mut self, now: Time) -> Option<Cause> {
        self.until.take_if(|until| *until == now).map(|_| Cause::BreakerOver)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_move_within_the_window_starts_a_pause() {
        let rule = toml::from_str("percent = 3.5\nwindow_minutes = 60\npause_minutes = 2").unwrap();
        let (mut breaker, at) = (CircuitBreaker::default(), |minute: i64| Time(0).plus_minutes(minute));
        let trades = [(0, "5200"), (61, "5000"), (90, "4825.25"), (91, "4825")];
        let causes = trades.map(|(minute, price)| breaker.trade(rule, at(minute), price.parse().unwrap()));
        assert_eq!((causes, breaker.until()), ([None, None, None, Some(Cause::Breaker)], Some(at(93))));
        assert_eq!([92, 93].map(|minute| breaker.run(at(minute))), [None, Some(Cause::BreakerOver)]);
    }
}
