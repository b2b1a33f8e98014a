//! What the card keeps for the host, in rings that the host reads by pages. Read latency 2.
//!
//! A frame's records count only once it is committed: a damaged one comes again, and is then judged anew.

use crate::records::{Segment, records};
use rust_hdl::prelude::*;

/// The words of the longest segment with its header, and of the last one if that is still being written.
const ROOM_FOR_A_SEGMENT: usize = 288;
const HEADER_WORDS: usize = 2;

records! {
    /// The host's side of a ring.
    Reading {
        /// The place that is being read.
        place: 24,
        /// Takes `word` as the place of the oldest item.
        moves_on: 1,
        word: 32,
    }
    Filling {
        oldest: 32,
        newest: 32,
        is_half_full: 1,
        /// There is room for the most that one frame can add.
        has_room: 1,
    }
}

/// A ring of items, which tells the host of them when it is told to.
#[derive(LogicBlock, Default)]
pub struct Ring<T: Synth, const PLACE_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reading: Signal<In, Reading>,
    pub page_item: Signal<Out, T>,
    pub filling: Signal<Out, Filling>,
    /// The most items that one frame can add.
    pub most: Signal<In, Bits<PLACE_BITS>>,
    /// Writes an item so far past the newest that counts.
    pub writes: Signal<In, bool>,
    pub offset: Signal<In, Bits<PLACE_BITS>>,
    pub item: Signal<In, T>,
    /// So many more now count.
    pub commits: Signal<In, bool>,
    pub count: Signal<In, Bits<PLACE_BITS>>,
    items: RAM<T, PLACE_BITS>,
    oldest: DFF<Bits<PLACE_BITS>>,
    newest: DFF<Bits<PLACE_BITS>>,
    held: DFF<Bits<PLACE_BITS>>,
    is_half_full: DFF<bool>,
    has_room: DFF<bool>,
    fetched: DFF<T>,
}

impl<T: Synth, const PLACE_BITS: usize> Logic for Ring<T, PLACE_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, oldest, newest, held, is_half_full, has_room, fetched);
        self.items.read_clock.next = self.clock.val();
        self.items.write_clock.next = self.clock.val();
        self.items.write_enable.next = self.writes.val();
        self.items.write_address.next = self.newest.q.val() + self.offset.val();
        self.items.write_data.next = self.item.val();
        if self.commits.val() {
            self.newest.d.next = self.newest.q.val() + self.count.val();
        }
        self.items.read_address.next = self.reading.val().place.get_bits::<PLACE_BITS>(0);
        self.fetched.d.next = self.items.read_data.val();
        self.page_item.next = self.fetched.q.val();
        if self.reading.val().moves_on {
            self.oldest.d.next = self.reading.val().word.get_bits::<PLACE_BITS>(0);
        }
        self.held.d.next = self.newest.q.val() - self.oldest.q.val();
        self.is_half_full.d.next = self.held.q.val() > !self.held.q.val();
        self.has_room.d.next = !self.held.q.val() >= self.most.val();
        self.filling.next.oldest = bit_cast::<32, PLACE_BITS>(self.oldest.q.val());
        self.filling.next.newest = bit_cast::<32, PLACE_BITS>(self.newest.q.val());
        self.filling.next.is_half_full = self.is_half_full.q.val();
        self.filling.next.has_room = self.has_room.q.val();
    }
}

/// Writes the beats of each segment's payload to a ring, and then its header before them.
#[derive(LogicBlock, Default)]
pub struct Recorder<const PLACE_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reading: Signal<In, Reading>,
    pub page_item: Signal<Out, Bits<64>>,
    pub filling: Signal<Out, Filling>,
    pub data: Signal<In, Bits<64>>,
    /// The lanes to keep. There are none in a frame's first six beats, nor unless the ring had room at its start.
    pub lanes: Signal<In, Bits<8>>,
    /// With a beat that has some: where its lane 0 lies.
    pub sequence_number: Signal<In, Bits<32>>,
    /// It is a frame's last beat; the frame is to be kept; and this is its header, but for what the lanes give.
    pub last: Signal<In, bool>,
    pub keeps: Signal<In, bool>,
    pub header: Signal<In, Segment>,
    ring: Ring<Bits<64>, PLACE_BITS>,
    header_bits: Signal<Local, Bits<128>>,
    words: DFF<Bits<PLACE_BITS>>,
    segment: DFF<Segment>,
    /// A bit for each word of the header that is being written.
    closing: DFF<Bits<HEADER_WORDS>>,
    drops: DFF<bool>,
}

impl<const PLACE_BITS: usize> Logic for Recorder<PLACE_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, words, segment, closing, drops);
        clock!(self, clock, ring);
        self.ring.reading.next = self.reading.val();
        self.ring.most.next = ROOM_FOR_A_SEGMENT.to_bits();
        self.page_item.next = self.ring.page_item.val();
        self.filling.next = self.ring.filling.val();

        if self.last.val() {
            self.segment.d.next = self.header.val();
            self.segment.d.next.last_lane = self.segment.q.val().last_lane;
            self.segment.d.next.words = self.segment.q.val().words;
            if self.segment.q.val().words.any() {
                self.segment.d.next.sequence = self.segment.q.val().sequence;
                self.segment.d.next.first_lane = self.segment.q.val().first_lane;
            }
        }
        if self.lanes.val().any() {
            self.words.d.next = self.words.q.val() + 1;
            self.segment.d.next.words = self.segment.q.val().words + 1;
            for lane in 0..8 {
                if self.lanes.val().get_bit(lane) {
                    self.segment.d.next.last_lane = lane.to_bits();
                }
                if self.lanes.val().get_bit(7 - lane) && !self.segment.q.val().words.any() {
                    self.segment.d.next.first_lane = (7 - lane).to_bits();
                }
            }
            if !self.segment.q.val().words.any() {
                self.segment.d.next.sequence = self.sequence_number.val();
            }
        }
        self.closing.d.next = self.closing.q.val() << 1;
        if self.last.val() && self.keeps.val() {
            self.closing.d.next = 1.into();
        }
        self.drops.d.next = self.last.val() && !self.keeps.val();
        if self.drops.q.val() || self.closing.q.val().get_bit(1) {
            self.words.d.next = 0.into();
            self.segment.d.next.words = 0.into();
        }

        self.header_bits.next = self.segment.q.val().into();
        self.ring.writes.next = self.lanes.val().any() || self.closing.q.val().any();
        self.ring.offset.next = self.words.q.val() + HEADER_WORDS.to_bits::<PLACE_BITS>();
        self.ring.item.next = self.data.val();
        if self.closing.q.val().get_bit(0) {
            self.ring.offset.next = 0.into();
            self.ring.item.next = self.header_bits.val().get_bits::<64>(0);
        } else if self.closing.q.val().get_bit(1) {
            self.ring.offset.next = 1.into();
            self.ring.item.next = self.header_bits.val().get_bits::<64>(64);
        }
        self.ring.commits.next = self.closing.q.val().get_bit(1);
        self.ring.count.next = self.words.q.val() + HEADER_WORDS.to_bits::<PLACE_BITS>();
    }
}
