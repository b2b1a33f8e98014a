//! Numbers the beats of each packet, and drops the packets that are not to be read. Latency 3.
//!
//! The choice is made on the second beat, which completes the packet's header. The first beat is
//! always passed on: it holds no message, and only tells the later stages that a packet begins.

use super::beat::Beat;
use rust_hdl::prelude::*;

/// A packet has at most two to this power of beats, which is 16 KiB.
const BEAT_BITS: usize = 11;
/// The lane of the second beat that holds the header's last byte.
const LAST_HEADER_LANE: usize = 3;

#[derive(LogicBlock, Default)]
pub struct Packets {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub tdata: Signal<In, Bits<64>>,
    pub tkeep: Signal<In, Bits<8>>,
    pub tlast: Signal<In, bool>,
    pub tvalid: Signal<In, bool>,
    /// `data` is a packet's first beat.
    pub opening: Signal<Out, bool>,
    /// `data` is its second beat, and the header is whole.
    pub header: Signal<Out, bool>,
    pub data: Signal<Out, Bits<64>>,
    /// In the clock after `header`: the packet is to be read.
    pub accept: Signal<In, bool>,
    pub to: Signal<Out, Beat>,
    /// A packet is too long or too short, or a beat before its last is not full.
    pub fault: Signal<Out, bool>,
    count: DFF<Bits<13>>,
    within_packet: DFF<bool>,
    beat1: DFF<Beat>,
    second1: DFF<bool>,
    keep1: Signal<Local, Bits<8>>,
    beat2: DFF<Beat>,
    second2: DFF<bool>,
    unsound2: DFF<bool>,
    beat3: DFF<Beat>,
    dropping: DFF<bool>,
}

impl Logic for Packets {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            count,
            within_packet,
            beat1,
            second1,
            beat2,
            second2,
            unsound2,
            beat3,
            dropping
        );
        self.beat1.d.next.data = self.tdata.val();
        self.beat1.d.next.keep = self.tkeep.val();
        self.beat1.d.next.at = self.count.q.val();
        self.beat1.d.next.first = !self.within_packet.q.val();
        self.beat1.d.next.last = self.tlast.val();
        self.beat1.d.next.valid = self.tvalid.val();
        self.second1.d.next = self.tvalid.val() && (self.count.q.val() == 1);
        if self.tvalid.val() {
            self.within_packet.d.next = !self.tlast.val();
            if self.tlast.val() {
                self.count.d.next = 0.into();
            } else if !self.count.q.val().get_bit(BEAT_BITS) {
                self.count.d.next = self.count.q.val() + 1;
            }
        }

        self.keep1.next = self.beat1.q.val().keep;
        self.data.next = self.beat1.q.val().data;
        self.opening.next = self.beat1.q.val().valid && self.beat1.q.val().first;
        self.header.next = self.second1.q.val() && self.keep1.val().get_bit(LAST_HEADER_LANE);
        self.beat2.d.next = self.beat1.q.val();
        self.second2.d.next = self.second1.q.val();
        self.unsound2.d.next = ((self.beat1.q.val().at.index() >> BEAT_BITS) != 0)
            || (!self.beat1.q.val().last && !self.beat1.q.val().keep.all())
            || (self.second1.q.val() && !self.header.val());

        self.beat3.d.next = self.beat2.q.val();
        self.fault.next = self.beat2.q.val().valid && self.unsound2.q.val();
        if self.second2.q.val() {
            self.dropping.d.next = !self.accept.val();
            self.beat3.d.next.valid = self.accept.val();
        } else if self.dropping.q.val() && !self.beat2.q.val().first {
            self.beat3.d.next.valid = false;
        }
        self.to.next = self.beat3.q.val();

        if self.reset.val() {
            self.count.d.next = 0.into();
            self.within_packet.d.next = false;
            self.beat1.d.next.valid = false;
            self.second1.d.next = false;
            self.beat2.d.next.valid = false;
            self.second2.d.next = false;
            self.beat3.d.next.valid = false;
        }
    }
}
