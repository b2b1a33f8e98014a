//! A UART, 8N1, at the ABI's rate.

use crate::records::records;
use crate::settings;
use rust_hdl::prelude::*;

/// A start bit, eight bits of data and a stop bit.
const FRAME_BITS: usize = 10;

records! {
    Shifted {
        rest: 7,
        newest: 1,
    }
    /// A byte on the wire, inverted so that the line idles high from power-up.
    Frame {
        start: 1,
        data: 8,
    }
}

/// Samples the middle of each bit. `received` pulses in the stop bit.
#[derive(LogicBlock, Default)]
pub struct Receiver {
    pub clock: Signal<In, Clock>,
    pub line: Signal<In, bool>,
    pub received: Signal<Out, bool>,
    pub octet: Signal<Out, Bits<8>>,
    // Two flops, because the line is not in this clock's domain.
    low_raw: DFF<bool>,
    low: DFF<bool>,
    timer: DFF<Bits<8>>,
    bits_left: DFF<Bits<4>>,
    data: DFF<Shifted>,
    done: DFF<bool>,
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low_raw, low, timer, bits_left, data, done);
        self.received.next = self.done.q.val();
        self.octet.next = self.data.q.val().into();
        self.low_raw.d.next = !self.line.val();
        self.low.d.next = self.low_raw.q.val();
        self.done.d.next = false;
        self.timer.d.next = self.timer.q.val() - 1;
        if !self.bits_left.q.val().any() {
            self.timer.d.next = (settings::BIT_CLOCKS >> 1).to_bits();
            if self.low.q.val() {
                self.bits_left.d.next = FRAME_BITS.to_bits();
            }
        } else if self.timer.q.val() == 1 {
            self.timer.d.next = settings::BIT_CLOCKS.to_bits();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            if self.bits_left.q.val() == 1 {
                self.done.d.next = !self.low.q.val();
            } else {
                self.data.d.next.rest = self.octet.val().get_bits::<7>(1);
                self.data.d.next.newest = !self.low.q.val();
            }
        }
    }
}

/// Takes a byte on `send`, unless it is `busy`.
#[derive(LogicBlock, Default)]
pub struct Sender {
    pub clock: Signal<In, Clock>,
    pub send: Signal<In, bool>,
    pub octet: Signal<In, Bits<8>>,
    pub busy: Signal<Out, bool>,
    pub line: Signal<Out, bool>,
    frame: Signal<Local, Frame>,
    timer: DFF<Bits<8>>,
    /// A one for each bit still to send.
    bits_left: DFF<Bits<FRAME_BITS>>,
    lows: DFF<Bits<9>>,
}

impl Logic for Sender {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, timer, bits_left, lows);
        self.busy.next = self.bits_left.q.val().get_bit(0);
        self.line.next = !self.lows.q.val().get_bit(0);
        self.frame.next.start = true;
        self.frame.next.data = !self.octet.val();
        self.timer.d.next = self.timer.q.val() - 1;
        if !self.bits_left.q.val().get_bit(0) {
            self.timer.d.next = settings::BIT_CLOCKS.to_bits();
            if self.send.val() {
                self.bits_left.d.next = !bits::<FRAME_BITS>(0);
                self.lows.d.next = self.frame.val().into();
            }
        } else if self.timer.q.val() == 1 {
            self.timer.d.next = settings::BIT_CLOCKS.to_bits();
            self.bits_left.d.next = self.bits_left.q.val() >> 1;
            self.lows.d.next = self.lows.q.val() >> 1;
        }
    }
}
