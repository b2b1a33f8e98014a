//! Sets the exchange's own limits and status beside the computed ones, and enforces the tighter.

use super::feed::Given;
use super::seats::Listing;
use super::{Cause, Market, What};
use crate::gate::{Entry, Limits, Slot, State};
use crate::price::Price;
use crate::time::{SECOND, Time};

/// The feed and the clock never change in the same nanosecond, so a difference must last this long.
const GRACE: i64 = SECOND;

pub struct Difference {
    text: String,
    /// When it will be reported; `None` once it has been.
    due: Option<Time>,
}

fn describe(computed: Entry, given: Given) -> Option<String> {
    let state = given.state.filter(|&state| state != computed.state);
    let state = state
        .map(|state| format!("the exchange is {} and the rules say {}", state.name(), computed.state.name()));
    let limits = computed.shown().and_then(|ours| {
        let theirs = Limits::new(given.low.unwrap_or(ours.low), given.high.unwrap_or(ours.high));
        (theirs != ours).then(|| format!("the exchange allows {theirs} and the rules {ours}"))
    });
    state.into_iter().chain(limits).reduce(|state, limits| format!("{state}; {limits}"))
}

impl Market {
    pub(super) fn reconcile(&mut self, slot: Slot, computed: Entry) -> Entry {
        let key = self.seats[slot].key.clone();
        let given = match self.seats[slot].listing {
            Listing::Option(_) => key.given.unwrap_or(Given::NOTHING),
            _ => key.given.unwrap_or_else(|| self.given(&key.name)),
        };
        let state = given.state.unwrap_or(State::Open);
        if self.edition().feed_decides() {
            self.warn_of_an_old_band(&key.name);
            return Entry::new(state, given.low.zip(given.high).map(|(low, high)| Limits::new(low, high)));
        }
        let seat = &mut self.seats[slot];
        let text = describe(computed, given).filter(|_| matches!(seat.listing, Listing::Future(_)));
        if text.as_ref() != seat.difference.as_ref().map(|difference| &difference.text) {
            seat.difference = text.map(|text| Difference { text, due: Some(Time(self.now.0 + GRACE)) });
        }
        let theirs = Limits::new(given.low.unwrap_or(Price::MIN), given.high.unwrap_or(Price::MAX));
        Entry {
            state: computed.state.min(state),
            limits: computed.limits.map(|ours| ours.tighter(theirs)),
            ..computed
        }
    }

    pub(super) fn next_difference(&self) -> Option<Time> {
        let compared = if self.edition().feed_decides() || self.memory.feed.is_empty() {
            &[][..]
        } else {
            &self.seats.contracts
        };
        compared.iter().filter_map(|seat| seat.difference.as_ref()?.due).min()
    }

    /// Reports the differences that have lasted, or `all` that stand, as when the input ends.
    pub fn report_differences(&mut self, all: bool) {
        if self.next_difference().is_none() {
            return;
        }
        for slot in self.seats.slots() {
            if let Some(difference) = &mut self.seats[slot].difference
                && difference.due.take_if(|due| all || *due <= self.now).is_some()
            {
                let text = difference.text.clone();
                self.push_change(slot, What::Difference, Cause::Difference).cause =
                    format!("{text}; the tighter is enforced");
            }
        }
    }
}
