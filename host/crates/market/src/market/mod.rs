//! Moves the market on: with the clock, with news, and with what the gate finds.
//!
//! After any change, the caller loops: it loads [`take_entries`](Market::take_entries) into the gate,
//! hands back the locks with [`report`](Market::report), and calls [`react`](Market::react), until
//! that has nothing more to do.

mod bars;
mod channels;
mod clock;
mod entries;
mod news;
mod reports;
mod stock_market;
mod tracking;

use crate::cause::Cause;
use crate::contracts::ContractId;
use crate::rulebook::ProductId;
use crate::state::MarketState;
use crate::time::Time;
use crate::timeline::Timeline;
use jiff::civil::Date;
use std::collections::BTreeSet;

/// Past this many names, it is as quick to take every entry again.
const MOST_NAMES: usize = 4096;

/// Whose entries may have changed, whether or not they are tracked.
#[derive(Debug, Default, PartialEq)]
pub struct Outdated {
    /// Each is a [`Key`](crate::Key)'s name.
    pub names: BTreeSet<String>,
    /// The instruments that have no rule, by their security group.
    pub groups: BTreeSet<String>,
    /// Every contract that has a rule.
    pub are_rules_outdated: bool,
    pub is_all: bool,
}

impl Outdated {
    fn insert(&mut self, name: &str) {
        self.is_all |= self.names.len() == MOST_NAMES;
        if !self.is_all {
            self.names.insert(name.into());
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

pub struct Market {
    state: MarketState,
    due: Time,
    /// When the instruments that the feed has defined expire.
    expiries: BTreeSet<Time>,
    /// Contracts whose entry may be out of date.
    outdated: BTreeSet<ContractId>,
    /// The same for a caller that keeps entries of its own, since it last asked.
    outdated_names: Outdated,
    /// Contracts whose entry or lock has changed since the timeline was written.
    changed: BTreeSet<ContractId>,
    /// Contracts that differ from the feed, and have not been reported yet.
    differing: BTreeSet<ContractId>,
    /// Steps whenever a symbol's key, or a product's primary month, may have changed.
    key_revision: u64,
    /// The cause of the latest change, unless a family has its own.
    cause: Cause,
    /// Whether the verdicts of orders and cancels, and of trades, matter to the rules just now.
    wants_orders: bool,
    wants_trades: bool,
    /// The exchange has stated something that may outrank the rules.
    has_heard_exchange: bool,
    /// A status has announced opening trades on this trade date.
    has_opening: bool,
    editions_used: Vec<String>,
    /// Of the trade dates that had a market-wide halt, those on which the input told of one.
    halts_heard: BTreeSet<Date>,
    timeline: Timeline,
    warned_of: BTreeSet<String>,
    warnings: Vec<String>,
}

impl Market {
    fn leaders(&self) -> impl Iterator<Item = ProductId> + use<> {
        let edition = self.state.day.edition.clone();
        edition.ids().filter(move |&id| edition[id].leader == id)
    }

    /// Any entry that follows from the rules may have changed, and any key.
    fn outdate_all(&mut self) {
        self.outdated.extend(self.state.contracts.current_ids());
        self.outdated_names.are_rules_outdated = true;
        self.state.note_acts();
        self.key_revision += 1;
        self.find_primaries();
    }

    /// As [`outdate_all`](Self::outdate_all), for a reason that all products share.
    fn all_changed(&mut self, cause: Cause) {
        self.cause = cause;
        self.outdate_all();
    }

    /// As [`all_changed`](Self::all_changed), for news of the feed that may reach any instrument at all.
    fn feed_changed(&mut self) {
        self.outdated_names.is_all = true;
        self.all_changed(Cause::Feed);
    }

    /// Likewise, for a reason of one family's own, if there is one.
    fn family_changed(&mut self, leader: ProductId, cause: Option<Cause>) {
        if cause.is_some() {
            self.state.families[leader.0].cause = cause;
            self.outdate_all();
        }
    }
}
