//! What outlives a trade date. Each journal file opens with it, and so stands alone.

use crate::channels::Channels;
use crate::feed::Feed;
use crate::limits::ThresholdTable;
use crate::points::Points;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// Journals store this as it is: fields may be added, never changed. Names have their years in full.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    pub(crate) thresholds: ThresholdTable,
    /// By the trade date that they serve.
    pub(crate) references: BTreeMap<Date, DayReferences>,
    /// Products that open late on this trade date.
    pub(crate) late: BTreeSet<String>,
    #[serde(flatten)]
    pub(crate) feed: Feed,
    /// The quote feed has lost something.
    #[serde(rename = "blind")]
    pub(crate) has_gap: bool,
    /// The feed's limits serve for a future whose own cannot be computed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) feed_serves: bool,
    #[serde(skip_serializing_if = "Channels::is_empty")]
    pub(crate) channels: Channels,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_clock_stepped: bool,
    /// Products that an event has named; only they are in the timeline.
    pub(crate) in_play: BTreeSet<String>,
    /// Symbols whose key never changes, whatever the feed says of them.
    pub(crate) watched: BTreeSet<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct DayReferences {
    /// Of contracts, and the closes of indexes.
    pub settlements: BTreeMap<String, Points>,
    pub fixings: BTreeMap<String, Points>,
    /// New months, which take an implied reference.
    pub listed: BTreeSet<String>,
}

impl DayReferences {
    pub fn prices(&mut self, is_fixing: bool) -> &mut BTreeMap<String, Points> {
        if is_fixing { &mut self.fixings } else { &mut self.settlements }
    }
}
