//! The registers' read side. Latency 2. A read changes nothing; an unused address reads zero.

use crate::records::{Report, Status};
use crate::verilog::build;
use limitgate_abi::reg;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Readout {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<12>>,
    pub word: Signal<Out, Bits<32>>,
    pub status: Signal<In, Status>,
    pub answer: Signal<In, Bits<64>>,
    pub report: Signal<In, Report>,
    pub readback: Signal<In, Bits<160>>,
    pub notice: Signal<In, Bits<192>>,
    pub counters: [Signal<In, Bits<32>>; 6],
    /// The address within the block of registers; unused if it lies outside.
    offset: DFF<Bits<8>>,
    /// A quarter of the registers each, to keep the choice shallow; all but one are zero.
    parts: [DFF<Bits<32>>; 4],
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, offset);
        self.word.next =
            self.parts[0].q.val() | self.parts[1].q.val() | self.parts[2].q.val() | self.parts[3].q.val();
        for part in 0..4 {
            self.parts[part].clock.next = self.clock.val();
            self.parts[part].d.next = 0.into();
        }
        self.offset.d.next = self.address.val().get_bits::<8>(0);
        if self.address.val().get_bits::<4>(8).any() {
            self.offset.d.next = 0xfc.into();
        }
        match self.offset.q.val().index() {
            reg::ID => self.parts[0].d.next = build::IDENTITY.to_bits(),
            reg::VERSION => self.parts[0].d.next = build::VERSION.to_bits(),
            reg::CAPACITY => self.parts[0].d.next = build::CAPACITY.to_bits(),
            reg::FEATURES => self.parts[0].d.next = build::FEATURES.to_bits(),
            reg::HASH_HIGH => self.parts[0].d.next = build::HASH_HIGH.to_bits(),
            reg::HASH_LOW => self.parts[0].d.next = build::HASH_LOW.to_bits(),
            reg::CLOCK_KHZ => self.parts[0].d.next = build::CLOCK_KHZ.to_bits(),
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
            _ => {}
        }
    }
}
