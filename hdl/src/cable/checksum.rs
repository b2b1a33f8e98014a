//! Works out a frame's new TCP checksum when its bytes have changed, as RFC 1624 gives it. One that
//! arrived wrong stays as wrong. Latency 6.

use super::marked::Marked;
use crate::records::records;
use rust_hdl::prelude::*;

const LATENCY: usize = 6;
/// The clock at which a beat's part joins the total.
const PART_STAGE: usize = 2;

records! {
    /// A new checksum for a frame, if it needs one.
    Correction {
        checksum: 16,
        valid: 1,
    }
}

/// Adds a beat's four 16-bit words. Latency 1.
#[derive(LogicBlock, Default)]
struct WordSum {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<64>>,
    pub total: Signal<Out, Bits<18>>,
    result: DFF<Bits<18>>,
}

impl Logic for WordSum {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, result);
        self.result.d.next = (bit_cast::<18, 16>(self.data.val().get_bits::<16>(0))
            + bit_cast::<18, 16>(self.data.val().get_bits::<16>(16)))
            + (bit_cast::<18, 16>(self.data.val().get_bits::<16>(32))
                + bit_cast::<18, 16>(self.data.val().get_bits::<16>(48)));
        self.total.next = self.result.q.val();
    }
}

#[derive(LogicBlock, Default)]
pub struct Corrector {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, Marked>,
    pub original: Signal<In, Bits<64>>,
    /// With a beat: the correction is wanted for its frame so far.
    pub is_wanted: Signal<In, bool>,
    pub is_given: Signal<Out, bool>,
    pub correction: Signal<Out, Correction>,
    /// The beat, with latency 1.
    pub to: Signal<Out, Marked>,
    added: WordSum,
    removed: WordSum,
    beat1: DFF<Marked>,
    original1: DFF<Bits<64>>,
    /// The complement of the checksum, if this beat has it.
    stated2: DFF<Bits<16>>,
    part3: DFF<Bits<20>>,
    total4: DFF<Bits<29>>,
    folded5: DFF<Bits<17>>,
    checksum6: DFF<Bits<16>>,
    /// Each has a bit for each clock.
    are_valid: DFF<Bits<LATENCY>>,
    are_first: DFF<Bits<LATENCY>>,
    are_wanted: DFF<Bits<LATENCY>>,
    /// From clock 2: some byte of the frame so far has changed.
    differ: DFF<Bits<5>>,
}

impl Logic for Corrector {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, beat1, original1, stated2, part3, total4, folded5, checksum6);
        dff_setup!(self, clock, are_valid, are_first, are_wanted, differ);
        clock!(self, clock, added, removed);
        self.beat1.d.next = self.from.val();
        self.original1.d.next = self.original.val();
        self.to.next = self.beat1.q.val();
        self.are_valid.d.next = self.are_valid.q.val() << 1;
        if self.from.val().valid {
            self.are_valid.d.next = (self.are_valid.q.val() << 1) | 1;
        }
        self.are_first.d.next = self.are_first.q.val() << 1;
        if self.from.val().is_first {
            self.are_first.d.next = (self.are_first.q.val() << 1) | 1;
        }
        self.are_wanted.d.next = self.are_wanted.q.val() << 1;
        if self.is_wanted.val() {
            self.are_wanted.d.next = (self.are_wanted.q.val() << 1) | 1;
        }

        self.added.data.next = self.beat1.q.val().data;
        self.removed.data.next = !self.original1.q.val();
        self.stated2.d.next = 0.into();
        if self.beat1.q.val().has_checksum && self.beat1.q.val().has_one_tag {
            self.stated2.d.next = !self.original1.q.val().get_bits::<16>(48);
        } else if self.beat1.q.val().has_checksum {
            self.stated2.d.next = !self.original1.q.val().get_bits::<16>(16);
        }
        self.differ.d.next = self.differ.q.val() << 1;
        if (self.differ.q.val().get_bit(0) && !self.beat1.q.val().is_first)
            || (self.beat1.q.val().valid && (self.beat1.q.val().data != self.original1.q.val()))
        {
            self.differ.d.next = (self.differ.q.val() << 1) | 1;
        }
        self.part3.d.next = bit_cast::<20, 18>(self.added.total.val())
            + bit_cast::<20, 18>(self.removed.total.val())
            + bit_cast::<20, 16>(self.stated2.q.val());
        if self.are_first.q.val().get_bit(PART_STAGE) {
            self.total4.d.next = 0.into();
        } else if self.are_valid.q.val().get_bit(PART_STAGE) {
            self.total4.d.next = self.total4.q.val() + bit_cast::<29, 20>(self.part3.q.val());
        }
        self.folded5.d.next = bit_cast::<17, 16>(self.total4.q.val().get_bits::<16>(0))
            + bit_cast::<17, 13>(self.total4.q.val().get_bits::<13>(16));
        self.checksum6.d.next = !(self.folded5.q.val().get_bits::<16>(0)
            + bit_cast::<16, 1>(self.folded5.q.val().get_bits::<1>(16)));
        self.is_given.next = self.are_wanted.q.val().get_bit(LATENCY - 1);
        self.correction.next.checksum = self.checksum6.q.val();
        self.correction.next.valid = self.differ.q.val().get_bit(4);
    }
}
