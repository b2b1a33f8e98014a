//! Keeps the last 8,192 bytes that each session has sent on, by their sequence numbers, so that a
//! retransmission can carry the very same. Read latency 2.
//!
//! There is a memory for each value of a sequence number's low three bits, so a beat may begin anywhere.

use super::lanes::{Slide, Turn};
use super::marked::Marked;
use crate::records::records;
use rust_hdl::prelude::*;

const BANKS: usize = 8;

records! {
    BankAddress {
        row: 10,
        session: 2,
    }
}

#[derive(LogicBlock, Default)]
pub struct History {
    pub clock: Signal<In, Clock>,
    /// The beat whose old bytes are wanted, and those bytes in its lanes.
    pub wanted: Signal<In, Marked>,
    pub bytes: Signal<Out, Bits<64>>,
    /// The beat whose fresh bytes are to be kept.
    pub sent: Signal<In, Marked>,
    banks: [RAM<Bits<8>, 12>; BANKS],
    to_banks: Slide,
    to_lanes: Slide,
    written: Turn,
    address: Signal<Local, BankAddress>,
    octet: Signal<Local, Bits<8>>,
    fetched: Signal<Local, Bits<64>>,
    first_bank: DFF<Bits<3>>,
    result: DFF<Bits<64>>,
}

impl Logic for History {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first_bank, result);
        self.to_banks.low.next = self.sent.val().data;
        self.to_banks.high.next = self.sent.val().data;
        self.to_banks.lane.next = bits::<3>(0) - self.sent.val().stream.get_bits::<3>(0);
        self.written.mask.next = self.sent.val().fresh;
        self.written.lane.next = self.sent.val().stream.get_bits::<3>(0);
        self.fetched.next = 0.into();
        for bank in 0..BANKS {
            self.banks[bank].read_clock.next = self.clock.val();
            self.banks[bank].write_clock.next = self.clock.val();
            // The banks before that of lane 0 hold bytes of the next row.
            self.address.next.session = self.wanted.val().session;
            self.address.next.row = self.wanted.val().stream.get_bits::<10>(3);
            if bit_cast::<4, 3>(self.wanted.val().stream.get_bits::<3>(0)).index() > bank {
                self.address.next.row = self.wanted.val().stream.get_bits::<10>(3) + 1;
            }
            self.banks[bank].read_address.next = self.address.val().into();
            self.address.next.session = self.sent.val().session;
            self.address.next.row = self.sent.val().stream.get_bits::<10>(3);
            if bit_cast::<4, 3>(self.sent.val().stream.get_bits::<3>(0)).index() > bank {
                self.address.next.row = self.sent.val().stream.get_bits::<10>(3) + 1;
            }
            self.banks[bank].write_address.next = self.address.val().into();
            self.banks[bank].write_data.next = self.to_banks.bytes.val().get_bits::<8>(8 * bank);
            self.banks[bank].write_enable.next = self.written.lanes.val().get_bit(bank);
            self.octet.next = self.banks[bank].read_data.val();
            self.fetched.next = (self.fetched.val() >> 8) | (bit_cast::<64, 8>(self.octet.val()) << 56);
        }
        self.first_bank.d.next = self.wanted.val().stream.get_bits::<3>(0);
        self.to_lanes.low.next = self.fetched.val();
        self.to_lanes.high.next = self.fetched.val();
        self.to_lanes.lane.next = self.first_bank.q.val();
        self.result.d.next = self.to_lanes.bytes.val();
        self.bytes.next = self.result.q.val();
    }
}
