//! The path from the firm to the exchange: every frame is sorted, every fresh message is read, and
//! every order is judged and recorded. It takes a beat in each clock, and never stalls its source.
//!
//! Clocks are counted from a beat's coming in. The reader gives a price at 7, which has its ruling at 18.
//! The beat is edited at 19, and enters the buffer at 20. A frame leaves that as soon as it is clear, or
//! else after its last beat.

use super::buffer::FrameBuffer;
use super::checksum::Corrector;
use super::connections::Receipt;
use super::cutter::{Allotment, Course, Cutter};
use super::editor::Editor;
use super::frame::{FramesIn, FramesOut};
use super::front::Front;
use super::history::History;
use super::listing::{ListedSession, OrderPorts};
use super::marked::Marked;
use super::rings::{Filling, Reading, Recorder, Ring};
use super::sites::Sites;
use crate::ilink::progress::{Part, Site};
use crate::records::Ruling;
use crate::several::Several;
use limitgate_abi::wire::tally;
use rust_hdl::prelude::*;

/// `marked` holds a beat at clocks 9 to 18, and `sites` its site at 9 to 16.
const MARKED_STAGES: usize = 10;
const SITE_STAGES: usize = 8;
const AT_14: usize = 5;
const AT_16: usize = 7;
const AT_17: usize = 8;
const AT_18: usize = 9;
/// The clocks from 9 to 19.
const CLEARED_STAGES: usize = 11;
/// The most rulings that one segment can have, and a few more for the one before.
const ROOM_FOR_RULINGS: usize = 128;

#[derive(LogicBlock, Default)]
pub struct Outbound<
    const SESSIONS: usize,
    const SESSION_BITS: usize,
    const HISTORY_BITS: usize,
    const RING_BITS: usize,
    const RULING_BITS: usize,
> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub from: FramesIn,
    pub to: FramesOut,
    pub sessions: Several<Signal<In, ListedSession>, SESSIONS>,
    pub order_ports: Signal<In, OrderPorts>,
    pub allowed: Signal<In, Bits<4>>,
    pub forget: Signal<In, Bits<SESSIONS>>,
    pub ports: Several<Signal<Out, Bits<16>>, SESSIONS>,
    pub sets_rewrites: Signal<In, Bits<SESSIONS>>,
    pub cuts: Signal<In, Bits<SESSIONS>>,
    pub word: Signal<In, Bits<32>>,
    pub allotments: Several<Signal<Out, Allotment>, SESSIONS>,
    pub receipt: Signal<In, Receipt>,
    pub clocks: Signal<In, Bits<64>>,
    pub looks_up: Signal<Out, bool>,
    pub security: Signal<Out, Bits<32>>,
    pub part: Signal<Out, Part>,
    pub session: Signal<Out, Bits<5>>,
    /// Eleven clocks after a price. A clock after that: it is refused, or the price just after it is.
    pub is_ruled: Signal<In, bool>,
    pub ruling: Signal<In, Ruling>,
    pub refuses: Signal<In, bool>,
    pub segment_reading: Signal<In, Reading>,
    pub segment_word: Signal<Out, Bits<64>>,
    pub segment_filling: Signal<Out, Filling>,
    pub ruling_reading: Signal<In, Reading>,
    pub page_ruling: Signal<Out, Ruling>,
    pub ruling_filling: Signal<Out, Filling>,
    /// A bit for each `tally` code.
    pub tallies: Signal<Out, Bits<16>>,
    front: Front<SESSIONS, SESSION_BITS>,
    planner: Sites,
    history: History<HISTORY_BITS>,
    cutter: Cutter<SESSIONS>,
    editor: Editor,
    corrector: Corrector,
    frames: FrameBuffer,
    segments: Recorder<RING_BITS>,
    rulings: Ring<Ruling, RULING_BITS>,
    edited: Signal<Local, Marked>,
    course: Signal<Local, Course>,
    commits: Signal<Local, bool>,
    has_fresh: Signal<Local, bool>,
    counts: Signal<Local, Bits<16>>,
    marked: [DFF<Marked>; MARKED_STAGES],
    sites: [DFF<Site>; SITE_STAGES],
    /// Of the beat at clock 19.
    is_valid19: DFF<bool>,
    is_broken19: DFF<bool>,
    /// A bit for each stage whose beat is of the frame that is being read, and for each whose frame is clear.
    of_this_frame: DFF<Bits<CLEARED_STAGES>>,
    cleared: DFF<Bits<CLEARED_STAGES>>,
    is_reading_clear: DFF<bool>,
    /// These are of the frame that is being edited.
    is_clear: DFF<bool>,
    has_had_fresh: DFF<bool>,
    at_boundary: DFF<bool>,
    ruled: DFF<Bits<RULING_BITS>>,
    counted: DFF<Bits<16>>,
}

impl<
    const SESSIONS: usize,
    const SESSION_BITS: usize,
    const HISTORY_BITS: usize,
    const RING_BITS: usize,
    const RULING_BITS: usize,
> Logic for Outbound<SESSIONS, SESSION_BITS, HISTORY_BITS, RING_BITS, RULING_BITS>
{
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_valid19, is_broken19, of_this_frame, cleared, is_reading_clear, is_clear);
        dff_setup!(self, clock, has_had_fresh, at_boundary, ruled, counted);
        clock!(self, clock, front, planner, history, cutter, editor, corrector, frames, segments, rulings);
        FramesIn::link(&mut self.from, &mut self.front.from);
        FramesOut::link(&mut self.to, &mut self.frames.to);

        // Clocks 0 to 8.
        for place in 0..SESSIONS {
            self.front.sessions[place].next = self.sessions[place].val();
            self.ports[place].next = self.front.ports[place].val();
            self.allotments[place].next = self.cutter.allotments[place].val();
        }
        self.front.order_ports.next = self.order_ports.val();
        self.front.allowed.next = self.allowed.val();
        self.front.forget.next = self.forget.val();
        self.front.receipt.next = self.receipt.val();
        self.front.cut.next = self.cutter.cut.val();
        self.front.can_refuse.next = self.cutter.can_refuse.val();
        self.looks_up.next = self.front.looks_up.val();
        self.security.next = self.front.security.val();
        self.part.next = self.front.part.val();
        self.session.next = self.front.session.val();

        // Clocks 9 to 18.
        self.of_this_frame.d.next = (self.of_this_frame.q.val() << 1) | 1;
        self.cleared.d.next = self.cleared.q.val() << 1;
        if self.front.is_clear.val() || self.is_reading_clear.q.val() {
            self.cleared.d.next = ((self.cleared.q.val() | self.of_this_frame.q.val()) << 1) | 1;
            self.is_reading_clear.d.next = true;
        }
        if self.front.to.val().last {
            self.of_this_frame.d.next = 0.into();
            self.is_reading_clear.d.next = false;
        }
        for stage in 0..MARKED_STAGES {
            self.marked[stage].clock.next = self.clock.val();
        }
        self.marked[0].d.next = self.front.to.val();
        for stage in 1..MARKED_STAGES {
            self.marked[stage].d.next = self.marked[stage - 1].q.val();
        }
        for stage in 0..SITE_STAGES {
            self.sites[stage].clock.next = self.clock.val();
        }
        self.sites[0].d.next = self.front.site.val();
        for stage in 1..SITE_STAGES {
            self.sites[stage].d.next = self.sites[stage - 1].q.val();
        }
        self.history.wanted.next = self.marked[AT_14].q.val();
        self.planner.beat.next = self.marked[AT_16].q.val();
        self.planner.site.next = self.sites[AT_16].q.val();
        self.cutter.reset.next = self.reset.val();
        self.cutter.sets_rewrites.next = self.sets_rewrites.val();
        self.cutter.cuts.next = self.cuts.val();
        self.cutter.word.next = self.word.val();
        self.cutter.has_room.next =
            self.segments.filling.val().has_room && self.rulings.filling.val().has_room;
        self.cutter.upcoming.next = self.marked[AT_17].q.val();
        self.course.next = self.cutter.course.val();
        self.editor.from.next = self.marked[AT_18].q.val();
        self.editor.history.next = self.history.bytes.val();
        self.editor.course.next = self.course.val();
        self.is_valid19.d.next = self.marked[AT_18].q.val().valid;
        self.is_broken19.d.next = self.marked[AT_18].q.val().is_broken;

        // Clock 19.
        self.editor.edit.next = self.planner.edit.val();
        self.editor.refuses.next = self.refuses.val();
        self.cutter.has_site.next = self.planner.edit.val().is_asked || self.planner.edit.val().is_unjudged;
        self.cutter.rewrites.next = self.editor.rewrites.val();
        self.cutter.is_broken.next = self.is_broken19.q.val();
        if self.is_valid19.q.val() {
            self.is_clear.d.next = self.cleared.q.val().get_bit(CLEARED_STAGES - 1);
        }

        // Clock 20. A frame that has begun to leave, and then must not arrive, is marked as bad.
        self.edited.next = self.editor.to.val();
        self.frames.from.next.data = self.edited.val().data;
        self.frames.from.next.keep = self.edited.val().keep;
        self.frames.from.next.last = self.edited.val().last;
        self.frames.from.next.bad = self.edited.val().bad
            || (self.edited.val().last
                && self.is_clear.q.val()
                && (self.course.val().offends || self.course.val().is_cut));
        self.frames.from.next.valid = self.edited.val().valid;
        self.frames.is_clear.next = self.is_clear.q.val();
        self.frames.is_dropped.next = self.edited.val().fate.any() || self.course.val().offends;
        self.frames.has_checksum.next = self.edited.val().has_checksum && self.edited.val().is_joined;
        self.frames.has_one_tag.next = self.edited.val().has_one_tag;
        self.frames.is_corrected.next = self.corrector.is_given.val();
        self.frames.correction.next = self.corrector.correction.val();
        self.corrector.from.next = self.edited.val();
        self.corrector.original.next = self.editor.original.val();
        self.corrector.is_wanted.next = self.frames.wants_correction.val();
        self.history.sent.next = self.corrector.to.val();

        self.commits.next = self.edited.val().commits && self.edited.val().is_joined;
        self.has_fresh.next = self.has_had_fresh.q.val() || self.edited.val().fresh.any();
        self.has_had_fresh.d.next = self.has_fresh.val() && !self.edited.val().last;
        if self.edited.val().has_flags {
            self.at_boundary.d.next = self.edited.val().at_boundary;
        }
        self.cutter.commits.next = self.commits.val();
        self.cutter.has_fresh.next = self.has_fresh.val();
        self.segments.reading.next = self.segment_reading.val();
        self.segment_word.next = self.segments.page_item.val();
        self.segment_filling.next = self.segments.filling.val();
        self.segments.data.next = self.editor.original.val();
        self.segments.lanes.next = 0.into();
        if self.course.val().is_recorded {
            self.segments.lanes.next = self.edited.val().fresh;
        }
        self.segments.sequence_number.next = bit_cast::<32, 16>(self.edited.val().position);
        self.segments.last.next = self.edited.val().last;
        self.segments.keeps.next = self.commits.val()
            && self.course.val().is_recorded
            && (self.has_fresh.val() || self.edited.val().ends);
        self.segments.header.next = 0.into();
        self.segments.header.next.time_low = self.clocks.val().get_bits::<32>(0);
        self.segments.header.next.time_high = self.clocks.val().get_bits::<16>(32);
        self.segments.header.next.session = self.edited.val().session;
        self.segments.header.next.at_boundary = self.at_boundary.q.val();
        self.segments.header.next.opens = self.edited.val().takes_over;
        self.segments.header.next.ends = self.edited.val().ends;
        self.segments.header.next.is_broken = self.course.val().offends || self.course.val().is_cut;
        self.segments.header.next.rulings = self.ruled.q.val().get_bits::<8>(0);

        self.rulings.reading.next = self.ruling_reading.val();
        self.page_ruling.next = self.rulings.page_item.val();
        self.ruling_filling.next = self.rulings.filling.val();
        self.rulings.most.next = ROOM_FOR_RULINGS.to_bits();
        self.rulings.writes.next = self.is_ruled.val() && self.course.val().is_recorded;
        self.rulings.offset.next = self.ruled.q.val();
        self.rulings.item.next = self.ruling.val();
        self.rulings.commits.next = self.commits.val();
        self.rulings.count.next = self.ruled.q.val();
        if self.edited.val().last {
            self.ruled.d.next = 0.into();
        } else if self.is_ruled.val() && self.course.val().is_recorded {
            self.ruled.d.next = self.ruled.q.val() + 1;
        }

        self.counts.next = 0.into();
        if self.edited.val().last {
            self.counts.next = bits::<16>(1) << self.edited.val().fate;
            if self.edited.val().is_joined && self.course.val().offends {
                self.counts.next = 0.into();
                self.counts.next = self.counts.val().replace_bit(tally::CUT, self.edited.val().commits);
            }
            self.counts.next = self
                .counts
                .val()
                .replace_bit(tally::DAMAGED, self.edited.val().is_joined && !self.edited.val().commits);
            self.counts.next =
                self.counts.val().replace_bit(tally::RESENT, self.commits.val() && self.edited.val().has_old);
            self.counts.next = self.counts.val().replace_bit(
                tally::UNRECORDED,
                self.commits.val() && self.has_fresh.val() && !self.course.val().is_recorded,
            );
        }
        self.counts.next = self.counts.val().replace_bit(tally::REFUSED, self.editor.rewrites.val());
        self.counts.next = self.counts.val().replace_bit(tally::OVERRUN, self.frames.overrun.val());
        self.counted.d.next = self.counts.val();
        self.tallies.next = self.counted.q.val();
    }
}
