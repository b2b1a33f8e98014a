//! Checks that a TCP segment has arrived whole, with a good FCS and a right checksum. Latency 4 from its
//! last beat.
//!
//! The other end discards any other, so the session's state must not move with it.

use super::headers::Placed;
use super::lanes::Merge;
use rust_hdl::prelude::*;

/// The checksum also covers TCP's protocol number, 6, and its length, which is the IP length less 20.
const LENGTH_LESS: usize = 14;

#[derive(LogicBlock, Default)]
pub struct Soundness {
    pub clock: Signal<In, Clock>,
    pub beat: Signal<In, Placed>,
    pub ip_length: Signal<In, Bits<16>>,
    pub is_sound: Signal<Out, bool>,
    covered: Merge,
    /// Like the words of a beat, this has its first byte lowest.
    stated: Signal<Local, Bits<16>>,
    low: DFF<Bits<17>>,
    high: DFF<Bits<17>>,
    length: DFF<Bits<16>>,
    part: DFF<Bits<19>>,
    total: DFF<Bits<28>>,
    adds_up: DFF<bool>,
    /// A bit for each stage: the beat is a frame's first.
    opening: DFF<Bits<2>>,
    /// Likewise: the frame is as long as it says, and its FCS is good.
    intact: DFF<Bits<4>>,
}

impl Logic for Soundness {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, high, length, part, total, adds_up, opening, intact);
        self.covered.lanes.next = 0.into();
        if self.beat.val().valid {
            self.covered.lanes.next = self.beat.val().summed;
        }
        self.covered.chosen.next = self.beat.val().data;
        self.covered.other.next = 0.into();
        self.low.d.next = bit_cast::<17, 16>(self.covered.bytes.val().get_bits::<16>(0))
            + bit_cast::<17, 16>(self.covered.bytes.val().get_bits::<16>(16));
        self.high.d.next = bit_cast::<17, 16>(self.covered.bytes.val().get_bits::<16>(32))
            + bit_cast::<17, 16>(self.covered.bytes.val().get_bits::<16>(48));
        self.length.d.next = 0.into();
        if self.beat.val().has_flags {
            self.length.d.next = self.ip_length.val() - LENGTH_LESS.to_bits::<16>();
        }
        self.stated.next = (self.length.q.val() << 8) | (self.length.q.val() >> 8);
        self.part.d.next = bit_cast::<19, 17>(self.low.q.val())
            + bit_cast::<19, 17>(self.high.q.val())
            + bit_cast::<19, 16>(self.stated.val());

        self.opening.d.next = self.opening.q.val() << 1;
        if !self.beat.val().index.any() {
            self.opening.d.next = (self.opening.q.val() << 1) | 1;
        }
        self.total.d.next = self.total.q.val() + bit_cast::<28, 19>(self.part.q.val());
        if self.opening.q.val().get_bit(1) {
            self.total.d.next = 0.into();
        }
        // The carries are few, so adding them back gives all ones only if it gives no further carry.
        self.adds_up.d.next = self.total.q.val().get_bits::<16>(0)
            == !bit_cast::<16, 12>(self.total.q.val().get_bits::<12>(16));

        self.intact.d.next = self.intact.q.val() << 1;
        if !self.beat.val().bad && !self.beat.val().is_short {
            self.intact.d.next = (self.intact.q.val() << 1) | 1;
        }
        self.is_sound.next = self.adds_up.q.val() && self.intact.q.val().get_bit(3);
    }
}
