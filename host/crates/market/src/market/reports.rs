//! What the market has to say: its timeline, its warnings, and how things stand.

use super::Market;
use crate::cause::Cause;
use crate::contracts::ContractId;
use crate::listing::Listing;
use crate::reconcile::Source;
use crate::time::Time;
use crate::timeline::{self, Change, Condition, What};
use limitgate_gate::Doubt;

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

    /// Reports the differences from the feed that have lasted, or `all` that stand, as when the input ends.
    pub fn report_differences(&mut self, all: bool) {
        let (state, rows) = (&mut self.state, &mut self.timeline.rows);
        self.differing.retain(|&id| {
            let Some(difference) = &mut state.contracts[id].difference else { return false };
            if difference.due.take_if(|due| all || *due <= state.now).is_none() {
                return difference.due.is_some();
            }
            let cause = difference.text.clone();
            rows.push(Change { cause, ..timeline::change(state, id, What::Difference, Cause::Difference) });
            false
        });
    }

    /// The name under which a contract's changes are shown in the timeline, if they are.
    pub fn headline(&self, id: ContractId) -> Option<&str> {
        timeline::headline(&self.state, id)
    }

    /// The product that a contract belongs to in the timeline, and whether its prices are a future's.
    pub fn product_of(&self, id: ContractId) -> Option<(&str, bool)> {
        timeline::product_of(&self.state, id)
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
        self.state.why_no_limits(&self.state.contracts[id].key.name, &self.state.contracts[id].listing)
    }

    /// The references and thresholds that the coming trade date still needs.
    pub fn lacking(&self) -> Vec<String> {
        self.state.lacking()
    }
}
