//! The quote path: MDP 3.0 packets in, one beat per clock and never stalled; quotes and the
//! exchange's notices out.
//!
//! Each stage hands the beats on, and marks them with what it found. A stage looks for the
//! *last* byte of the next thing it wants, and those are always eight or more bytes apart, so
//! no stage finds two things in a beat, and none waits for a beat that may never come.
//!
//! Whatever cannot be trusted (a gap, a reset, a length that does not add up) raises
//! `locks_unknown` until the host restores the feed, or until a new week begins at packet 1.
//! Silence raises it too, for as long as it lasts.

mod beat;
mod entries;
mod groups;
mod messages;
mod numbering;
mod packets;
mod quotes;
mod tap;

use crate::byte_stream::BytesIn;
use crate::lookup::{Binder, Lookup};
use crate::records::{Event, Notice};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Mdp<const KEY_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Low in a core built without this front end, which then takes nothing.
    pub built: Signal<In, bool>,
    pub from: BytesIn,
    pub binder: Binder,
    /// Each of these three takes `word`.
    pub restore: Signal<In, bool>,
    pub set_gap_wait: Signal<In, bool>,
    pub set_silence: Signal<In, bool>,
    pub word: Signal<In, Bits<32>>,
    pub asks: Signal<Out, bool>,
    pub job: Signal<Out, Event>,
    pub granted: Signal<In, bool>,
    pub noticed: Signal<Out, bool>,
    pub notice: Signal<Out, Notice>,
    pub duplicate: Signal<Out, bool>,
    pub fault: Signal<Out, bool>,
    pub locks_unknown: Signal<Out, bool>,
    /// As `locks_unknown`, and also during the wait for a missing packet.
    pub halts_options: Signal<Out, bool>,
    packets: packets::Packets,
    numbering: numbering::Numbering,
    messages: messages::Messages,
    groups: groups::Groups,
    entries: entries::Entries,
    quotes: quotes::Quotes,
    lookup: Lookup<KEY_BITS>,
    deferred: DFF<bool>,
    faulted: DFF<bool>,
    unknown: DFF<bool>,
    /// A clock behind the wait, so that it lasts until a gap has raised `unknown`.
    waited: DFF<bool>,
}

impl<const KEY_BITS: usize> Logic for Mdp<KEY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, deferred, faulted, unknown, waited);
        clock!(self, clock, packets, numbering, messages, groups, entries, quotes, lookup);
        Binder::link(&mut self.binder, &mut self.lookup.binder);

        self.from.tready.next = self.built.val();
        self.packets.reset.next = self.reset.val();
        self.packets.tdata.next = self.from.tdata.val();
        self.packets.tkeep.next = self.from.tkeep.val();
        self.packets.tlast.next = self.from.tlast.val();
        self.packets.tvalid.next = self.from.tvalid.val();
        self.packets.accept.next = self.numbering.accept.val();
        self.numbering.reset.next = self.reset.val();
        self.numbering.opening.next = self.packets.opening.val();
        self.numbering.header.next = self.packets.header.val();
        self.numbering.data.next = self.packets.data.val();
        self.numbering.restore.next = self.restore.val();
        self.numbering.set_gap_wait.next = self.set_gap_wait.val();
        self.numbering.set_silence.next = self.set_silence.val();
        self.numbering.word.next = self.word.val();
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
        self.duplicate.next = self.built.val() && self.numbering.duplicate.val();

        self.faulted.d.next = self.built.val()
            && (self.packets.fault.val()
                || self.numbering.gap.val()
                || self.messages.fault.val()
                || self.groups.fault.val()
                || self.entries.fault.val()
                || self.quotes.fault.val());
        self.fault.next = self.faulted.q.val();
        self.unknown.d.next = !self.reset.val()
            && (self.faulted.q.val()
                || (self.unknown.q.val() && !self.restore.val() && !self.numbering.new_week.val()));
        self.waited.d.next = self.numbering.waiting.val();
        self.locks_unknown.next = self.unknown.q.val() || (self.built.val() && self.numbering.silent.val());
        self.halts_options.next = self.locks_unknown.val() || (self.built.val() && self.waited.q.val());
    }
}
