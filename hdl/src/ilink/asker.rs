//! Looks up the security id of each price that the reader gives, and asks the gate about it.
//!
//! A price is asked about 4 clocks after it is given.

use super::progress::Part;
use crate::lookup::{Binder, Lookup};
use crate::records::{Binding, Event};
use limitgate_abi::{kind, priced};
use rust_hdl::prelude::*;

const LATENCY: usize = 4;
const LAST_STAGE: usize = LATENCY - 1;

#[derive(LogicBlock, Default)]
pub struct Asker<const BUCKET_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub binder: Binder,
    /// A clock before an order's first price, or before where that would be.
    pub looks_up: Signal<In, bool>,
    pub security: Signal<In, Bits<32>>,
    pub part: Signal<In, Part>,
    /// The gate is asked while this is valid.
    pub asked: Signal<Out, Part>,
    pub job: Signal<Out, Event>,
    pub binding: Signal<Out, Binding>,
    lookup: Lookup<BUCKET_BITS>,
    oldest: Signal<Local, Part>,
    parts: [DFF<Part>; LATENCY],
}

impl<const BUCKET_BITS: usize> Logic for Asker<BUCKET_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, lookup);
        Binder::link(&mut self.binder, &mut self.lookup.binder);
        self.lookup.reset.next = self.reset.val();
        self.lookup.start.next = self.looks_up.val();
        self.lookup.security.next = self.security.val();
        self.lookup.job.next = 0.into();
        for stage in 0..LATENCY {
            self.parts[stage].clock.next = self.clock.val();
        }
        self.parts[0].d.next = self.part.val();
        for stage in 1..LATENCY {
            self.parts[stage].d.next = self.parts[stage - 1].q.val();
        }

        self.oldest.next = self.parts[LAST_STAGE].q.val();
        self.asked.next = self.oldest.val();
        self.binding.next = self.lookup.binding.val();
        self.job.next = 0.into();
        self.job.next.kind = kind::ORDER.to_bits();
        self.job.next.slot = self.lookup.binding.val().slot;
        self.job.next.price = self.oldest.val().price;
        if !self.oldest.val().has_price {
            self.job.next.priced = priced::NONE.to_bits();
        }
        self.job.next.sell = self.oldest.val().sell;
        // A cross buys and sells at one price.
        self.job.next.is_strict = self.oldest.val().is_stop || self.oldest.val().is_cross;
        self.job.next.is_good_till = self.oldest.val().is_good_till;
        self.job.next.has_stop = self.oldest.val().has_stop;
        self.job.next.is_quote = self.oldest.val().is_quote;
        self.job.next.is_replace = self.oldest.val().is_replace;
    }
}
