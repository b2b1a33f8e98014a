//! Compares two signed prices. Latency 1.
//!
//! A 64-bit carry chain would set the core's clock, so the halves are compared side by side
//! and put together after the register. Each comparison is the borrow of a subtraction, which
//! synthesises to one carry chain with no logic after it; a signed `<` does not.

use crate::records::records;
use rust_hdl::prelude::*;

/// Bits in half a price.
const HALF: usize = 32;
/// Half a price, with room for the borrow.
const WIDE: usize = HALF + 1;
/// Inverting the sign bit puts signed numbers in the order of unsigned ones.
const SIGN: usize = 0x8000_0000;

records! {
    Halves {
        high_less: 1,
        high_same: 1,
        low_less: 1,
        low_same: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Compare {
    pub clock: Signal<In, Clock>,
    /// While this is low, both outputs are low in the next clock.
    pub enabled: Signal<In, bool>,
    pub left: Signal<In, Bits<64>>,
    pub right: Signal<In, Bits<64>>,
    pub less: Signal<Out, bool>,
    pub same: Signal<Out, bool>,
    left_high: Signal<Local, Bits<HALF>>,
    right_high: Signal<Local, Bits<HALF>>,
    high_difference: Signal<Local, Bits<WIDE>>,
    low_difference: Signal<Local, Bits<WIDE>>,
    halves: DFF<Halves>,
}

impl Logic for Compare {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, halves);
        self.left_high.next = self.left.val().get_bits::<HALF>(HALF) ^ SIGN.to_bits::<HALF>();
        self.right_high.next = self.right.val().get_bits::<HALF>(HALF) ^ SIGN.to_bits::<HALF>();
        self.high_difference.next =
            bit_cast::<WIDE, HALF>(self.left_high.val()) - bit_cast::<WIDE, HALF>(self.right_high.val());
        self.low_difference.next = bit_cast::<WIDE, HALF>(self.left.val().get_bits::<HALF>(0))
            - bit_cast::<WIDE, HALF>(self.right.val().get_bits::<HALF>(0));
        self.halves.d.next.high_less = self.high_difference.val().get_bit(HALF);
        self.halves.d.next.high_same =
            self.left.val().get_bits::<HALF>(HALF) == self.right.val().get_bits::<HALF>(HALF);
        self.halves.d.next.low_less = self.low_difference.val().get_bit(HALF);
        self.halves.d.next.low_same =
            self.left.val().get_bits::<HALF>(0) == self.right.val().get_bits::<HALF>(0);
        if !self.enabled.val() {
            self.halves.d.next = 0.into();
        }

        self.less.next =
            self.halves.q.val().high_less || (self.halves.q.val().high_same && self.halves.q.val().low_less);
        self.same.next = self.halves.q.val().high_same && self.halves.q.val().low_same;
    }
}
