//! The port through which the host sends events, one at a time.
//!
//! The answer's `count` steps only once any lock report that the event caused can be read.

use crate::records::{Answer, Entry, Event, WireLimits, records};
use rust_hdl::prelude::*;

/// Clocks from an answer until a lock report that it caused can be read.
const REPORT_CLOCKS: usize = 8;

records! {
    Sent {
        price: 64,
        word: 32,
        tag: 32,
    }
}

#[derive(LogicBlock, Default)]
pub struct HostPort {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub send: Signal<In, bool>,
    pub word: Signal<In, Bits<32>>,
    pub data: Signal<In, Bits<160>>,
    pub asks: Signal<Out, bool>,
    pub job: Signal<Out, Event>,
    pub granted: Signal<In, bool>,
    /// `entry` and `wire_limits` are what the event has met.
    pub met: Signal<In, bool>,
    pub entry: Signal<In, Entry>,
    pub wire_limits: Signal<In, WireLimits>,
    pub answered: Signal<In, bool>,
    pub answer: Signal<In, Answer>,
    pub last_answer: Signal<Out, Bits<64>>,
    pub readback: Signal<Out, Bits<160>>,
    pub wire_readback: Signal<Out, Bits<128>>,
    sent: DFF<Sent>,
    packed_job: Signal<Local, Bits<128>>,
    pending: DFF<bool>,
    last: DFF<Answer>,
    seen: DFF<Entry>,
    seen_wire: DFF<WireLimits>,
    /// Follows an answer for as long as its lock report takes to become readable.
    delay: DFF<Bits<REPORT_CLOCKS>>,
}

impl Logic for HostPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sent, pending, last, seen, seen_wire, delay);
        self.packed_job.next = self.sent.q.val().into();
        self.job.next = self.packed_job.val().into();
        self.asks.next = self.pending.q.val();
        self.last_answer.next = self.last.q.val().into();
        self.readback.next = self.seen.q.val().into();

        self.wire_readback.next = self.seen_wire.q.val().into();

        self.pending.d.next = self.send.val() || (self.pending.q.val() && !self.granted.val());
        self.sent.d.next.tag = 0.into();
        if self.send.val() {
            self.sent.d.next.price = self.data.val().get_bits::<64>(0);
            self.sent.d.next.word = self.word.val();
        }
        if self.met.val() {
            self.seen.d.next = self.entry.val();
            self.seen_wire.d.next = self.wire_limits.val();
        }
        self.delay.d.next = self.delay.q.val() << 1;
        if self.answered.val() {
            self.last.d.next = self.answer.val();
            self.delay.d.next = (self.delay.q.val() << 1) | 1;
        }
        self.last.d.next.count = self.last.q.val().count;
        if self.delay.q.val().get_bit(REPORT_CLOCKS - 1) {
            self.last.d.next.count = self.last.q.val().count + 1;
        }
        if self.reset.val() {
            self.pending.d.next = false;
            self.delay.d.next = 0.into();
            self.last.d.next.count = 0.into();
        }
    }
}
