//! Keeps the TCP checksum right when a frame's bytes have changed, as RFC 1624 gives it. One that
//! arrived wrong stays as wrong.

use super::frame::FrameBeat;
use super::lanes::{Fold, Merge, WordSum};
use super::marked::Marked;
use crate::records::records;
use rust_hdl::prelude::*;

/// The lanes of the checksum with one tag, and with none or two.
const HIGH_LANES: usize = 0b1100_0000;
const LOW_LANES: usize = 0b0000_1100;
/// The index of the beat that has it, or with two tags of the one before.
const CHECKSUM_BEAT: usize = 6;

records! {
    /// A new checksum for a frame.
    Correction {
        checksum: 16,
        tags: 2,
        valid: 1,
    }
    Repeated {
        word0: 16,
        word1: 16,
        word2: 16,
        word3: 16,
    }
}

/// Works out the new checksum, which is right with the last beat. Latency 2.
#[derive(LogicBlock, Default)]
pub struct Corrector {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, Marked>,
    pub original: Signal<In, Bits<64>>,
    pub to: Signal<Out, Marked>,
    pub correction: Signal<Out, Correction>,
    added: WordSum,
    removed: WordSum,
    fold: Fold,
    /// The checksum, if this beat has it; else all ones.
    stated: Signal<Local, Bits<16>>,
    follows_seventh: DFF<bool>,
    first: DFF<Marked>,
    part: DFF<Bits<20>>,
    part_differs: DFF<bool>,
    second: DFF<Marked>,
    total: DFF<Bits<32>>,
    differs: DFF<bool>,
}

impl Logic for Corrector {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, follows_seventh, first, part, part_differs, second, total, differs);
        if self.from.val().valid {
            self.follows_seventh.d.next = self.from.val().is_seventh;
        }
        self.stated.next = !bits::<16>(0);
        if self.from.val().is_seventh && self.from.val().tags.get_bit(0) {
            self.stated.next = self.original.val().get_bits::<16>(48);
        } else if (self.from.val().is_seventh && !self.from.val().tags.any())
            || (self.follows_seventh.q.val() && self.from.val().tags.get_bit(1))
        {
            self.stated.next = self.original.val().get_bits::<16>(16);
        }
        self.added.data.next = self.from.val().data;
        self.removed.data.next = !self.original.val();
        self.first.d.next = self.from.val();
        self.part.d.next = self.added.total.val()
            + self.removed.total.val()
            + (bits::<20>(0xffff) ^ bit_cast::<20, 16>(self.stated.val()));
        self.part_differs.d.next = self.from.val().data != self.original.val();

        self.second.d.next = self.first.q.val();
        if self.first.q.val().valid && self.first.q.val().is_planned {
            self.total.d.next = self.total.q.val() + bit_cast::<32, 20>(self.part.q.val());
            self.differs.d.next = self.differs.q.val() || self.part_differs.q.val();
        } else if self.first.q.val().valid {
            self.total.d.next = 0.into();
            self.differs.d.next = false;
        }
        self.fold.total.next = self.total.q.val();
        self.to.next = self.second.q.val();
        self.correction.next.checksum = !self.fold.folded.val();
        self.correction.next.tags = self.second.q.val().tags;
        self.correction.next.valid = self.differs.q.val() && self.second.q.val().last;
    }
}

/// Puts the new checksum in its place as the frame leaves. No latency.
#[derive(LogicBlock, Default)]
pub struct Mender {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, FrameBeat>,
    pub correction: Signal<In, Correction>,
    pub ready: Signal<In, bool>,
    pub data: Signal<Out, Bits<64>>,
    mended: Merge,
    everywhere: Signal<Local, Repeated>,
    /// Only the bit at the beat's index is set.
    place: Signal<Local, Bits<9>>,
    /// Fills with ones, a bit for each beat that has left.
    passed: DFF<Bits<8>>,
}

impl Logic for Mender {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, passed);
        self.place.next = (bit_cast::<9, 8>(self.passed.q.val()) << 1) | 1;
        self.place.next = self.place.val() & !bit_cast::<9, 8>(self.passed.q.val());
        if self.from.val().valid && self.ready.val() {
            self.passed.d.next = (self.passed.q.val() << 1) | 1;
            if self.from.val().last {
                self.passed.d.next = 0.into();
            }
        }
        self.everywhere.next.word0 = self.correction.val().checksum;
        self.everywhere.next.word1 = self.correction.val().checksum;
        self.everywhere.next.word2 = self.correction.val().checksum;
        self.everywhere.next.word3 = self.correction.val().checksum;
        self.mended.chosen.next = self.everywhere.val().into();
        self.mended.other.next = self.from.val().data;
        self.mended.lanes.next = 0.into();
        if self.correction.val().valid {
            if self.place.val().get_bit(CHECKSUM_BEAT) && self.correction.val().tags.get_bit(0) {
                self.mended.lanes.next = HIGH_LANES.to_bits();
            } else if (self.place.val().get_bit(CHECKSUM_BEAT) && !self.correction.val().tags.any())
                || (self.place.val().get_bit(CHECKSUM_BEAT + 1) && self.correction.val().tags.get_bit(1))
            {
                self.mended.lanes.next = LOW_LANES.to_bits();
            }
        }
        self.data.next = self.mended.bytes.val();
    }
}
