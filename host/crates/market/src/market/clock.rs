//! Moves the market on with time: the rules of the clock, the close, and the next deadline.

use super::{Market, Outdated};
use crate::cause::Cause;
use crate::contracts::{Contract, Contracts};
use crate::day::Day;
use crate::error::Result;
use crate::limits::ThresholdTable;
use crate::memory::Memory;
use crate::rulebook::{BeforeOpen, Edition, ProductId, Rulebook};
use crate::rules::{BeforeOpenStage, BeforeOpenTimes, StockHalts};
use crate::state::{Family, MarketState};
use crate::time::Time;
use crate::timeline::Timeline;
use jiff::civil::Date;
use limitgate_gate::Lock;
use std::collections::BTreeSet;

/// How long an expired instrument's definition is kept, so that its orders are answered `closed`.
const KEEP_EXPIRED_MINUTES: i64 = 7 * 24 * 60;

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
            stop_spreads_until: Time::default(),
            early_references: Default::default(),
        };
        let mut market = Self {
            due: state.now,
            state,
            expiries: BTreeSet::new(),
            outdated: BTreeSet::new(),
            outdated_names: Outdated { is_all: true, ..Outdated::default() },
            changed: BTreeSet::new(),
            differing: BTreeSet::new(),
            key_revision: 0,
            cause: Cause::Hours,
            wants_orders: false,
            wants_trades: false,
            has_heard_exchange: false,
            has_opening: false,
            editions_used: Vec::new(),
            halts_heard: BTreeSet::new(),
            timeline: Timeline::default(),
            warned_of: BTreeSet::new(),
            warnings: Vec::new(),
        };
        market.begin_day();
        market.schedule();
        Ok(market)
    }

    #[inline]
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

    /// The edition in force, and all that there are.
    pub fn rules(&self) -> (&Edition, &Rulebook) {
        (self.state.edition(), &self.state.rulebook)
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
        // What the feed has said runs out only at an expiry or at a scheduled change.
        self.outdated_names.is_all |=
            self.expiries.contains(&now) || self.state.day.next_after(self.state.now) == now;
        self.state.now = now;
        self.expiries.retain(|&expiry| expiry > now);
        let is_grace_over = self.graces().any(|end| end == now);
        self.cause = if is_grace_over { Cause::Believed } else { self.state.day.cause_at(now) };
        if now == self.state.day.stock_close {
            self.fix_prices();
        }
        if let Some(next_day) = next_day {
            self.close(next_day);
        }
        self.leaders().for_each(|leader| self.step_family(leader));
        let resumes_at = self.state.stock_halts.run(now);
        self.resume_futures(resumes_at);
        if let Some((_, level)) = self.state.day.known_halt.filter(|&(time, _)| time == now) {
            self.begin_known_halt(level);
        }
        self.outdate_all();
        Ok(())
    }

    fn step_family(&mut self, leader: ProductId) {
        let (edition, now, lock) = (self.state.day.edition.clone(), self.state.now, self.state.lock(leader));
        let (rule, before_open) = (edition.rule(leader), self.before_open_times(leader));
        let has_missed_quotes = self.state.has_missed_quotes(leader);
        let state = &mut self.state;
        let family = &mut state.families[leader.0];
        family.primary = edition.primary(&state.rulebook.calendar, leader, state.day.date, now);
        if now >= state.day.regular {
            family.before_open = BeforeOpenStage::Trading;
        }
        let has_lapsed = state.day.lapse(leader).is_some_and(|at| at <= now);
        // With the quote feed in doubt, the lock is taken to hold.
        let presumed = if has_missed_quotes { Lock { offered: true, bid: true } } else { lock };
        let is_known_pre_open = state.day.known_pre_open == Some((now, leader));
        let causes = [
            is_known_pre_open.then(|| family.before_open.begin_pre_open()),
            before_open.and_then(|times| family.before_open.test(times, now, lock)),
            rule.lapse.filter(|_| has_lapsed).and_then(|lapse| family.ladder.lapse(lapse.to_level)),
            rule.ladder.and_then(|ladder| family.ladder.run(ladder, now, presumed)),
            family.breaker.run(now),
        ];
        self.family_changed(leader, causes.into_iter().flatten().last());
    }

    /// The rule before the open, if it binds this family and regular hours have not begun.
    pub(super) fn before_open_times(&self, leader: ProductId) -> Option<BeforeOpenTimes> {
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
                state.all_months_stopped(id) || state.family(id).ladder.is_halted() || state.lock(id).any()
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
            let (ladder, before_open, breaker, state_acted, level_acted) = Default::default();
            let primary = edition.primary(&state.rulebook.calendar, product, state.day.date, state.now);
            Family { primary, ladder, before_open, breaker, cause: None, state_acted, level_acted }
        };
        if self.editions_used.last() != Some(&edition.name) {
            self.editions_used.push(edition.name.clone());
        }
        self.state.families = edition.ids().map(family).collect();
        self.state.primaries = vec![None; self.state.families.len()];
        (self.state.stock_halts, self.has_opening) = Default::default();
        for id in self.state.contracts.current_ids().collect::<Vec<_>>() {
            let Contract { key, entry, lock, .. } = &self.state.contracts[id];
            self.state.contracts[id] =
                Contract { entry: *entry, lock: *lock, ..self.new_contract(key.clone()) };
        }
    }

    /// The instants from which the exchange's word outranks what the rules have lately done.
    fn graces(&self) -> impl Iterator<Item = Time> {
        let of_family = |family: &Family| [family.state_acted.grace_ends(), family.level_acted.grace_ends()];
        let ends = self.state.families.iter().flat_map(of_family).chain([self.state.stop_spreads_until]);
        ends.take_while(|_| self.has_heard_exchange)
    }

    pub(super) fn schedule(&mut self) {
        let state = &self.state;
        let of_families =
            state.families.iter().flat_map(|family| [family.ladder.until(), family.breaker.due()]);
        let of_differences = self.differing.iter().map(|&id| state.contracts[id].difference.as_ref()?.due);
        let deadlines = of_families
            .chain(self.graces().filter(|&end| end > state.now).map(Some))
            .chain(of_differences)
            .chain([state.stock_halts.until(), self.expiries.first().copied()]);
        self.due = deadlines.flatten().fold(state.day.next_after(state.now), Time::min);
        self.wants_orders =
            state.families.iter().any(|family| family.before_open == BeforeOpenStage::PreOpen);
        self.wants_trades = state.day.is_fixing(state.now)
            || (state.edition().breaker.is_some() && !state.day.stocks_trade(state.now));
    }
}
