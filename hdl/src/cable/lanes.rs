//! A small piece of logic on the eight byte lanes of a beat. No latency.

use crate::records::records;
use rust_hdl::prelude::*;

const LANES: usize = 8;
const SIGN_BIT: usize = 15;

records! {
    BeatPair {
        low: 64,
        high: 64,
    }
}

/// Finds the lanes whose bytes lie before a limit. The two positions are less than 32,768 apart.
#[derive(LogicBlock, Default)]
pub struct Before {
    /// That of lane 0.
    pub position: Signal<In, Bits<16>>,
    pub limit: Signal<In, Bits<16>>,
    pub lanes: Signal<Out, Bits<8>>,
    distance: Signal<Local, Bits<16>>,
}

impl Logic for Before {
    #[hdl_gen]
    fn update(&mut self) {
        self.distance.next = self.limit.val() - self.position.val();
        self.lanes.next = !(!bits::<8>(0) << self.distance.val().get_bits::<3>(0));
        if self.distance.val().get_bit(SIGN_BIT) {
            self.lanes.next = 0.into();
        } else if self.distance.val().get_bits::<12>(3).any() {
            self.lanes.next = !bits::<8>(0);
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

/// Adds a beat's four 16-bit words.
#[derive(LogicBlock, Default)]
pub struct WordSum {
    pub data: Signal<In, Bits<64>>,
    pub total: Signal<Out, Bits<20>>,
}

impl Logic for WordSum {
    #[hdl_gen]
    fn update(&mut self) {
        self.total.next = (bit_cast::<20, 16>(self.data.val().get_bits::<16>(0))
            + bit_cast::<20, 16>(self.data.val().get_bits::<16>(16)))
            + (bit_cast::<20, 16>(self.data.val().get_bits::<16>(32))
                + bit_cast::<20, 16>(self.data.val().get_bits::<16>(48)));
    }
}

/// Adds a sum's carries back in, as the Internet's checksum does.
#[derive(LogicBlock, Default)]
pub struct Fold {
    pub total: Signal<In, Bits<32>>,
    pub folded: Signal<Out, Bits<16>>,
    once: Signal<Local, Bits<17>>,
}

impl Logic for Fold {
    #[hdl_gen]
    fn update(&mut self) {
        self.once.next = bit_cast::<17, 16>(self.total.val().get_bits::<16>(0))
            + bit_cast::<17, 16>(self.total.val().get_bits::<16>(16));
        self.folded.next =
            self.once.val().get_bits::<16>(0) + bit_cast::<16, 1>(self.once.val().get_bits::<1>(16));
    }
}
