//! A small piece of logic on the eight byte lanes of a beat. No latency.

use crate::records::records;
use rust_hdl::prelude::*;

const LANES: usize = 8;

records! {
    BeatPair {
        low: 64,
        high: 64,
    }
}

/// Finds the lanes of a beat whose bytes lie before a limit.
#[derive(LogicBlock, Default)]
pub struct Before {
    /// The beat's place in its frame.
    pub index: Signal<In, Bits<9>>,
    pub limit: Signal<In, Bits<12>>,
    pub lanes: Signal<Out, Bits<8>>,
}

impl Logic for Before {
    #[hdl_gen]
    fn update(&mut self) {
        self.lanes.next = 0.into();
        if self.index.val() < self.limit.val().get_bits::<9>(3) {
            self.lanes.next = !bits::<8>(0);
        } else if self.index.val() == self.limit.val().get_bits::<9>(3) {
            self.lanes.next = !(!bits::<8>(0) << self.limit.val().get_bits::<3>(0));
        }
    }
}

/// Takes some lanes from one beat, and the rest from another.
#[derive(LogicBlock, Default)]
pub struct Merge {
    pub lanes: Signal<In, Bits<8>>,
    pub chosen: Signal<In, Bits<64>>,
    pub other: Signal<In, Bits<64>>,
    pub bytes: Signal<Out, Bits<64>>,
    mask: Signal<Local, Bits<64>>,
}

impl Logic for Merge {
    #[hdl_gen]
    fn update(&mut self) {
        self.mask.next = 0.into();
        for lane in 0..LANES {
            if self.lanes.val().get_bit(lane) {
                self.mask.next = self.mask.val() | (bits::<64>(0xff) << (8 * lane).to_bits::<6>());
            }
        }
        self.bytes.next = (self.chosen.val() & self.mask.val()) | (self.other.val() & !self.mask.val());
    }
}

/// Gives the eight bytes from one lane of a beat on, into the next. With the same beat twice, it rotates.
#[derive(LogicBlock, Default)]
pub struct Slide {
    pub low: Signal<In, Bits<64>>,
    pub high: Signal<In, Bits<64>>,
    pub lane: Signal<In, Bits<3>>,
    pub bytes: Signal<Out, Bits<64>>,
    pair: Signal<Local, BeatPair>,
    slid: Signal<Local, Bits<128>>,
}

impl Logic for Slide {
    #[hdl_gen]
    fn update(&mut self) {
        self.pair.next.low = self.low.val();
        self.pair.next.high = self.high.val();
        self.slid.next = self.pair.val().into();
        self.slid.next = self.slid.val() >> (bit_cast::<6, 3>(self.lane.val()) << 3);
        self.bytes.next = self.slid.val().get_bits::<64>(0);
    }
}

/// Moves each bit of a mask up by some lanes, and those that pass the top round to the bottom.
#[derive(LogicBlock, Default)]
pub struct Turn {
    pub mask: Signal<In, Bits<8>>,
    pub lane: Signal<In, Bits<3>>,
    pub lanes: Signal<Out, Bits<8>>,
    moved: Signal<Local, Bits<16>>,
}

impl Logic for Turn {
    #[hdl_gen]
    fn update(&mut self) {
        self.moved.next = bit_cast::<16, 8>(self.mask.val()) << self.lane.val();
        self.lanes.next = self.moved.val().get_bits::<8>(0) | self.moved.val().get_bits::<8>(8);
    }
}

/// Puts the first byte at the top, so that the network's numbers read as numbers.
#[derive(LogicBlock, Default)]
pub struct Reverse {
    pub data: Signal<In, Bits<64>>,
    pub bytes: Signal<Out, Bits<64>>,
    octet: Signal<Local, Bits<8>>,
    so_far: Signal<Local, Bits<64>>,
}

impl Logic for Reverse {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = 0.into();
        for lane in 0..LANES {
            self.octet.next = self.data.val().get_bits::<8>(8 * lane);
            self.so_far.next = (self.so_far.val() << 8) | bit_cast::<64, 8>(self.octet.val());
        }
        self.bytes.next = self.so_far.val();
    }
}
