//! What the market has to say: its timeline, its warnings, and how things stand.

use super::Market;
use crate::cause::Cause;
use crate::contracts::ContractId;
use crate::day::trade_date;
use crate::listing::Listing;
use crate::reconcile::Source;
use crate::time::Time;
use crate::timeline::{self, Change, Condition, What};
use limitgate_gate::Doubt;
use limitgate_gate::symbol::Shape;

const MOST_WARNINGS: usize = 100;

impl Market {
    /// The timeline's rows since the last call.
    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.timeline.rows)
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// Warns once for each `topic`, and only so often in all.
    pub fn warn(&mut self, topic: &str, message: String) {
        if self.warned_of.len() < MOST_WARNINGS && self.warned_of.insert(topic.to_owned()) {
            self.warnings.push(message);
        }
    }

    pub(super) fn warn_of_an_old_band(&mut self, id: ContractId) {
        let (state, name) = (&self.state, &self.state.contracts[id].key.name);
        let since = state.memory.feed.terms(name).and_then(|terms| terms.limited_since());
        let Some(since) = since.filter(|&since| since < state.day.start) else { return };
        let (then, today, name) = (trade_date(&state.rulebook, since), state.day.date, Shape::short(name));
        let days = then.until(today).map_or(0, |span| span.get_days());
        let age = if days == 1 { "1 day".into() } else { format!("{days} days") };
        let message = format!(
            "the band of {name} is {age} old: it is of trade date {then}, used on {today}; statistics records carry the live limits"
        );
        self.warn(&format!("old band of {name}"), message);
    }

    /// Reports the differences from the feed that have lasted, or `all` that stand, as when the input ends.
    pub fn report_differences(&mut self, all: bool) {
        let (state, rows) = (&mut self.state, &mut self.timeline.rows);
        self.differing.retain(|&id| {
            let Some(difference) = &mut state.contracts[id].difference else { return false };
            if difference.due.take_if(|due| all || *due <= state.now).is_none() {
                return difference.due.is_some();
            }
            let cause = format!("{}; the tighter is enforced", difference.text);
            rows.push(Change { cause, ..timeline::change(state, id, What::Difference, Cause::Difference) });
            false
        });
    }

    /// The name under which a contract's changes are shown in the timeline, if they are.
    pub fn headline(&self, id: ContractId) -> Option<&str> {
        timeline::headline(&self.state, id)
    }

    pub fn condition(&self, id: ContractId) -> Condition {
        timeline::condition(&self.state, id)
    }

    /// How every product in play stands, as a row of the timeline would put it.
    pub fn conditions(&self) -> Vec<Change> {
        let headlined = self.state.contracts.ids().filter(|&id| self.headline(id).is_some());
        headlined.map(|id| timeline::change(&self.state, id, What::State, Cause::First)).collect()
    }

    /// Where the limits of each of [`conditions`](Self::conditions) come from.
    pub fn sources(&self) -> Vec<Source> {
        let state = &self.state;
        let source = |id: ContractId| match state.contracts[id].listing {
            Listing::Future(future) => state.source(future),
            _ if state.contracts[id].entry.limits.is_some() => Source::Feed,
            _ => Source::None,
        };
        state.contracts.ids().filter(|&id| self.headline(id).is_some()).map(source).collect()
    }

    /// Why each of [`conditions`](Self::conditions) is stale, if it is.
    pub fn doubts(&self) -> Vec<Option<Doubt>> {
        let headlined = self.state.contracts.ids().filter(|&id| self.headline(id).is_some());
        headlined.map(|id| self.state.contracts[id].entry.stale()).collect()
    }

    /// When the clock next changes something: the hours, a lapse, or the close.
    pub fn next_on_the_clock(&self) -> Time {
        self.state.day.next_after(self.state.now)
    }

    pub fn why_no_limits(&self, id: ContractId) -> String {
        self.state.why_no_limits(&self.state.contracts[id].listing)
    }

    /// The references and thresholds that the coming trade date still needs.
    pub fn lacking(&self) -> Vec<String> {
        self.state.lacking()
    }
}
