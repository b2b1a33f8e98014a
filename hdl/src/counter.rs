//! Counts pulses, and wraps. Latency 2.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Counter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub pulse: Signal<In, bool>,
    pub total: Signal<Out, Bits<32>>,
    seen: DFF<bool>,
    count: DFF<Bits<32>>,
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, seen, count);
        self.total.next = self.count.q.val();
        self.seen.d.next = self.pulse.val();
        if self.seen.q.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        if self.reset.val() {
            self.seen.d.next = false;
            self.count.d.next = 0.into();
        }
    }
}
