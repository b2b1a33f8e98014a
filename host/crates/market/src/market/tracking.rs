//! The contracts that the market tracks, and the keys that symbols share.

use super::{Market, Outdated};
use crate::cause::Cause;
use crate::checks;
use crate::contracts::{Contract, ContractId, Key};
use crate::error::{Error, Result};
use crate::listing::Listing;
use crate::points::Points;
use crate::rulebook::{ProductId, Rulebook};
use jiff::civil::Date;
use limitgate_gate::{Entry, Price};

/// CME settles no product before noon in Chicago.
const FIRST_SETTLEMENT_HOUR: i8 = 12;

impl Market {
    /// What the symbol's entry is kept under just now. `None` if the edition has no such contract.
    pub fn key(&self, name: &str) -> Option<Key> {
        let name = self.state.full_name(name);
        self.state.key(&name, self.state.memory.watched.contains(&name))
    }

    /// The key that the symbol has for as long as it is watched.
    pub fn watched_key(&self, name: &str) -> Result<Key, Error> {
        self.state
            .key(&self.state.full_name(name), true)
            .ok_or_else(|| checks::unknown_symbol(&self.state, "watch", name, "contract"))
    }

    /// Steps whenever [`key`](Self::key) or [`missing_primaries`](Self::missing_primaries) may change.
    #[inline]
    pub fn key_revision(&self) -> u64 {
        self.key_revision
    }

    pub fn full_name(&self, name: &str) -> String {
        self.state.full_name(name)
    }

    /// Fixes the symbol's key, until it expires.
    pub fn watch(&mut self, name: &str) {
        self.set_watched(name, true);
        self.cause = Cause::Hours;
    }

    pub fn unwatch(&mut self, name: &str) {
        self.set_watched(name, false);
    }

    fn set_watched(&mut self, name: &str, is_watched: bool) {
        let (name, watched) = (self.state.full_name(name), &mut self.state.memory.watched);
        let has_changed = if is_watched { watched.insert(name.clone()) } else { watched.remove(&name) };
        if has_changed && self.state.memory.feed.is_option(&name) {
            self.instrument_changed(&name);
        }
    }

    pub fn is_watched(&self, name: &str) -> bool {
        self.state.memory.watched.contains(&self.state.full_name(name))
    }

    /// With their years in full.
    pub fn watched(&self) -> impl Iterator<Item = &str> {
        self.state.memory.watched.iter().map(String::as_str)
    }

    /// Whether a contract or a series, by its name in full, has stopped for good.
    pub fn has_expired(&self, name: &str) -> bool {
        let state = &self.state;
        let defined = state.memory.feed.profile(name).and_then(|profile| profile.expiry);
        let listing = state.listing(&state.memory.feed.series_of(name).unwrap_or_else(|| name.into()));
        defined
            .into_iter()
            .chain(listing.expiry(state.edition(), &state.rulebook.calendar))
            .any(|expiry| expiry <= state.now)
    }

    /// The settlement or the fixing that a future's limits are measured from on this trade date.
    pub fn reference(&self, name: &str) -> Option<Points> {
        let crate::listing::Listing::Future(future) = self.state.listing(&self.full_name(name)) else {
            return None;
        };
        self.state.references(self.trade_date()).price(future)
    }

    /// Whether the rules work out limits from this name's settlement or close.
    pub fn has_rules_for(&self, name: &str) -> bool {
        matches!(self.state.listing(&self.full_name(name)), Listing::Future(_))
            || self.state.edition().has_index(name)
    }

    pub fn rulebook(&self) -> &Rulebook {
        &self.state.rulebook
    }

    /// The trade date that begins from a settlement. One that does not say which date it is `of` is of this one if
    /// its product may have settled by now, and otherwise of the one before.
    pub fn date_served_by(&self, name: &str, of: Option<Date>) -> Date {
        let today = self.trade_date();
        let wall = self.state.now.chicago();
        let may_have_settled = wall.date() == today && wall.hour() >= FIRST_SETTLEMENT_HOUR;
        match of {
            Some(date) => self.state.rulebook.calendar.after(date),
            None if may_have_settled && !self.has_rules_for(name) => {
                self.state.rulebook.calendar.after(today)
            }
            None => self.state.date_served(),
        }
    }

    /// A price that a future should be near on this trade date: its reference, or the middle of its limits.
    pub fn usual_price(&self, name: &str) -> Option<Price> {
        let middle = || {
            let feed = self.state.feed_state(&self.full_name(name));
            let (low, high) =
                feed.low.zip(feed.high).filter(|&(low, high)| low > Price::MIN && high < Price::MAX)?;
            Some(Price::from_nanos(low.nanos().midpoint(high.nanos())))
        };
        self.reference(name).map(Points::price).or_else(middle)
    }

    /// The definition's, or else the edition's.
    pub fn display_factor(&self, name: &str) -> Option<Points> {
        let defined = self
            .state
            .memory
            .feed
            .terms(&self.state.full_name(name))
            .and_then(|terms| terms.profile.display_factor);
        defined.or_else(|| self.state.edition().display_factor(name))
    }

    pub fn find(&self, key: &Key) -> Option<ContractId> {
        self.state.contracts.find(key)
    }

    pub fn key_of(&self, id: ContractId) -> &Key {
        &self.state.contracts[id].key
    }

    /// Starts to keep an untracked contract's entry up to date, and brings its product into play.
    pub fn track(&mut self, key: Key) -> ContractId {
        let id = self.state.contracts.insert(self.new_contract(key));
        self.outdated.insert(id);
        if let Some(product) = self.state.contracts[id].listing.product() {
            let edition = self.state.day.edition.clone();
            self.state
                .memory
                .in_play
                .extend([edition[product].code.clone(), edition.leader(product).code.clone()]);
            self.find_primaries();
        }
        id
    }

    pub(super) fn new_contract(&self, key: Key) -> Contract {
        let (listing, is_option) =
            (self.state.listing(&key.name), !key.is_named() || self.state.memory.feed.is_option(&key.name));
        Contract::new(key, listing, is_option)
    }

    pub fn forget(&mut self, id: ContractId) {
        for set in [&mut self.outdated, &mut self.changed, &mut self.differing] {
            set.remove(&id);
        }
        self.state.contracts.remove(id);
        self.find_primaries();
    }

    pub fn is_primary(&self, id: ContractId) -> bool {
        self.state.primaries.contains(&Some(id))
    }

    /// The primary months that are not tracked, of the products in play and of those that `also`
    /// would bring into play. A primary leads its options, so it is needed even with no orders.
    pub fn missing_primaries(&self, also: Option<&Key>) -> Vec<Key> {
        let (state, edition) = (&self.state, self.state.edition());
        let product = also.and_then(|key| state.listing(&key.name).product());
        let is_wanted = |&id: &ProductId| {
            state.memory.in_play.contains(&edition[id].code)
                || product.is_some_and(|product| id == product || id == edition[product].leader)
        };
        let keys = edition
            .ids()
            .filter(|id| state.primaries[id.0].is_none())
            .filter(is_wanted)
            .map(|id| state.primary_key(id));
        keys.filter(|key| Some(key) != also && self.find(key).is_none()).collect()
    }

    pub(super) fn find_primaries(&mut self) {
        let (state, edition) = (&self.state, self.state.edition());
        let primary = |id: ProductId| {
            state
                .memory
                .in_play
                .contains(&edition[id].code)
                .then(|| self.find(&state.primary_key(id)))
                .flatten()
        };
        let primaries: Vec<_> = edition.ids().map(primary).collect();
        if primaries != state.primaries {
            self.outdated.extend(state.contracts.ids().filter(|&id| state.contracts[id].is_option));
            self.outdated_names.are_rules_outdated = true;
            self.state.primaries = primaries;
        }
    }

    /// The symbol's entry just now, whether or not it is tracked.
    pub fn entry_of(&self, name: &str) -> Option<Entry> {
        Some(self.state.entry(&self.key(name)?))
    }

    /// The key that a symbol has unless the feed sets it apart. `None` if the edition has no such contract.
    pub fn shared_key(&self, name: &str) -> Option<Key> {
        self.state.key(&self.state.full_name(name), true)
    }

    /// The key's entry just now, whether or not it is tracked.
    pub fn entry(&self, key: &Key) -> Entry {
        match self.find(key).filter(|id| !self.outdated.contains(id)) {
            Some(id) => self.state.contracts[id].entry,
            None => self.state.entry(key),
        }
    }

    /// The names whose [`entry`](Self::entry) may have changed since the last call.
    pub fn take_outdated(&mut self) -> Outdated {
        std::mem::take(&mut self.outdated_names)
    }

    /// The security group of a contract that has no rule, and so changes only with the feed.
    pub fn group_unless_ruled<'a>(&'a self, key: &'a Key) -> Option<&'a str> {
        let profile = self.state.memory.feed.profile(&key.name);
        let mut futures =
            profile.into_iter().flat_map(|profile| profile.underlying.iter().chain(&profile.legs));
        let has_rule = |name: &String| self.state.listing(name) != Listing::Other;
        (!has_rule(&key.name) && !futures.any(has_rule))
            .then(|| self.state.scope(&key.name).group.unwrap_or_default())
    }

    /// The options of a series that do not share its entry, each by its full name.
    pub fn options_set_apart(&self, series: &Key) -> Vec<(&str, Entry)> {
        let (state, memory) = (&self.state, &self.state.memory);
        if !series.is_named() || state.edition().feed_decides() {
            return Vec::new();
        }
        let entry_of = |name: &str| {
            let own = Some(state.own_feed_state(name, &series.name)?);
            Some(state.entry(&Key { name: series.name.clone(), own }))
        };
        let is_unwatched = |name: &&str| !memory.watched.contains(*name);
        let apart = memory.feed.set_apart(&series.name).filter(is_unwatched);
        // A loop of snapshots names every strike, and those with no terms of their own share one entry.
        let is_plain = |name: &&str| !memory.feed.is_set_apart(&series.name, name);
        let mut plain =
            memory.channels.known_options(&series.name).filter(is_unwatched).filter(is_plain).peekable();
        let shared = plain.peek().and_then(|name| entry_of(name));
        let plain = plain.map_while(|name| Some((name, shared?)));
        apart.filter_map(|name| Some((name, entry_of(name)?))).chain(plain).collect()
    }
}
