//! The market knows every rule. It takes time, events and lock reports, and answers with table
//! entries and a timeline. It has no clock and no I/O, so replay and live running share it.

mod auction;
mod before_open;
mod breaker;
mod close;
mod day;
mod entries;
mod feed;
mod fixing;
mod ladder;
mod memory;
mod nyse;
mod reconcile;
mod reference;
mod seats;
mod timeline;

pub use memory::Memory;
pub use timeline::{Change, Condition, What};

use crate::error::Result;
use crate::event::{Event, Kind};
use crate::gate::{Entry, Lock, Quote, Report, Slot, Verdict};
use crate::limits::Book;
use crate::rulebook::{Edition, Level, ProductId, Rulebook};
use crate::symbol::Month;
use crate::time::Time;
use day::Day;
use jiff::civil::Date;
use std::collections::{BTreeMap, BTreeSet};
use timeline::Cause;

/// What a leader and its followers share on one trade date.
struct Family {
    primary: Month,
    level: Level,
    ladder: ladder::Step,
    before_open: before_open::Stage,
    breaker: breaker::Breaker,
    /// Why it has just changed, if the reason is its own.
    cause: Option<Cause>,
}

/// What the gate must do to catch up with the market.
#[derive(Default)]
pub struct Work {
    /// Slots whose standing quote no longer stands.
    pub emptied: Vec<Slot>,
    pub entries: Vec<(Slot, Entry)>,
    /// Security ids that have moved to these slots.
    pub bindings: Vec<(u32, Slot)>,
}

pub struct Market {
    rulebook: Rulebook,
    now: Time,
    due: Time,
    day: Day,
    memory: Memory,
    /// By product; a follower's is not used.
    families: Vec<Family>,
    nyse: nyse::Nyse,
    seats: seats::Seats,
    /// When the instruments that the feed has defined expire.
    expiries: BTreeSet<Time>,
    /// Whether the verdicts of orders and cancels, and of trades, matter to the rules just now.
    queueing: bool,
    pricing: bool,
    editions_used: Vec<String>,
    cause: Cause,
    shown: BTreeMap<String, Condition>,
    warned: BTreeSet<String>,
    /// The timeline's new rows, for the caller to take.
    pub changes: Vec<Change>,
    pub warnings: Vec<String>,
}

impl Market {
    /// A market at the start of the trade date that `time` falls in.
    pub fn new(rulebook: Rulebook, thresholds: Book, time: Time) -> Result<Self> {
        let day = Day::containing(&rulebook, time)?;
        let mut market = Self {
            rulebook,
            now: day.start,
            due: day.start,
            day,
            memory: Memory { thresholds, ..Memory::default() },
            families: Vec::new(),
            nyse: nyse::Nyse::default(),
            seats: seats::Seats::default(),
            expiries: BTreeSet::new(),
            queueing: false,
            pricing: false,
            editions_used: Vec::new(),
            cause: Cause::Hours,
            shown: BTreeMap::new(),
            warned: BTreeSet::new(),
            changes: Vec::new(),
            warnings: Vec::new(),
        };
        market.begin_day();
        market.schedule();
        Ok(market)
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// When a rule next acts by itself. [`step`](Self::step) comes before any event from then on.
    #[inline]
    pub fn due(&self) -> Time {
        self.due
    }

    pub fn trade_date(&self) -> Date {
        self.day.date
    }

    /// The close of the trade date before.
    pub fn day_start(&self) -> Time {
        self.day.start
    }

    pub fn editions_used(&self) -> &[String] {
        &self.editions_used
    }

    fn edition(&self) -> &Edition {
        &self.day.edition
    }

    /// Moves time on, though not as far as [`due`](Self::due).
    #[inline]
    pub fn pass(&mut self, time: Time) {
        self.now = time;
    }

    /// Does what is due next: the rules of the clock first, then whatever runs out.
    pub fn step(&mut self) -> Result<()> {
        self.now = self.due;
        self.expiries.retain(|&expiry| expiry > self.now);
        self.cause = self.day.cause_at(self.now);
        if self.now == self.day.stock_close {
            self.fix_prices();
        }
        if self.now == self.day.close {
            self.close()?;
        }
        for leader in self.leaders() {
            self.families[leader.0].primary = self.primary_of(leader);
            self.test_before_open(leader);
            self.lapse(leader);
            self.run_ladder(leader);
            self.run_breaker(leader);
        }
        self.run_nyse();
        self.seats.reconsider();
        Ok(())
    }

    /// Takes any event but an order, a cancel, a trade or a quote.
    pub fn apply(&mut self, kind: &Kind, name: &str, security: Option<u32>) -> Result<()> {
        match kind {
            Kind::Settle(price) => self.settle(name, *price)?,
            Kind::Fixing(price) => self.set_fixing(name, *price)?,
            Kind::List => self.list(name)?,
            Kind::Index(value) => self.index(name, *value),
            Kind::NyseHalt(level) => self.declare_nyse_halt(*level),
            Kind::NyseResume => self.resume_nyse(),
            Kind::Declare(lock) => self.declare(name, *lock)?,
            Kind::Band { low, high } => self.band(name, *low, *high)?,
            Kind::Status(state) => self.status(name, *state)?,
            Kind::Define(definition) => self.define(name, definition),
            Kind::Watch => self.watch(name, security)?,
            Kind::Gap => self.set_blind(true),
            Kind::Restore => self.set_blind(false),
            Kind::Thresholds(book) => {
                self.memory.thresholds = Book::clone(book);
                self.changed(Cause::Thresholds);
            }
            Kind::Recall(memory) => self.recall(memory),
            _ => {}
        }
        Ok(())
    }

    /// Whether the market must be told this event's verdict, through [`note`](Self::note).
    #[inline]
    pub fn watches(&self, kind: &Kind) -> bool {
        if matches!(kind, Kind::Trade { .. }) { self.pricing } else { self.queueing }
    }

    /// Whether the event would leave the market as it is, and so need not be journalled.
    pub fn ignores(&self, event: &Event) -> bool {
        match (&event.kind, self.seated(event.symbol)) {
            (Kind::Gap, _) => self.memory.blind,
            (Kind::Quote(quote), Some(slot)) => slot == Slot::UNKNOWN || self.seats[slot].quote == *quote,
            (kind, Some(_)) => kind.judged_as().is_some() && !self.watches(kind),
            _ => false,
        }
    }

    /// Takes the verdict of an event that it watches. Returns whether anything has changed.
    pub fn note(&mut self, event: &Event, slot: Slot, verdict: Verdict) -> bool {
        match event.kind {
            _ if slot == Slot::UNKNOWN => false,
            Kind::Order { side, price: Some(price), qty } if verdict == Verdict::Queue => {
                self.queue(slot, &event.id, Some((side, price, qty)))
            }
            Kind::Cancel => self.queue(slot, &event.id, None),
            Kind::Trade { price, qty } if verdict.passes() || verdict == Verdict::NoLimits => {
                self.count_toward_fixing(slot, price, qty);
                self.trip_breaker(slot, price)
            }
            _ => false,
        }
    }

    /// The quote last given to the gate for this slot.
    #[inline]
    pub fn standing(&mut self, slot: Slot) -> &mut Quote {
        &mut self.seats[slot].quote
    }

    /// Takes the gate's word that a lock began or ended.
    pub fn report(&mut self, report: Report) {
        if let Some(seat) = self.seats.contracts.get_mut(report.slot.index()) {
            *seat.lock.side(report.side) = report.locked;
            self.seats.touched.insert(report.slot);
        }
    }

    /// Acts on the locks, once the gate has judged them against the present limits.
    /// Returns whether there is more work for the gate; if not, the timeline is up to date.
    pub fn react(&mut self) -> bool {
        for leader in self.leaders() {
            self.halt_before_open(leader);
            self.start_period(leader);
        }
        if self.seats.unsettled() {
            return true;
        }
        self.record_changes();
        self.report_differences(false);
        self.schedule();
        false
    }

    fn schedule(&mut self) {
        let of_families =
            self.families.iter().flat_map(|family| [family.ladder.until(), family.breaker.until]);
        let others = [self.nyse.until(), self.expiries.first().copied(), self.next_difference()];
        let deadlines = of_families.chain(others).flatten();
        self.due = deadlines.fold(self.day.next_after(self.now), Time::min);
        self.queueing = self.families.iter().any(|family| family.before_open == before_open::Stage::PreOpen);
        self.pricing = self.day.is_fixing(self.now) || self.breaker_applies();
    }

    fn begin_day(&mut self) {
        let family = |product| Family {
            primary: self.primary_of(product),
            level: Level::FIRST,
            ladder: ladder::Step::Idle,
            before_open: before_open::Stage::Free,
            breaker: breaker::Breaker::default(),
            cause: None,
        };
        self.families = self.edition().ids().map(family).collect();
        self.nyse = nyse::Nyse::default();
        if self.editions_used.last() != Some(&self.edition().name) {
            self.editions_used.push(self.edition().name.clone());
        }
        self.seats.begin_day(&self.day.edition);
    }

    fn primary_of(&self, product: ProductId) -> Month {
        self.edition().primary(&self.rulebook.calendar, product, self.day.date, self.now)
    }

    fn leaders(&self) -> impl Iterator<Item = ProductId> + use<> {
        let edition = self.day.edition.clone();
        edition.ids().filter(move |&id| edition[id].leader == id)
    }

    fn family(&self, product: ProductId) -> &Family {
        &self.families[self.edition()[product].leader.0]
    }

    /// The lock of the leader's primary contract.
    fn lock(&self, product: ProductId) -> Lock {
        let slot = self.seats.primaries[self.edition()[product].leader.0];
        slot.map(|slot| self.seats[slot].lock).unwrap_or_default()
    }

    /// Any entry may have changed, for a reason that all products share.
    fn changed(&mut self, cause: Cause) {
        self.cause = cause;
        self.seats.reconsider();
    }

    /// Likewise, for a reason of one family's own.
    fn family_changed(&mut self, leader: ProductId, cause: Cause) {
        self.families[leader.0].cause = Some(cause);
        self.seats.reconsider();
    }

    /// Warns once for each `topic`, and only so often in all.
    fn warn(&mut self, topic: &str, message: String) {
        if self.warned.len() < 100 && self.warned.insert(topic.to_owned()) {
            self.warnings.push(message);
        }
    }
}
