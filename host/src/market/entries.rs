//! Sections 3, 7, 8 and 10: each contract's state and limits just now.

use super::before_open::Stage;
use super::seats::{Future, Listing};
use super::{Market, Work};
use crate::error::Result;
use crate::gate::{Entry, Limits, Role, Slot, State};
use crate::limits::Rounder;
use crate::rulebook::{Expiry, Level, ProductId};

impl Market {
    /// What the gate must be told.
    pub fn work(&mut self) -> Result<Work> {
        let bindings = self.seat_regulars()?;
        let mut entries = Vec::new();
        for slot in std::mem::take(&mut self.seats.stale) {
            let entry = self.fresh_entry(slot);
            if std::mem::replace(&mut self.seats[slot].entry, entry) != entry {
                entries.push((slot, entry));
            }
            self.seats.touched.insert(slot);
        }
        Ok(Work { emptied: std::mem::take(&mut self.seats.emptied), entries, bindings })
    }

    fn fresh_entry(&mut self, slot: Slot) -> Entry {
        let computed = match self.seats[slot].listing {
            Listing::Future(future) => self.future_entry(future),
            Listing::Option(future) => self.option_entry(future),
            Listing::Spread(near, far) => {
                let limited = self.limits(near).and(self.limits(far));
                Entry::new(self.state(near).min(self.state(far)), limited.map(|_| Limits::ANY))
            }
            Listing::Other => Entry::default(),
        };
        let entry = self.reconcile(slot, computed);
        let seat = &mut self.seats[slot];
        if seat.judged_by.replace(entry.limits).is_some_and(|before| before != entry.limits) {
            seat.declared = None;
        }
        Entry { declared: seat.declared, passive: self.rulebook.choices.allow_passive, ..entry }
    }

    fn future_entry(&self, future @ (product, month): Future) -> Entry {
        let group = self.edition()[product].group.filter(|_| month == self.family(product).primary);
        Entry {
            role: group.map_or(Role::Alone, Role::Leads),
            ..Entry::new(self.state(future), self.limits(future))
        }
    }

    /// The gate itself halts options while their group's leader is locked.
    fn option_entry(&self, (product, month): Future) -> Entry {
        let (edition, family) = (self.edition(), self.family(product));
        let expiry = edition.option_expiry(&self.rulebook.calendar, product, month);
        let last_day_at_level_3 = expiry.day == self.day.date && family.level == Level::LAST;
        let group =
            edition.leader(product).group.filter(|_| edition[product].options_rule && !last_day_at_level_3);
        let state = match self.state_until((product, month.quarterly()), expiry) {
            State::PreOpen => State::Halted,
            State::Open if self.memory.blind && group.is_some() => State::Halted,
            state => state,
        };
        let limits = self.limits((edition[product].leader, family.primary)).map(|_| Limits::ANY);
        Entry { role: group.map_or(Role::Alone, Role::Follows), ..Entry::new(state, limits) }
    }

    fn expiry(&self, (product, month): Future) -> Expiry {
        self.edition().expiry(&self.rulebook.calendar, product, month)
    }

    fn state(&self, future: Future) -> State {
        self.state_until(future, self.expiry(future))
    }

    fn state_until(&self, future @ (product, _): Future, expiry: Expiry) -> State {
        let (family, late) = (self.family(product), self.memory.late.contains(&self.edition()[product].code));
        if self.now >= expiry.at || !self.day.is_open(product, self.now, late) {
            State::Closed
        } else if self.all_months_halted(product) || (family.ladder.halts() && self.ladder_binds(future)) {
            State::Halted
        } else if family.before_open == Stage::PreOpen {
            State::PreOpen
        } else {
            State::Open
        }
    }

    pub(super) fn all_months_halted(&self, product: ProductId) -> bool {
        let family = self.family(product);
        self.nyse_stops(product) || family.before_open == Stage::Halted || family.breaker.until.is_some()
    }

    fn ladder_binds(&self, (product, month): Future) -> bool {
        !self.edition().rule(product).lead_month_only || month == self.family(product).primary
    }

    /// The level in force, unless a band is.
    pub(super) fn level(&self, product: ProductId) -> Option<Level> {
        let (formula, family) = (&self.edition().rule(product).formula, self.family(product));
        let overnight = self.now < self.day.regular && family.before_open != Stage::PreOpen;
        (!overnight && !formula.is_monthly() && !self.after_the_fixing(product)).then_some(family.level)
    }

    fn after_the_fixing(&self, product: ProductId) -> bool {
        self.edition().rule(product).formula.is_daily() && self.now >= self.day.stock_close
    }

    fn limits(&self, future @ (product, _): Future) -> Option<Limits> {
        let (rounder, date) = (Rounder { tick: self.edition()[product].tick }, self.day.date);
        let (reference, thresholds) = (self.reference(future, date)?, self.thresholds(product, date)?);
        let under = |level: Level| Some(rounder.under(reference, level.of(thresholds.levels?)));
        match self.level(product) {
            Some(level) if self.ladder_binds(future) => under(level),
            Some(_) => Some(Limits::ANY),
            None if self.after_the_fixing(product) => {
                let next = self.rulebook.calendar.after(date);
                let band =
                    rounder.around(self.reference(future, next)?, self.thresholds(product, next)?.band);
                Some(band.tighter(under(Level::LAST)?))
            }
            None if thresholds.levels.is_none() && self.expiry(future).day == date => Some(Limits::ANY),
            None => Some(rounder.around(reference, thresholds.band)),
        }
    }
}
