//! Section 10: the dynamic circuit breaker, outside the stock market's hours.

use super::seats::Listing;
use super::{Cause, Market};
use crate::gate::Slot;
use crate::price::Price;
use crate::rulebook::ProductId;
use crate::time::Time;
use std::collections::VecDeque;

#[derive(Default)]
pub struct Breaker {
    /// The end of the pause.
    pub until: Option<Time>,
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

impl Market {
    pub(super) fn breaker_applies(&self) -> bool {
        self.edition().breaker.is_some() && !self.day.stocks_trade(self.now)
    }

    /// Takes a trade, and returns whether it starts a pause.
    pub(super) fn trip_breaker(&mut self, slot: Slot, price: Price) -> bool {
        let Some(rule) = self.edition().breaker.filter(|_| self.breaker_applies()) else { return false };
        let Listing::Future((leader, month)) = self.seats[slot].listing else { return false };
        if self.edition()[leader].leader != leader || month != self.family(leader).primary {
            return false;
        }
        let (breaker, trade) = (&mut self.families[leader.0].breaker, (self.now, price));
        let since = self.now.plus_minutes(-i64::from(rule.window_minutes.get()));
        let extremes =
            [breaker.highs.push(trade, since, Price::ge), breaker.lows.push(trade, since, Price::le)];
        let tripped = extremes.into_iter().any(|from| rule.percent.spans(from, price));
        if tripped {
            *breaker = Breaker {
                until: Some(self.now.plus_minutes(rule.pause_minutes.get())),
                ..Breaker::default()
            };
            self.family_changed(leader, Cause::Breaker);
        }
        tripped
    }

    pub(super) fn run_breaker(&mut self, leader: ProductId) {
        if self.families[leader.0].breaker.until.take_if(|until| *until == self.now).is_some() {
            self.family_changed(leader, Cause::BreakerOver);
        }
    }
}
