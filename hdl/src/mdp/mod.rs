//! The quote path: MDP 3.0 packets in, one beat per clock and never stalled; quotes and the
//! exchange's notices out.
//!
//! Each stage hands the beats on, and marks them with what it found. A stage looks for the
//! *last* byte of the next thing it wants, and those are always eight or more bytes apart, so
//! no stage finds two things in a beat, and none waits for a beat that may never come.
//!
//! Whatever cannot be trusted (a gap, a reset, a length that does not add up) raises
//! `locks_unknown` until the host restores the feed, or until a new week begins at packet 1.
//! Silence raises it too, for as long as it lasts. Each channel has its own numbering.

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
use crate::records::{Event, Notice, records};
use crate::several::Several;
use limitgate_abi::kind;
use rust_hdl::prelude::*;

/// The clocks from a packet's last beat until it is known whether the packet was read.
const DECIDING_CLOCKS: usize = 4;

records! {
    /// Which channel a packet or a register is of, and whether a packet's frame turned out to be bad.
    Tuning {
        /// From a packet's first beat until six clocks after its last.
        channel: 2,
        is_damaged: 1,
        /// That of `restore`, and of `next_packet`.
        chosen: 2,
    }
    /// What the feed has said, for a holder that acts on it. Each mask has a bit for each channel.
    Said {
        /// Five clocks after a quote or a notice, its security id has been looked up.
        is_looked_up: 1,
        binding: 80,
        quote: 128,
        is_noticed: 1,
        notice: 192,
        /// A packet has just been lost; or one is awaited, or the channel is silent.
        lost: 4,
        unheard: 4,
        locks_unknown: 4,
        /// Zero until a packet has been read.
        next_packet: 32,
    }
}

#[derive(LogicBlock, Default)]
pub struct Mdp<const BUCKET_BITS: usize, const CHANNELS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Low in a core built without this front end, which then takes nothing.
    pub built: Signal<In, bool>,
    pub from: BytesIn,
    pub tuning: Signal<In, Tuning>,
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
    pub said: Signal<Out, Said>,
    pub duplicate: Signal<Out, bool>,
    pub fault: Signal<Out, bool>,
    pub locks_unknown: Signal<Out, bool>,
    /// As `locks_unknown`, and also during the wait for a missing packet.
    pub halts_options: Signal<Out, bool>,
    packets: packets::Packets,
    channels: Several<numbering::Numbering, CHANNELS>,
    messages: messages::Messages,
    groups: groups::Groups,
    entries: entries::Entries,
    quotes: quotes::Quotes,
    lookup: Lookup<BUCKET_BITS>,
    is_quote: Signal<Local, bool>,
    accepts: Signal<Local, bool>,
    /// Each has a bit for each channel.
    current: Signal<Local, Bits<4>>,
    losses: Signal<Local, Bits<4>>,
    mended: Signal<Local, Bits<4>>,
    waiting: Signal<Local, Bits<4>>,
    silent: Signal<Local, Bits<4>>,
    /// The channels of the last two packets, either of which a late stage's fault may be of.
    latest: DFF<Bits<4>>,
    earlier: DFF<Bits<4>>,
    is_read: DFF<bool>,
    damaged: DFF<Bits<DECIDING_CLOCKS>>,
    deferred: DFF<bool>,
    lost: DFF<Bits<4>>,
    faulted: DFF<Bits<4>>,
    unknown: DFF<Bits<4>>,
    /// A clock behind the wait, so that it lasts until a gap has raised `unknown`.
    waited: DFF<Bits<4>>,
    next_packet: DFF<Bits<32>>,
}

impl<const BUCKET_BITS: usize, const CHANNELS: usize> Logic for Mdp<BUCKET_BITS, CHANNELS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, latest, earlier, is_read, damaged, deferred, lost, faulted, unknown, waited);
        dff_setup!(self, clock, next_packet);
        clock!(self, clock, packets, messages, groups, entries, quotes, lookup);
        Binder::link(&mut self.binder, &mut self.lookup.binder);

        self.from.tready.next = self.built.val();
        self.packets.reset.next = self.reset.val();
        self.packets.tdata.next = self.from.tdata.val();
        self.packets.tkeep.next = self.from.tkeep.val();
        self.packets.tlast.next = self.from.tlast.val();
        self.packets.tvalid.next = self.from.tvalid.val();
        self.current.next = bits::<4>(1) << self.tuning.val().channel;
        self.accepts.next = false;
        self.duplicate.next = false;
        self.losses.next = 0.into();
        self.mended.next = 0.into();
        self.waiting.next = 0.into();
        self.silent.next = 0.into();
        for place in 0..CHANNELS {
            self.channels[place].clock.next = self.clock.val();
            self.channels[place].reset.next = self.reset.val();
            self.channels[place].opening.next = self.packets.opening.val();
            self.channels[place].header.next = self.packets.header.val() && self.current.val().get_bit(place);
            self.channels[place].data.next = self.packets.data.val();
            self.channels[place].restore.next =
                self.restore.val() && (self.tuning.val().chosen.index() == place);
            self.channels[place].set_gap_wait.next = self.set_gap_wait.val();
            self.channels[place].set_silence.next = self.set_silence.val();
            self.channels[place].word.next = self.word.val();
            self.accepts.next = self.accepts.val() || self.channels[place].accept.val();
            if self.channels[place].duplicate.val() {
                self.duplicate.next = self.built.val();
            }
            self.losses.next = self.losses.val().replace_bit(place, self.channels[place].gap.val());
            self.mended.next = self.mended.val().replace_bit(
                place,
                self.channels[place].new_week.val()
                    || (self.restore.val() && (self.tuning.val().chosen.index() == place)),
            );
            self.waiting.next = self.waiting.val().replace_bit(place, self.channels[place].waiting.val());
            self.silent.next = self.silent.val().replace_bit(place, self.channels[place].silent.val());
            if self.tuning.val().chosen.index() == place {
                self.next_packet.d.next = self.channels[place].next_packet.val();
            }
        }
        self.packets.accept.next = self.accepts.val();
        self.messages.from.next = self.packets.to.val();
        self.groups.from.next = self.messages.to.val();
        self.groups.message.next = self.messages.message.val();
        self.entries.from.next = self.groups.to.val();
        self.entries.run.next = self.groups.run.val();
        self.quotes.entry.next = self.entries.entry.val();
        self.lookup.reset.next = self.reset.val();
        self.lookup.start.next = self.quotes.quoted.val() || self.quotes.noticed.val();
        self.lookup.security.next = self.quotes.security.val();
        self.lookup.job.next = self.quotes.quote.val();

        // Only an order can go first, for two clocks at the most, and quotes are four clocks apart or more.
        self.is_quote.next = self.lookup.done.val() && (self.lookup.found.val().kind.index() == kind::QUOTE);
        self.asks.next = self.built.val() && (self.is_quote.val() || self.deferred.q.val());
        self.deferred.d.next =
            (self.is_quote.val() || self.deferred.q.val()) && !self.granted.val() && !self.reset.val();
        self.job.next = self.lookup.found.val();
        self.job.next.kind = kind::QUOTE.to_bits();
        self.noticed.next = self.built.val() && self.quotes.noticed.val();
        self.notice.next = self.quotes.notice.val();

        if self.packets.opening.val() {
            self.latest.d.next = self.current.val();
            self.earlier.d.next = self.latest.q.val();
        }
        self.is_read.d.next = self.accepts.val() || (self.is_read.q.val() && !self.packets.opening.val());
        self.damaged.d.next = self.damaged.q.val() << 1;
        if self.tuning.val().is_damaged {
            self.damaged.d.next = (self.damaged.q.val() << 1) | 1;
        }
        if self.packets.fault.val()
            || (self.damaged.q.val().get_bit(DECIDING_CLOCKS - 1) && self.is_read.q.val())
        {
            self.losses.next = self.losses.val() | self.latest.q.val();
        }
        if self.messages.fault.val() || self.groups.fault.val() || self.entries.fault.val() {
            self.losses.next = self.losses.val() | self.latest.q.val() | self.earlier.q.val();
        }
        self.lost.d.next = self.losses.val();
        self.faulted.d.next = self.losses.val();
        if self.quotes.fault.val() {
            self.faulted.d.next = self.losses.val() | self.latest.q.val() | self.earlier.q.val();
        }
        self.fault.next = self.built.val() && self.faulted.q.val().any();
        self.unknown.d.next = self.faulted.q.val() | (self.unknown.q.val() & !self.mended.val());
        if self.reset.val() {
            self.unknown.d.next = 0.into();
        }
        self.waited.d.next = self.waiting.val();
        self.locks_unknown.next = self.built.val() && (self.unknown.q.val() | self.silent.val()).any();
        self.halts_options.next = self.locks_unknown.val() || (self.built.val() && self.waited.q.val().any());

        self.said.next.is_looked_up = self.lookup.done.val();
        self.said.next.binding = self.lookup.binding.val().into();
        self.said.next.quote = self.lookup.found.val().into();
        self.said.next.is_noticed = self.quotes.noticed.val();
        self.said.next.notice = self.quotes.notice.val().into();
        self.said.next.lost = self.lost.q.val();
        self.said.next.unheard = self.waited.q.val() | self.silent.val();
        self.said.next.locks_unknown = self.unknown.q.val() | self.silent.val();
        self.said.next.next_packet = self.next_packet.q.val();
    }
}
