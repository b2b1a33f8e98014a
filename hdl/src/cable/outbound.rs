//! The path from the firm to the exchange: every frame is sorted, every fresh message is read, and
//! every order is judged. It takes a beat in each clock, and never stalls its source.
//!
//! Clocks are counted from a beat's release by the one after it, or by being the last: its headers are
//! read at 0, its messages at 4, its frame is committed at 8, it is edited at 16, and it enters the
//! buffer at 19. A frame leaves the buffer as soon as it is clear, or else after its last beat.

use super::asker::Asker;
use super::buffer::FrameBuffer;
use super::checksum::{Corrector, Mender};
use super::connections::Connections;
use super::editor::Editor;
use super::frame::{FrameBeat, FramesIn, FramesOut};
use super::headers::{Fields, Headers};
use super::history::History;
use super::listing::{ListedSession, OrderPorts};
use super::marked::Marked;
use super::reader::{Arrived, Reader};
use super::sorter::Sorter;
use super::soundness::Soundness;
use crate::lookup::Binder;
use crate::records::{Answer, Event, Refusal};
use limitgate_abi::wire::{self, tally};
use rust_hdl::prelude::*;

const SESSIONS: usize = wire::SESSIONS;
/// `arrived` holds a beat at clocks 1 to 4, and `marked` at clocks 6 to 16.
const ARRIVED_STAGES: usize = 4;
const MARKED_STAGES: usize = 11;
const AT_4: usize = 3;
const AT_8: usize = 2;
const AT_9: usize = 3;
const AT_14: usize = 8;
const AT_16: usize = 10;
/// The clocks from 5 to 19.
const CLEARED_STAGES: usize = 15;

#[derive(LogicBlock, Default)]
pub struct Outbound<const KEY_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub from: FramesIn,
    pub to: FramesOut,
    pub sessions: [Signal<In, ListedSession>; SESSIONS],
    pub order_ports: Signal<In, OrderPorts>,
    pub forget: Signal<In, Bits<SESSIONS>>,
    pub ports: [Signal<Out, Bits<16>>; SESSIONS],
    /// The headers of a plain frame from the exchange.
    pub reply_done: Signal<In, bool>,
    pub reply: Signal<In, Fields>,
    pub binder: Binder,
    pub asks: Signal<Out, bool>,
    pub job: Signal<Out, Event>,
    pub answered: Signal<In, bool>,
    pub answer: Signal<In, Answer>,
    /// At clock 16: an order is refused; a frame ends; and it is committed.
    pub refuses: Signal<Out, bool>,
    pub refusal: Signal<Out, Refusal>,
    pub frame_ends: Signal<Out, bool>,
    pub commits: Signal<Out, bool>,
    /// A bit for each `tally` code.
    pub tallies: Signal<Out, Bits<16>>,
    headers: Headers,
    soundness: Soundness,
    sorter: Sorter,
    connections: Connections,
    reader: Reader,
    asker: Asker<KEY_BITS>,
    history: History,
    editor: Editor,
    corrector: Corrector,
    frames: FrameBuffer,
    mender: Mender,
    released: Signal<Local, FrameBeat>,
    reading: Signal<Local, FrameBeat>,
    ends: Signal<Local, bool>,
    fate: Signal<Local, Bits<4>>,
    commit: Signal<Local, bool>,
    /// Each beat waits here for the next, since a site may run on into that.
    held: DFF<FrameBeat>,
    arrived: [DFF<Arrived>; ARRIVED_STAGES],
    /// Whether the frame is sound, for a last beat at clocks 4 and 5.
    sound: DFF<Bits<2>>,
    marked: [DFF<Marked>; MARKED_STAGES],
    /// A bit for each stage whose beat is of the frame that is being read, and for each whose frame is clear.
    of_this_frame: DFF<Bits<CLEARED_STAGES>>,
    cleared: DFF<Bits<CLEARED_STAGES>>,
    counted: DFF<Bits<16>>,
}

impl<const KEY_BITS: usize> Logic for Outbound<KEY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, sound, of_this_frame, cleared, counted);
        clock!(self, clock, headers, soundness, sorter, connections, reader, asker, history, editor);
        clock!(self, clock, corrector, frames, mender);
        Binder::link(&mut self.binder, &mut self.asker.binder);

        // Clock 0.
        self.released.next = self.held.q.val();
        self.released.next.valid =
            self.held.q.val().valid && (self.held.q.val().last || self.from.tvalid.val());
        if self.from.tvalid.val() || self.held.q.val().last {
            self.held.d.next.data = self.from.tdata.val();
            self.held.d.next.keep = self.from.tkeep.val();
            self.held.d.next.last = self.from.tlast.val();
            self.held.d.next.bad = self.from.tuser.val() && self.from.tlast.val();
            self.held.d.next.valid = self.from.tvalid.val();
        }
        self.headers.beat.next = self.released.val();
        self.soundness.beat.next = self.released.val();
        self.soundness.position.next = self.headers.position.val();
        self.soundness.ip_start.next = self.headers.ip_start.val();
        self.soundness.ip_end.next = self.headers.ip_end.val();
        for stage in 0..ARRIVED_STAGES {
            self.arrived[stage].clock.next = self.clock.val();
        }
        self.arrived[0].d.next.beat = self.released.val().into();
        self.arrived[0].d.next.position = self.headers.position.val();
        self.arrived[0].d.next.ahead = self.from.tdata.val();
        for stage in 1..ARRIVED_STAGES {
            self.arrived[stage].d.next = self.arrived[stage - 1].q.val();
        }

        // Clocks 1 to 3, for the seventh beat.
        self.sorter.order_ports.next = self.order_ports.val();
        self.sorter.done.next = self.headers.done.val();
        self.sorter.fields.next = self.headers.fields.val();
        self.sorter.is_ip.next = self.headers.is_ip.val();
        self.sorter.is_plain.next = self.headers.is_plain.val();
        self.sorter.has_third_tag.next = self.headers.has_third_tag.val();
        self.sorter.tags.next = self.headers.tags.val();
        self.sorter.ip_start.next = self.headers.ip_start.val();
        self.sorter.ip_end.next = self.headers.ip_end.val();
        for place in 0..SESSIONS {
            self.sorter.sessions[place].next = self.sessions[place].val();
            self.connections.sessions[place].next = self.sessions[place].val();
            self.ports[place].next = self.connections.ports[place].val();
        }
        self.connections.forget.next = self.forget.val();
        self.connections.sorted.next = self.sorter.sorted.val();
        self.connections.reply_done.next = self.reply_done.val();
        self.connections.reply.next = self.reply.val();
        self.sound.d.next = self.sound.q.val() << 1;
        if self.soundness.is_sound.val() {
            self.sound.d.next = (self.sound.q.val() << 1) | 1;
        }

        // Clock 4.
        self.reader.upcoming.next = self.sorter.sorted.val().session;
        self.reader.plan.next = self.connections.plan.val();
        self.reader.from.next = self.arrived[AT_4].q.val();
        self.asker.reset.next = self.reset.val();
        self.asker.start.next = self.reader.asks.val();
        self.asker.order.next = self.reader.order.val();
        self.asker.answered.next = self.answered.val();
        self.asker.answer.next = self.answer.val();
        self.asks.next = self.asker.asks.val();
        self.job.next = self.asker.job.val();
        self.reading.next = self.arrived[AT_4].q.val().beat.into();
        self.of_this_frame.d.next = (self.of_this_frame.q.val() << 1) | 1;
        self.cleared.d.next = self.cleared.q.val() << 1;
        if self.reader.is_clear.val() {
            self.cleared.d.next = ((self.cleared.q.val() | self.of_this_frame.q.val()) << 1) | 1;
        }
        if self.reading.val().valid && self.reading.val().last {
            self.of_this_frame.d.next = 0.into();
        }
        for stage in 0..MARKED_STAGES {
            self.marked[stage].clock.next = self.clock.val();
        }
        self.marked[0].d.next = self.reader.to.val();
        self.marked[0].d.next.balance = self.reader.balance.val();
        self.marked[0].d.next.is_sound = self.sound.q.val().get_bit(1);
        for stage in 1..MARKED_STAGES {
            self.marked[stage].d.next = self.marked[stage - 1].q.val();
        }

        // Clock 8. A frame of under seven beats has had no plan.
        self.ends.next = self.marked[AT_8].q.val().valid && self.marked[AT_8].q.val().last;
        self.fate.next = self.reader.planned.val().fate;
        if !self.marked[AT_8].q.val().is_planned {
            self.fate.next = tally::UNREADABLE.to_bits();
        } else if self.reader.is_unsupported.val() {
            self.fate.next = tally::UNSUPPORTED.to_bits();
        }
        self.commit.next = self.ends.val() && !self.fate.val().any() && self.marked[AT_8].q.val().is_sound;
        self.connections.commit.next = self.commit.val();
        self.reader.commit.next = self.commit.val();
        self.marked[AT_9].d.next.commits = self.commit.val() && self.reader.planned.val().has_fresh;
        self.marked[AT_9].d.next.is_dropped = self.fate.val().any();
        self.counted.d.next = 0.into();
        if self.ends.val() {
            self.counted.d.next = bits::<16>(1) << self.fate.val();
            if !self.fate.val().any() && self.reader.planned.val().is_data && !self.commit.val() {
                self.counted.d.next = (bits::<16>(1) << tally::DAMAGED.to_bits::<4>()) | 1;
            } else if self.commit.val() && self.reader.planned.val().has_old {
                self.counted.d.next = (bits::<16>(1) << tally::RESENT.to_bits::<4>()) | 1;
            }
        }
        self.tallies.next = self.counted.q.val();
        if self.frames.overrun.val() {
            self.tallies.next = self.counted.q.val() | (bits::<16>(1) << tally::OVERRUN.to_bits::<4>());
        }

        // Clocks 14 to 17.
        self.history.wanted.next = self.marked[AT_14].q.val();
        self.editor.from.next = self.marked[AT_16].q.val();
        self.editor.refuses.next = self.asker.refuses.val();
        self.editor.history.next = self.history.bytes.val();
        self.history.sent.next = self.editor.to.val();
        self.refuses.next = self.asker.refuses.val();
        self.refusal.next = self.asker.refusal.val();
        self.frame_ends.next = self.marked[AT_16].q.val().valid && self.marked[AT_16].q.val().last;
        self.commits.next = self.marked[AT_16].q.val().commits;
        self.corrector.from.next = self.editor.to.val();
        self.corrector.original.next = self.editor.original.val();

        // Clock 19 and on.
        self.frames.from.next.data = self.corrector.to.val().data;
        self.frames.from.next.keep = self.corrector.to.val().keep;
        self.frames.from.next.last = self.corrector.to.val().last;
        self.frames.from.next.bad = self.corrector.to.val().bad;
        self.frames.from.next.valid = self.corrector.to.val().valid;
        self.frames.is_clear.next = self.cleared.q.val().get_bit(CLEARED_STAGES - 1);
        self.frames.is_dropped.next = self.corrector.to.val().is_dropped;
        self.frames.from_correction.next = self.corrector.correction.val();
        self.frames.ready.next = self.to.tready.val();
        self.mender.from.next = self.frames.to.val();
        self.mender.correction.next = self.frames.to_correction.val();
        self.mender.ready.next = self.to.tready.val();
        self.to.tdata.next = self.mender.data.val();
        self.to.tkeep.next = self.frames.to.val().keep;
        self.to.tlast.next = self.frames.to.val().last;
        self.to.tuser.next = self.frames.to.val().bad;
        self.to.tvalid.next = self.frames.to.val().valid;
    }
}
