//! Keeps a window of the bytes that each session has sent on, by their positions, so that a retransmission
//! can carry the very same. Read latency 4.
//!
//! There is a memory for each value of a position's low three bits, so a beat may begin anywhere.

use super::lanes::{Slide, Turn};
use super::marked::Marked;
use crate::settings;
use rust_hdl::prelude::*;

const BANKS: usize = 8;

#[derive(LogicBlock, Default)]
pub struct History<const HISTORY_BITS: usize> {
    pub clock: Signal<In, Clock>,
    /// The beat whose old bytes are wanted, and those bytes in its lanes.
    pub wanted: Signal<In, Marked>,
    pub bytes: Signal<Out, Bits<64>>,
    /// The beat whose fresh bytes are to be kept.
    pub sent: Signal<In, Marked>,
    banks: [RAM<Bits<8>, HISTORY_BITS>; BANKS],
    to_banks: Slide,
    to_lanes: Slide,
    written: Turn,
    row: Signal<Local, Bits<18>>,
    address: Signal<Local, Bits<18>>,
    octet: Signal<Local, Bits<8>>,
    gathered: Signal<Local, Bits<64>>,
    read_addresses: [DFF<Bits<HISTORY_BITS>>; BANKS],
    /// The bank of lane 0, at each of the first three clocks.
    first_banks: DFF<Bits<9>>,
    fetched: DFF<Bits<64>>,
    result: DFF<Bits<64>>,
}

impl<const HISTORY_BITS: usize> Logic for History<HISTORY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first_banks, fetched, result);
        self.to_banks.low.next = self.sent.val().data;
        self.to_banks.high.next = self.sent.val().data;
        self.to_banks.lane.next = bits::<3>(0) - self.sent.val().position.get_bits::<3>(0);
        self.written.mask.next = self.sent.val().fresh;
        self.written.lane.next = self.sent.val().position.get_bits::<3>(0);
        self.gathered.next = 0.into();
        for bank in 0..BANKS {
            self.banks[bank].read_clock.next = self.clock.val();
            self.banks[bank].write_clock.next = self.clock.val();
            self.read_addresses[bank].clock.next = self.clock.val();
            // The banks before that of lane 0 hold bytes of the next row.
            self.row.next = bit_cast::<18, 13>(self.wanted.val().position.get_bits::<13>(3));
            if bit_cast::<4, 3>(self.wanted.val().position.get_bits::<3>(0)).index() > bank {
                self.row.next = self.row.val() + 1;
            }
            self.address.next = (bit_cast::<18, 5>(self.wanted.val().session)
                << settings::ROW_BITS.to_bits::<5>())
                | (self.row.val() & settings::LAST_ROW.to_bits::<18>());
            self.read_addresses[bank].d.next = self.address.val().get_bits::<HISTORY_BITS>(0);
            self.banks[bank].read_address.next = self.read_addresses[bank].q.val();
            self.row.next = bit_cast::<18, 13>(self.sent.val().position.get_bits::<13>(3));
            if bit_cast::<4, 3>(self.sent.val().position.get_bits::<3>(0)).index() > bank {
                self.row.next = self.row.val() + 1;
            }
            self.address.next = (bit_cast::<18, 5>(self.sent.val().session)
                << settings::ROW_BITS.to_bits::<5>())
                | (self.row.val() & settings::LAST_ROW.to_bits::<18>());
            self.banks[bank].write_address.next = self.address.val().get_bits::<HISTORY_BITS>(0);
            self.banks[bank].write_data.next = self.to_banks.bytes.val().get_bits::<8>(8 * bank);
            self.banks[bank].write_enable.next = self.written.lanes.val().get_bit(bank);
            self.octet.next = self.banks[bank].read_data.val();
            self.gathered.next = (self.gathered.val() >> 8) | (bit_cast::<64, 8>(self.octet.val()) << 56);
        }
        self.first_banks.d.next =
            (self.first_banks.q.val() << 3) | bit_cast::<9, 3>(self.wanted.val().position.get_bits::<3>(0));
        self.fetched.d.next = self.gathered.val();
        self.to_lanes.low.next = self.fetched.q.val();
        self.to_lanes.high.next = self.fetched.q.val();
        self.to_lanes.lane.next = self.first_banks.q.val().get_bits::<3>(6);
        self.result.d.next = self.to_lanes.bytes.val();
        self.bytes.next = self.result.q.val();
    }
}
