//! Checks that a TCP segment has arrived whole, with a good FCS and a right checksum. Latency 3
//! from its last beat.
//!
//! The exchange discards any other, so the session's state must not move with it.

use super::frame::FrameBeat;
use super::lanes::{Before, Fold, Merge, Reverse, WordSum};
use rust_hdl::prelude::*;

/// The offset of the two addresses in an IP header. With no options, TCP follows them.
const ADDRESSES: usize = 12;
/// The checksum also covers TCP's protocol number, 6, and its length, which is the IP length less 20.
const LENGTH_LESS: usize = 14;
/// A beat in which the IP length is known.
const LENGTH_BEAT: usize = 32;

#[derive(LogicBlock, Default)]
pub struct Soundness {
    pub clock: Signal<In, Clock>,
    pub beat: Signal<In, FrameBeat>,
    pub position: Signal<In, Bits<16>>,
    pub ip_start: Signal<In, Bits<16>>,
    pub ip_end: Signal<In, Bits<16>>,
    pub is_sound: Signal<Out, bool>,
    uncovered: Before,
    present: Before,
    covered: Merge,
    reverse: Reverse,
    words: WordSum,
    fold: Fold,
    stated: Signal<Local, Bits<16>>,
    part: DFF<Bits<20>>,
    restarts: DFF<bool>,
    total: DFF<Bits<32>>,
    adds_up: DFF<bool>,
    /// A bit for each stage: the frame is as long as it says, and its FCS is good.
    intact: DFF<Bits<3>>,
}

impl Logic for Soundness {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, part, restarts, total, adds_up, intact);
        self.uncovered.position.next = self.position.val();
        self.uncovered.limit.next = self.ip_start.val() + ADDRESSES.to_bits::<16>();
        self.present.position.next = self.position.val();
        self.present.limit.next = self.ip_end.val();
        self.covered.lanes.next = self.present.lanes.val() & !self.uncovered.lanes.val();
        self.covered.chosen.next = self.beat.val().data;
        self.covered.other.next = 0.into();
        self.reverse.data.next = self.covered.bytes.val();
        self.words.data.next = self.reverse.bytes.val();

        self.stated.next = 0.into();
        if self.position.val().index() == LENGTH_BEAT {
            self.stated.next = self.ip_end.val() - self.ip_start.val() - LENGTH_LESS.to_bits::<16>();
        }
        self.part.d.next = 0.into();
        if self.beat.val().valid {
            self.part.d.next = self.words.total.val() + bit_cast::<20, 16>(self.stated.val());
        }
        self.restarts.d.next = !self.position.val().any();
        self.total.d.next = self.total.q.val() + bit_cast::<32, 20>(self.part.q.val());
        if self.restarts.q.val() {
            self.total.d.next = 0.into();
        }
        self.fold.total.next = self.total.q.val();
        self.adds_up.d.next = self.fold.folded.val().all();

        self.intact.d.next = self.intact.q.val() << 1;
        if !self.beat.val().bad
            && (self.ip_end.val() <= self.position.val() + 8)
            && !(self.present.lanes.val() & !self.beat.val().keep).any()
        {
            self.intact.d.next = (self.intact.q.val() << 1) | 1;
        }
        self.is_sound.next = self.adds_up.q.val() && self.intact.q.val().get_bit(2);
    }
}
