//! The limit table, in two banks. Read latency 2.
//!
//! Events read the live bank and the host writes the spare one, so no event meets half an
//! update. `swap` exchanges them between one clock and the next.
//!
//! Each entry has its limits twice: in points, and in the wire's units. So no price has to be
//! multiplied by a display factor, and the front ends take no longer for it.

use crate::records::{Entry, Key, WireLimits};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Table<const KEY_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub slot: Signal<In, Bits<16>>,
    /// Reads the spare bank instead.
    pub peek: Signal<In, bool>,
    pub entry: Signal<Out, Entry>,
    pub wire_limits: Signal<Out, WireLimits>,
    pub swap: Signal<In, bool>,
    /// Writes the entry, and takes its limits for the wire's too.
    pub store: Signal<In, bool>,
    /// Writes only the wire's limits.
    pub store_wire: Signal<In, bool>,
    pub store_slot: Signal<In, Bits<32>>,
    pub store_entry: Signal<In, Bits<160>>,
    pub wiping: Signal<In, bool>,
    pub wipe_key: Signal<In, Key>,
    live: DFF<bool>,
    key: Signal<Local, Key>,
    address: Signal<Local, Bits<17>>,
    target: DFF<Key>,
    target_address: Signal<Local, Bits<17>>,
    value: DFF<Bits<160>>,
    in_table: Signal<Local, bool>,
    writing: DFF<bool>,
    writing_wire: DFF<bool>,
    banks: RAM<Bits<160>, KEY_BITS>,
    wire_banks: RAM<Bits<128>, KEY_BITS>,
    fetched: DFF<Entry>,
    fetched_wire: DFF<WireLimits>,
}

impl<const KEY_BITS: usize> Logic for Table<KEY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, live, target, value, writing, writing_wire, fetched, fetched_wire);
        self.banks.read_clock.next = self.clock.val();
        self.banks.write_clock.next = self.clock.val();
        self.wire_banks.read_clock.next = self.clock.val();
        self.wire_banks.write_clock.next = self.clock.val();

        self.key.next.slot = self.slot.val();
        self.key.next.odd = self.live.q.val() ^ self.peek.val();
        self.address.next = self.key.val().into();
        self.banks.read_address.next = self.address.val().get_bits::<KEY_BITS>(0);
        self.fetched.d.next = self.banks.read_data.val().into();
        self.entry.next = self.fetched.q.val();
        self.wire_banks.read_address.next = self.address.val().get_bits::<KEY_BITS>(0);
        self.fetched_wire.d.next = self.wire_banks.read_data.val().into();
        self.wire_limits.next = self.fetched_wire.q.val();
        self.live.d.next = (self.live.q.val() ^ self.swap.val()) && !self.reset.val();

        self.target.d.next.slot = self.store_slot.val().get_bits::<16>(0);
        self.target.d.next.odd = !self.live.q.val();
        self.value.d.next = self.store_entry.val();
        self.in_table.next = (self.store_slot.val().index() >> (KEY_BITS - 1)) == 0;
        self.writing.d.next = self.store.val() && self.in_table.val();
        self.writing_wire.d.next = (self.store.val() || self.store_wire.val()) && self.in_table.val();
        if self.wiping.val() {
            self.target.d.next = self.wipe_key.val();
            self.value.d.next = 0.into();
            self.writing.d.next = true;
            self.writing_wire.d.next = true;
        }
        self.target_address.next = self.target.q.val().into();
        self.banks.write_address.next = self.target_address.val().get_bits::<KEY_BITS>(0);
        self.banks.write_data.next = self.value.q.val();
        self.banks.write_enable.next = self.writing.q.val();
        self.wire_banks.write_address.next = self.target_address.val().get_bits::<KEY_BITS>(0);
        self.wire_banks.write_data.next = self.value.q.val().get_bits::<128>(0);
        self.wire_banks.write_enable.next = self.writing_wire.q.val();
    }
}
