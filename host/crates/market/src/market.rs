//! Moves the market on: with the clock, with news, and with what the gate finds.
//!
//! After any change, the caller loops: it loads [`take_entries`](Market::take_entries) into the gate,
//! hands back the locks with [`report`](Market::report), and calls [`react`](Market::react), until
//! that has nothing more to do.

use crate::cause::Cause;
use crate::checks;
use crate::contracts::{Contract, ContractId, Contracts, Key};
use crate::day::{Day, trade_date};
use crate::error::{Error, Result};
use crate::limits::ThresholdTable;
use crate::listing::Listing;
use crate::memory::{DayReferences, Memory};
use crate::news::{DatedReference, Definition, News};
use crate::points::Points;
use crate::reconcile::Difference;
use crate::rulebook::{BeforeOpen, Level, ProductId, Rulebook};
use crate::rules::{BeforeOpenStage, BeforeOpenTimes, StockHalts};
use crate::state::{Family, MarketState};
use crate::time::Time;
use crate::timeline::{self, Change, Condition, Timeline, What};
use compact_str::CompactString;
use jiff::civil::Date;
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Entry, Lock, Price, Side, State};
use std::collections::BTreeSet;

const MOST_WARNINGS: usize = 100;
/// How long an expired instrument's definition is kept, so that its orders are answered `closed`.
const KEEP_EXPIRED_MINUTES: i64 = 7 * 24 * 60;

pub struct Market {
    state: MarketState,
    due: Time,
    /// When the instruments that the feed has defined expire.
    expiries: BTreeSet<Time>,
    /// Contracts whose entry may be out of date.
    outdated: BTreeSet<ContractId>,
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
    timeline: Timeline,
    warned_of: BTreeSet<String>,
    warnings: Vec<String>,
}

/// The clock.
impl Market {
    /// A market at the start of the trade date that `time` falls in.
    pub fn new(rulebook: Rulebook, thresholds: ThresholdTable, time: Time) -> Result<Self> {
        let day = Day::containing(&rulebook, time)?;
        let state = MarketState {
            rulebook,
            now: day.start,
            day,
            memory: Memory { thresholds, ..Memory::default() },
            families: Vec::new(),
            stock_halts: StockHalts::default(),
            contracts: Contracts::default(),
            primaries: Vec::new(),
            is_waiting: false,
        };
        let mut market = Self {
            due: state.now,
            state,
            expiries: BTreeSet::new(),
            outdated: BTreeSet::new(),
            changed: BTreeSet::new(),
            differing: BTreeSet::new(),
            key_revision: 0,
            cause: Cause::Hours,
            wants_orders: false,
            wants_trades: false,
            has_opening: false,
            editions_used: Vec::new(),
            timeline: Timeline::default(),
            warned_of: BTreeSet::new(),
            warnings: Vec::new(),
        };
        market.begin_day();
        market.schedule();
        Ok(market)
    }

    pub fn now(&self) -> Time {
        self.state.now
    }

    /// When a rule next acts by itself. [`step`](Self::step) comes before any news from then on.
    #[inline]
    pub fn due(&self) -> Time {
        self.due
    }

    pub fn trade_date(&self) -> Date {
        self.state.day.date
    }

    /// The close of the trade date before.
    pub fn day_start(&self) -> Time {
        self.state.day.start
    }

    /// Whether limits and halts come from the exchange's feed alone.
    pub fn feed_decides(&self) -> bool {
        self.state.edition().feed_decides()
    }

    pub fn editions_used(&self) -> &[String] {
        &self.editions_used
    }

    /// Moves time on, though not as far as [`due`](Self::due).
    #[inline]
    pub fn pass(&mut self, time: Time) {
        self.state.now = time;
    }

    /// Whether the rules cover the trade date that `time` falls in.
    pub fn check_time(&self, time: Time) -> Result<()> {
        if time < self.state.day.close {
            Ok(())
        } else {
            Day::containing(&self.state.rulebook, time).map(drop)
        }
    }

    /// Does what is due next: the rules of the clock first, then whatever runs out. It fails, and
    /// changes nothing, if that is a close and the rules do not cover the next trade date.
    pub fn step(&mut self) -> Result<()> {
        let now = self.due;
        let next_day =
            (now == self.state.day.close).then(|| Day::containing(&self.state.rulebook, now)).transpose()?;
        self.state.now = now;
        self.expiries.retain(|&expiry| expiry > now);
        self.cause = self.state.day.cause_at(now);
        if now == self.state.day.stock_close {
            self.fix_prices();
        }
        if let Some(next_day) = next_day {
            self.close(next_day);
        }
        self.leaders().for_each(|leader| self.step_family(leader));
        let resumes_at = self.state.stock_halts.run(now);
        self.resume_futures(resumes_at);
        self.outdate_all();
        Ok(())
    }

    fn step_family(&mut self, leader: ProductId) {
        let (edition, now, lock) = (self.state.day.edition.clone(), self.state.now, self.state.lock(leader));
        let (rule, before_open) = (edition.rule(leader), self.before_open_times(leader));
        let state = &mut self.state;
        let family = &mut state.families[leader.0];
        family.primary = edition.primary(&state.rulebook.calendar, leader, state.day.date, now);
        if now >= state.day.regular {
            family.before_open = BeforeOpenStage::Trading;
        }
        let has_lapsed = state.day.lapse(leader).is_some_and(|at| at <= now);
        // With the quote feed in doubt, the lock is taken to hold.
        let is_limit_offered = lock.offered || state.memory.has_gap;
        let causes = [
            before_open.and_then(|times| family.before_open.test(times, now, lock)),
            rule.lapse.filter(|_| has_lapsed).and_then(|lapse| family.ladder.lapse(lapse.to_level)),
            rule.ladder.and_then(|ladder| family.ladder.run(ladder, now, is_limit_offered)),
            family.breaker.run(now),
        ];
        self.family_changed(leader, causes.into_iter().flatten().last());
    }

    /// The rule before the open, if it binds this family and regular hours have not begun.
    fn before_open_times(&self, leader: ProductId) -> Option<BeforeOpenTimes> {
        let (edition, day) = (self.state.edition(), &self.state.day);
        let applies = self.state.now < day.regular && !edition.rule(leader).formula.is_monthly();
        Some(match edition.before_open.filter(|_| applies)? {
            BeforeOpen::HaltFrom(from) => BeforeOpenTimes::HaltFrom(day.at(from)),
            BeforeOpen::PreopenIfLockedAt(tests) => {
                BeforeOpenTimes::PreOpenIfLockedAt(tests.map(|clock| day.at(clock)))
            }
        })
    }

    /// A `fixing` event comes after this, and so has the last word.
    fn fix_prices(&mut self) {
        let fixing = |contract: &mut Contract| {
            Some((contract.key.name.clone(), std::mem::take(&mut contract.fixing).price()?))
        };
        for (name, price) in self.state.contracts.iter_mut().filter_map(fixing).collect::<Vec<_>>() {
            self.references_served().fixings.insert(name, price);
        }
    }

    /// A halt or a lock at the close makes the next trade date open late.
    fn close(&mut self, next_day: Day) {
        self.report_differences(true);
        let (state, edition) = (&self.state, self.state.edition());
        let is_stopped = |code: &String| {
            let product = edition.product(code);
            product.is_some_and(|id| {
                state.all_months_halted(id) || state.family(id).ladder.is_halted() || state.lock(id).any()
            })
        };
        let late = edition.ids().filter(|&id| edition[id].late_open_follows.as_ref().is_some_and(is_stopped));
        self.state.memory.late = late.map(|id| edition[id].code.clone()).collect();
        // An older reference is never used.
        self.state.memory.references.retain(|&date, _| date >= next_day.date);
        let forgotten = self.state.now.plus_minutes(-KEEP_EXPIRED_MINUTES);
        if self.state.memory.feed.expiries().any(|expiry| expiry <= forgotten) {
            self.state.memory.feed.rebuild(forgotten, str::to_owned);
        }
        let expired: Vec<_> =
            self.watched().filter(|name| self.has_expired(name)).map(str::to_owned).collect();
        expired.iter().for_each(|name| self.unwatch(name));
        self.state.day = next_day;
        self.begin_day();
    }

    fn begin_day(&mut self) {
        let (state, edition) = (&self.state, self.state.edition());
        let family = |product: ProductId| {
            let (ladder, before_open, breaker) = Default::default();
            let primary = edition.primary(&state.rulebook.calendar, product, state.day.date, state.now);
            Family { primary, ladder, before_open, breaker, cause: None }
        };
        if self.editions_used.last() != Some(&edition.name) {
            self.editions_used.push(edition.name.clone());
        }
        self.state.families = edition.ids().map(family).collect();
        self.state.primaries = vec![None; self.state.families.len()];
        (self.state.stock_halts, self.has_opening) = Default::default();
        for id in self.state.contracts.ids().collect::<Vec<_>>() {
            let Contract { key, entry, lock, .. } = &self.state.contracts[id];
            self.state.contracts[id] =
                Contract { entry: *entry, lock: *lock, ..self.new_contract(key.clone()) };
        }
    }

    fn schedule(&mut self) {
        let state = &self.state;
        let of_families =
            state.families.iter().flat_map(|family| [family.ladder.until(), family.breaker.until()]);
        let of_differences = self.differing.iter().map(|&id| state.contracts[id].difference.as_ref()?.due);
        let deadlines = of_families
            .chain(of_differences)
            .chain([state.stock_halts.until(), self.expiries.first().copied()]);
        self.due = deadlines.flatten().fold(state.day.next_after(state.now), Time::min);
        self.wants_orders =
            state.families.iter().any(|family| family.before_open == BeforeOpenStage::PreOpen);
        self.wants_trades = state.day.is_fixing(state.now)
            || (state.edition().breaker.is_some() && !state.day.stocks_trade(state.now));
    }

    fn leaders(&self) -> impl Iterator<Item = ProductId> + use<> {
        let edition = self.state.day.edition.clone();
        edition.ids().filter(move |&id| edition[id].leader == id)
    }

    /// Any entry may have changed, and any key.
    fn outdate_all(&mut self) {
        self.outdated.extend(self.state.contracts.ids());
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

/// News.
impl Market {
    /// Whether the news names something that the rules have.
    pub fn check_symbol(&self, news: &News, name: &str) -> Result<()> {
        checks::symbol(&self.state, news, name)
    }

    /// Whether a reference is near the prices that it should be near.
    pub fn check_price(&self, news: &News, name: &str) -> Result<()> {
        checks::price(&self.state, news, name)
    }

    /// The contract to track before the news is applied, so that it shows in the timeline.
    /// A declaration does nothing unless its contract is tracked; all other news does.
    pub fn subject(&self, news: &News, name: &str) -> Option<Key> {
        let edition = self.state.edition();
        let future = || self.key(name).filter(|_| matches!(Shape::parse(name), Some(Shape::Future(_))));
        match news {
            News::Settle(_) | News::Fixing(_) | News::Dated(_) | News::List if !edition.feed_decides() => {
                future()
            }
            News::Band { .. } | News::Status(_) | News::Opening => future(),
            News::Declare(_) => edition
                .product(name)
                .map(|product| self.state.primary_key(product))
                .or_else(|| self.key(name)),
            _ => None,
        }
    }

    /// Whether the news would leave the market as it is.
    pub fn already_knows(&self, news: &News) -> bool {
        *news == News::Gap && self.state.memory.has_gap
    }

    pub fn apply(&mut self, news: &News, name: &str) {
        let (full_name, now) = (self.state.full_name(name), self.state.now);
        match news {
            News::Settle(price) => self.set_reference(full_name, false, *price, self.state.date_served()),
            News::Fixing(price) => self.set_reference(full_name, true, *price, self.state.date_served()),
            News::Dated(reference) => self.set_dated_reference(full_name, *reference),
            News::List => {
                self.references_served().listed.insert(full_name);
                self.all_changed(Cause::Listed);
            }
            News::Index(value) => self.index(name, *value),
            News::NyseHalt(level) => self.declare_stock_halt(*level),
            News::NyseResume => {
                let resumes_at = self.state.stock_halts.resume(now);
                self.resume_futures(resumes_at);
            }
            News::Declare(lock) => self.declare(self.subject(news, name), *lock),
            News::Band { low, high } => {
                let from = self.state.feed_counts_from();
                self.state.memory.feed.set_band(&full_name, *low, *high, now, from);
                self.instrument_changed(&full_name);
            }
            News::Status(state) => self.set_status(&full_name, Some(*state)),
            News::Opening => self.set_status(&full_name, None),
            News::GroupStatus(status) => {
                self.has_opening |= status.state.is_none();
                self.state.memory.feed.set_group_status(status);
                self.all_changed(Cause::Feed);
            }
            News::Define(definition) => self.define(&full_name, definition),
            News::Gap => self.set_gap(true),
            News::Restore => self.set_gap(false),
            News::Waiting(is_waiting) => {
                self.state.is_waiting = *is_waiting;
                self.outdated
                    .extend(self.state.contracts.ids().filter(|&id| self.state.contracts[id].is_option));
            }
            News::Thresholds(table) => {
                self.state.memory.thresholds = ThresholdTable::clone(table);
                self.all_changed(Cause::Thresholds);
            }
        }
    }

    fn references_served(&mut self) -> &mut DayReferences {
        self.state.memory.references.entry(self.state.date_served()).or_default()
    }

    fn set_reference(&mut self, name: String, is_fixing: bool, price: Points, serves: Date) {
        self.state.memory.references.entry(serves).or_default().prices(is_fixing).insert(name, price);
        self.all_changed(if is_fixing { Cause::Fixing } else { Cause::Settlement });
    }

    /// The feed sends old prices again, and prices of contracts that have no rule. Neither is kept.
    fn set_dated_reference(
        &mut self,
        name: String,
        DatedReference { is_fixing, price, date }: DatedReference,
    ) {
        let (today, serves) = (self.state.day.date, self.state.rulebook.calendar.after(date));
        if date <= today && today <= serves && matches!(self.state.listing(&name), Listing::Future(_)) {
            self.set_reference(name, is_fixing, price, serves);
        }
    }

    fn declare_stock_halt(&mut self, level: Level) {
        let edition = self.state.day.edition.clone();
        if edition.feed_decides() {
            return self.warn(
                "nyse_halt",
                "nyse_halt does nothing under these rules, whose halts come from status events".into(),
            );
        }
        let level = self.state.stock_halts.halt(edition.nyse.as_ref(), self.state.now, level, Time::NEVER);
        self.halt_futures(Cause::NyseDeclared(level));
    }

    fn index(&mut self, name: &str, value: Points) {
        let (edition, now, date) = (self.state.day.edition.clone(), self.state.now, self.state.day.date);
        let Some(rule) = edition.nyse.as_ref().filter(|rule| rule.index == name) else { return };
        if !self.state.day.stocks_trade(now) || self.state.stock_halts.stocks_are_halted(now) {
            return;
        }
        let Some(triggers) = self.state.references(date).stock_halt_triggers() else {
            let message = format!(
                "no halt can be derived from {name} on {date}: its last close or its thresholds are missing"
            );
            return self.warn(&format!("{name} {date}"), message);
        };
        let day = &self.state.day;
        if let Some(level) =
            self.state.stock_halts.index(rule, now, value.decimal(), triggers, |clock| day.afternoon(clock))
        {
            self.halt_futures(Cause::NyseDerived(level));
        }
    }

    fn halt_futures(&mut self, cause: Cause) {
        self.state.families.iter_mut().for_each(|family| family.ladder.end_period());
        self.all_changed(cause);
    }

    fn resume_futures(&mut self, at_level: Option<Level>) {
        if let Some(level) = at_level {
            self.state.families.iter_mut().for_each(|family| family.ladder.raise(level));
            self.all_changed(Cause::NyseOver);
        }
    }

    /// Staff overrule the quotes, until the limit moves.
    fn declare(&mut self, key: Option<Key>, lock: Option<Lock>) {
        if let Some(id) = key.and_then(|key| self.find(&key)) {
            self.state.contracts[id].declared = lock;
            self.outdated.insert(id);
        }
    }

    /// A product's code reaches all its contracts, and a future's state binds its options and spreads.
    fn set_status(&mut self, name: &str, state: Option<State>) {
        self.has_opening |= state.is_none();
        self.state.memory.feed.set_status(name, state);
        let is_alone = self.state.memory.feed.is_option(name)
            || (self.state.edition().feed_decides() && Shape::parse(name).is_some());
        if is_alone { self.instrument_changed(name) } else { self.all_changed(Cause::Feed) }
    }

    fn define(&mut self, name: &str, definition: &Definition) {
        self.expiries.extend(definition.expiry.filter(|&expiry| expiry > self.state.now));
        let year = self.state.day.date.year();
        let full_name =
            |name: &str| Shape::parse(name).map_or_else(|| name.to_owned(), |shape| shape.full_name(year));
        self.state.memory.feed.define(name, definition, full_name);
        let shared_name = self.state.memory.feed.series_of(name).unwrap_or_else(|| name.into());
        if let Some(id) = self.find(&Key::named(shared_name.clone())) {
            self.state.contracts[id].listing = self.state.listing(&shared_name);
        }
        // Its group may be new, and with that the state of its options and spreads.
        if matches!(self.state.listing(name), Listing::Future(_)) {
            self.outdate_all();
        }
        self.key_revision += 1;
        self.instrument_changed(name);
    }

    /// The feed has news of one instrument alone.
    fn instrument_changed(&mut self, name: &str) {
        let series = self.state.memory.feed.series_of(name);
        self.key_revision += u64::from(series.is_some());
        self.cause = Cause::Feed;
        for name in series.into_iter().chain([name.to_owned()]) {
            self.outdated.extend(self.state.contracts.find(&Key::named(name)));
        }
    }

    fn set_gap(&mut self, has_gap: bool) {
        if std::mem::replace(&mut self.state.memory.has_gap, has_gap) != has_gap {
            self.all_changed(Cause::Feed);
            if has_gap {
                let (now, what) = (
                    self.state.now.to_string(),
                    "the quote feed lost data or fell silent, so no lock is known",
                );
                self.warn(
                    &now,
                    format!("{now}: {what}: options are halted until it recovers, or until a restore event"),
                );
            }
        }
    }

    /// With no event yet on this trade date, this is all that a restart needs.
    pub fn memory(&self) -> &Memory {
        &self.state.memory
    }

    /// Takes what earlier trade dates left behind, in place of what the market has.
    pub fn recall(&mut self, mut memory: Memory) {
        memory.feed.rebuild(Time(i64::MIN), |name| self.state.full_name(name));
        memory.watched = memory.watched.iter().map(|name| self.state.full_name(name)).collect();
        // Journals replayed one after another recall what the market already knows.
        if self.state.memory != memory {
            self.expiries = memory.feed.expiries().filter(|&expiry| expiry > self.state.now).collect();
            self.state.memory = memory;
            self.all_changed(Cause::Hours);
        }
    }
}

/// Contracts.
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

    fn new_contract(&self, key: Key) -> Contract {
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

    fn find_primaries(&mut self) {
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
            self.state.primaries = primaries;
        }
    }

    /// The symbol's entry just now, whether or not it is tracked.
    pub fn entry_of(&self, name: &str) -> Option<Entry> {
        Some(self.state.entry(&self.key(name)?))
    }

    /// The options of a series that do not share its entry, each by its full name.
    pub fn options_set_apart(&self, series: &Key) -> Vec<(&str, Entry)> {
        let state = &self.state;
        let apart = state
            .memory
            .feed
            .set_apart(&series.name)
            .filter(|&name| series.is_named() && !state.memory.watched.contains(name));
        let own = |name: &str| {
            Some(Key { name: series.name.clone(), own: Some(state.own_feed_state(name, &series.name)?) })
        };
        apart
            .filter(|_| !state.edition().feed_decides())
            .filter_map(|name| Some((name, state.entry(&own(name)?))))
            .collect()
    }
}

/// The gate.
impl Market {
    #[inline]
    pub fn has_entries(&self) -> bool {
        !self.outdated.is_empty()
    }

    /// The present entry of each contract whose entry may have changed.
    pub fn take_entries(&mut self) -> Vec<(ContractId, Entry)> {
        std::mem::take(&mut self.outdated).into_iter().map(|id| (id, self.refresh(id))).collect()
    }

    fn refresh(&mut self, id: ContractId) -> Entry {
        let (state, contract) = (&self.state, &self.state.contracts[id]);
        let parts @ (computed, feed) = state.computed_and_feed(&contract.key, &contract.listing);
        let (entry, now) = (state.enforced(&contract.key, parts), state.now);
        if state.edition().feed_decides() {
            self.warn_of_an_old_band(id);
        }
        let contract = &mut self.state.contracts[id];
        if matches!(contract.listing, Listing::Future(_)) {
            Difference::update(&mut contract.difference, computed, feed, now);
            self.differing.extend(contract.difference.as_ref().map(|_| id));
        }
        if contract.last_limits.replace(entry.limits).is_some_and(|before| before != entry.limits) {
            contract.declared = None;
        }
        contract.entry = Entry { declared: contract.declared, ..entry };
        self.changed.insert(id);
        contract.entry
    }

    /// Takes the gate's word that a lock began or ended.
    pub fn report(&mut self, id: ContractId, side: Side, locked: bool) {
        *self.state.contracts[id].lock.side(side) = locked;
        self.changed.insert(id);
    }

    /// Acts on the locks, once the gate has judged them against the present limits.
    /// Returns whether there are more entries for the gate; if not, the timeline is up to date.
    pub fn react(&mut self) -> bool {
        self.leaders().for_each(|leader| self.react_to_lock(leader));
        if self.has_entries() {
            return true;
        }
        let changed = std::mem::take(&mut self.changed);
        let primaries = self.state.primaries.iter().flatten().copied();
        for id in changed.into_iter().filter(|_| self.state.edition().feed_decides()).chain(primaries) {
            self.timeline.record(&self.state, id, self.cause);
        }
        self.state.families.iter_mut().for_each(|family| family.cause = None);
        self.report_differences(false);
        self.schedule();
        false
    }

    fn react_to_lock(&mut self, leader: ProductId) {
        let (lock, now) = (self.state.lock(leader), self.state.now);
        if !lock.any() {
            return;
        }
        let cause = self
            .before_open_times(leader)
            .and_then(|times| self.state.families[leader.0].before_open.locked(times, now));
        self.family_changed(leader, cause);
        let state = &self.state;
        let is_on_a_level =
            now >= state.day.regular && state.level(leader).is_some() && !state.all_months_halted(leader);
        if let Some(ladder) = state.edition().rule(leader).ladder.filter(|_| lock.offered && is_on_a_level) {
            self.state.families[leader.0].ladder.limit_offered(ladder, now);
        }
    }

    /// Whether [`queue`](Self::queue) must be told of orders and cancels just now.
    #[inline]
    pub fn wants_orders(&self) -> bool {
        self.wants_orders
    }

    /// Whether [`trade`](Self::trade) must be told of trades just now.
    #[inline]
    pub fn wants_trades(&self) -> bool {
        self.wants_trades
    }

    /// Whether the symbol's next trade is its opening one, so that it must be opened first.
    #[inline]
    pub fn is_opening(&self, name: &str) -> bool {
        self.has_opening && self.state.feed_status(&self.state.full_name(name)).opening
    }

    /// Takes an order that was queued in a pre-open, or with none a cancel. Returns whether the
    /// indicative price has changed.
    pub fn queue(
        &mut self,
        id: ContractId,
        order_id: CompactString,
        order: Option<(Side, Price, u32)>,
    ) -> bool {
        let state = &self.state;
        let Listing::Future(future @ (product, _)) = state.contracts[id].listing else { return false };
        let in_pre_open = state.family(product).before_open == BeforeOpenStage::PreOpen;
        let Some(reference) = state.references(state.day.date).price(future).filter(|_| in_pre_open) else {
            return false;
        };
        let (tick, contract) = (state.edition()[product].tick, &mut self.state.contracts[id]);
        contract.auction.update(order_id, order);
        let price = contract.auction.price(tick, reference.decimal());
        let has_changed = std::mem::replace(&mut contract.indicative_price, price) != price;
        if has_changed {
            let cause = if price.is_some() { Cause::Crossed } else { Cause::Uncrossed };
            self.timeline
                .rows
                .push(Change { price, ..timeline::change(&self.state, id, What::Indicative, cause) });
        }
        has_changed
    }

    /// Takes a trade that stands. A follower takes its leader's fixing, so only a leader's trades
    /// count. Returns whether it starts a pause.
    pub fn trade(&mut self, id: ContractId, price: Price, qty: u32) -> bool {
        let (now, state) = (self.state.now, &mut self.state);
        let Listing::Future((leader, month)) = state.contracts[id].listing else { return false };
        if state.edition()[leader].leader != leader {
            return false;
        }
        if state.day.is_fixing(now) && state.day.fixing_from(leader).is_some_and(|from| from <= now) {
            state.contracts[id].fixing.trade(price, qty);
        }
        let rule = state
            .edition()
            .breaker
            .filter(|_| !state.day.stocks_trade(now) && month == state.family(leader).primary);
        let cause = rule.and_then(|rule| state.families[leader.0].breaker.trade(rule, now, price));
        self.family_changed(leader, cause);
        cause.is_some()
    }
}

/// What the market has to say.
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

    fn warn_of_an_old_band(&mut self, id: ContractId) {
        let (state, name) = (&self.state, &self.state.contracts[id].key.name);
        let since = state.memory.feed.terms(name).and_then(|terms| terms.limited_since());
        let Some(since) = since.filter(|&since| since < state.day.start) else { return };
        let (then, today, name) = (trade_date(&state.rulebook, since), state.day.date, Shape::short(name));
        let days = then.until(today).map_or(0, |span| span.get_days());
        let age = if days == 1 { "1 day".into() } else { format!("{days} days") };
        let message = format!(
            "the band of {name} is {age} old: it is of trade date {then}, used on {today}; statistics records carry the live limits"
        );
        self.warn(&format!("old band of {name}"), message);
    }

    /// Reports the differences from the feed that have lasted, or `all` that stand, as when the input ends.
    pub fn report_differences(&mut self, all: bool) {
        let (state, rows) = (&mut self.state, &mut self.timeline.rows);
        self.differing.retain(|&id| {
            let Some(difference) = &mut state.contracts[id].difference else { return false };
            if difference.due.take_if(|due| all || *due <= state.now).is_none() {
                return difference.due.is_some();
            }
            let cause = format!("{}; the tighter is enforced", difference.text);
            rows.push(Change { cause, ..timeline::change(state, id, What::Difference, Cause::Difference) });
            false
        });
    }

    /// The name under which a contract's changes are shown in the timeline, if they are.
    pub fn headline(&self, id: ContractId) -> Option<&str> {
        timeline::headline(&self.state, id)
    }

    pub fn condition(&self, id: ContractId) -> Condition {
        timeline::condition(&self.state, id)
    }

    /// How every product in play stands, as a row of the timeline would put it.
    pub fn conditions(&self) -> Vec<Change> {
        let headlined = self.state.contracts.ids().filter(|&id| self.headline(id).is_some());
        headlined.map(|id| timeline::change(&self.state, id, What::State, Cause::First)).collect()
    }

    pub fn why_no_limits(&self, id: ContractId) -> String {
        self.state.why_no_limits(&self.state.contracts[id].listing)
    }

    /// The references and thresholds that the coming trade date still needs.
    pub fn lacking(&self) -> Vec<String> {
        self.state.lacking()
    }
}
