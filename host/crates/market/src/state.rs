//! The state of the market at one instant, and each contract's entry that follows from it.
//!
//! Nothing here changes the state; `market.rs` does that.

use crate::cause::Cause;
use crate::channels::Membership;
use crate::contracts::{ContractId, Contracts, Key};
use crate::day::Day;
use crate::feed::{CountsFrom, FeedState, Scope, Status};
use crate::limits::Rounder;
use crate::listing::{Future, Listing, scope};
use crate::memory::Memory;
use crate::reconcile::{feed_alone, tighter};
use crate::references::{References, name_of};
use crate::rulebook::{BreakerPause, Edition, Expiry, Level, ProductId, Rulebook};
use crate::rules::{BeforeOpenStage, CircuitBreaker, LadderState, StockHalts};
use crate::time::Time;
use jiff::civil::Date;
use limitgate_gate::symbol::{Month, Shape};
use limitgate_gate::{Doubt, Entry, Limits, Lock, Role, State};

/// Where the feed decides, options that are not watched share entries under this name.
const ANY_OPTION: &str = "options";

/// What a leader and its followers share on one trade date.
pub struct Family {
    pub primary: Month,
    pub ladder: LadderState,
    pub before_open: BeforeOpenStage,
    pub breaker: CircuitBreaker,
    /// Why it has just changed, if the reason is its own.
    pub cause: Option<Cause>,
}

pub struct MarketState {
    pub rulebook: Rulebook,
    pub now: Time,
    pub day: Day,
    pub memory: Memory,
    /// By product; a follower's is not used.
    pub families: Vec<Family>,
    pub stock_halts: StockHalts,
    pub contracts: Contracts,
    /// By product: its primary month, if the product is in play and that contract is tracked.
    pub primaries: Vec<Option<ContractId>>,
    /// The quote feed is waiting for a packet that may yet come.
    pub is_waiting: bool,
}

impl MarketState {
    pub fn edition(&self) -> &Edition {
        &self.day.edition
    }

    pub fn family(&self, product: ProductId) -> &Family {
        &self.families[self.edition()[product].leader.0]
    }

    pub fn references(&self, date: Date) -> References<'_> {
        References { date, edition: self.edition(), calendar: &self.rulebook.calendar, memory: &self.memory }
    }

    /// From the stock market's close on, a price belongs to this day and serves the next.
    pub fn date_served(&self) -> Date {
        if self.now >= self.day.stock_close {
            self.rulebook.calendar.after(self.day.date)
        } else {
            self.day.date
        }
    }

    /// A contract with its years in full; any other name as it is.
    pub fn full_name(&self, name: &str) -> String {
        Shape::parse(name).map_or_else(|| name.to_owned(), |shape| shape.full_name(self.day.date.year()))
    }

    pub fn listing(&self, name: &str) -> Listing {
        Listing::of(name, self.memory.feed.profile(name), self.edition(), &self.rulebook.calendar)
    }

    pub fn primary_key(&self, product: ProductId) -> Key {
        Key::named(name_of(self.edition(), (product, self.family(product).primary)))
    }

    /// The primary contract of the product's leader, whose lock counts for the whole family.
    pub fn leading_contract(&self, product: ProductId) -> Option<ContractId> {
        self.primaries[self.edition()[product].leader.0]
    }

    pub fn lock(&self, product: ProductId) -> Lock {
        self.leading_contract(product).map(|id| self.contracts[id].lock).unwrap_or_default()
    }

    /// The key of a symbol whose years are in full. `None` if the edition has no such contract.
    pub fn key(&self, name: &str, is_watched: bool) -> Option<Key> {
        let series = self.memory.feed.series_of(name);
        if self.edition().feed_decides() {
            let shared = || Key { name: ANY_OPTION.into(), own: Some(self.feed_state(name)) };
            return Some(if series.is_some() && !is_watched { shared() } else { Key::named(name.into()) })
                .filter(|_| !name.is_empty());
        }
        let own =
            series.as_ref().filter(|_| !is_watched).and_then(|series| self.own_feed_state(name, series));
        let name = series.unwrap_or_else(|| name.into());
        (self.listing(&name) != Listing::Other).then_some(Key { name, own })
    }

    /// Where the rules give limits too, the feed's count only on their own trade date, and a
    /// definition's only until regular hours move them.
    pub fn feed_counts_from(&self) -> CountsFrom {
        match self.edition().feed_decides() {
            true => CountsFrom { band: Time(i64::MIN), definition: Time(i64::MIN) },
            false if self.now >= self.day.regular => {
                CountsFrom { band: self.day.start, definition: self.day.regular }
            }
            false => CountsFrom { band: self.day.start, definition: self.day.start },
        }
    }

    /// An option with no definition of its own has the group and the asset of its series.
    pub fn scope<'a>(&'a self, name: &'a str) -> Scope<'a> {
        let feed = &self.memory.feed;
        let of_series = feed.series_of(name).and_then(|series| feed.profile(&series));
        scope(name, of_series.or_else(|| feed.profile(name)), self.edition())
    }

    pub fn feed_status(&self, name: &str) -> Status {
        self.memory.feed.status(Some(name), self.scope(name))
    }

    pub fn feed_state(&self, name: &str) -> FeedState {
        self.feed_state_of(Some(name), name)
    }

    fn feed_state_of(&self, own_name: Option<&str>, name: &str) -> FeedState {
        let doubt = self.doubt(own_name, name);
        if self.memory.feed.is_empty() {
            return FeedState { doubt, ..FeedState::default() };
        }
        self.memory.feed.state(own_name, self.scope(name), doubt, self.now, self.feed_counts_from())
    }

    /// What the feed says of an option, if that is not what it says of the rest of its series.
    pub fn own_feed_state(&self, name: &str, series: &str) -> Option<FeedState> {
        if self.memory.feed.terms(name).is_none() && self.memory.channels.are_whole() {
            return None;
        }
        Some(self.feed_state(name)).filter(|own| *own != self.feed_state_of(None, series))
    }

    pub fn membership<'a>(&'a self, name: &'a str) -> Membership<'a> {
        let (Scope { product, group, .. }, feed) = (self.scope(name), &self.memory.feed);
        let channel = feed.profile(name).and_then(|profile| profile.channel);
        Membership { product, group, is_option: feed.is_option(name), channel }
    }

    /// Why the state of an instrument is not known. With no `own_name`, it is a whole series of options.
    fn doubt(&self, own_name: Option<&str>, name: &str) -> Option<Doubt> {
        match &self.memory.channels {
            _ if self.memory.has_clock_stepped => Some(Doubt::ClockStepped),
            channels if channels.are_whole() => None,
            channels => channels.doubt(own_name, self.membership(name)),
        }
    }

    /// Whether quotes of the family's leading contract have been missed, so that its lock is not known.
    pub fn has_missed_quotes(&self, product: ProductId) -> bool {
        let knows_book = || {
            let name = self.primary_key(self.edition()[product].leader).name;
            self.memory.channels.knows_book(&name, self.membership(&name))
        };
        self.memory.has_gap || !(self.memory.channels.are_whole() || knows_book())
    }

    /// The entry by the rules alone, and what the feed says of the contract.
    pub fn computed_and_feed(&self, key: &Key, listing: &Listing) -> (Entry, FeedState) {
        let computed = match listing {
            Listing::Future(future) => self.future_entry(*future),
            Listing::Option { future, expiry } => self.option_entry(*future, *expiry),
            Listing::Spread(legs) => self.spread_entry(legs),
            Listing::Other => Entry::default(),
        };
        let own_name = Some(key.name.as_str()).filter(|_| !matches!(listing, Listing::Option { .. }));
        (computed, key.own.unwrap_or_else(|| self.feed_state_of(own_name, &key.name)))
    }

    /// The entry to enforce, from what [`computed_and_feed`](Self::computed_and_feed) gave.
    ///
    /// A watched option cannot leave its series' entry, so what is said of it binds that whole entry.
    pub fn enforced(&self, key: &Key, (computed, feed): (Entry, FeedState)) -> Entry {
        let entry = if self.edition().feed_decides() {
            feed_alone(feed)
        } else {
            let watched = self
                .memory
                .feed
                .set_apart(&key.name)
                .filter(|&name| key.is_named() && self.memory.watched.contains(name));
            watched.fold(tighter(computed, feed), |entry, name| tighter(entry, self.feed_state(name)))
        };
        entry.allow_passive(self.rulebook.choices.allow_passive)
    }

    pub fn entry(&self, key: &Key) -> Entry {
        self.enforced(key, self.computed_and_feed(key, &self.listing(&key.name)))
    }

    fn future_entry(&self, future @ (product, month): Future) -> Entry {
        let group = self.edition()[product].lock_group.filter(|_| month == self.family(product).primary);
        Entry {
            role: group.map_or(Role::Alone, Role::Leads),
            ..Entry::new(self.state(future, self.expiry(future)), self.limits(future))
        }
    }

    /// The gate itself halts options while their group's leader is locked.
    fn option_entry(&self, future @ (product, _): Future, expiry: Expiry) -> Entry {
        let (edition, family) = (self.edition(), self.family(product));
        let last_day_at_level_3 = expiry.day == self.day.date && family.ladder.level() == Level::LAST;
        let group = edition
            .leader(product)
            .lock_group
            .filter(|_| edition[product].options_rule && !last_day_at_level_3);
        let state = match self.state(future, expiry) {
            State::PreOpen => State::Halted,
            State::Open if group.is_some() && !self.knows_lock(product) => State::Halted,
            State::Open if self.feed_state_of_future(future) != State::Open => State::Halted,
            state => state,
        };
        let limits = self.limits((edition[product].leader, family.primary)).map(|_| Limits::ANY);
        Entry { role: group.map_or(Role::Alone, Role::Follows), ..Entry::new(state, limits) }
    }

    /// A product that is not in play has had no quote, and so has no lock.
    fn knows_lock(&self, product: ProductId) -> bool {
        let is_untracked = self.leading_contract(product).is_none()
            && self.memory.in_play.contains(&self.edition().leader(product).code);
        !(self.has_missed_quotes(product) || self.is_waiting || is_untracked)
    }

    /// A spread has no limits of its own, and takes the strictest state of its legs.
    fn spread_entry(&self, legs: &[Future]) -> Entry {
        let state = |&leg: &Future| self.state(leg, self.expiry(leg)).min(self.feed_state_of_future(leg));
        let are_limited = legs.iter().all(|&leg| self.limits(leg).is_some());
        Entry::new(legs.iter().map(state).min().unwrap_or_default(), are_limited.then_some(Limits::ANY))
    }

    fn feed_state_of_future(&self, future: Future) -> State {
        self.feed_state(&name_of(self.edition(), future)).state.unwrap_or(State::Open)
    }

    fn expiry(&self, (product, month): Future) -> Expiry {
        self.edition().expiry(&self.rulebook.calendar, product, month)
    }

    fn state(&self, future @ (product, _): Future, expiry: Expiry) -> State {
        let (family, late) = (self.family(product), self.memory.late.contains(&self.edition()[product].code));
        if self.now >= expiry.at || !self.day.is_open(product, self.now, late) {
            State::Closed
        } else if self.stock_halt_until(product).is_some()
            || family.before_open == BeforeOpenStage::Halted
            || (family.ladder.is_halted() && self.ladder_binds(future))
            || self.feed_halts_leader(future)
        {
            State::Halted
        } else if family.before_open == BeforeOpenStage::PreOpen {
            self.state_by_breaker(future).min(State::PreOpen)
        } else {
            self.state_by_breaker(future)
        }
    }

    /// A month that pauses alone is the leader's, and its followers trade on.
    fn state_by_breaker(&self, (product, month): Future) -> State {
        let breaker = &self.family(product).breaker;
        let alone = breaker.alone_until(month).filter(|_| self.edition()[product].leader == product);
        match self.edition().breaker.filter(|_| breaker.until().or(alone).is_some()) {
            Some(rule) if rule.pause == BreakerPause::Halt => State::Halted,
            Some(_) => State::PreOpen,
            None => State::Open,
        }
    }

    /// Whether this is a follower's month, and the feed has halted that month of its leader.
    fn feed_halts_leader(&self, (product, month): Future) -> bool {
        let leader = self.edition()[product].leader;
        leader != product
            && !self.memory.feed.is_empty()
            && self.feed_state_of_future((leader, month)) == State::Halted
    }

    /// When the product resumes after a halt of the stock market, if it is in one.
    fn stock_halt_until(&self, product: ProductId) -> Option<Time> {
        self.stock_halts.until().filter(|_| !self.edition().rule(product).formula.is_monthly())
    }

    /// Whether every month is halted, or paused by the breaker.
    pub fn all_months_stopped(&self, product: ProductId) -> bool {
        let family = self.family(product);
        self.stock_halt_until(product).is_some()
            || family.before_open == BeforeOpenStage::Halted
            || family.breaker.until().is_some()
    }

    /// When the period or the halt under way will end, if that is known.
    pub fn stopped_until(&self, product: ProductId) -> Option<Time> {
        let family = self.family(product);
        family
            .ladder
            .until()
            .max(family.breaker.until())
            .max(self.stock_halt_until(product))
            .filter(|&until| until != Time::NEVER)
    }

    pub fn ladder_binds(&self, (product, month): Future) -> bool {
        !self.edition().rule(product).lead_month_only || month == self.family(product).primary
    }

    /// The level in force, unless a band is. Of two sides' levels, it is the further.
    pub fn level(&self, product: ProductId) -> Option<Level> {
        let (formula, family) = (&self.edition().rule(product).formula, self.family(product));
        if formula.is_two_way() {
            return Some(family.ladder.level().max(family.ladder.upper_level()));
        }
        let overnight = self.now < self.day.regular && family.before_open != BeforeOpenStage::PreOpen;
        (!overnight && !formula.is_monthly() && !self.after_the_fixing(product))
            .then_some(family.ladder.level())
    }

    fn after_the_fixing(&self, product: ProductId) -> bool {
        self.edition().rule(product).formula.is_daily() && self.now >= self.day.stock_close
    }

    fn limits(&self, future: Future) -> Option<Limits> {
        self.computed_limits(future).or_else(|| self.limits_from_feed(future))
    }

    pub fn computed_limits(&self, future @ (product, _): Future) -> Option<Limits> {
        let (rounder, today) =
            (Rounder { tick: self.edition()[product].tick }, self.references(self.day.date));
        let (reference, thresholds) = (today.price(future)?, today.thresholds(product)?);
        let under = |level: Level| Some(rounder.under(reference, level.of(thresholds.levels?)));
        let is_last_day = || self.expiry(future).day == self.day.date;
        match self.level(product) {
            _ if self.edition().rule(product).formula.is_monthly() && is_last_day() => Some(Limits::ANY),
            Some(_) if self.edition().rule(product).formula.is_two_way() => {
                let ladder = &self.family(product).ladder;
                let levels = thresholds.levels.unwrap_or([thresholds.band; 3]);
                let at = |level: Level| rounder.around(reference, level.of(levels));
                Some(Limits::new(at(ladder.level()).low, at(ladder.upper_level()).high))
            }
            Some(level) if self.ladder_binds(future) => under(level),
            Some(_) => Some(Limits::ANY),
            None if self.after_the_fixing(product) => {
                let next = self.references(self.date_served());
                Some(
                    rounder
                        .around(next.price(future)?, next.thresholds(product)?.band)
                        .tighter(under(Level::LAST)?),
                )
            }
            None => Some(rounder.around(reference, thresholds.band)),
        }
    }

    /// Why a contract's orders are answered `no_limits`.
    pub fn why_no_limits(&self, listing: &Listing) -> String {
        let futures = match listing {
            Listing::Future(future) => vec![*future],
            Listing::Option { future: (product, _), .. } => {
                vec![(self.edition()[*product].leader, self.family(*product).primary)]
            }
            Listing::Spread(legs) => legs.clone(),
            Listing::Other => Vec::new(),
        };
        let dates = [self.day.date, self.date_served()];
        let lack = futures
            .iter()
            .find_map(|&future| dates.iter().find_map(|&date| self.references(date).lack(future)));
        match lack {
            Some(lack) if self.memory.feed_serves => format!("{lack}, or current limits from the feed"),
            Some(lack) => lack,
            None => "the feed has given no band; replay its definitions or statistics too".into(),
        }
    }

    /// What the primaries lack for the trade date that opens next, or has opened. A quarter's or
    /// a month's thresholds can be loaded early, so they are missed a day sooner.
    pub fn lacking(&self) -> Vec<String> {
        let next = self.references(self.rulebook.calendar.after(self.day.date));
        let lack = |&id: &ContractId| {
            let Listing::Future(future @ (product, _)) = self.contracts[id].listing else { return None };
            // A feed that is in doubt is the cause, and will give the limits once it is not.
            if self.limits_from_feed(future).is_some()
                || (self.memory.feed_serves && self.contracts[id].entry.doubt.is_some())
            {
                return None;
            }
            let early = || next.lack_of_thresholds(product).filter(|_| next.daily_index(product).is_none());
            self.references(self.date_served()).lack(future).or_else(early)
        };
        self.primaries.iter().flatten().filter_map(lack).collect()
    }
}
