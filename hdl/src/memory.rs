//! A memory that may be written at any time. Read latency 2.
//!
//! A read gives what is written in the same clock, which a block memory by itself does not.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Memory<T: Synth, const ADDRESS_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<ADDRESS_BITS>>,
    pub item: Signal<Out, T>,
    pub writes: Signal<In, bool>,
    pub write_address: Signal<In, Bits<ADDRESS_BITS>>,
    pub write_item: Signal<In, T>,
    items: RAM<T, ADDRESS_BITS>,
    collided: DFF<bool>,
    written: DFF<T>,
    fetched: DFF<T>,
}

impl<T: Synth, const ADDRESS_BITS: usize> Logic for Memory<T, ADDRESS_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, collided, written, fetched);
        self.items.read_clock.next = self.clock.val();
        self.items.write_clock.next = self.clock.val();
        self.items.read_address.next = self.address.val();
        self.items.write_enable.next = self.writes.val();
        self.items.write_address.next = self.write_address.val();
        self.items.write_data.next = self.write_item.val();
        self.collided.d.next = self.writes.val() && (self.address.val() == self.write_address.val());
        self.written.d.next = self.write_item.val();
        self.fetched.d.next = self.items.read_data.val();
        if self.collided.q.val() {
            self.fetched.d.next = self.written.q.val();
        }
        self.item.next = self.fetched.q.val();
    }
}
