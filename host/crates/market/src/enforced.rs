//! Each contract's entry: what the rules give, what the feed says, and which of the two is enforced.

use crate::contracts::Key;
use crate::feed::FeedState;
use crate::listing::{Future, Listing};
use crate::reconcile::{feed_alone, tighter};
use crate::references::name_of;
use crate::rulebook::{BreakerPause, Expiry, Level, ProductId};
use crate::rules::BeforeOpenStage;
use crate::state::MarketState;
use limitgate_gate::{Entry, Limits, Role, State};

impl MarketState {
    pub fn entry(&self, key: &Key) -> Entry {
        let listing = self.listing(&key.name);
        self.enforced(key, &listing, self.computed_and_feed(key, &listing))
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
    pub fn enforced(&self, key: &Key, listing: &Listing, (computed, feed): (Entry, FeedState)) -> Entry {
        let entry = match listing {
            Listing::Other if self.is_unjudged(&key.name) => {
                return Entry { is_unjudged: true, ..Entry::new(State::Open, Some(Limits::ANY)) };
            }
            Listing::Other => self.entry_with_no_rule(&key.name, feed),
            _ => tighter(self.yield_to_exchange(listing, computed, feed), feed),
        };
        let is_watched = |name: &&str| key.is_named() && self.memory.watched.contains(*name);
        let watched = self.memory.feed.set_apart(&key.name).filter(is_watched);
        let entry = watched.fold(entry, |entry, name| tighter(entry, self.feed_state(name)));
        entry.allow_passive(self.rulebook.choices.allow_passive)
    }

    /// Takes out of the computed entry whatever the exchange's word outranks.
    fn yield_to_exchange(&self, listing: &Listing, mut computed: Entry, feed: FeedState) -> Entry {
        let Some(product) = listing.product() else { return computed };
        let is_option = matches!(listing, Listing::Option { .. });
        let depends_on_another = match listing {
            Listing::Future(future) => self.feed_halts_leader(*future),
            _ => true,
        };
        let is_outranked = self.is_state_outranked(product, feed, depends_on_another);
        if let Some(state) = feed.state.filter(|_| is_outranked) {
            let has_expired =
                listing.expiry(self.edition(), &self.rulebook.calendar).is_some_and(|at| at <= self.now);
            let may_be_locked = matches!(computed.role, Role::Follows(_)) && !self.knows_lock(product);
            let most = if may_be_locked { State::Halted } else { self.most_allowed(product) };
            computed.state = if has_expired { State::Closed } else { state.min(most) };
        }
        if is_option
            && computed.state != State::Closed
            && feed.state.map(State::broad) == Some(State::PreOpen)
        {
            (computed.state, computed.role) = (State::PreOpen, Role::Alone);
        }
        if feed.are_limits_believed && self.now >= self.family(product).level_acted.grace_ends() {
            let theirs =
                |ours: Limits| Limits::new(feed.low.unwrap_or(ours.low), feed.high.unwrap_or(ours.high));
            computed.limits = computed.limits.map(theirs);
        }
        computed
    }

    /// An instrument whose state `depends_on_another` also waits for the rest of the news of a stop.
    fn is_state_outranked(&self, product: ProductId, feed: FeedState, depends_on_another: bool) -> bool {
        feed.is_state_believed
            && self.now >= self.family(product).state_acted.grace_ends()
            && !(depends_on_another && self.now < self.stop_spreads_until)
    }

    /// A halt that an operator has declared binds whatever the feed says.
    fn most_allowed(&self, product: ProductId) -> State {
        let is_declared = self.stock_halts.is_declared && self.stock_halt_until(product).is_some();
        if is_declared { State::Halted } else { State::Open }
    }

    /// The feed alone decides. An option or a spread needs only that its futures have limits.
    fn entry_with_no_rule(&self, name: &str, feed: FeedState) -> Entry {
        let own = feed_alone(feed);
        if self.edition().feed_decides() {
            return own;
        }
        let profile = self.memory.feed.profile(name);
        let futures = profile.into_iter().flat_map(|profile| profile.underlying.iter().chain(&profile.legs));
        let is_limited = |future: &String| match self.listing(future) {
            Listing::Future(future) => self.limits(future).is_some(),
            _ => feed_alone(self.feed_state(future)).limits.is_some(),
        };
        let limits = match futures.map(is_limited).reduce(|all, one| all && one) {
            Some(true) => own.limits.or(Some(Limits::ANY)),
            Some(false) => None,
            None => own.limits,
        };
        let has_expired = profile.and_then(|profile| profile.expiry).is_some_and(|at| at <= self.now);
        let state = if has_expired { State::Closed } else { own.state };
        Entry { state, limits: limits.filter(|_| !self.is_unheard(name)), ..own }
    }

    fn future_entry(&self, future @ (product, month): Future) -> Entry {
        let listed = &self.edition()[product];
        let group = listed.lock_group.filter(|_| month == self.family(product).primary);
        Entry {
            role: group.map_or(Role::Alone, Role::Leads),
            binds_good_till: listed.standard_size,
            ..Entry::new(self.state_by_rules(future, self.expiry(future)), self.limits(future))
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
        // Options share the pre-open of the hours. Any other pre-open of their future halts them.
        let by_hours = self.state_by_hours(product);
        let state = match self.state_of_future(future, expiry) {
            State::Closed if self.now < expiry.at && by_hours == State::Open => State::Halted,
            state if state.broad() == State::Closed => state,
            _ if group.is_some() && !self.knows_lock(product) => State::Halted,
            state if state.broad() == State::PreOpen && by_hours == State::Open => State::Halted,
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
        let state = legs.iter().map(|&leg| self.state_of_future(leg, self.expiry(leg))).min();
        let are_limited = legs.iter().all(|&leg| self.limits(leg).is_some());
        Entry::new(state.unwrap_or_default(), are_limited.then_some(Limits::ANY))
    }

    /// The state that is enforced for a future, for an instrument on it that ends at `expiry`.
    fn state_of_future(&self, future @ (product, _): Future, expiry: Expiry) -> State {
        let feed = self.feed_state(&name_of(self.edition(), future));
        let is_outranked =
            self.now < expiry.at && self.is_state_outranked(product, feed, self.feed_halts_leader(future));
        let ours =
            if is_outranked { self.most_allowed(product) } else { self.state_by_rules(future, expiry) };
        ours.min(feed.state.unwrap_or(State::Open))
    }

    fn state_by_rules(&self, future @ (product, _): Future, expiry: Expiry) -> State {
        let family = self.family(product);
        let by_halts = if self.now >= expiry.at {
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
        };
        by_halts.min(self.state_by_hours(product))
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
            && self.feed_state(&name_of(self.edition(), (leader, month))).state == Some(State::Halted)
    }
}
