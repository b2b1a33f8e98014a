//! What the market can be told, other than the time, locks and verdicts.
//!
//! Journals store these as they are: variants and fields may be added, never changed.

use crate::channels::{ChannelId, ChannelNews};
use crate::limits::ThresholdTable;
use crate::points::Points;
use crate::rulebook::Level;
use crate::time::Time;
use jiff::civil::Date;
use limitgate_gate::{Limits, Lock, Price, Specs, State};
use serde::{Deserialize, Serialize};

/// Most news is about a symbol, which is given beside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum News {
    /// A contract's settlement, or an index's close.
    Settle(Points),
    Fixing(Points),
    /// A settlement or a fixing that says which day it is of.
    Dated(DatedReference),
    /// A value of an index during the day.
    Index(Points),
    /// A new month, which takes an implied reference.
    List,
    NyseHalt(Level),
    NyseResume,
    /// Exchange staff overrule the quotes. `None` goes back to them.
    Declare(Option<Lock>),
    /// The exchange's own limits. A side that is `None` stays as it was.
    Band {
        low: Option<Price>,
        high: Option<Price>,
    },
    /// Of one instrument, or of all the contracts with a product's code.
    Status(State),
    /// The instrument is in pre-open until its first trade, which is about to be sent.
    Opening,
    GroupStatus(Box<GroupStatus>),
    Define(Box<Definition>),
    /// Some quotes are missing, so no lock is known.
    Gap,
    /// Ends a gap, and every channel's loss.
    Restore,
    /// Whether the quote feed is waiting for a packet that may yet come.
    Waiting(bool),
    /// Ends a gap, and leaves each channel's loss as it is.
    QuotesKnown,
    Channel(ChannelId, ChannelNews),
    /// Whether the time itself is in doubt.
    ClockStepped(bool),
    /// Whether the feed's limits serve for a future whose own cannot be computed.
    FeedServes(bool),
    /// Replaces all the thresholds.
    Thresholds(Box<ThresholdTable>),
    /// A band or a status that a channel of the exchange's has sent.
    Heard(Box<News>),
    /// A band or a status from a vendor's recording of the feed, which may end at any moment.
    Recorded(Box<News>),
}

/// Who has stated a band or a status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Speaker {
    /// What a person states can only tighten the rules.
    #[default]
    Operator,
    /// It outranks the rules while the instrument's channel is whole.
    Channel,
    /// It outranks the rules until the next scheduled change, since that may not have been recorded.
    Recording { until: Time },
}

impl News {
    pub fn heard(self) -> Self {
        Self::Heard(self.into())
    }

    pub fn recorded(self) -> Self {
        Self::Recorded(self.into())
    }

    /// What it says, whoever has said it.
    pub fn content(&self) -> &Self {
        match self {
            Self::Heard(news) | Self::Recorded(news) => news,
            news => news,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DatedReference {
    pub is_fixing: bool,
    pub price: Points,
    /// It serves the trade date after this one.
    pub date: Date,
}

/// A status for the instruments of a security group.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GroupStatus {
    pub group: String,
    /// If given, only the instruments with this asset.
    pub asset: Option<String>,
    /// `None` is [`News::Opening`].
    pub state: Option<State>,
}

/// What the exchange says an instrument is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Definition {
    pub limits: Option<Limits>,
    /// When those limits were set: a definition is sent again each day, unchanged.
    pub as_of: Time,
    pub tick: Option<Points>,
    pub expiry: Option<Time>,
    /// An option's future.
    pub underlying: Option<String>,
    /// A spread's legs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub legs: Vec<String>,
    pub group: Option<String>,
    pub asset: Option<String>,
    pub display_factor: Option<Points>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<ChannelId>,
    #[serde(skip_serializing_if = "Specs::is_empty")]
    pub specs: Specs,
    /// The legs of a spread of any kind, each with how many one spread buys. It is empty unless all are known.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<(String, i8)>,
    /// Of a covered: the delta of each of those in ten-thousandths, which is zero for all but its futures.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub deltas: Vec<u32>,
    /// How many levels of its book the feed sends, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<u8>,
}
