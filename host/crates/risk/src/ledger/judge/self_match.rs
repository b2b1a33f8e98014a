//! Whether an order could trade with another of the firm's own.

use super::effect::Judged;
use super::level::Level;
use crate::breach::Breach;
use crate::ledger::parts::Way;
use crate::ledger::state::Ledger;
use crate::terms::opposite;

impl Ledger {
    #[inline(always)]
    pub(super) fn test_self_match(&self, judged: &Judged, level: &mut Level) -> Result<(), Breach> {
        if !level.rules.bars_self_matches {
            return Ok(());
        }
        let side = opposite(judged.order.side);
        let session = judged.stream.map(|stream| self.sessions.of_stream(stream));
        let way = session.map_or(Way::Account(judged.account), |(session, _)| Way::Session(session));
        // An entry of a mass quote changes both of its sides at once.
        let replaced = session
            .filter(|_| judged.changes_other_side)
            .and_then(|(_, label)| self.orders.quote(label, judged.order.instrument, side))
            .map(|id| &self.orders[id])
            .filter(|old| self.accounts.is_within(old.account, level.id))
            .and_then(|old| old.standing());
        let mut furthest = self.books.furthest(level.holding, side, way, replaced);
        if let Some(first) = self.first_side_in(judged, level) {
            furthest = furthest.max(first.reach);
        }
        match judged.reach.meets(furthest) {
            true => level.fail(Breach::SelfMatch(furthest.limit(side))),
            false => Ok(()),
        }
    }
}
