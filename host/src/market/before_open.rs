//! Section 5: the halt, or the pre-open, before regular hours.

use super::{Cause, Market};
use crate::gate::Lock;
use crate::rulebook::{BeforeOpen, ProductId};

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Free,
    /// What the first of the two tests found.
    Tested(Lock),
    Halted,
    PreOpen,
}

impl Market {
    fn rule_before_open(&self, leader: ProductId) -> Option<BeforeOpen> {
        self.edition().before_open.filter(|_| !self.edition().rule(leader).formula.is_monthly())
    }

    /// Tests the lock at the rule's two instants, and ends it all when regular hours begin.
    pub(super) fn test_before_open(&mut self, leader: ProductId) {
        let lock = self.lock(leader);
        if self.now >= self.day.regular {
            self.families[leader.0].before_open = Stage::Free;
        } else if let Some(BeforeOpen::PreopenIfLockedAt([first, second])) = self.rule_before_open(leader) {
            if self.now == self.day.at(first) {
                self.families[leader.0].before_open = Stage::Tested(lock);
            } else if self.now == self.day.at(second)
                && let Stage::Tested(then) = self.family(leader).before_open
                && ((then.offered && lock.offered) || (then.bid && lock.bid))
            {
                self.families[leader.0].before_open = Stage::PreOpen;
                self.family_changed(leader, Cause::LockedTwice);
            }
        }
    }

    /// A lock at any moment in the last minutes halts trading.
    pub(super) fn halt_before_open(&mut self, leader: ProductId) {
        if self.lock(leader).any()
            && self.family(leader).before_open == Stage::Free
            && let Some(BeforeOpen::HaltFrom(from)) = self.rule_before_open(leader)
            && (self.day.at(from)..self.day.regular).contains(&self.now)
        {
            self.families[leader.0].before_open = Stage::Halted;
            self.family_changed(leader, Cause::LockedBeforeOpen);
        }
    }
}
