//! Holds each frame until its fate is known, and from then on lets it flow. Latency 2 at the least.
//!
//! A frame that finds under half of the 4,096 bytes free is dropped whole. One that fills the rest is
//! dropped too, or if it has begun to leave, is ended there and marked as bad.

use super::checksum::Correction;
use super::fifo::Fifo;
use super::frame::FrameBeat;
use crate::records::records;
use rust_hdl::prelude::*;

const NEARLY_FULL: usize = 508;
const MOST_FRAMES: usize = 60;

records! {
    /// A beat in 72 bits or fewer, so that two block memories hold it.
    Stored {
        data: 64,
        /// How many lanes are not kept.
        unused: 3,
        last: 1,
        bad: 1,
    }
    Fate {
        correction: 19,
        is_dropped: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct FrameBuffer {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, FrameBeat>,
    /// With a beat: the frame may leave. With its last beat, the next two say what becomes of it otherwise.
    pub is_clear: Signal<In, bool>,
    pub is_dropped: Signal<In, bool>,
    pub from_correction: Signal<In, Correction>,
    pub to: Signal<Out, FrameBeat>,
    pub to_correction: Signal<Out, Correction>,
    pub ready: Signal<In, bool>,
    pub overrun: Signal<Out, bool>,
    beats: Fifo<Stored, 9>,
    fates: Fifo<Fate, 6>,
    keeps: Signal<Local, bool>,
    is_cut: Signal<Local, bool>,
    flows: Signal<Local, bool>,
    in_frame: DFF<bool>,
    is_keeping: DFF<bool>,
    has_fate: DFF<bool>,
}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_frame, is_keeping, has_fate);
        clock!(self, clock, beats, fates);
        self.keeps.next = self.is_keeping.q.val();
        if !self.in_frame.q.val() {
            self.keeps.next =
                !self.beats.held.val().get_bit(8) && (self.fates.held.val().index() < MOST_FRAMES);
        }
        self.is_cut.next = (self.beats.held.val().index() >= NEARLY_FULL) && !self.from.val().last;
        self.overrun.next = self.from.val().valid && self.from.val().last && !self.keeps.val();

        self.beats.push.next = self.from.val().valid && self.keeps.val();
        self.beats.item.next.data = self.from.val().data;
        self.beats.item.next.last = self.from.val().last || self.is_cut.val();
        self.beats.item.next.bad = self.from.val().bad || self.is_cut.val();
        self.beats.item.next.unused = 7.into();
        for lane in 1..8 {
            if self.from.val().keep.get_bit(lane) {
                self.beats.item.next.unused = (7 - lane).to_bits();
            }
        }
        self.fates.push.next = self.from.val().valid
            && self.keeps.val()
            && !self.has_fate.q.val()
            && (self.is_clear.val() || self.from.val().last || self.is_cut.val());
        self.fates.item.next.correction = self.from_correction.val().into();
        self.fates.item.next.is_dropped =
            self.is_cut.val() || (self.from.val().last && self.is_dropped.val());
        if self.from.val().valid {
            self.in_frame.d.next = !self.from.val().last;
            self.is_keeping.d.next = self.keeps.val() && !self.is_cut.val();
            self.has_fate.d.next = !self.from.val().last && (self.has_fate.q.val() || self.is_clear.val());
        }

        self.flows.next = self.beats.waiting.val() && self.fates.waiting.val();
        self.to.next.data = self.beats.head.val().data;
        self.to.next.keep = !bits::<8>(0) >> self.beats.head.val().unused;
        self.to.next.last = self.beats.head.val().last;
        self.to.next.bad = self.beats.head.val().bad;
        self.to.next.valid = self.flows.val() && !self.fates.head.val().is_dropped;
        self.to_correction.next = self.fates.head.val().correction.into();
        self.flows.next = self.flows.val() && (self.ready.val() || self.fates.head.val().is_dropped);
        self.beats.pop.next = self.flows.val();
        self.fates.pop.next = self.flows.val() && self.beats.head.val().last;
    }
}
