//! The registers' read side. Latency 2. A read changes nothing; an unused address reads zero.

use crate::records::{Report, Status};
use crate::settings;
use limitgate_abi::reg;
use rust_hdl::prelude::*;

/// How many counters the core has.
pub const COUNTERS: usize = 6;
/// How many shares the choice of register is split into.
const PARTS: usize = 5;
/// Every register lies within this many bits of address.
const OFFSET_BITS: usize = 8;
/// An offset at which there is no register.
const UNUSED_OFFSET: usize = 0xfc;

#[derive(LogicBlock, Default)]
pub struct Readout {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<12>>,
    pub word: Signal<Out, Bits<32>>,
    pub status: Signal<In, Status>,
    pub answer: Signal<In, Bits<64>>,
    pub report: Signal<In, Report>,
    pub readback: Signal<In, Bits<160>>,
    pub wire_readback: Signal<In, Bits<128>>,
    pub notice: Signal<In, Bits<192>>,
    pub counters: [Signal<In, Bits<32>>; COUNTERS],
    /// The address within the block of registers; unused if it lies outside.
    offset: DFF<Bits<OFFSET_BITS>>,
    /// A share of the registers each, to keep the choice shallow; all but one are zero.
    parts: [DFF<Bits<32>>; PARTS],
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, offset);
        self.word.next = self.parts[0].q.val()
            | self.parts[1].q.val()
            | self.parts[2].q.val()
            | self.parts[3].q.val()
            | self.parts[4].q.val();
        for part in 0..PARTS {
            self.parts[part].clock.next = self.clock.val();
            self.parts[part].d.next = 0.into();
        }
        self.offset.d.next = self.address.val().get_bits::<OFFSET_BITS>(0);
        if self.address.val().get_bits::<4>(OFFSET_BITS).any() {
            self.offset.d.next = UNUSED_OFFSET.to_bits();
        }
        match self.offset.q.val().index() {
            reg::ID => self.parts[0].d.next = settings::IDENTITY.to_bits(),
            reg::VERSION => self.parts[0].d.next = settings::VERSION.to_bits(),
            reg::CAPACITY => self.parts[0].d.next = settings::CAPACITY.to_bits(),
            reg::FEATURES => self.parts[0].d.next = settings::FEATURES.to_bits(),
            reg::HASH_HIGH => self.parts[0].d.next = settings::HASH_HIGH.to_bits(),
            reg::HASH_LOW => self.parts[0].d.next = settings::HASH_LOW.to_bits(),
            reg::CLOCK_KHZ => self.parts[0].d.next = settings::CLOCK_KHZ.to_bits(),
            reg::STATUS => self.parts[0].d.next = self.status.val().into(),
            reg::ANSWER => self.parts[1].d.next = self.answer.val().get_bits::<32>(0),
            reg::REPORT => self.parts[1].d.next = self.report.val().into(),
            reg::READBACK0 => self.parts[1].d.next = self.readback.val().get_bits::<32>(0),
            reg::READBACK1 => self.parts[1].d.next = self.readback.val().get_bits::<32>(32),
            reg::READBACK2 => self.parts[1].d.next = self.readback.val().get_bits::<32>(64),
            reg::READBACK3 => self.parts[1].d.next = self.readback.val().get_bits::<32>(96),
            reg::READBACK4 => self.parts[1].d.next = self.readback.val().get_bits::<32>(128),
            reg::NOTICE0 => self.parts[2].d.next = self.notice.val().get_bits::<32>(0),
            reg::NOTICE1 => self.parts[2].d.next = self.notice.val().get_bits::<32>(32),
            reg::NOTICE2 => self.parts[2].d.next = self.notice.val().get_bits::<32>(64),
            reg::NOTICE3 => self.parts[2].d.next = self.notice.val().get_bits::<32>(96),
            reg::NOTICE4 => self.parts[2].d.next = self.notice.val().get_bits::<32>(128),
            reg::NOTICE5 => self.parts[2].d.next = self.notice.val().get_bits::<32>(160),
            reg::PASSED => self.parts[3].d.next = self.counters[0].val(),
            reg::REJECTED => self.parts[3].d.next = self.counters[1].val(),
            reg::LOCK_CHANGES => self.parts[3].d.next = self.counters[2].val(),
            reg::FRAMES_REFUSED => self.parts[3].d.next = self.counters[3].val(),
            reg::DUPLICATES => self.parts[3].d.next = self.counters[4].val(),
            reg::FEED_FAULTS => self.parts[3].d.next = self.counters[5].val(),
            reg::WIRE_READBACK0 => self.parts[4].d.next = self.wire_readback.val().get_bits::<32>(0),
            reg::WIRE_READBACK1 => self.parts[4].d.next = self.wire_readback.val().get_bits::<32>(32),
            reg::WIRE_READBACK2 => self.parts[4].d.next = self.wire_readback.val().get_bits::<32>(64),
            reg::WIRE_READBACK3 => self.parts[4].d.next = self.wire_readback.val().get_bits::<32>(96),
            _ => {}
        }
    }
}
