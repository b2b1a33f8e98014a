//! The state of the market at one instant, and the limits that the rules give in it.

use crate::cause::Cause;
use crate::channels::Membership;
use crate::contracts::{ContractId, Contracts, Key};
use crate::day::{Day, trade_date};
use crate::feed::{CountsFrom, FeedState, Scope, Status};
use crate::limits::Rounder;
use crate::listing::{Future, Listing, scope};
use crate::memory::Memory;
use crate::reconcile::Acted;
use crate::references::{References, name_of};
use crate::rulebook::{Edition, Expiry, Level, ProductId, Rulebook};
use crate::rules::{BeforeOpenStage, CircuitBreaker, LadderState, StockHalts};
use crate::time::Time;
use jiff::civil::Date;
use limitgate_gate::symbol::{Month, Outright, Shape};
use limitgate_gate::{Doubt, Limits, Lock, State};
use std::collections::BTreeMap;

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
    /// Its hours, its halts and its breaker.
    pub state_acted: Acted<(State, [bool; 3], Option<Time>)>,
    pub level_acted: Acted<Option<Level>>,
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
    /// Until then, a stop that the feed has given a future binds its followers, options and spreads,
    /// whatever the feed last said of those.
    pub stop_spreads_until: Time,
    /// When each reference was last given before the stock market's close, so that it served its own day.
    pub early_references: BTreeMap<String, Time>,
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
        let feed = &self.memory.feed;
        let is_known = self.listing(&name) != Listing::Other
            || feed.terms(&name).map_or_else(|| feed.profile(&name).is_some(), |terms| terms.is_defined())
            || self.is_unjudged(&name);
        is_known.then_some(Key { name, own })
    }

    /// Whether the firm has named the instrument's product as one to pass unjudged.
    pub fn is_unjudged(&self, name: &str) -> bool {
        let choices = &self.rulebook.choices;
        !choices.unjudged.is_empty() && choices.is_unjudged(name, self.scope(name).asset)
    }

    /// The feed's limits count only on their own trade date. Where the rules move the limits as regular hours
    /// begin, a definition's count only until then.
    pub fn feed_counts_from(&self, name: &str) -> CountsFrom {
        let is_ruled =
            || Outright::parse(name).is_some_and(|future| self.edition().product(future.product).is_some());
        let have_moved = self.now >= self.day.regular && is_ruled();
        CountsFrom {
            band: self.day.start,
            definition: if have_moved { self.day.regular } else { self.day.start },
            frees_options: self.edition().feed_decides(),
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

    pub fn feed_state_of(&self, own_name: Option<&str>, name: &str) -> FeedState {
        let doubt = self.doubt(own_name, name);
        if self.memory.feed.is_empty() {
            return FeedState { doubt, ..FeedState::default() };
        }
        let (channels, scope) = (&self.memory.channels, self.scope(name));
        let is_vouched_for =
            doubt.is_none() && !channels.is_empty() && channels.vouch_for(self.membership_in(scope, name));
        self.memory.feed.state(
            own_name,
            scope,
            (doubt, is_vouched_for),
            self.now,
            self.feed_counts_from(name),
        )
    }

    /// What the feed says of an option, if that is not what it says of the rest of its series.
    pub fn own_feed_state(&self, name: &str, series: &str) -> Option<FeedState> {
        if self.memory.feed.terms(name).is_none() && self.memory.channels.are_whole() {
            return None;
        }
        Some(self.feed_state(name)).filter(|own| *own != self.feed_state_of(None, series))
    }

    pub fn membership<'a>(&'a self, name: &'a str) -> Membership<'a> {
        self.membership_in(self.scope(name), name)
    }

    fn membership_in<'a>(&self, Scope { product, group, .. }: Scope<'a>, name: &str) -> Membership<'a> {
        let feed = &self.memory.feed;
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

    pub fn expiry(&self, (product, month): Future) -> Expiry {
        self.edition().expiry(&self.rulebook.calendar, product, month)
    }

    /// The product's state by its hours alone.
    pub fn state_by_hours(&self, product: ProductId) -> State {
        self.day.state(product, self.now, self.memory.late.contains(&self.edition()[product].code))
    }

    /// Notes which families' states and levels the rules have just changed.
    pub fn note_acts(&mut self) {
        let edition = self.day.edition.clone();
        for leader in edition.ids().filter(|&id| edition[id].leader == id) {
            let family = self.family(leader);
            let stops = [
                self.stock_halt_until(leader).is_some(),
                matches!(family.before_open, BeforeOpenStage::Halted | BeforeOpenStage::PreOpen),
                family.ladder.is_halted(),
            ];
            let (state, level) =
                ((self.state_by_hours(leader), stops, family.breaker.due()), self.level(leader));
            self.families[leader.0].state_acted.note(state, self.now);
            self.families[leader.0].level_acted.note(level, self.now);
        }
    }

    /// When the product resumes after a halt of the stock market, if it is in one.
    pub fn stock_halt_until(&self, product: ProductId) -> Option<Time> {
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

    pub fn limits(&self, future: Future) -> Option<Limits> {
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
    pub fn why_no_limits(&self, name: &str, listing: &Listing) -> String {
        let futures = match listing {
            Listing::Future(future) => vec![*future],
            Listing::Option { future: (product, _), .. } => {
                vec![(self.edition()[*product].leader, self.family(*product).primary)]
            }
            Listing::Spread(legs) => legs.clone(),
            Listing::Other => Vec::new(),
        };
        let dates = [self.day.date, self.date_served()];
        let lack = futures.iter().find_map(|&future| {
            let lack = |&date: &Date| {
                Some(
                    self.references(date).lack(future)?
                        + &self.stamped_early(future, date).unwrap_or_default(),
                )
            };
            dates.iter().find_map(lack)
        });
        let stated = self.memory.feed.terms(name).and_then(|terms| terms.limited_since());
        match (lack, stated.filter(|&stated| stated < self.day.start)) {
            (Some(lack), _) if self.memory.feed_serves => format!("{lack}, or current limits from the feed"),
            (Some(lack), _) => lack,
            (None, _) if self.is_unheard(name) => {
                "the server hears no channel that carries it; add its channel to --feed".into()
            }
            (None, Some(stated)) => format!(
                "its band is of trade date {}, and is not used on {}; statistics records carry each day's limits",
                trade_date(&self.rulebook, stated),
                self.day.date
            ),
            (None, None) => "the feed has given no band; replay its definitions or statistics too".into(),
        }
    }

    /// Whether a live server hears some channels, and none of them carries the instrument.
    pub fn is_unheard(&self, name: &str) -> bool {
        self.memory.feed_serves && self.memory.channels.of(self.membership(name)).next().is_none()
    }

    /// Says so if a reference that was probably meant for `date` came too early on the day before.
    fn stamped_early(&self, future @ (product, _): Future, date: Date) -> Option<String> {
        let (references, eve) = (self.references(date), self.rulebook.calendar.before(date));
        let name = match references.price(future) {
            Some(_) => references.daily_index(product)?.to_owned(),
            None => name_of(self.edition(), (self.edition()[product].leader, future.1)),
        };
        let stamp = self.early_references.get(&name).filter(|stamp| stamp.chicago().date() == eve)?;
        Some(format!(
            " (one is stamped {} in Chicago, before the stock market's close, and so served that day; if --time-zone has moved it, give each file its own zone as --time-zone FILE=ZONE)",
            stamp.chicago().strftime("%Y-%m-%d %H:%M")
        ))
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
