//! Halts the futures with the stock market: as declared, as its index shows, or as history has it.

use super::Market;
use crate::cause::Cause;
use crate::points::Points;
use crate::rulebook::{Level, known_halt};
use crate::rules::LadderState;
use crate::state::MarketState;
use crate::time::Time;
use jiff::civil::Date;

impl Market {
    pub(super) fn declare_stock_halt(&mut self, level: Level) {
        let edition = self.state.day.edition.clone();
        if edition.feed_decides() {
            return self.warn(
                "nyse_halt",
                "nyse_halt does nothing under these rules, whose halts come from status events".into(),
            );
        }
        let level = self.state.stock_halts.halt(edition.nyse.as_ref(), self.state.now, level, Time::NEVER);
        self.state.stock_halts.is_declared = true;
        self.halt_futures(Cause::NyseDeclared(level));
    }

    pub(super) fn index(&mut self, name: &str, value: Points) {
        let (edition, now, date) = (self.state.day.edition.clone(), self.state.now, self.state.day.date);
        let Some(rule) = edition.nyse.as_ref().filter(|rule| rule.index == name) else { return };
        if !self.state.day.stocks_trade(now) || self.state.stock_halts.stocks_are_halted(now) {
            return;
        }
        let Some(triggers) = self.state.references(date).stock_halt_triggers() else {
            let message = format!(
                "no halt can be derived from {name} on {date}: its last close or its thresholds are missing"
            );
            return self.warn(&format!("{name} {date}"), message);
        };
        let day = &self.state.day;
        if let Some(level) =
            self.state.stock_halts.index(rule, now, value.decimal(), triggers, |clock| day.afternoon(clock))
        {
            self.halt_futures(Cause::NyseDerived(level));
        }
    }

    pub(super) fn begin_known_halt(&mut self, level: Level) {
        let MarketState { day, stock_halts, now, .. } = &mut self.state;
        let fire = |rule| stock_halts.fire(rule, *now, level, |clock| day.afternoon(clock));
        if let Some(level) = day.edition.nyse.as_ref().and_then(fire) {
            self.halt_futures(Cause::NyseKnown(level));
        }
    }

    fn halt_futures(&mut self, cause: Cause) {
        self.note_halt();
        self.on_us_ladders(LadderState::end_period);
        self.all_changed(cause);
    }

    pub(super) fn resume_futures(&mut self, at_level: Option<Level>) {
        if let Some(level) = at_level {
            self.on_us_ladders(|ladder| ladder.raise(level));
            self.all_changed(Cause::NyseOver);
        }
    }

    fn on_us_ladders(&mut self, act: impl Fn(&mut LadderState)) {
        for leader in self.leaders() {
            if !self.state.edition().rule(leader).formula.is_monthly() {
                act(&mut self.state.families[leader.0].ladder);
            }
        }
    }

    pub(super) fn note_halt(&mut self) {
        self.halts_heard.extend(known_halt(self.state.day.date).map(|_| self.state.day.date));
    }

    /// When the stock market halted on this trade date, if it did and the feed, which alone decides, has not said so.
    pub fn missed_halt(&self, date: Date) -> Option<Time> {
        Some(known_halt(date).filter(|_| self.feed_decides() && !self.halts_heard.contains(&date))?.0)
    }
}
