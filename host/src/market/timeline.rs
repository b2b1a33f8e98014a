//! The timeline: each change of a product's state, level or lock, with its cause.

use super::Market;
use super::seats::Listing;
use crate::gate::{Limits, Lock, Slot, State};
use crate::price::Price;
use crate::rulebook::Level;
use crate::symbol::Shape;
use crate::time::Time;

/// How a product stands. The limits are its primary month's, and the lock is its leader's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Condition {
    pub state: State,
    pub level: Option<Level>,
    pub lock: Lock,
    pub in_period: bool,
    pub limits: Option<Limits>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum What {
    State,
    Level,
    Limits,
    Lock,
    Period,
    Indicative,
    Difference,
}

impl What {
    pub fn name(self) -> &'static str {
        ["state", "level", "limits", "lock", "period", "indicative", "difference"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub time: Time,
    /// Where the feed decides, each contract is a product of its own.
    pub product: String,
    pub symbol: String,
    pub what: What,
    pub condition: Condition,
    /// The indicative opening price.
    pub price: Option<Price>,
    /// When the period or the halt under way will end, if that is known.
    pub until: Option<Time>,
    pub cause: String,
    pub rule: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    First,
    Hours,
    RegularHours,
    StockClose,
    Close,
    LateOpen,
    Settlement,
    Fixing,
    Listed,
    Thresholds,
    Offered,
    Bid,
    Unlocked,
    Declared,
    Period,
    LockedAtPeriodEnd,
    FreeAtPeriodEnd,
    HaltOver,
    Lapse,
    LockedBeforeOpen,
    LockedTwice,
    Crossed,
    Uncrossed,
    NyseDeclared(Level),
    NyseDerived(Level),
    NyseOver,
    Breaker,
    BreakerOver,
    Feed,
    Difference,
}

impl Cause {
    /// In words, and the heading of its rule in `docs/rules.md`.
    fn explain(self) -> (String, &'static str) {
        const DAY: &str = "The trading day";
        const LADDER: &str = "The ladder";
        const OPEN: &str = "Before the open";
        const NYSE: &str = "Stock market halts";
        const TODAY: &str = "Today's rule";
        let (words, rule) = match self {
            Self::First => ("first seen", DAY),
            Self::Hours => ("trading hours", DAY),
            Self::RegularHours => ("regular hours begin", DAY),
            Self::StockClose => ("the stock market closes", TODAY),
            Self::Close => ("the close", DAY),
            Self::LateOpen => ("late open, after a halt or a lock at the close", DAY),
            Self::Settlement => ("settlement", "References"),
            Self::Fixing => ("fixing", TODAY),
            Self::Listed => ("implied reference", "References"),
            Self::Thresholds => ("thresholds loaded", "Thresholds"),
            Self::Offered => ("limit offered", LADDER),
            Self::Bid => ("limit bid", LADDER),
            Self::Unlocked => ("off the limit", LADDER),
            Self::Declared => ("declared by exchange staff", LADDER),
            Self::Period => ("limit offered starts a period", LADDER),
            Self::LockedAtPeriodEnd => ("limit offered at the end of the period", LADDER),
            Self::FreeAtPeriodEnd => ("the period ended off the limit", LADDER),
            Self::HaltOver => ("the halt is over", LADDER),
            Self::Lapse => ("the level lapses for the afternoon", LADDER),
            Self::LockedBeforeOpen => ("locked just before regular hours", OPEN),
            Self::LockedTwice => ("locked at both tests before regular hours", OPEN),
            Self::Crossed => ("indicative opening price", OPEN),
            Self::Uncrossed => ("the queued orders no longer cross", OPEN),
            Self::NyseDeclared(level) => {
                return (format!("NYSE level {} halt declared", level.number()), NYSE);
            }
            Self::NyseDerived(level) => {
                return (format!("the index fell to NYSE level {}", level.number()), NYSE);
            }
            Self::NyseOver => ("the NYSE halt is over", NYSE),
            Self::Breaker => ("dynamic circuit breaker", TODAY),
            Self::BreakerOver => ("the circuit breaker's pause is over", TODAY),
            Self::Feed => ("the exchange's feed", "The feed decides"),
            Self::Difference => ("difference", "Reconciliation"),
        };
        (words.into(), rule)
    }
}

impl Market {
    /// The name under which this slot's changes are shown, if they are.
    pub fn headline(&self, slot: Slot) -> Option<&str> {
        let seat = self.seats.contracts.get(slot.index())?;
        match seat.listing {
            Listing::Future((product, _)) if self.seats.primaries[product.0] == Some(slot) => {
                Some(&self.edition()[product].code)
            }
            Listing::Other if self.edition().feed_decides() && seat.key.given.is_none() => {
                Some(&seat.key.name)
            }
            _ => None,
        }
    }

    fn condition(&self, slot: Slot) -> Condition {
        let (seat, product) = (&self.seats[slot], self.seats[slot].listing.product());
        let trading = seat.entry.state != State::Closed;
        Condition {
            state: seat.entry.state,
            level: product.filter(|_| trading).and_then(|product| self.level(product)),
            lock: product.map_or(seat.lock, |product| self.lock(product)),
            in_period: product.is_some_and(|product| self.family(product).ladder.in_period()),
            limits: seat.entry.shown(),
        }
    }

    /// How every product in play stands, as a row of the timeline would put it.
    pub fn conditions(&self) -> Vec<Change> {
        let headlined = self.seats.slots().filter(|&slot| self.headline(slot).is_some());
        headlined.map(|slot| self.change(slot, What::State, Cause::First)).collect()
    }

    fn change(&self, slot: Slot, what: What, cause: Cause) -> Change {
        let (seat, (words, rule)) = (&self.seats[slot], cause.explain());
        let id = seat.listing.product();
        let product = id.map(|product| &self.edition()[product]);
        let chapter = product.and_then(|product| product.chapter.as_ref());
        let until = id.and_then(|product| {
            let (family, nyse) =
                (self.family(product), self.nyse.until().filter(|_| self.nyse_stops(product)));
            family.ladder.until().max(family.breaker.until).max(nyse).filter(|&until| until != Time::NEVER)
        });
        Change {
            time: self.now,
            product: product.map_or(&seat.key.name, |product| &product.code).clone(),
            symbol: Shape::short(&seat.key.name),
            what,
            condition: self.condition(slot),
            price: None,
            until,
            cause: words,
            rule: chapter.map_or(rule.into(), |chapter| format!("{rule}; chapter {chapter}")),
        }
    }

    pub(super) fn push_change(&mut self, slot: Slot, what: What, cause: Cause) -> &mut Change {
        let change = self.change(slot, what, cause);
        self.changes.push_mut(change)
    }

    pub(super) fn record_changes(&mut self) {
        let touched = std::mem::take(&mut self.seats.touched);
        let slots: Vec<_> = match self.edition().feed_decides() {
            true => touched.into_iter().collect(),
            false => self.seats.primaries.iter().flatten().copied().collect(),
        };
        slots.into_iter().for_each(|slot| self.record_changes_of(slot));
        self.families.iter_mut().for_each(|family| family.cause = None);
    }

    fn record_changes_of(&mut self, slot: Slot) {
        let (Some(name), now) = (self.headline(slot), self.condition(slot)) else { return };
        if self.shown.get(name) == Some(&now) {
            return;
        }
        let before = self.shown.insert(name.to_owned(), now);
        let product = self.seats[slot].listing.product();
        let cause = product.and_then(|product| self.family(product).cause).unwrap_or(self.cause);
        let main = match before {
            None => Some((What::State, Cause::First)),
            Some(before) if before.state != now.state => Some((What::State, cause)),
            Some(before) if before.level != now.level => Some((What::Level, cause)),
            Some(before) if before.limits != now.limits => Some((What::Limits, cause)),
            Some(_) => None,
        };
        let before = before.unwrap_or_default();
        let leading = product
            .and_then(|product| self.seats.primaries[self.edition()[product].leader.0])
            .unwrap_or(slot);
        let why_locked = match now.lock {
            _ if self.seats[leading].declared.is_some() => Cause::Declared,
            Lock { offered: true, .. } => Cause::Offered,
            Lock { bid: true, .. } => Cause::Bid,
            _ => Cause::Unlocked,
        };
        let lock = (before.lock != now.lock).then_some((What::Lock, why_locked));
        // One period can end and the next begin in the same instant, a level further down.
        let period = (now.in_period && (!before.in_period || before.level != now.level))
            .then_some((What::Period, Cause::Period));
        for (what, cause) in [main, lock, period].into_iter().flatten() {
            self.push_change(slot, what, cause);
        }
    }
}
