//! Remembers each side's lock, and passes on only the changes. One per clock, latency 2.

use crate::records::{Key, Report};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Locks<const KEY_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub valid: Signal<In, bool>,
    pub lock: Signal<In, Report>,
    pub changed: Signal<Out, bool>,
    pub report: Signal<Out, Report>,
    key: Signal<Local, Key>,
    address: Signal<Local, Bits<17>>,
    memory: RAM<bool, KEY_BITS>,
    valid1: DFF<bool>,
    lock1: DFF<Report>,
    address1: DFF<Bits<KEY_BITS>>,
    /// The memory was read as the lock just ahead was written to the same place.
    collided1: DFF<bool>,
    valid2: DFF<bool>,
    lock2: DFF<Report>,
    was2: DFF<bool>,
}

impl<const KEY_BITS: usize> Logic for Locks<KEY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, valid1, lock1, address1, collided1, valid2, lock2, was2);
        self.memory.read_clock.next = self.clock.val();
        self.memory.write_clock.next = self.clock.val();

        self.key.next.slot = self.lock.val().slot;
        self.key.next.odd = self.lock.val().sell;
        self.address.next = self.key.val().into();
        self.memory.read_address.next = self.address.val().get_bits::<KEY_BITS>(0);
        self.valid1.d.next = self.valid.val();
        self.lock1.d.next = self.lock.val();
        self.address1.d.next = self.address.val().get_bits::<KEY_BITS>(0);
        self.collided1.d.next =
            self.valid1.q.val() && (self.address1.q.val() == self.address.val().get_bits::<KEY_BITS>(0));

        self.memory.write_address.next = self.address1.q.val();
        self.memory.write_data.next = self.lock1.q.val().locked;
        self.memory.write_enable.next = self.valid1.q.val();
        self.valid2.d.next = self.valid1.q.val();
        self.lock2.d.next = self.lock1.q.val();
        self.was2.d.next = self.memory.read_data.val();
        if self.collided1.q.val() {
            self.was2.d.next = self.lock2.q.val().locked;
        }

        self.changed.next = self.valid2.q.val() && (self.was2.q.val() != self.lock2.q.val().locked);
        self.report.next = self.lock2.q.val();
    }
}
