//! An order must pass its own account and each above it. It gets the first reason that any of them has.

use super::effect::Judged;
use super::level::{Breaches, Level};
use crate::breach::Breach;
use crate::ids::{AccountId, HoldingId};
use crate::ledger::state::Ledger;
use limitgate_gate::Verdict;

/// The firm's reasons, in the order in which they are given.
const REASONS: [Verdict; 19] = {
    use Verdict::*;
    [
        Killed,
        NotPermitted,
        OffTick,
        BadSize,
        OrderSize,
        NoMarket,
        OrderValue,
        ThroughMarket,
        UnknownPosition,
        Loss,
        Traded,
        ReduceOnly,
        Position,
        Delta,
        Stress,
        SelfMatch,
        WorkingOrders,
        Rate,
        Repeated,
    ]
};

pub(crate) fn rank(reason: &Verdict) -> Option<usize> {
    REASONS.iter().position(|own| own == reason)
}

/// A breach, with the account whose limit it is of.
#[derive(Clone, Copy)]
pub(crate) struct Refusal {
    pub breach: Breach,
    pub by: AccountId,
}

impl Ledger {
    /// Returns the first reason that only warns. With `all`, each breach of a limit is listed there and refuses nothing.
    #[inline]
    pub(crate) fn test(
        &self,
        judged: &Judged,
        mut all: Option<&mut Breaches>,
    ) -> Result<Option<Verdict>, Refusal> {
        let mut warning: Option<Verdict> = None;
        let mut refusal: Option<Refusal> = None;
        for holding in self.holdings.path(judged.holding) {
            match self.test_in(holding, judged, all.as_deref_mut()) {
                Ok(None) => {}
                Ok(Some(reason)) => warning = warning.into_iter().chain([reason]).min_by_key(rank),
                Err(breach) => {
                    let own = Refusal { breach, by: self.holdings[holding].account };
                    refusal = refusal.into_iter().chain([own]).min_by_key(|own| rank(&own.breach.verdict()));
                }
            }
        }
        refusal.map_or(Ok(warning), Err)
    }

    #[inline(always)]
    fn test_in(
        &self,
        holding: HoldingId,
        judged: &Judged,
        all: Option<&mut Breaches>,
    ) -> Result<Option<Verdict>, Breach> {
        let level = self.level(holding, judged.added, all);
        if level.plan.has_covers() {
            let plan = self.plan_of_covered(holding, judged);
            return self.test_covered(judged, Level { plan: &plan, times: judged.added.min(1), ..level });
        }
        self.test_level(judged, level)
    }

    #[cold]
    fn test_covered(&self, judged: &Judged, level: Level) -> Result<Option<Verdict>, Breach> {
        self.test_level(judged, level)
    }

    /// Tests the second of two sides that stand or fall together, as if the first were working.
    pub(crate) fn test_after(
        &mut self,
        first: &Judged,
        second: &Judged,
        all: Option<&mut Breaches>,
    ) -> Result<Option<Verdict>, Refusal> {
        // The two sides of an outright charge different sides of each counter.
        let is_weighed = |holding: HoldingId| self.holdings[holding].plan.is_weighed;
        if self.holdings[first.holding].plan.legs.len() == 1
            && !self.holdings.path(first.holding).any(is_weighed)
        {
            return self.test(second, all);
        }
        let with_it = first.counted + first.added;
        self.charge(first.holding, first.order.side, first.counted, with_it);
        let outcome = self.test(second, all);
        self.charge(first.holding, first.order.side, with_it, first.counted);
        outcome
    }
}
