//! Walks every key after a reset or a clear, since block memory has no reset of its own.
//!
//! At each key the table and the lookups are wiped directly, and an empty quote goes down the
//! pipeline to wipe the standing quote and its lock. `ready` rises once the last has left it.

use crate::records::{Event, Key};
use limitgate_abi::{kind, priced};
use rust_hdl::prelude::*;

/// Clocks that the last empty quote takes to leave the pipeline and the lock memory.
const DRAIN_CLOCKS: usize = 10;

#[derive(LogicBlock, Default)]
pub struct Wipe<const WIPE_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, bool>,
    pub wiping: Signal<Out, bool>,
    pub key: Signal<Out, Key>,
    pub quote: Signal<Out, Event>,
    pub granted: Signal<In, bool>,
    pub ready: Signal<Out, bool>,
    count: DFF<Bits<17>>,
    /// Fills with ones, a bit per clock, after the walk.
    settled: DFF<Bits<DRAIN_CLOCKS>>,
}

impl<const WIPE_BITS: usize> Logic for Wipe<WIPE_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, settled);
        self.wiping.next = !self.count.q.val().get_bit(WIPE_BITS);
        self.key.next = self.count.q.val().into();
        self.ready.next = self.settled.q.val().get_bit(DRAIN_CLOCKS - 1);
        self.quote.next = 0.into();
        self.quote.next.kind = kind::QUOTE.to_bits();
        self.quote.next.priced = priced::NONE.to_bits();
        self.quote.next.sell = self.key.val().odd;
        self.quote.next.slot = self.key.val().slot;

        if self.count.q.val().get_bit(WIPE_BITS) {
            self.settled.d.next = (self.settled.q.val() << 1) | 1;
        } else if self.granted.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        if self.start.val() {
            self.count.d.next = 0.into();
            self.settled.d.next = 0.into();
        }
    }
}
