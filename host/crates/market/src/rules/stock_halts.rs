//! The stock market's halts, declared or derived from its index, and the futures' halts with them.

use crate::rulebook::{Level, Nyse};
use crate::time::Time;
use jiff::civil::Time as Clock;
use rust_decimal::Decimal;

#[derive(Default)]
pub struct StockHalts {
    /// The deepest level that has fired today.
    used: Option<Level>,
    /// The stocks are halted until then.
    stocks_until: Time,
    /// The futures' halt: its level, and its end.
    futures: Option<(Level, Time)>,
    /// That halt is an operator's word, and not one that was worked out.
    pub is_declared: bool,
}

impl StockHalts {
    /// When the futures resume, if they are halted. That is [`Time::NEVER`] until it is known.
    pub fn until(&self) -> Option<Time> {
        self.futures.map(|(_, until)| until)
    }

    pub fn stocks_are_halted(&self, now: Time) -> bool {
        now < self.stocks_until
    }

    /// Takes a value of the index. `triggers` are the values at which each level fires, and
    /// `instant` gives a time of this afternoon. Returns the level of the halt that begins, if any.
    pub fn index(
        &mut self,
        rule: &Nyse,
        now: Time,
        value: Decimal,
        triggers: [Decimal; 3],
        instant: impl Fn(Clock) -> Time,
    ) -> Option<Level> {
        let reached = Level::ALL.into_iter().rfind(|level| value <= level.of(triggers));
        self.fire(rule, now, reached?, instant)
    }

    /// The index has fallen to `level`, which halts trading unless it has been used up.
    pub fn fire(
        &mut self,
        rule: &Nyse,
        now: Time,
        level: Level,
        instant: impl Fn(Clock) -> Time,
    ) -> Option<Level> {
        self.used = Some(Some(level).filter(|&level| Some(level) > self.used)?);
        let halt = rule
            .halts
            .iter()
            .find(|halt| halt.level == level && halt.before.is_none_or(|before| now < instant(before)))?;
        let until = halt.minutes.map_or(Time::NEVER, |minutes| now.plus_minutes(minutes.get()));
        Some(self.halt(Some(rule), now, level, until))
    }

    /// Returns the level of the futures' halt, which is deeper if one was under way.
    pub fn halt(&mut self, rule: Option<&Nyse>, now: Time, level: Level, stocks_until: Time) -> Level {
        let level = self.futures.map_or(level, |(running, _)| running.max(level));
        let sooner = rule.and_then(|rule| rule.futures_resume_minutes).filter(|_| level < Level::LAST);
        let until = sooner.map_or(stocks_until, |minutes| stocks_until.min(now.plus_minutes(minutes.get())));
        *self = Self {
            used: self.used.max(Some(level)),
            stocks_until,
            futures: Some((level, until)),
            is_declared: self.is_declared && self.futures.is_some(),
        };
        level
    }

    /// The stocks trade again. Returns the least level at which the futures resume, if they were halted.
    pub fn resume(&mut self, now: Time) -> Option<Level> {
        self.stocks_until = now;
        self.futures.take().map(|(level, _)| level.next())
    }

    /// As [`resume`](Self::resume), for the futures alone, if their halt runs out `now`.
    pub fn run(&mut self, now: Time) -> Option<Level> {
        self.futures.take_if(|(_, until)| *until == now).map(|(level, _)| level.next())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_level_fires_once_and_futures_may_resume_before_the_stocks() {
        let rule = "index = 'SPX'\nfutures_resume_minutes = 10\nhalts = [{ level = 1, minutes = 15 }, { level = 3 }]";
        let (rule, mut halts): (Nyse, _) = (toml::from_str(rule).unwrap(), StockHalts::default());
        let (triggers, ten) = ([93, 87, 80].map(Decimal::from), Time(0).plus_minutes(10));
        let index = |halts: &mut StockHalts, value: i32| {
            halts.index(&rule, Time(0), value.into(), triggers, |_| Time::NEVER)
        };
        assert_eq!([94, 93, 92].map(|value| index(&mut halts, value)), [None, Some(Level::FIRST), None]);
        assert_eq!((halts.run(ten), halts.stocks_are_halted(ten)), (Some(Level::FIRST.next()), true));
        assert_eq!((index(&mut halts, 80), halts.until()), (Some(Level::LAST), Some(Time::NEVER)));
    }
}
