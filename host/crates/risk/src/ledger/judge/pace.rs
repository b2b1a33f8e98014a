//! The limits on how many orders there are, and on how fast they come.

use super::effect::{FirstSide, Judged};
use super::level::Level;
use crate::breach::Breach;
use crate::ledger::parts::SECOND;
use crate::ledger::state::Ledger;
use crate::limits::Limit;

impl Ledger {
    /// The side that was tested before this one, if that counts in the level's account too.
    #[inline(always)]
    pub(super) fn first_side_in(&self, judged: &Judged, level: &Level) -> Option<FirstSide> {
        judged.first_side.filter(|first| self.accounts.is_within(first.account, level.id))
    }

    #[inline(always)]
    pub(super) fn test_pace(&self, judged: &Judged, level: &mut Level) -> Result<(), Breach> {
        let Level { account, rules, .. } = *level;
        let first = self.first_side_in(judged, level);
        if judged.new_orders > 0 {
            let new_orders = judged.new_orders + first.map_or(0, |first| first.new_orders);
            level.count_at_most(Limit::Working, account.working + new_orders, rules.max_working)?;
        }
        // The first side has stood for the whole message.
        if first.is_some() {
            return Ok(());
        }
        if judged.is_new_message && account.sent.len() as i64 >= rules.max_rate {
            level.count_at_most(Limit::Rate, account.rate(judged.now) + 1, rules.max_rate)?;
        }
        let run = &account.run;
        if run.terms.is_some() && judged.now.saturating_sub(run.time) < SECOND {
            let order = judged.order;
            let is_alike =
                run.terms == Some((level.holding, order.side, judged.limit.or(order.stop), order.qty));
            let like_orders = if is_alike { run.count + 1 } else { 1 };
            level.count_at_most(Limit::Repeats, like_orders, rules.max_repeats)?;
        }
        Ok(())
    }
}
