//! Checks news, and applies it.

use super::Market;
use crate::cause::Cause;
use crate::channels::ChannelNews;
use crate::checks;
use crate::contracts::{ContractId, Key};
use crate::error::Result;
use crate::limits::ThresholdTable;
use crate::listing::Listing;
use crate::memory::{DayReferences, Memory};
use crate::news::{DatedReference, Definition, News, Speaker};
use crate::points::Points;
use crate::reconcile::GRACE;
use crate::state::MarketState;
use crate::time::Time;
use jiff::civil::Date;
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Lock, Price, State};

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
        match news.content() {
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
    pub fn already_knows(&self, news: &News, name: &str) -> bool {
        let memory = &self.state.memory;
        match news {
            News::Gap => memory.has_gap,
            News::QuotesKnown => !memory.has_gap,
            News::FeedServes(serves) => *serves == memory.feed_serves,
            News::ClockStepped(has_stepped) => *has_stepped == memory.has_clock_stepped,
            News::Define(definition) => {
                memory.feed.has_definition(&self.state.full_name(name), definition, |name| {
                    self.state.full_name(name)
                })
            }
            News::Channel(id, news) => self.knows_of_channel(*id, news, name),
            _ => false,
        }
    }

    /// Whether the quote feed has lost something, so that no lock is known.
    pub fn has_gap(&self) -> bool {
        self.state.memory.has_gap
    }

    /// Whether news from the feed only repeats what is in force, as each loop of snapshots does.
    pub fn is_repeat(&self, news: &News, name: &str) -> bool {
        let (state, memory) = (&self.state, &self.state.memory);
        match news.content() {
            News::Band { low, high } => {
                let name = state.full_name(name);
                memory.feed.terms(&name).is_some_and(|terms| terms.has_heard(*low, *high, state.day.start))
            }
            News::Status(stated) => {
                let name = state.full_name(name);
                let status = state.feed_status(&name);
                // An option with no status is open, and one with its own leaves its series' entry.
                let implied = memory.feed.is_option(&name).then_some(State::Open);
                // A snapshot does not tell a pre-open from its last moments.
                let known = status.state.filter(|_| status.stated_by == Speaker::Channel);
                !status.opening
                    && (known == Some(*stated)
                        || (known, *stated) == (Some(State::NoCancel), State::PreOpen)
                        || (status.state.is_none() && implied == Some(*stated)))
            }
            News::Dated(reference) => {
                let (name, serves) = (state.full_name(name), state.rulebook.calendar.after(reference.date));
                let known = memory.references.get(&serves).and_then(|known| {
                    if reference.is_fixing { known.fixings.get(&name) } else { known.settlements.get(&name) }
                });
                known == Some(&reference.price) || !self.keeps(&name, reference.date)
            }
            _ => false,
        }
    }

    pub fn apply(&mut self, news: &News, name: &str) {
        self.apply_from(Speaker::Operator, news, name);
    }

    fn apply_from(&mut self, speaker: Speaker, news: &News, name: &str) {
        let (full_name, now) = (self.state.full_name(name), self.state.now);
        self.has_heard_exchange |= speaker != Speaker::Operator || matches!(news, News::Channel(..));
        match news {
            News::Heard(news) => self.apply_from(Speaker::Channel, news, name),
            News::Recorded(news) => {
                // The exchange may announce a scheduled change a moment before it is due.
                let until = self.state.day.next_after(Time(now.0 + GRACE));
                self.apply_from(Speaker::Recording { until }, news, name);
            }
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
            News::Band { low, high } => self.set_band(&full_name, [*low, *high], speaker),
            News::Status(state) => self.set_status(&full_name, Some(*state), speaker),
            News::Opening => self.set_status(&full_name, None, speaker),
            News::GroupStatus(status) => {
                self.note_status(status.state);
                self.spread_stop(status.state);
                self.state.memory.feed.set_group_status(status);
                self.group_changed(&status.group);
            }
            News::Define(definition) => self.define(&full_name, definition),
            News::Gap => self.set_gap(true),
            News::QuotesKnown => self.set_gap(false),
            News::Restore => {
                self.set_gap(false);
                for (id, _) in self.channels().collect::<Vec<_>>() {
                    self.apply_to_channel(id, &ChannelNews::Recovered, "");
                }
            }
            News::Channel(id, news) => self.apply_to_channel(*id, news, &full_name),
            News::ClockStepped(has_stepped) => {
                self.state.memory.has_clock_stepped = *has_stepped;
                self.feed_changed();
            }
            News::Waiting(is_waiting) => {
                self.state.is_waiting = *is_waiting;
                self.outdated
                    .extend(self.state.contracts.ids().filter(|&id| self.state.contracts[id].is_option));
                self.outdated_names.are_rules_outdated = true;
            }
            News::FeedServes(serves) => {
                self.state.memory.feed_serves = *serves;
                self.feed_changed();
            }
            News::Thresholds(table) => {
                self.state.memory.thresholds = ThresholdTable::clone(table);
                self.all_changed(Cause::Thresholds);
            }
        }
    }

    pub(super) fn references_served(&mut self) -> &mut DayReferences {
        self.state.memory.references.entry(self.state.date_served()).or_default()
    }

    fn set_reference(&mut self, name: String, is_fixing: bool, price: Points, serves: Date) {
        if serves == self.state.day.date {
            self.state.early_references.insert(name.clone(), self.state.now);
        }
        self.state.memory.references.entry(serves).or_default().prices(is_fixing).insert(name, price);
        self.all_changed(if is_fixing { Cause::Fixing } else { Cause::Settlement });
    }

    /// The feed sends old prices again, and prices of contracts that have no rule. Neither is kept.
    fn keeps(&self, name: &str, date: Date) -> bool {
        let (today, serves) = (self.state.day.date, self.state.rulebook.calendar.after(date));
        date <= today && today <= serves && matches!(self.state.listing(name), Listing::Future(_))
    }

    fn set_dated_reference(
        &mut self,
        name: String,
        DatedReference { is_fixing, price, date }: DatedReference,
    ) {
        if self.keeps(&name, date) {
            self.set_reference(name, is_fixing, price, self.state.rulebook.calendar.after(date));
        }
    }

    /// Staff overrule the quotes, until the limit moves.
    fn declare(&mut self, key: Option<Key>, lock: Option<Lock>) {
        if let Some(id) = key.and_then(|key| self.find(&key)) {
            self.state.contracts[id].declared = lock;
            self.outdated.insert(id);
        }
    }

    /// `None` announces opening trades.
    fn note_status(&mut self, state: Option<State>) {
        self.has_opening |= state.is_none();
        if state == Some(State::Halted) {
            self.note_halt();
        }
    }

    /// What the feed has just stopped may be the first of several instruments.
    fn spread_stop(&mut self, state: Option<State>) {
        if state != Some(State::Open) {
            self.state.stop_spreads_until = Time(self.state.now.0 + GRACE);
        }
    }

    fn set_band(&mut self, name: &str, sides: [Option<Price>; 2], speaker: Speaker) {
        let is_limited = |state: &MarketState| {
            let feed = state.feed_state(name);
            feed.low.and(feed.high).is_some()
        };
        let (was_limited, from) = (is_limited(&self.state), self.state.feed_counts_from(name));
        self.state.memory.feed.set_band(name, sides, speaker, self.state.now, from);
        // Its options and spreads may have had no limits until now.
        match self.state.listing(name) {
            Listing::Future(_) if self.state.memory.feed_serves || speaker != Speaker::Operator => {
                self.outdate_all()
            }
            Listing::Other if !self.feed_decides() && was_limited != is_limited(&self.state) => {
                self.feed_changed()
            }
            _ => {}
        }
        self.instrument_changed(name);
    }

    /// A product's code reaches all its contracts, and a future's state binds its options and spreads.
    fn set_status(&mut self, name: &str, state: Option<State>, speaker: Speaker) {
        self.note_status(state);
        self.state.memory.feed.set_status(name, state, speaker);
        let is_instrument = Shape::parse(name).is_some()
            || self.state.memory.feed.terms(name).is_some_and(|terms| terms.is_defined());
        if !is_instrument {
            self.feed_changed();
        } else if matches!(self.state.listing(name), Listing::Future(_)) {
            self.spread_stop(state);
            self.all_changed(Cause::Feed);
        } else {
            self.instrument_changed(name);
        }
    }

    fn define(&mut self, name: &str, definition: &Definition) {
        self.expiries.extend(definition.expiry.filter(|&expiry| expiry > self.state.now));
        let year = self.state.day.date.year();
        let full_name =
            |name: &str| Shape::parse(name).map_or_else(|| name.to_owned(), |shape| shape.full_name(year));
        let was_unlimited =
            self.state.memory.feed.terms(name).is_some() && self.state.feed_state(name).low.is_none();
        let is_first_band = was_unlimited && definition.limits.is_some();
        self.state.memory.feed.define(name, definition, full_name);
        let shared_name = self.state.memory.feed.series_of(name).unwrap_or_else(|| name.into());
        if let Some(id) = self.find(&Key::named(shared_name.clone())) {
            self.state.contracts[id].listing = self.state.listing(&shared_name);
        }
        // Its group may be new, and with that the state of its options and spreads.
        match self.state.listing(name) {
            Listing::Future(_) => self.outdate_all(),
            Listing::Other if is_first_band && !self.feed_decides() => self.feed_changed(),
            _ => {}
        }
        self.key_revision += 1;
        self.instrument_changed(name);
    }

    /// Where the feed decides, no entry follows from another, so only the group's own can change.
    fn group_changed(&mut self, group: &str) {
        self.outdated_names.groups.insert(group.into());
        if !self.state.edition().feed_decides() {
            return self.all_changed(Cause::Feed);
        }
        let state = &self.state;
        let is_reached = |&id: &ContractId| {
            let defined = state
                .memory
                .feed
                .profile(&state.contracts[id].key.name)
                .and_then(|profile| profile.group.as_deref());
            state.contracts[id].is_option || defined.is_none_or(|defined| defined == group)
        };
        self.outdated.extend(state.contracts.current_ids().filter(is_reached));
        self.cause = Cause::Feed;
        self.key_revision += 1;
    }

    /// The feed has news of one instrument alone.
    pub(super) fn instrument_changed(&mut self, name: &str) {
        let series = self.state.memory.feed.series_of(name);
        self.key_revision += u64::from(series.is_some());
        self.cause = Cause::Feed;
        for name in series.into_iter().chain([name.to_owned()]) {
            self.outdated_names.insert(&name);
            self.outdated.extend(self.state.contracts.find(&Key::named(name)));
        }
    }

    fn set_gap(&mut self, has_gap: bool) {
        if std::mem::replace(&mut self.state.memory.has_gap, has_gap) != has_gap {
            self.all_changed(Cause::Feed);
            if has_gap {
                let (now, what) =
                    (self.state.now.to_string(), "some quotes are missing, so no lock is known");
                self.warn(
                    &now,
                    format!(
                        "{now}: {what}: options are halted until the feed recovers, or until a restore event"
                    ),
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
            self.has_heard_exchange |= !memory.channels.is_empty();
            (self.state.memory, self.outdated_names.is_all) = (memory, true);
            self.all_changed(Cause::Hours);
        }
    }
}
