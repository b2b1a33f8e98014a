//! Compares a price with a lower and an upper limit. Latency 1.
//!
//! There is a pair of comparators for each unit that a price may be in, since a choice of limits
//! in front of one pair would lengthen the core's slowest path.

use crate::compare::Compare;
use crate::records::{Entry, WireLimits};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Bounds {
    pub clock: Signal<In, Clock>,
    pub price: Signal<In, Bits<64>>,
    /// The price is in the wire's units, not in points.
    pub wire_units: Signal<In, bool>,
    pub entry: Signal<In, Entry>,
    pub wire_limits: Signal<In, WireLimits>,
    pub below: Signal<Out, bool>,
    pub at_low: Signal<Out, bool>,
    pub above: Signal<Out, bool>,
    pub at_high: Signal<Out, bool>,
    low: Compare,
    high: Compare,
    wire_low: Compare,
    wire_high: Compare,
}

impl Logic for Bounds {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, low, high, wire_low, wire_high);
        self.low.enabled.next = !self.wire_units.val();
        self.low.left.next = self.price.val();
        self.low.right.next = self.entry.val().low;
        self.high.enabled.next = !self.wire_units.val();
        self.high.left.next = self.entry.val().high;
        self.high.right.next = self.price.val();
        self.wire_low.enabled.next = self.wire_units.val();
        self.wire_low.left.next = self.price.val();
        self.wire_low.right.next = self.wire_limits.val().low;
        self.wire_high.enabled.next = self.wire_units.val();
        self.wire_high.left.next = self.wire_limits.val().high;
        self.wire_high.right.next = self.price.val();

        self.below.next = self.low.less.val() || self.wire_low.less.val();
        self.at_low.next = self.low.same.val() || self.wire_low.same.val();
        self.above.next = self.high.less.val() || self.wire_high.less.val();
        self.at_high.next = self.high.same.val() || self.wire_high.same.val();
    }
}
