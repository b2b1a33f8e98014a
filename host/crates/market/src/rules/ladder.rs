//! The ladder: a lock starts a period, which may end in a halt, and then the next level is in force.

use crate::cause::Cause;
use crate::rulebook::{Ladder, Level};
use crate::time::Time;
use limitgate_gate::{Lock, Side};

/// A side is that of the lock: `Sell` is limit offered, and moves the lower limit.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Idle,
    Period {
        until: Time,
        side: Side,
    },
    /// `then` is fixed at the start, so that a lapse in mid-halt does not skip a level.
    Halt {
        until: Time,
        side: Side,
        then: Level,
    },
}

pub struct LadderState {
    level: Level,
    upper_level: Level,
    step: Step,
}

impl Default for LadderState {
    fn default() -> Self {
        Self { level: Level::FIRST, upper_level: Level::FIRST, step: Step::Idle }
    }
}

impl LadderState {
    /// That of the lower limit.
    pub fn level(&self) -> Level {
        self.level
    }

    /// That of the upper limit, where the ladder runs both ways.
    pub fn upper_level(&self) -> Level {
        self.upper_level
    }

    fn level_of(&mut self, side: Side) -> &mut Level {
        if side == Side::Sell { &mut self.level } else { &mut self.upper_level }
    }

    /// When the period or the halt ends.
    pub fn until(&self) -> Option<Time> {
        match self.step {
            Step::Idle => None,
            Step::Period { until, .. } | Step::Halt { until, .. } => Some(until),
        }
    }

    pub fn is_halted(&self) -> bool {
        matches!(self.step, Step::Halt { .. })
    }

    pub fn in_period(&self) -> bool {
        matches!(self.step, Step::Period { .. })
    }

    /// The primary contract is locked while open. At level 1 or 2, that starts a period.
    pub fn locked(&mut self, rule: Ladder, now: Time, side: Side) {
        if self.step == Step::Idle && *self.level_of(side) < Level::LAST {
            self.step = Step::Period { until: now.plus_minutes(rule.period_minutes.get()), side };
        }
    }

    /// Ends the period or the halt, if it runs out `now`.
    pub fn run(&mut self, rule: Ladder, now: Time, mut lock: Lock) -> Option<Cause> {
        let (side, level, cause) = match self.step {
            Step::Halt { until, side, then } if until == now => (side, then, Cause::HaltOver),
            Step::Period { until, side } if until == now => {
                let then = self.level_of(side).next();
                if *lock.side(side) {
                    self.step = Step::Halt { until: now.plus_minutes(rule.halt_minutes.get()), side, then };
                    return Some(Cause::LockedAtPeriodEnd(side));
                }
                (side, then, Cause::FreeAtPeriodEnd)
            }
            _ => return None,
        };
        self.step = Step::Idle;
        *self.level_of(side) = level.max(*self.level_of(side));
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

    const OFFERED: Lock = Lock { offered: true, bid: false };

    fn offered_at_minute_0() -> (LadderState, Ladder) {
        let (mut ladder, rule) =
            (LadderState::default(), toml::from_str("period_minutes = 10\nhalt_minutes = 2").unwrap());
        ladder.locked(rule, Time(0), Side::Sell);
        (ladder, rule)
    }

    #[test]
    fn a_period_ends_in_a_halt_only_if_the_lock_holds_and_the_next_level_follows_either_way() {
        let [ten, twelve] = [10, 12].map(|minutes| Time(0).plus_minutes(minutes));
        let (mut free, rule) = offered_at_minute_0();
        assert_eq!(
            (free.run(rule, ten, Lock::default()), free.level().number()),
            (Some(Cause::FreeAtPeriodEnd), 2)
        );
        let (mut locked, rule) = offered_at_minute_0();
        locked.run(rule, ten, OFFERED);
        assert_eq!((locked.is_halted(), locked.until(), locked.level().number()), (true, Some(twelve), 1));
        locked.lapse(Level::FIRST.next());
        assert_eq!((locked.run(rule, twelve, OFFERED), locked.level().number()), (Some(Cause::HaltOver), 2));
    }
}
