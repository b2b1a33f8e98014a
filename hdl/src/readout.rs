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
    chosen: DFF<Bits<32>>,
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, offset, chosen);
        self.word.next = self.chosen.q.val();
        self.offset.d.next = self.address.val().get_bits::<8>(0);
        if self.address.val().get_bits::<4>(8).any() {
            self.offset.d.next = 0xfc.into();
        }
        match self.offset.q.val().index() {
            reg::ID => self.chosen.d.next = build::IDENTITY.to_bits(),
            reg::VERSION => self.chosen.d.next = build::VERSION.to_bits(),
            reg::CAPACITY => self.chosen.d.next = build::CAPACITY.to_bits(),
            reg::FEATURES => self.chosen.d.next = build::FEATURES.to_bits(),
            reg::HASH_HIGH => self.chosen.d.next = build::HASH_HIGH.to_bits(),
            reg::HASH_LOW => self.chosen.d.next = build::HASH_LOW.to_bits(),
            reg::CLOCK_KHZ => self.chosen.d.next = build::CLOCK_KHZ.to_bits(),
            reg::STATUS => self.chosen.d.next = self.status.val().into(),
            reg::ANSWER => self.chosen.d.next = self.answer.val().get_bits::<32>(0),
            reg::REPORT => self.chosen.d.next = self.report.val().into(),
            reg::READBACK0 => self.chosen.d.next = self.readback.val().get_bits::<32>(0),
            reg::READBACK1 => self.chosen.d.next = self.readback.val().get_bits::<32>(32),
            reg::READBACK2 => self.chosen.d.next = self.readback.val().get_bits::<32>(64),
            reg::READBACK3 => self.chosen.d.next = self.readback.val().get_bits::<32>(96),
            reg::READBACK4 => self.chosen.d.next = self.readback.val().get_bits::<32>(128),
            reg::NOTICE0 => self.chosen.d.next = self.notice.val().get_bits::<32>(0),
            reg::NOTICE1 => self.chosen.d.next = self.notice.val().get_bits::<32>(32),
            reg::NOTICE2 => self.chosen.d.next = self.notice.val().get_bits::<32>(64),
            reg::NOTICE3 => self.chosen.d.next = self.notice.val().get_bits::<32>(96),
            reg::NOTICE4 => self.chosen.d.next = self.notice.val().get_bits::<32>(128),
            reg::NOTICE5 => self.chosen.d.next = self.notice.val().get_bits::<32>(160),
            reg::PASSED => self.chosen.d.next = self.counters[0].val(),
            reg::REJECTED => self.chosen.d.next = self.counters[1].val(),
            reg::LOCK_CHANGES => self.chosen.d.next = self.counters[2].val(),
            reg::FRAMES_REFUSED => self.chosen.d.next = self.counters[3].val(),
            reg::DUPLICATES => self.chosen.d.next = self.counters[4].val(),
            reg::FEED_FAULTS => self.chosen.d.next = self.counters[5].val(),
            _ => self.chosen.d.next = 0.into(),
        }
    }
}
