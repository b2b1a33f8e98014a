//! The pipeline: one event per clock, latency 4, never stalled.
//!
//! Stage 1 reads the table and the standing quotes, stage 2 holds what they gave, stage 3 holds
//! the comparisons, stage 4 the answer. A group's lock is set and tested in the same stage, so
//! an option order right behind a locking quote is already halted.

use crate::bounds::Bounds;
use crate::plan::{Plan, Planner};
use crate::records::{Answer, Commit, Entry, Event, Key, Report, Route, WireLimits, records};
use limitgate_abi::{kind, verdict};
use rust_hdl::prelude::*;

/// The slot that a security id is bound to when its display factor is not known.
const NO_UNITS_SLOT: usize = 0xfffe;
const _: () = assert!(NO_UNITS_SLOT == limitgate_abi::NO_UNITS_SLOT as usize);

records! {
    /// The last quote on one side of a contract.
    Standing {
        price: 64,
        priced: 2,
        wire_units: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Judge<const KEY_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub job: Signal<In, Event>,
    pub route: Signal<In, Route>,
    /// The job's price is in the wire's units.
    pub wire_units: Signal<In, bool>,
    /// The table's entry for the job of two clocks ago.
    pub entry: Signal<In, Entry>,
    pub wire_limits: Signal<In, WireLimits>,
    /// That job is the host's.
    pub entry_is_hosts: Signal<Out, bool>,
    pub commit: Signal<In, Commit>,
    pub ready: Signal<In, bool>,
    pub killed: Signal<In, bool>,
    pub stale: Signal<In, bool>,
    pub locks_unknown: Signal<In, bool>,
    pub answer: Signal<Out, Answer>,
    pub answer_route: Signal<Out, Route>,
    /// A clock before the answer: its price is held to the lower limit, and to the upper.
    pub checks_low: Signal<Out, bool>,
    pub checks_high: Signal<Out, bool>,
    /// The answer sets a lock, which `lock` describes.
    pub sets_lock: Signal<Out, bool>,
    pub lock: Signal<Out, Report>,
    pub generation: Signal<Out, Bits<16>>,
    key: Signal<Local, Key>,
    address: Signal<Local, Bits<17>>,
    known: Signal<Local, bool>,
    locked: Signal<Local, bool>,
    offered_now: Signal<Local, Bits<16>>,
    bid_now: Signal<Local, Bits<16>>,
    quotes: RAM<Standing, KEY_BITS>,
    planner: Planner,
    job1: DFF<Event>,
    route1: DFF<Route>,
    wire_units1: DFF<bool>,
    known1: DFF<bool>,
    rejudge1: DFF<bool>,
    quote1: DFF<bool>,
    address1: DFF<Bits<KEY_BITS>>,
    /// The memory was read as the quote just ahead was written to the same place.
    collided1: DFF<bool>,
    commit1: DFF<Commit>,
    job2: DFF<Event>,
    route2: DFF<Route>,
    wire_units2: DFF<bool>,
    no_units2: DFF<bool>,
    known2: DFF<bool>,
    commit2: DFF<Commit>,
    job3: DFF<Event>,
    route3: DFF<Route>,
    plan3: DFF<Plan>,
    bounds3: Bounds,
    locks_unknown3: DFF<bool>,
    commit3: DFF<Commit>,
    answer4: DFF<Answer>,
    route4: DFF<Route>,
    lock4: DFF<Report>,
    sets_lock4: DFF<bool>,
    commits: DFF<Bits<16>>,
    offered: DFF<Bits<16>>,
    bid: DFF<Bits<16>>,
}

impl<const KEY_BITS: usize> Logic for Judge<KEY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, job1, route1, known1, rejudge1, commit1, job2, route2, known2, commit2);
        dff_setup!(self, clock, quote1, address1, collided1, job3, route3, plan3, locks_unknown3, commit3);
        dff_setup!(self, clock, wire_units1, wire_units2, no_units2);
        clock!(self, clock, bounds3);
        dff_setup!(self, clock, answer4, route4, lock4, sets_lock4, commits, offered, bid);
        self.quotes.read_clock.next = self.clock.val();
        self.quotes.write_clock.next = self.clock.val();

        // Stage 1. A quote is stored as it leaves, which keeps the memory's enable off the port.
        self.key.next.slot = self.job.val().slot;
        self.key.next.odd = self.job.val().sell;
        self.address.next = self.key.val().into();
        self.known.next = (self.address.val().index() >> KEY_BITS) == 0;
        self.quotes.read_address.next = self.address.val().get_bits::<KEY_BITS>(0);
        self.quotes.write_address.next = self.address1.q.val();
        self.quotes.write_data.next.price = self.job1.q.val().price;
        self.quotes.write_data.next.priced = self.job1.q.val().priced;
        self.quotes.write_data.next.wire_units = self.wire_units1.q.val();
        self.quotes.write_enable.next = self.quote1.q.val();
        self.address1.d.next = self.address.val().get_bits::<KEY_BITS>(0);
        self.collided1.d.next =
            self.quote1.q.val() && (self.address1.q.val() == self.address.val().get_bits::<KEY_BITS>(0));
        self.quote1.d.next =
            self.route.val().valid && self.known.val() && (self.job.val().kind.index() == kind::QUOTE);
        self.job1.d.next = self.job.val();
        self.route1.d.next = self.route.val();
        self.wire_units1.d.next = self.wire_units.val();
        self.known1.d.next = self.known.val();
        self.rejudge1.d.next = self.job.val().kind.index() == kind::REJUDGE;
        self.commit1.d.next = self.commit.val();

        // Stage 2.
        self.job2.d.next = self.job1.q.val();
        self.wire_units2.d.next = self.wire_units1.q.val();
        self.no_units2.d.next = self.wire_units1.q.val() && (self.job1.q.val().slot.index() == NO_UNITS_SLOT);
        if self.rejudge1.q.val() && self.collided1.q.val() {
            self.job2.d.next.price = self.job2.q.val().price;
            self.job2.d.next.priced = self.job2.q.val().priced;
            self.wire_units2.d.next = self.wire_units2.q.val();
        } else if self.rejudge1.q.val() {
            self.job2.d.next.price = self.quotes.read_data.val().price;
            self.job2.d.next.priced = self.quotes.read_data.val().priced;
            self.wire_units2.d.next = self.quotes.read_data.val().wire_units;
        }
        self.route2.d.next = self.route1.q.val();
        self.known2.d.next = self.known1.q.val() && self.route1.q.val().valid;
        self.commit2.d.next = self.commit1.q.val();

        // Stage 3.
        self.entry_is_hosts.next = self.route2.q.val().host;
        self.planner.job.next = self.job2.q.val();
        self.planner.entry.next = self.entry.val();
        self.planner.known.next = self.known2.q.val();
        self.planner.no_units.next = self.no_units2.q.val();
        self.planner.ready.next = self.ready.val();
        self.planner.killed.next = self.killed.val();
        self.planner.stale.next = self.stale.val();
        self.plan3.d.next = self.planner.plan.val();
        self.bounds3.price.next = self.job2.q.val().price;
        self.bounds3.wire_units.next = self.wire_units2.q.val();
        self.bounds3.entry.next = self.entry.val();
        self.bounds3.wire_limits.next = self.wire_limits.val();
        self.locks_unknown3.d.next = self.locks_unknown.val();
        self.job3.d.next = self.job2.q.val();
        self.route3.d.next = self.route2.q.val();
        self.commit3.d.next = self.commit2.q.val();

        // Stage 4.
        self.locked.next = self.plan3.q.val().lock_declared
            || (self.plan3.q.val().lock_below && self.bounds3.below.val())
            || (self.plan3.q.val().lock_at_low && self.bounds3.at_low.val())
            || (self.plan3.q.val().lock_above && self.bounds3.above.val())
            || (self.plan3.q.val().lock_at_high && self.bounds3.at_high.val());
        self.answer4.d.next = 0.into();
        self.answer4.d.next.locked = self.locked.val();
        self.answer4.d.next.generation = self.commits.q.val();
        self.answer4.d.next.tag = self.job3.q.val().tag;
        if (self.plan3.q.val().watch & (self.offered.q.val() | self.bid.q.val())).any()
            || (self.locks_unknown3.q.val() && self.plan3.q.val().watch.any())
        {
            self.answer4.d.next.verdict = verdict::HALTED.to_bits();
        } else if self.plan3.q.val().check_low && self.bounds3.below.val() {
            self.answer4.d.next.verdict = verdict::BELOW_LIMIT.to_bits();
        } else if self.plan3.q.val().check_high && self.bounds3.above.val() {
            self.answer4.d.next.verdict = verdict::ABOVE_LIMIT.to_bits();
        } else {
            self.answer4.d.next.verdict = self.plan3.q.val().otherwise;
        }
        self.route4.d.next = self.route3.q.val();
        self.sets_lock4.d.next = self.plan3.q.val().quotes;
        self.lock4.d.next = 0.into();
        self.lock4.d.next.locked = self.locked.val();
        self.lock4.d.next.sell = self.job3.q.val().sell;
        self.lock4.d.next.slot = self.job3.q.val().slot;

        self.offered_now.next = self.offered.q.val();
        self.bid_now.next = self.bid.q.val();
        if self.job3.q.val().sell && self.locked.val() {
            self.offered_now.next = self.offered.q.val() | self.plan3.q.val().lead;
        } else if self.job3.q.val().sell {
            self.offered_now.next = self.offered.q.val() & !self.plan3.q.val().lead;
        } else if self.locked.val() {
            self.bid_now.next = self.bid.q.val() | self.plan3.q.val().lead;
        } else {
            self.bid_now.next = self.bid.q.val() & !self.plan3.q.val().lead;
        }
        // A commit travels with the last event of the old table.
        self.offered.d.next = self.offered_now.val() | self.commit3.q.val().hold;
        self.bid.d.next = self.bid_now.val() | self.commit3.q.val().hold;
        if self.commit3.q.val().valid {
            self.commits.d.next = self.commits.q.val() + 1;
        }
        if !self.ready.val() {
            self.offered.d.next = 0.into();
            self.bid.d.next = 0.into();
        }

        self.checks_low.next = self.plan3.q.val().check_low;
        self.checks_high.next = self.plan3.q.val().check_high;
        self.answer.next = self.answer4.q.val();
        self.answer_route.next = self.route4.q.val();
        self.sets_lock.next = self.sets_lock4.q.val();
        self.lock.next = self.lock4.q.val();
        self.generation.next = self.commits.q.val();
        if self.reset.val() {
            self.route1.d.next = 0.into();
            self.route2.d.next = 0.into();
            self.route3.d.next = 0.into();
            self.route4.d.next = 0.into();
            self.commit1.d.next.valid = false;
            self.commit2.d.next.valid = false;
            self.commit3.d.next.valid = false;
            self.commits.d.next = 0.into();
        }
    }
}
