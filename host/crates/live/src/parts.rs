//! What a server is made from.

use crate::accounts::KeptAccounts;
use crate::card::CardChoice;
use crate::clock::Clock;
use crate::disk::TimelineFile;
use crate::feed::Feed;
use crate::gateway::Gateways;
use crate::journal::Writer;
use crate::trail::Trail;
use limitgate_engine::wire::Translator;
use limitgate_gate::shared::Publisher;
use limitgate_market::limits::ThresholdTable;
use limitgate_market::rulebook::Rulebook;

pub struct Parts {
    pub rulebook: Rulebook,
    pub thresholds: Option<ThresholdTable>,
    pub translator: Translator,
    pub clock: Clock,
    pub journal: Option<Writer>,
    pub publisher: Option<Publisher>,
    /// For the facts that the firm's own limits need, if there is a risk file too.
    pub facts: Option<Publisher>,
    pub timeline: Option<TimelineFile>,
    pub card: Option<CardChoice>,
    pub feed: Option<Feed>,
    pub gateways: Gateways,
    pub trail: Option<Trail>,
    pub accounts: Option<KeptAccounts>,
    /// Every order is judged and recorded, and none is refused.
    pub is_observing: bool,
}

impl Parts {
    /// A server that keeps no file, and has no card, feed or gateway.
    pub fn bare(rulebook: Rulebook, translator: Translator, clock: Clock) -> Self {
        let (thresholds, journal, publisher, timeline, card, feed, gateways, trail) = Default::default();
        Self {
            rulebook,
            thresholds,
            translator,
            clock,
            journal,
            publisher,
            timeline,
            card,
            feed,
            gateways,
            trail,
            accounts: None,
            facts: None,
            is_observing: false,
        }
    }
}
