//! Turns frames into XGMII, with a preamble and an FCS. The start leaves two clocks after the first beat is
//! offered, and each beat two clocks after it is taken.
//!
//! The first beat is taken a clock late, so that the source may pause once. A frame whose source pauses for
//! longer, or that is marked as bad, ends with a wrong FCS. Frames must have 60 bytes.
//!
//! Gaps are 12 bytes on average, by the deficit idle count of IEEE 802.3's clause 46. Once in 1,024 clocks one
//! may be four bytes shorter, as a PHY's may, so that a source whose clock is faster never gets ahead.

use super::crc::WideCrc;
use crate::records::records;
use rust_hdl::prelude::*;

const IDLES: usize = 0x0707_0707_0707_0707;
const PREAMBLE: usize = 0xd555_5555_5555_55fb;
const TERMINATE: usize = 0xfd;
/// Two columns that signal a remote fault.
const REMOTE_FAULTS: usize = 0x0200_009c_0200_009c;
const SIGNAL_LANES: usize = 0x11;
/// The FCS and the gap, in columns of four bytes.
const TRAILING_COLUMNS: usize = 4;

records! {
    /// The bytes that follow a frame's own.
    Trailer {
        fcs: 32,
        ending: 8,
        idles: 64,
        more_idles: 24,
    }
    Lanes {
        data: 64,
        control: 8,
    }
}

#[derive(LogicBlock, Default)]
pub struct XgmiiSender {
    pub clock: Signal<In, Clock>,
    pub tdata: Signal<In, Bits<64>>,
    pub tkeep: Signal<In, Bits<8>>,
    pub tlast: Signal<In, bool>,
    pub tuser: Signal<In, bool>,
    pub tvalid: Signal<In, bool>,
    pub tready: Signal<Out, bool>,
    /// From this port's receiver, on any clock. Frames are discarded during either.
    pub local_fault: Signal<In, bool>,
    pub remote_fault: Signal<In, bool>,
    pub txd: Signal<Out, Bits<64>>,
    pub txc: Signal<Out, Bits<8>>,
    crc: WideCrc,
    last_crc: WideCrc,
    mixed: Signal<Local, Bits<64>>,
    /// How many of the beat's bytes are kept, less one.
    count: Signal<Local, Bits<3>>,
    shift: Signal<Local, Bits<7>>,
    ends: Signal<Local, bool>,
    starts: Signal<Local, bool>,
    /// In bytes: from the start of the last beat's clock to where the next frame is due, and then in columns.
    due: Signal<Local, Bits<6>>,
    trailer: Signal<Local, Trailer>,
    trailer_bits: Signal<Local, Bits<128>>,
    controls: Signal<Local, Bits<16>>,
    plain: Signal<Local, Lanes>,
    local_faults: DFF<Bits<2>>,
    remote_faults: DFF<Bits<2>>,
    is_sending: DFF<bool>,
    /// The rest of a frame is being taken, and not sent.
    is_discarding: DFF<bool>,
    /// The frame starts in lane 4; and the next one may start there at the earliest.
    is_shifted: DFF<bool>,
    is_next_shifted: DFF<bool>,
    /// The clocks until the next frame may start.
    pause: DFF<Bits<2>>,
    deficit: DFF<Bits<2>>,
    age: DFF<Bits<10>>,
    has_credit: DFF<bool>,
    remainder: DFF<Bits<32>>,
    /// The number after each name is its clock.
    lanes1: DFF<Lanes>,
    is_last1: DFF<bool>,
    is_bad1: DFF<bool>,
    count1: DFF<Bits<3>>,
    /// The last bytes at the end of a word, and the part of the CRC that they do not reach.
    last_bytes1: DFF<Bits<64>>,
    unreached1: DFF<Bits<32>>,
    is_shifted1: DFF<bool>,
    /// What of the trailer did not fit in the last beat's clock.
    spill: DFF<Lanes>,
    is_spilling: DFF<bool>,
    earlier: DFF<Lanes>,
    result: DFF<Lanes>,
}

impl Logic for XgmiiSender {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            local_faults,
            remote_faults,
            is_sending,
            is_discarding,
            is_shifted,
            is_next_shifted
        );
        dff_setup!(
            self, clock, pause, deficit, age, has_credit, remainder, lanes1, is_last1, is_bad1, count1
        );
        dff_setup!(self, clock, last_bytes1, unreached1, is_shifted1, spill, is_spilling, earlier, result);
        self.local_faults.d.next = self.local_faults.q.val() << 1;
        if self.local_fault.val() {
            self.local_faults.d.next = (self.local_faults.q.val() << 1) | 1;
        }
        self.remote_faults.d.next = self.remote_faults.q.val() << 1;
        if self.remote_fault.val() {
            self.remote_faults.d.next = (self.remote_faults.q.val() << 1) | 1;
        }
        self.age.d.next = self.age.q.val() + 1;
        if self.age.q.val().all() {
            self.has_credit.d.next = true;
        }

        // Clock 0.
        self.tready.next = self.is_sending.q.val() || self.is_discarding.q.val();
        self.starts.next = self.tvalid.val()
            && !self.is_sending.q.val()
            && !self.is_discarding.q.val()
            && !self.pause.q.val().any();
        self.ends.next = self.is_sending.q.val() && (self.tlast.val() || !self.tvalid.val());
        self.count.next = 0.into();
        for lane in 1..8 {
            if self.tkeep.val().get_bit(lane) || !self.tvalid.val() {
                self.count.next = lane.to_bits();
            }
        }
        self.mixed.next = self.tdata.val() ^ bit_cast::<64, 32>(self.remainder.q.val());
        self.crc.data.next = self.mixed.val();
        self.remainder.d.next = !bits::<32>(0);
        self.lanes1.d.next.data = IDLES.to_bits();
        self.lanes1.d.next.control = !bits::<8>(0);
        if self.is_sending.q.val() {
            self.remainder.d.next = self.crc.result.val();
            self.lanes1.d.next.data = self.tdata.val();
            self.lanes1.d.next.control = 0.into();
        }
        self.shift.next = bit_cast::<7, 3>(self.count.val()) << 3;
        self.last_bytes1.d.next = self.mixed.val() << (bits::<7>(56) - self.shift.val());
        self.unreached1.d.next = (self.remainder.q.val() >> 8) >> self.shift.val();
        self.is_last1.d.next = self.ends.val();
        self.is_bad1.d.next = self.tuser.val() || !self.tvalid.val();
        self.count1.d.next = self.count.val();
        self.is_shifted1.d.next = self.is_shifted.q.val();

        if self.pause.q.val().any() {
            self.pause.d.next = self.pause.q.val() - 1;
        } else if !self.is_sending.q.val() {
            // A frame that is not ready when it is due starts later, which makes up the deficit.
            self.is_next_shifted.d.next = false;
            if !self.tvalid.val() {
                self.deficit.d.next = 0.into();
            }
        }
        if self.starts.val()
            && (self.local_faults.q.val().get_bit(1) || self.remote_faults.q.val().get_bit(1))
        {
            self.is_discarding.d.next = true;
        } else if self.starts.val() {
            self.is_sending.d.next = true;
            self.is_shifted.d.next = self.is_next_shifted.q.val();
            self.is_shifted1.d.next = self.is_next_shifted.q.val();
            self.lanes1.d.next.data = PREAMBLE.to_bits();
            self.lanes1.d.next.control = 1.into();
        }
        if self.is_discarding.q.val() && self.tvalid.val() && self.tlast.val() {
            self.is_discarding.d.next = false;
        }
        self.due.next = bit_cast::<6, 3>(self.count.val())
            + bit_cast::<6, 2>(self.deficit.q.val())
            + (4 * TRAILING_COLUMNS + 1).to_bits::<6>();
        if self.is_shifted.q.val() && !self.has_credit.q.val() {
            self.due.next = self.due.val() + 4;
        } else if !self.is_shifted.q.val() && self.has_credit.q.val() {
            self.due.next = self.due.val() - 4;
        }
        if self.ends.val() {
            self.is_sending.d.next = false;
            self.is_discarding.d.next = !self.tvalid.val();
            self.deficit.d.next = self.due.val().get_bits::<2>(0);
            self.is_next_shifted.d.next = self.due.val().get_bit(2);
            self.pause.d.next = self.due.val().get_bits::<2>(3) - 1;
            self.has_credit.d.next = false;
        }

        // Clock 1.
        self.last_crc.data.next = self.last_bytes1.q.val();
        self.trailer.next.fcs = !(self.last_crc.result.val() ^ self.unreached1.q.val());
        self.trailer.next.ending = TERMINATE.to_bits();
        if self.is_bad1.q.val() {
            self.trailer.next.fcs = self.last_crc.result.val() ^ self.unreached1.q.val();
        }
        self.trailer.next.idles = IDLES.to_bits();
        self.trailer.next.more_idles = bits::<24>(0x07_0707);
        self.shift.next = bit_cast::<7, 3>(self.count1.q.val()) << 3;
        self.trailer_bits.next = self.trailer.val().into();
        self.trailer_bits.next = (self.trailer_bits.val() << 8) << self.shift.val();
        self.controls.next = (!bits::<16>(0) << 5) << self.count1.q.val();
        self.plain.next = self.lanes1.q.val();
        if self.is_last1.q.val() {
            self.plain.next.data = (self.lanes1.q.val().data & !((!bits::<64>(0) << 8) << self.shift.val()))
                | self.trailer_bits.val().get_bits::<64>(0);
            self.plain.next.control = self.controls.val().get_bits::<8>(0);
        } else if self.is_spilling.q.val() && self.lanes1.q.val().control.all() {
            self.plain.next = self.spill.q.val();
        }
        self.is_spilling.d.next = self.is_last1.q.val();
        self.spill.d.next.data = self.trailer_bits.val().get_bits::<64>(64);
        self.spill.d.next.control = self.controls.val().get_bits::<8>(8);
        self.earlier.d.next.data = IDLES.to_bits();
        self.earlier.d.next.control = !bits::<8>(0);
        self.result.d.next = self.plain.val();
        if self.is_shifted1.q.val() {
            self.earlier.d.next = self.plain.val();
            self.result.d.next.data = (self.plain.val().data << 32) | (self.earlier.q.val().data >> 32);
            self.result.d.next.control =
                (self.plain.val().control << 4) | (self.earlier.q.val().control >> 4);
        }
        if self.local_faults.q.val().get_bit(1) {
            self.result.d.next.data = REMOTE_FAULTS.to_bits();
            self.result.d.next.control = SIGNAL_LANES.to_bits();
        } else if self.remote_faults.q.val().get_bit(1) {
            self.result.d.next.data = IDLES.to_bits();
            self.result.d.next.control = !bits::<8>(0);
        }
        self.txd.next = self.result.q.val().data;
        self.txc.next = self.result.q.val().control;
    }
}
