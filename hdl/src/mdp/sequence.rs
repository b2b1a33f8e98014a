//! Numbers the beats, drops packets already seen on the other feed, and finds gaps. Latency 3.
//!
//! Packet 1 is expected after reset. A packet may have up to 16 KiB.

use super::Beat;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Sequence {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub tdata: Signal<In, Bits<64>>,
    pub tkeep: Signal<In, Bits<8>>,
    pub tlast: Signal<In, bool>,
    pub tvalid: Signal<In, bool>,
    pub restore: Signal<In, bool>,
    pub next_sequence: Signal<In, Bits<32>>,
    pub to: Signal<Out, Beat>,
    pub duplicate: Signal<Out, bool>,
    pub fault: Signal<Out, bool>,
    count: DFF<Bits<13>>,
    within_packet: DFF<bool>,
    beat1: DFF<Beat>,
    data1: Signal<Local, Bits<64>>,
    beat2: DFF<Beat>,
    old2: DFF<bool>,
    due2: DFF<bool>,
    after2: DFF<Bits<32>>,
    ragged2: DFF<bool>,
    beat3: DFF<Beat>,
    expected: DFF<Bits<32>>,
    dropping: DFF<bool>,
}

impl Logic for Sequence {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            count,
            within_packet,
            beat1,
            beat2,
            old2,
            due2,
            after2,
            ragged2,
            beat3,
            expected,
            dropping
        );
        self.beat1.d.next.data = self.tdata.val();
        self.beat1.d.next.keep = self.tkeep.val();
        self.beat1.d.next.at = self.count.q.val();
        self.beat1.d.next.first = !self.within_packet.q.val();
        self.beat1.d.next.last = self.tlast.val();
        self.beat1.d.next.valid = self.tvalid.val();
        if self.tvalid.val() {
            self.within_packet.d.next = !self.tlast.val();
            if self.tlast.val() {
                self.count.d.next = 0.into();
            } else if !self.count.q.val().get_bit(11) {
                self.count.d.next = self.count.q.val() + 1;
            }
        }

        self.data1.next = self.beat1.q.val().data;
        self.beat2.d.next = self.beat1.q.val();
        self.old2.d.next = self.data1.val().get_bits::<32>(0) < self.expected.q.val();
        self.due2.d.next = self.data1.val().get_bits::<32>(0) == self.expected.q.val();
        self.after2.d.next = self.data1.val().get_bits::<32>(0) + 1;
        self.ragged2.d.next = ((self.beat1.q.val().at >> 11) != 0)
            || (!self.beat1.q.val().last && !self.beat1.q.val().keep.all());

        self.beat3.d.next = self.beat2.q.val();
        self.duplicate.next = false;
        self.fault.next = self.beat2.q.val().valid && self.ragged2.q.val();
        if self.beat2.q.val().valid && self.beat2.q.val().first {
            self.dropping.d.next = self.old2.q.val();
            self.duplicate.next = self.old2.q.val();
            if self.old2.q.val() {
                self.beat3.d.next.valid = false;
            } else {
                self.expected.d.next = self.after2.q.val();
                self.fault.next = self.ragged2.q.val() || !self.due2.q.val();
            }
        } else if self.dropping.q.val() {
            self.beat3.d.next.valid = false;
        }
        self.to.next = self.beat3.q.val();

        if self.restore.val() {
            self.expected.d.next = self.next_sequence.val();
        }
        if self.reset.val() {
            self.count.d.next = 0.into();
            self.within_packet.d.next = false;
            self.beat1.d.next.valid = false;
            self.beat2.d.next.valid = false;
            self.beat3.d.next.valid = false;
            self.expected.d.next = 1.into();
        }
    }
}
