//! Picks out the eight bytes that end at a packet offset, as their beat goes by. No latency.

use super::beat::Beat;
use crate::records::records;
use rust_hdl::prelude::*;

/// The low bits of a byte offset, which give its lane within a beat.
const LANE_BITS: usize = 3;

records! {
    Window {
        before: 56,
        now: 64,
    }
    Shift {
        bits_in_byte: 3,
        lane: 3,
        spare: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Tap {
    pub clock: Signal<In, Clock>,
    pub beat: Signal<In, Beat>,
    /// The offset of the last byte wanted; eight or more.
    pub cursor: Signal<In, Bits<16>>,
    pub hit: Signal<Out, bool>,
    /// With `hit`: the packet has not ended before that byte.
    pub whole: Signal<Out, bool>,
    pub bytes: Signal<Out, Bits<64>>,
    previous: DFF<Bits<64>>,
    keep: Signal<Local, Bits<8>>,
    window: Signal<Local, Window>,
    window_bits: Signal<Local, Bits<120>>,
    shift: Signal<Local, Shift>,
    shift_bits: Signal<Local, Bits<7>>,
}

impl Logic for Tap {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, previous);
        if self.beat.val().valid {
            self.previous.d.next = self.beat.val().data;
        }
        self.window.next.before = self.previous.q.val().get_bits::<56>(8);
        self.window.next.now = self.beat.val().data;
        self.window_bits.next = self.window.val().into();
        self.shift.next = 0.into();
        self.shift.next.lane = self.cursor.val().get_bits::<LANE_BITS>(0);
        self.shift_bits.next = self.shift.val().into();
        self.bytes.next = self.window_bits.val().get_bits::<64>(self.shift_bits.val().index());
        self.keep.next = self.beat.val().keep;
        self.whole.next = self.keep.val().get_bit(self.shift.val().lane.index());
        self.hit.next =
            self.beat.val().valid && (self.beat.val().at == self.cursor.val().get_bits::<13>(LANE_BITS));
    }
}
