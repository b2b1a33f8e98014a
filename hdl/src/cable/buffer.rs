//! Holds each frame until its fate is known, and from then on lets it flow. Latency 2 at the least.
//!
//! A beat that is clear goes straight to the short queue at the exit, unless others are waiting in the
//! long one. A frame that finds under half of its 4,096 bytes free is dropped whole. One that fills the
//! rest is dropped too, or if it has begun to leave, is ended there and marked as bad.

use super::checksum::Correction;
use super::fifo::Fifo;
use super::frame::{FrameBeat, FramesOut};
use crate::records::records;
use rust_hdl::prelude::*;

const NEARLY_FULL: usize = 504;
/// The short queue takes more while it holds fewer than this, which leaves room for those on their way.
const FEW_BEATS: usize = 10;

records! {
    /// A beat in 72 bits or fewer, so that two block memories hold it.
    Stored {
        data: 64,
        /// How many lanes are not kept.
        unused: 3,
        last: 1,
        bad: 1,
        /// It has a checksum for which a correction is queued, in lanes 6 and 7 or else in 2 and 3.
        is_mended: 1,
        has_one_tag: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct FrameBuffer {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, FrameBeat>,
    /// With a beat: the frame may leave. With its last beat, if it has not been clear: it is dropped.
    pub is_clear: Signal<In, bool>,
    pub is_dropped: Signal<In, bool>,
    /// With a beat: it has a checksum that may need a correction.
    pub has_checksum: Signal<In, bool>,
    pub has_one_tag: Signal<In, bool>,
    /// With a beat: the correction for its frame so far must come within six clocks.
    pub wants_correction: Signal<Out, bool>,
    pub is_corrected: Signal<In, bool>,
    pub correction: Signal<In, Correction>,
    pub to: FramesOut,
    pub overrun: Signal<Out, bool>,
    beats: RAM<Stored, 9>,
    corrections: Fifo<Correction, 7>,
    exit: Fifo<Stored, 4>,
    item: Signal<Local, Stored>,
    mended: Signal<Local, Stored>,
    held: Signal<Local, Bits<9>>,
    keeps: Signal<Local, bool>,
    is_cut_short: Signal<Local, bool>,
    goes_straight: Signal<Local, bool>,
    stores: Signal<Local, bool>,
    lets_go: Signal<Local, bool>,
    reads: Signal<Local, bool>,
    /// In the long queue: the place after the newest beat; after the newest that may leave; and of the oldest.
    written: DFF<Bits<9>>,
    released: DFF<Bits<9>>,
    oldest: DFF<Bits<9>>,
    is_half_free: DFF<bool>,
    is_nearly_full: DFF<bool>,
    exit_has_room: DFF<bool>,
    in_frame: DFF<bool>,
    is_keeping: DFF<bool>,
    owes_correction: DFF<bool>,
    /// A bit for each clock that a beat takes to come out of the long queue.
    fetching: DFF<Bits<2>>,
    fetched: DFF<Stored>,
}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, written, released, oldest, is_half_free, is_nearly_full, exit_has_room);
        dff_setup!(self, clock, in_frame, is_keeping, owes_correction, fetching, fetched);
        clock!(self, clock, corrections, exit);
        self.held.next = self.written.q.val() - self.oldest.q.val();
        self.is_half_free.d.next = !self.held.val().get_bit(8);
        self.is_nearly_full.d.next = self.held.val().index() >= NEARLY_FULL;
        self.exit_has_room.d.next = self.exit.held.val().index() < FEW_BEATS;

        self.keeps.next = self.from.val().valid && self.is_keeping.q.val();
        if !self.in_frame.q.val() {
            self.keeps.next = self.from.val().valid && self.is_half_free.q.val();
        }
        self.is_cut_short.next = self.is_nearly_full.q.val() && !self.from.val().last;
        self.overrun.next = self.from.val().valid && self.from.val().last && !self.keeps.val();
        self.item.next.data = self.from.val().data;
        self.item.next.last = self.from.val().last || self.is_cut_short.val();
        self.item.next.bad = self.from.val().bad || self.is_cut_short.val();
        self.item.next.is_mended = self.has_checksum.val() && !self.is_clear.val();
        self.item.next.has_one_tag = self.has_one_tag.val();
        self.item.next.unused = 7.into();
        for lane in 1..8 {
            if self.from.val().keep.get_bit(lane) {
                self.item.next.unused = (7 - lane).to_bits();
            }
        }
        self.goes_straight.next = self.keeps.val()
            && self.is_clear.val()
            && self.exit_has_room.q.val()
            && !self.fetching.q.val().any()
            && (self.written.q.val() == self.oldest.q.val());
        self.stores.next = self.keeps.val() && !self.goes_straight.val();
        self.lets_go.next =
            self.stores.val() && (self.is_clear.val() || (self.from.val().last && !self.is_dropped.val()));
        self.beats.read_clock.next = self.clock.val();
        self.beats.write_clock.next = self.clock.val();
        self.beats.write_address.next = self.written.q.val();
        self.beats.write_data.next = self.item.val();
        self.beats.write_enable.next = self.keeps.val();
        if self.lets_go.val() {
            self.written.d.next = self.written.q.val() + 1;
            self.released.d.next = self.written.q.val() + 1;
        } else if self.stores.val() && self.item.val().last {
            self.written.d.next = self.released.q.val();
        } else if self.stores.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        self.wants_correction.next =
            self.lets_go.val() && (self.owes_correction.q.val() || self.item.val().is_mended);
        if self.from.val().valid {
            self.in_frame.d.next = !self.from.val().last;
            self.is_keeping.d.next = self.keeps.val() && !self.is_cut_short.val();
            self.owes_correction.d.next = (self.owes_correction.q.val() || self.item.val().is_mended)
                && !self.from.val().last
                && !self.is_clear.val();
        }

        self.reads.next = self.exit_has_room.q.val() && (self.oldest.q.val() != self.released.q.val());
        self.beats.read_address.next = self.oldest.q.val();
        self.fetching.d.next = self.fetching.q.val() << 1;
        if self.reads.val() {
            self.oldest.d.next = self.oldest.q.val() + 1;
            self.fetching.d.next = (self.fetching.q.val() << 1) | 1;
        }
        self.fetched.d.next = self.beats.read_data.val();
        self.corrections.push.next = self.is_corrected.val();
        self.corrections.item.next = self.correction.val();
        self.corrections.pop.next = self.fetching.q.val().get_bit(1) && self.fetched.q.val().is_mended;
        self.mended.next = self.fetched.q.val();
        if self.fetched.q.val().is_mended && self.corrections.head.val().valid {
            if self.fetched.q.val().has_one_tag {
                self.mended.next.data = (self.fetched.q.val().data & (!bits::<64>(0) >> 16))
                    | (bit_cast::<64, 16>(self.corrections.head.val().checksum) << 48);
            } else {
                self.mended.next.data = (self.fetched.q.val().data & !(bits::<64>(0xffff) << 16))
                    | (bit_cast::<64, 16>(self.corrections.head.val().checksum) << 16);
            }
        }

        self.exit.push.next = self.goes_straight.val() || self.fetching.q.val().get_bit(1);
        self.exit.item.next = self.item.val();
        if self.fetching.q.val().get_bit(1) {
            self.exit.item.next = self.mended.val();
        }
        self.exit.pop.next = self.exit.waiting.val() && self.to.tready.val();
        self.to.tdata.next = self.exit.head.val().data;
        self.to.tkeep.next = !bits::<8>(0) >> self.exit.head.val().unused;
        self.to.tlast.next = self.exit.head.val().last;
        self.to.tuser.next = self.exit.head.val().bad;
        self.to.tvalid.next = self.exit.waiting.val();
    }
}
