//! What outlives a trade date. Each journal file opens with it, and so stands alone.

use super::feed::Terms;
use super::seats::Key;
use super::{Cause, Market};
use crate::limits::Book;
use crate::price::Points;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// Journals store this as it is: fields may be added, never changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    pub(super) thresholds: Book,
    /// By the trade date that they serve.
    pub(super) references: BTreeMap<Date, References>,
    /// Products that open late on this trade date.
    pub(super) late: BTreeSet<String>,
    pub(super) feed: BTreeMap<String, Terms>,
    /// The quote feed has lost something.
    pub(super) blind: bool,
    /// Products that an event has named; only they are in the timeline.
    pub(super) in_play: BTreeSet<String>,
    /// Symbols that keep a slot, and the security ids of those that have one.
    pub(super) watched: BTreeSet<String>,
    pub(super) securities: BTreeMap<u32, String>,
    /// The table's contracts in order; filled only in a copy made for a journal.
    pub(super) slots: Vec<Key>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct References {
    /// Of contracts, and the closes of indexes.
    pub settlements: BTreeMap<String, Points>,
    pub fixings: BTreeMap<String, Points>,
    /// New months, which take an implied reference.
    pub listed: BTreeSet<String>,
}

impl Market {
    /// With no event yet on this trade date, this is all that a restart needs.
    pub fn memory(&self) -> Memory {
        Memory {
            slots: self.seats.contracts.iter().map(|seat| seat.key.clone()).collect(),
            ..self.memory.clone()
        }
    }

    pub(super) fn recall(&mut self, memory: &Memory) {
        // Journals replayed one after another recall what the market already knows.
        if self.memory() != *memory {
            self.memory = memory.clone();
            self.seats.recall(std::mem::take(&mut self.memory.slots), &self.day.edition);
            let expiries = self.memory.feed.values().filter_map(|terms| terms.expiry);
            self.expiries = expiries.filter(|&expiry| expiry > self.now).collect();
            self.changed(Cause::Hours);
        }
    }
}
