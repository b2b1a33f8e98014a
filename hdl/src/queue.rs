//! A queue that the core fills at one item per clock and the host drains through registers.
//!
//! An item is at the head 5 clocks after its push. One pushed into a full queue is dropped,
//! and raises `lost` until the next reset. A pop with nothing at the head does nothing.

use rust_hdl::prelude::*;

/// Clocks that an item takes to come out of the memory.
const FETCH_CLOCKS: usize = 3;

#[derive(LogicBlock, Default)]
pub struct Queue<T: Synth, const DEPTH_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub push: Signal<In, bool>,
    pub item: Signal<In, T>,
    pub pop: Signal<In, bool>,
    pub waiting: Signal<Out, bool>,
    pub head: Signal<Out, T>,
    pub lost: Signal<Out, bool>,
    memory: RAM<T, DEPTH_BITS>,
    offered: DFF<bool>,
    incoming: DFF<T>,
    write_at: DFF<Bits<DEPTH_BITS>>,
    read_at: DFF<Bits<DEPTH_BITS>>,
    held: Signal<Local, Bits<DEPTH_BITS>>,
    /// Two places early, because it is a clock late.
    full: DFF<bool>,
    dropped: DFF<bool>,
    /// Fills with ones while the head makes its way out of the memory.
    fetch: DFF<Bits<FETCH_CLOCKS>>,
    first: DFF<T>,
}

impl<T: Synth, const DEPTH_BITS: usize> Logic for Queue<T, DEPTH_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, offered, incoming, write_at, read_at, full, dropped, fetch, first);
        self.memory.read_clock.next = self.clock.val();
        self.memory.write_clock.next = self.clock.val();
        self.waiting.next = self.fetch.q.val().get_bit(FETCH_CLOCKS - 1);
        self.head.next = self.first.q.val();
        self.lost.next = self.dropped.q.val();

        self.offered.d.next = self.push.val();
        self.incoming.d.next = self.item.val();
        self.held.next = self.write_at.q.val() - self.read_at.q.val();
        self.full.d.next = !((!self.held.val()) >> 1).any();
        self.memory.write_address.next = self.write_at.q.val();
        self.memory.write_data.next = self.incoming.q.val();
        self.memory.write_enable.next = self.offered.q.val() && !self.full.q.val();
        if self.offered.q.val() && self.full.q.val() {
            self.dropped.d.next = true;
        } else if self.offered.q.val() {
            self.write_at.d.next = self.write_at.q.val() + 1;
        }

        self.memory.read_address.next = self.read_at.q.val();
        self.first.d.next = self.memory.read_data.val();
        if self.write_at.q.val() != self.read_at.q.val() {
            self.fetch.d.next = (self.fetch.q.val() << 1) | 1;
        }
        if self.pop.val() && self.waiting.val() {
            self.read_at.d.next = self.read_at.q.val() + 1;
            self.fetch.d.next = 0.into();
        }
        if self.reset.val() {
            self.offered.d.next = false;
            self.write_at.d.next = 0.into();
            self.read_at.d.next = 0.into();
            self.full.d.next = false;
            self.dropped.d.next = false;
            self.fetch.d.next = 0.into();
        }
    }
}
