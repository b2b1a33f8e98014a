//! Section 4: periods, two-minute halts and levels.

use super::{Cause, Market};
use crate::error::Result;
use crate::gate::Lock;
use crate::rulebook::{Level, ProductId};
use crate::time::Time;

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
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

impl Step {
    pub fn until(self) -> Option<Time> {
        match self {
            Self::Idle => None,
            Self::Period { until } | Self::Halt { until, .. } => Some(until),
        }
    }

    pub fn halts(self) -> bool {
        matches!(self, Self::Halt { .. })
    }

    pub fn in_period(self) -> bool {
        matches!(self, Self::Period { .. })
    }

    pub fn end_period(&mut self) {
        if self.in_period() {
            *self = Self::Idle;
        }
    }
}

impl Market {
    /// Limit offered at level 1 or 2, while open, starts a period.
    pub(super) fn start_period(&mut self, leader: ProductId) {
        if self.lock(leader).offered
            && self.family(leader).ladder == Step::Idle
            && self.now >= self.day.regular
            && self.level(leader).is_some_and(|level| level < Level::LAST)
            && !self.all_months_halted(leader)
            && let Some(ladder) = self.edition().rule(leader).ladder
        {
            self.families[leader.0].ladder =
                Step::Period { until: self.now.plus_minutes(ladder.period_minutes.get()) };
        }
    }

    /// Ends the period or the halt that runs out now.
    pub(super) fn run_ladder(&mut self, leader: ProductId) {
        let Some(ladder) = self.edition().rule(leader).ladder else { return };
        // With the quote feed in doubt, the lock is taken to hold.
        let locked = self.lock(leader).offered || self.memory.blind;
        let family = &mut self.families[leader.0];
        let (step, level, cause) = match family.ladder {
            step if step.until() != Some(self.now) => return,
            Step::Halt { then, .. } => (Step::Idle, then, Cause::HaltOver),
            _ if locked => {
                let until = self.now.plus_minutes(ladder.halt_minutes.get());
                (Step::Halt { until, then: family.level.next() }, family.level, Cause::LockedAtPeriodEnd)
            }
            _ => (Step::Idle, family.level.next(), Cause::FreeAtPeriodEnd),
        };
        (family.ladder, family.level) = (step, family.level.max(level));
        self.family_changed(leader, cause);
    }

    /// The upper levels lapse in the afternoon, along with a period that runs on one of them.
    pub(super) fn lapse(&mut self, leader: ProductId) {
        if let Some(lapse) = self.edition().rule(leader).lapse
            && self.day.lapse(leader).is_some_and(|at| at <= self.now)
            && self.family(leader).level < lapse.to_level
        {
            self.families[leader.0].level = lapse.to_level;
            self.families[leader.0].ladder.end_period();
            self.family_changed(leader, Cause::Lapse);
        }
    }

    /// Staff overrule the quotes, until the limit moves.
    pub(super) fn declare(&mut self, name: &str, lock: Option<Lock>) -> Result<()> {
        let primary =
            self.edition().product(name).map(|product| self.name_of((product, self.family(product).primary)));
        if let Some(slot) = self.known_slot(primary.as_deref().unwrap_or(name), "declare")? {
            self.seats[slot].declared = lock;
            self.seats.stale.insert(slot);
        }
        Ok(())
    }
}
