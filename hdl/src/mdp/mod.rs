//! The quote path: MDP 3.0 packets in, one beat per clock and never stalled; quotes and the
//! exchange's notices out.
//!
//! Each stage hands the beats on, and marks them with what it found. A stage looks for the
//! *last* byte of the next thing it wants, and those are always eight or more bytes apart, so
//! no stage finds two things in a beat, and none waits for a beat that may never come.
//!
//! Whatever cannot be trusted (a gap, a reset, a length that does not add up) raises
//! `locks_unknown` until the host restores the feed.

mod entries;
mod groups;
mod messages;
mod quotes;
mod sequence;
mod tap;

use crate::ilink::BytesIn;
use crate::lookup::{Binder, Lookup};
use crate::records::{Event, Notice, records};
use rust_hdl::prelude::*;

records! {
    Beat {
        data: 64,
        keep: 8,
        /// Its place in the packet.
        at: 13,
        first: 1,
        last: 1,
        valid: 1,
    }
    /// Which of the three known templates a message has, if any.
    Sort {
        book: 1,
        limits: 1,
        status: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Mdp<const KEY_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Low in a core built without this front end, which then takes nothing.
    pub built: Signal<In, bool>,
    pub from: BytesIn,
    pub binder: Binder,
    pub restore: Signal<In, bool>,
    pub next_sequence: Signal<In, Bits<32>>,
    pub asks: Signal<Out, bool>,
    pub job: Signal<Out, Event>,
    pub granted: Signal<In, bool>,
    pub noticed: Signal<Out, bool>,
    pub notice: Signal<Out, Notice>,
    pub duplicate: Signal<Out, bool>,
    pub fault: Signal<Out, bool>,
    pub locks_unknown: Signal<Out, bool>,
    packets: sequence::Sequence,
    messages: messages::Messages,
    groups: groups::Groups,
    entries: entries::Entries,
    quotes: quotes::Quotes,
    lookup: Lookup<KEY_BITS>,
    deferred: DFF<bool>,
    faulted: DFF<bool>,
    unknown: DFF<bool>,
}

impl<const KEY_BITS: usize> Logic for Mdp<KEY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, deferred, faulted, unknown);
        clock!(self, clock, packets, messages, groups, entries, quotes, lookup);
        Binder::link(&mut self.binder, &mut self.lookup.binder);

        self.from.tready.next = self.built.val();
        self.packets.reset.next = self.reset.val();
        self.packets.tdata.next = self.from.tdata.val();
        self.packets.tkeep.next = self.from.tkeep.val();
        self.packets.tlast.next = self.from.tlast.val();
        self.packets.tvalid.next = self.from.tvalid.val();
        self.packets.restore.next = self.restore.val();
        self.packets.next_sequence.next = self.next_sequence.val();
        self.messages.from.next = self.packets.to.val();
        self.groups.from.next = self.messages.to.val();
        self.groups.message.next = self.messages.message.val();
        self.entries.from.next = self.groups.to.val();
        self.entries.run.next = self.groups.run.val();
        self.quotes.entry.next = self.entries.entry.val();
        self.lookup.reset.next = self.reset.val();
        self.lookup.start.next = self.quotes.quoted.val();
        self.lookup.security.next = self.quotes.security.val();
        self.lookup.job.next = self.quotes.quote.val();

        // Only an order can go first, and orders and quotes are each four clocks apart or more.
        self.asks.next = self.built.val() && (self.lookup.done.val() || self.deferred.q.val());
        self.deferred.d.next =
            (self.lookup.done.val() || self.deferred.q.val()) && !self.granted.val() && !self.reset.val();
        self.job.next = self.lookup.found.val();
        self.noticed.next = self.built.val() && self.quotes.noticed.val();
        self.notice.next = self.quotes.notice.val();
        self.duplicate.next = self.built.val() && self.packets.duplicate.val();

        self.faulted.d.next = self.built.val()
            && (self.packets.fault.val()
                || self.messages.fault.val()
                || self.groups.fault.val()
                || self.entries.fault.val()
                || self.quotes.fault.val());
        self.fault.next = self.faulted.q.val();
        self.unknown.d.next =
            !self.reset.val() && (self.faulted.q.val() || (self.unknown.q.val() && !self.restore.val()));
        self.locks_unknown.next = self.unknown.q.val();
    }
}
