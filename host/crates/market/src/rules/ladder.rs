//! The ladder: a lock starts a period, which may end in a halt, and then the next level is in force.

use crate::cause::Cause;
use crate::rulebook::{Ladder, Level};
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Idle,
    Period {
        until: Time,
    },
    /// `then` is fixed at the start, so that a lapse in mid-halt does not skip a level.
    Halt {
        until: Time,
        then: Level,
    },
}

pub struct LadderState {
    level: Level,
    step: Step,
}

impl Default for LadderState {
    fn default() -> Self {
        Self { level: Level::FIRST, step: Step::Idle }
    }
}

impl LadderState {
    pub fn level(&self) -> Level {
        self.level
    }

    /// When the period or the halt ends.
    pub fn until(&self) -> Option<Time> {
        match self.step {
            Step::Idle => None,
            Step::Period { until } | Step::Halt { until, .. } => Some(until),
        }
    }

    pub fn is_halted(&self) -> bool {
        matches!(self.step, Step::Halt { .. })
    }

    pub fn in_period(&self) -> bool {
        matches!(self.step, Step::Period { .. })
    }

    /// The primary contract is limit offered while open. At level 1 or 2, that starts a period.
    pub fn limit_offered(&mut self, rule: Ladder, now: Time) {
        if self.step == Step::Idle && self.level < Level::LAST {
            self.step = Step::Period { until: now.plus_minutes(rule.period_minutes.get()) };
        }
    }

    /// Ends the period or the halt, if it runs out `now`.
    pub fn run(&mut self, rule: Ladder, now: Time, is_limit_offered: bool) -> Option<Cause> {
        let (step, level, cause) = match self.step {
            _ if self.until() != Some(now) => return None,
            Step::Halt { then, .. } => (Step::Idle, then, Cause::HaltOver),
            _ if is_limit_offered => {
                let until = now.plus_minutes(rule.halt_minutes.get());
                (Step::Halt { until, then: self.level.next() }, self.level, Cause::LockedAtPeriodEnd)
            }
            _ => (Step::Idle, self.level.next(), Cause::FreeAtPeriodEnd),
        };
        self.step = step;
        self.raise(level);
        Some(cause)
    }

    /// The levels before `level` lapse, along with a period that runs on one of them.
    pub fn lapse(&mut self, level: Level) -> Option<Cause> {
        (self.level < level).then(|| {
            self.level = level;
            self.end_period();
            Cause::Lapse
        })
    }

    /// A level is never gone back on.
    pub fn raise(&mut self, level: Level) {
        self.level = self.level.max(level);
    }

    pub fn end_period(&mut self) {
        if self.in_period() {
            self.step = Step::Idle;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offered_at_minute_0() -> (LadderState, Ladder) {
        let (mut ladder, rule) =
            (LadderState::default(), toml::from_str("period_minutes = 10\nhalt_minutes = 2").unwrap());
        ladder.limit_offered(rule, Time(0));
        (ladder, rule)
    }

    #[test]
    fn a_period_ends_in_a_halt_only_if_the_lock_holds_and_the_next_level_follows_either_way() {
        let [ten, twelve] = [10, 12].map(|minutes| Time(0).plus_minutes(minutes));
        let (mut free, rule) = offered_at_minute_0();
        assert_eq!((free.run(rule, ten, false), free.level().number()), (Some(Cause::FreeAtPeriodEnd), 2));
        let (mut locked, rule) = offered_at_minute_0();
        locked.run(rule, ten, true);
        assert_eq!((locked.is_halted(), locked.until(), locked.level().number()), (true, Some(twelve), 1));
        locked.lapse(Level::FIRST.next());
        assert_eq!((locked.run(rule, twelve, true), locked.level().number()), (Some(Cause::HaltOver), 2));
    }
}
