//! A queue whose oldest item is always on show, from two clocks after its push. Its holder must
//! never fill it.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Fifo<T: Synth, const DEPTH_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub push: Signal<In, bool>,
    pub item: Signal<In, T>,
    pub held: Signal<Out, Bits<DEPTH_BITS>>,
    pub waiting: Signal<Out, bool>,
    pub head: Signal<Out, T>,
    /// Only while an item is waiting.
    pub pop: Signal<In, bool>,
    memory: RAM<T, DEPTH_BITS>,
    write_at: DFF<Bits<DEPTH_BITS>>,
    /// A clock behind `write_at`, so that no place is read as it is written.
    settled: DFF<Bits<DEPTH_BITS>>,
    read_at: DFF<Bits<DEPTH_BITS>>,
}

impl<T: Synth, const DEPTH_BITS: usize> Logic for Fifo<T, DEPTH_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, write_at, settled, read_at);
        self.memory.read_clock.next = self.clock.val();
        self.memory.write_clock.next = self.clock.val();
        self.memory.write_address.next = self.write_at.q.val();
        self.memory.write_data.next = self.item.val();
        self.memory.write_enable.next = self.push.val();
        if self.push.val() {
            self.write_at.d.next = self.write_at.q.val() + 1;
        }
        self.settled.d.next = self.write_at.q.val();
        self.held.next = self.write_at.q.val() - self.read_at.q.val();
        self.waiting.next = self.settled.q.val() != self.read_at.q.val();
        self.head.next = self.memory.read_data.val();
        self.memory.read_address.next = self.read_at.q.val();
        if self.pop.val() {
            self.memory.read_address.next = self.read_at.q.val() + 1;
            self.read_at.d.next = self.read_at.q.val() + 1;
        }
    }
}
