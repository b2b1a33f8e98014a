//! The halt, or the pre-open, that a lock brings just before regular hours.

use crate::cause::Cause;
use crate::time::Time;
use limitgate_gate::Lock;

/// An edition's rule, on one trade date.
#[derive(Clone, Copy)]
pub enum BeforeOpenTimes {
    /// A lock at any moment from then on halts trading.
    HaltFrom(Time),
    /// A lock on the same side at both instants starts a pre-open.
    PreOpenIfLockedAt([Time; 2]),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum BeforeOpenStage {
    #[default]
    Trading,
    /// Trading, with what the first of the two tests found.
    Tested(Lock),
    Halted,
    PreOpen,
}

impl BeforeOpenStage {
    /// Tests the lock, if `now` is one of the rule's two instants.
    pub fn test(&mut self, rule: BeforeOpenTimes, now: Time, lock: Lock) -> Option<Cause> {
        let BeforeOpenTimes::PreOpenIfLockedAt([first, second]) = rule else { return None };
        match *self {
            _ if now == first => *self = Self::Tested(lock),
            Self::Tested(then)
                if now == second && ((then.offered && lock.offered) || (then.bid && lock.bid)) =>
            {
                *self = Self::PreOpen;
                return Some(Cause::LockedTwice);
            }
            _ => {}
        }
        None
    }

    /// History has it that both tests found a lock.
    pub fn begin_pre_open(&mut self) -> Cause {
        *self = Self::PreOpen;
        Cause::Known
    }

    /// The primary contract is locked, and regular hours have not begun.
    pub fn locked(&mut self, rule: BeforeOpenTimes, now: Time) -> Option<Cause> {
        (*self == Self::Trading && matches!(rule, BeforeOpenTimes::HaltFrom(from) if from <= now)).then(
            || {
                *self = Self::Halted;
                Cause::LockedBeforeOpen
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pre_open_needs_the_same_side_locked_at_both_instants() {
        let (offered, bid) = (Lock { offered: true, bid: false }, Lock { offered: false, bid: true });
        for (first, second, starts) in
            [(offered, offered, true), (offered, bid, false), (Lock::default(), bid, false)]
        {
            let (mut stage, rule) =
                (BeforeOpenStage::default(), BeforeOpenTimes::PreOpenIfLockedAt([Time(1), Time(2)]));
            stage.test(rule, Time(1), first);
            assert_eq!(stage.test(rule, Time(2), second).is_some(), starts);
        }
    }

    #[test]
    fn a_lock_halts_only_from_the_rules_time_on() {
        let (mut stage, rule) = (BeforeOpenStage::default(), BeforeOpenTimes::HaltFrom(Time(5)));
        assert_eq!(
            [4, 5, 6].map(|now| stage.locked(rule, Time(now))),
            [None, Some(Cause::LockedBeforeOpen), None]
        );
    }
}
