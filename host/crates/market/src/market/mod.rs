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
const MOST_NAMES: usize = 256;

/// The names whose entries may have changed, whether or not they are tracked.
#[derive(Debug, PartialEq)]
pub enum Outdated {
    /// Each is a [`Key`](crate::Key)'s name.
    Names(BTreeSet<String>),
    All,
}

impl Outdated {
    fn insert(&mut self, name: &str) {
        match self {
            Self::Names(names) if names.len() < MOST_NAMES => drop(names.insert(name.into())),
            _ => *self = Self::All,
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Names(names) if names.is_empty())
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

    /// Any entry may have changed, and any key.
    fn outdate_all(&mut self) {
        self.outdated.extend(self.state.contracts.current_ids());
        self.outdated_names = Outdated::All;
        self.key_revision += 1;
        self.find_primaries();
    }

    /// As [`outdate_all`](Self::outdate_all), for a reason that all products share.
    fn all_changed(&mut self, cause: Cause) {
        self.cause = cause;
        self.outdate_all();
    }

    /// Likewise, for a reason of one family's own, if there is one.
    fn family_changed(&mut self, leader: ProductId, cause: Option<Cause>) {
        if cause.is_some() {
            self.state.families[leader.0].cause = cause;
            self.outdate_all();
        }
    }
}
