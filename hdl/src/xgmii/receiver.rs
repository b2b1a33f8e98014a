//! Turns XGMII into frames with no preamble and no FCS. Latency 3, and half a clock more for a frame that
//! starts in lane 4.
//!
//! A frame is bad if its FCS is wrong, if it has under 64 bytes, or if anything but a terminate ends it.
//! Link faults are reported as IEEE 802.3 has them in clause 46: after four signals of one kind, until 128
//! columns have had none.

use super::crc::{Residues, WideCrc};
use crate::records::records;
use rust_hdl::prelude::*;

const LANES: usize = 8;
// XGMII's control characters.
const START: usize = 0xfb;
const TERMINATE: usize = 0xfd;
/// A column that signals a local fault, and one that signals a remote fault.
const LOCAL_FAULT: usize = 0x0100_009c;
const REMOTE_FAULT: usize = 0x0200_009c;
/// The byte that ends a preamble.
const DELIMITER: usize = 0xd5;
/// The bit of `quiet` that is set after 128 columns.
const QUIET_BIT: usize = 6;

records! {
    /// Eight lanes with the frame's own first byte in lane 0.
    Column {
        data: 64,
        control: 8,
    }
}

#[derive(LogicBlock, Default)]
pub struct XgmiiReceiver {
    pub clock: Signal<In, Clock>,
    pub rxd: Signal<In, Bits<64>>,
    pub rxc: Signal<In, Bits<8>>,
    pub tdata: Signal<Out, Bits<64>>,
    pub tkeep: Signal<Out, Bits<8>>,
    pub tlast: Signal<Out, bool>,
    pub tuser: Signal<Out, bool>,
    pub tvalid: Signal<Out, bool>,
    pub local_fault: Signal<Out, bool>,
    pub remote_fault: Signal<Out, bool>,
    crc: WideCrc,
    residues: Residues,
    aligned: Signal<Local, Column>,
    /// The lanes before the first control character.
    leading: Signal<Local, Bits<8>>,
    terminates: Signal<Local, Bits<8>>,
    mask: Signal<Local, Bits<64>>,
    is_early_start: Signal<Local, bool>,
    ends: Signal<Local, bool>,
    is_local: Signal<Local, bool>,
    is_remote: Signal<Local, bool>,
    /// The frame started in lane 4, so each of its beats begins in the second half of the clock before.
    is_shifted: DFF<bool>,
    earlier: DFF<Column>,
    /// The number after each name is its clock. Lanes from a control character on are zeros.
    data1: DFF<Bits<64>>,
    leading1: DFF<Bits<8>>,
    /// A bit for the lane of the first control character, if that is a terminate.
    terminate1: DFF<Bits<8>>,
    starts1: DFF<bool>,
    in_frame1: DFF<bool>,
    remainder: DFF<Bits<32>>,
    /// Fills with ones over the frame's first eight beats.
    length: DFF<Bits<8>>,
    data2: DFF<Bits<64>>,
    leading2: DFF<Bits<8>>,
    terminate2: DFF<Bits<8>>,
    is_valid2: DFF<bool>,
    is_long2: DFF<bool>,
    data3: DFF<Bits<64>>,
    keep3: DFF<Bits<8>>,
    is_last3: DFF<bool>,
    is_valid3: DFF<bool>,
    /// The last beat is in the clock after its terminate, and this is whether the frame is sound.
    is_late3: DFF<bool>,
    was_sound: DFF<bool>,
    /// Fills with ones, a bit for each signal of one kind.
    signals: DFF<Bits<4>>,
    signals_remote: DFF<bool>,
    quiet: DFF<Bits<7>>,
    has_local_fault: DFF<bool>,
    has_remote_fault: DFF<bool>,
}

impl Logic for XgmiiReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, is_shifted, earlier, data1, leading1, terminate1, starts1, in_frame1, remainder
        );
        dff_setup!(
            self, clock, length, data2, leading2, terminate2, is_valid2, data3, keep3, is_last3, is_valid3
        );
        dff_setup!(
            self,
            clock,
            is_late3,
            is_long2,
            was_sound,
            signals,
            signals_remote,
            quiet,
            has_local_fault,
            has_remote_fault
        );
        self.earlier.d.next.data = self.rxd.val();
        self.earlier.d.next.control = self.rxc.val();
        self.is_early_start.next =
            self.rxc.val().get_bit(0) && (self.rxd.val().get_bits::<8>(0).index() == START);
        self.aligned.next.data = self.rxd.val();
        self.aligned.next.control = self.rxc.val();
        if self.is_shifted.q.val() {
            self.aligned.next.data = (self.rxd.val() << 32) | (self.earlier.q.val().data >> 32);
            self.aligned.next.control = (self.rxc.val() << 4) | (self.earlier.q.val().control >> 4);
        }
        self.starts1.d.next = (self.is_early_start.val()
            && !self.rxc.val().get_bits::<7>(1).any()
            && (self.rxd.val().get_bits::<8>(56).index() == DELIMITER))
            || (self.is_shifted.q.val()
                && (self.aligned.val().control.index() == 1)
                && (self.aligned.val().data.get_bits::<8>(0).index() == START)
                && (self.aligned.val().data.get_bits::<8>(56).index() == DELIMITER));
        if self.rxc.val().get_bit(4) && (self.rxd.val().get_bits::<8>(32).index() == START) {
            self.is_shifted.d.next = true;
        } else if self.is_early_start.val() {
            self.is_shifted.d.next = false;
        }
        self.leading.next = 0.into();
        self.terminates.next = 0.into();
        self.mask.next = 0.into();
        for lane in 0..LANES {
            self.leading.next = self
                .leading
                .val()
                .replace_bit(lane, !(self.aligned.val().control << (7 - lane).to_bits::<3>()).any());
            if self.leading.val().get_bit(lane) {
                self.mask.next = self.mask.val() | (bits::<64>(0xff) << (8 * lane).to_bits::<6>());
            }
            self.terminates.next = self.terminates.val().replace_bit(
                lane,
                ((self.aligned.val().control << (7 - lane).to_bits::<3>()) == bits::<8>(0x80))
                    && (((self.aligned.val().data >> (8 * lane).to_bits::<6>()) & bits::<64>(0xff))
                        == TERMINATE.to_bits::<64>()),
            );
        }
        self.data1.d.next = self.aligned.val().data & self.mask.val();
        self.leading1.d.next = self.leading.val();
        self.terminate1.d.next = self.terminates.val();

        // Clock 1.
        self.crc.data.next = self.data1.q.val() ^ bit_cast::<64, 32>(self.remainder.q.val());
        self.remainder.d.next = self.crc.result.val();
        self.in_frame1.d.next =
            self.starts1.q.val() || (self.in_frame1.q.val() && self.leading1.q.val().get_bit(7));
        if self.leading1.q.val().get_bit(7) {
            self.length.d.next = (self.length.q.val() << 1) | 1;
        }
        self.data2.d.next = self.data1.q.val();
        self.leading2.d.next = self.leading1.q.val();
        self.terminate2.d.next = self.terminate1.q.val();
        // A beat of four bytes or fewer holds only the FCS.
        self.is_valid2.d.next = self.in_frame1.q.val() && self.leading1.q.val().get_bit(4);
        self.is_long2.d.next = self.length.q.val().get_bit(7);
        if self.starts1.q.val() {
            self.remainder.d.next = !bits::<32>(0);
            self.length.d.next = 0.into();
        }

        // Clock 2: the beat is the last if it has a control character, or the next has one in its first five lanes.
        self.ends.next = !self.leading1.q.val().get_bit(4);
        self.data3.d.next = self.data2.q.val();
        self.is_valid3.d.next = self.is_valid2.q.val();
        self.is_last3.d.next = self.ends.val();
        self.is_late3.d.next = !self.leading2.q.val().get_bit(7);
        self.keep3.d.next = !bits::<8>(0);
        if !self.leading2.q.val().get_bit(7) {
            self.is_last3.d.next = true;
            self.keep3.d.next = self.leading2.q.val() >> 4;
        } else if self.ends.val() {
            self.keep3.d.next = (self.leading1.q.val() << 4) | 15;
        }
        self.residues.remainder.next = self.remainder.q.val();
        self.residues.terminate.next = self.terminate2.q.val();
        self.was_sound.d.next = self.residues.is_sound.val() && self.is_long2.q.val();

        self.tdata.next = self.data3.q.val();
        self.tkeep.next = self.keep3.q.val();
        self.tlast.next = self.is_last3.q.val();
        self.tvalid.next = self.is_valid3.q.val();
        self.tuser.next = self.is_last3.q.val() && !(self.residues.is_sound.val() && self.is_long2.q.val());
        if self.is_late3.q.val() {
            self.tuser.next = !self.was_sound.q.val();
        }

        self.is_local.next = ((self.earlier.q.val().control.get_bits::<4>(0).index() == 1)
            && (self.earlier.q.val().data.get_bits::<32>(0).index() == LOCAL_FAULT))
            || ((self.earlier.q.val().control.get_bits::<4>(4).index() == 1)
                && (self.earlier.q.val().data.get_bits::<32>(32).index() == LOCAL_FAULT));
        self.is_remote.next = ((self.earlier.q.val().control.get_bits::<4>(0).index() == 1)
            && (self.earlier.q.val().data.get_bits::<32>(0).index() == REMOTE_FAULT))
            || ((self.earlier.q.val().control.get_bits::<4>(4).index() == 1)
                && (self.earlier.q.val().data.get_bits::<32>(32).index() == REMOTE_FAULT));
        if self.signals.q.val().get_bit(3) {
            self.has_local_fault.d.next = !self.signals_remote.q.val();
            self.has_remote_fault.d.next = self.signals_remote.q.val();
        }
        if self.is_local.val() || self.is_remote.val() {
            self.quiet.d.next = 0.into();
            self.signals_remote.d.next = self.is_remote.val();
            self.signals.d.next = 1.into();
            if self.is_remote.val() == self.signals_remote.q.val() {
                self.signals.d.next = (self.signals.q.val() << 1) | 1;
            }
        } else if self.quiet.q.val().get_bit(QUIET_BIT) {
            self.signals.d.next = 0.into();
            self.has_local_fault.d.next = false;
            self.has_remote_fault.d.next = false;
        } else {
            self.quiet.d.next = self.quiet.q.val() + 1;
        }
        self.local_fault.next = self.has_local_fault.q.val();
        self.remote_fault.next = self.has_remote_fault.q.val();
    }
}
