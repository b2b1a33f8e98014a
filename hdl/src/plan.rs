//! Everything about a verdict and a lock that does not depend on the price. No latency.
//!
//! It runs beside the comparators, so that the pipeline's last stage only has to choose.

use crate::records::{Entry, Event, records};
use limitgate_abi::{kind, priced, state, verdict};
use rust_hdl::prelude::*;

records! {
    Plan {
        /// The verdict, unless the group's lock or the price says otherwise.
        otherwise: 4,
        /// The one group whose lock halts this event, if any.
        watch: 16,
        check_low: 1,
        check_high: 1,
        /// The event sets one side's lock.
        quotes: 1,
        /// The one group that takes this lock, if any.
        lead: 16,
        lock_declared: 1,
        lock_below: 1,
        lock_at_low: 1,
        lock_above: 1,
        lock_at_high: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Planner {
    pub job: Signal<In, Event>,
    pub entry: Signal<In, Entry>,
    /// The slot is within the table.
    pub known: Signal<In, bool>,
    /// The job comes from the wire, and its instrument's display factor is not known.
    pub no_units: Signal<In, bool>,
    pub ready: Signal<In, bool>,
    pub killed: Signal<In, bool>,
    pub stale: Signal<In, bool>,
    pub plan: Signal<Out, Plan>,
    group: Signal<Local, Bits<16>>,
    has_price: Signal<Local, bool>,
    is_order: Signal<Local, bool>,
    /// A good-till order meets an entry that is closed for the day.
    is_late: Signal<Local, bool>,
    preopen: Signal<Local, bool>,
    passive: Signal<Local, bool>,
}

impl Logic for Planner {
    #[hdl_gen]
    fn update(&mut self) {
        self.group.next = bits::<16>(1) << self.entry.val().group;
        self.has_price.next = self.job.val().priced.index() != priced::NONE;
        self.is_order.next = self.job.val().kind.index() == kind::ORDER;
        self.is_late.next = (self.entry.val().state.index() == state::CLOSED)
            && self.entry.val().is_after_close
            && self.job.val().is_good_till
            && self.has_price.val();
        self.preopen.next = (self.entry.val().state.index() == state::PREOPEN) || self.is_late.val();
        self.passive.next = self.is_order.val()
            && !self.job.val().is_strict
            && (self.entry.val().passive
                || (self.entry.val().spares_good_till
                    && self.job.val().is_good_till
                    && !self.job.val().has_stop));
        self.plan.next = 0.into();

        if self.job.val().kind.index() == kind::CANCEL {
            self.plan.next.otherwise = verdict::ACCEPT.to_bits();
        } else if self.job.val().kind.index() > kind::PEEK {
            self.plan.next.otherwise = verdict::MALFORMED.to_bits();
        } else if self.job.val().kind.index() > kind::CANCEL {
            self.plan.next.otherwise = verdict::NOTED.to_bits();
        } else if self.no_units.val() {
            self.plan.next.otherwise = verdict::UNKNOWN_UNITS.to_bits();
        } else if !self.known.val() {
            self.plan.next.otherwise = verdict::UNKNOWN_SYMBOL.to_bits();
        } else if self.killed.val() {
            self.plan.next.otherwise = verdict::KILLED.to_bits();
        } else if !self.ready.val()
            || ((self.entry.val().state.index() == state::CLOSED) && !self.is_late.val())
        {
            self.plan.next.otherwise = verdict::CLOSED.to_bits();
        } else if self.stale.val() {
            self.plan.next.otherwise = verdict::STALE.to_bits();
        } else if (self.entry.val().state.index() == state::HALTED)
            || (self.preopen.val() && !(self.is_order.val() && self.has_price.val()))
        {
            self.plan.next.otherwise = verdict::HALTED.to_bits();
        } else {
            if self.entry.val().follows {
                self.plan.next.watch = self.group.val();
            }
            if !self.entry.val().limited {
                self.plan.next.otherwise = verdict::NO_LIMITS.to_bits();
            } else {
                self.plan.next.check_low =
                    self.has_price.val() && (!self.passive.val() || self.job.val().sell);
                self.plan.next.check_high =
                    self.has_price.val() && !(self.passive.val() && self.job.val().sell);
                self.plan.next.otherwise = verdict::ACCEPT.to_bits();
                if self.preopen.val()
                    && (self.job.val().is_quote
                        || (self.job.val().is_replace && self.entry.val().bars_replaces))
                {
                    self.plan.next.otherwise = verdict::HALTED.to_bits();
                } else if self.preopen.val() {
                    self.plan.next.otherwise = verdict::QUEUE.to_bits();
                }
            }
        }

        if self.known.val()
            && ((self.job.val().kind.index() == kind::QUOTE)
                || (self.job.val().kind.index() == kind::REJUDGE))
        {
            self.plan.next.quotes = true;
            if self.entry.val().leads {
                self.plan.next.lead = self.group.val();
            }
            if self.ready.val() && self.entry.val().limited {
                if self.entry.val().declared {
                    self.plan.next.lock_declared = (self.job.val().sell && self.entry.val().declared_offered)
                        || (!self.job.val().sell && self.entry.val().declared_bid);
                } else if self.job.val().sell {
                    self.plan.next.lock_below = self.has_price.val();
                    self.plan.next.lock_at_low = self.job.val().priced.index() == priced::EXACT;
                } else {
                    self.plan.next.lock_above = self.has_price.val();
                    self.plan.next.lock_at_high = self.job.val().priced.index() == priced::EXACT;
                }
            }
        }
    }
}
