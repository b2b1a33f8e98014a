//! Sections 6 and 10: the stock market's halts, declared or derived from its index.

use super::{Cause, Market};
use crate::price::Points;
use crate::rulebook::{Level, ProductId};
use crate::time::Time;
use rust_decimal::Decimal;

#[derive(Default)]
pub struct Nyse {
    /// The deepest level that has fired today.
    used: Option<Level>,
    /// The stocks are halted until then.
    stocks_until: Time,
    /// The futures' halt: its level, and its end.
    halt: Option<(Level, Time)>,
}

impl Nyse {
    pub fn until(&self) -> Option<Time> {
        self.halt.map(|(_, until)| until)
    }
}

impl Market {
    pub(super) fn nyse_stops(&self, product: ProductId) -> bool {
        self.nyse.halt.is_some() && !self.edition().rule(product).formula.is_monthly()
    }

    pub(super) fn declare_nyse_halt(&mut self, level: Level) {
        if self.edition().feed_decides() {
            return self.warn(
                "nyse_halt",
                "nyse_halt does nothing under these rules, whose halts come from status events".into(),
            );
        }
        self.halt_with_nyse(level, Time::NEVER, Cause::NyseDeclared);
    }

    pub(super) fn index(&mut self, name: &str, value: Points) {
        let edition = self.day.edition.clone();
        let Some(rule) = edition.nyse.as_ref().filter(|rule| rule.index == name) else { return };
        if !self.day.stocks_trade(self.now) || self.now < self.nyse.stocks_until {
            return;
        }
        let Some(triggers) = self.nyse_triggers() else {
            let date = self.day.date;
            let message = format!(
                "no halt can be derived from {name} on {date}: its last close or its thresholds are missing"
            );
            return self.warn(&format!("{name} {date}"), message);
        };
        let reached = Level::ALL.into_iter().rfind(|level| value.decimal() <= level.of(triggers));
        let Some(level) = reached.filter(|_| reached > self.nyse.used) else { return };
        self.nyse.used = reached;
        let in_time = |before| self.now < self.day.afternoon(before);
        if let Some(halt) =
            rule.halts.iter().find(|halt| halt.level == level && halt.before.is_none_or(in_time))
        {
            let until = halt.minutes.map_or(Time::NEVER, |minutes| self.now.plus_minutes(minutes.get()));
            self.halt_with_nyse(level, until, Cause::NyseDerived);
        }
    }

    /// The index's value at which each level fires.
    fn nyse_triggers(&self) -> Option<[Decimal; 3]> {
        let rule = self.edition().nyse.as_ref()?;
        let close = self.index_close(&rule.index, self.day.date)?.decimal();
        let falls = match &rule.thresholds_of {
            Some(code) => {
                self.thresholds(self.edition().product(code)?, self.day.date)?.levels?.map(Points::decimal)
            }
            None => rule.percents?.map(|percent| percent.of(close)),
        };
        Some(falls.map(|fall| close - fall))
    }

    fn halt_with_nyse(&mut self, level: Level, stocks_until: Time, cause: fn(Level) -> Cause) {
        let level = self.nyse.halt.map_or(level, |(running, _)| running.max(level));
        let sooner = self.edition().nyse.as_ref().and_then(|rule| rule.futures_resume_minutes);
        let until = match sooner.filter(|_| level < Level::LAST) {
            Some(minutes) => stocks_until.min(self.now.plus_minutes(minutes.get())),
            None => stocks_until,
        };
        self.nyse = Nyse { used: self.nyse.used.max(Some(level)), stocks_until, halt: Some((level, until)) };
        self.families.iter_mut().for_each(|family| family.ladder.end_period());
        self.changed(cause(level));
    }

    pub(super) fn run_nyse(&mut self) {
        if self.nyse.until() == Some(self.now) {
            self.resume_futures();
        }
    }

    pub(super) fn resume_nyse(&mut self) {
        self.nyse.stocks_until = self.now;
        self.resume_futures();
    }

    fn resume_futures(&mut self) {
        if let Some((level, _)) = self.nyse.halt.take() {
            self.families.iter_mut().for_each(|family| family.level = family.level.max(level.next()));
            self.changed(Cause::NyseOver);
        }
    }
}
