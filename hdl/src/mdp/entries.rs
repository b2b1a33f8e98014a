//! Walks a run of entries by its stride. Latency 1 from an entry's 28th byte.
//!
//! Bytes 0 to 7, 8 to 15 and 20 to 27 hold every field that the gate needs in a book update and in
//! limits. Of a status it takes bytes 4 to 11, 12 to 19 and 20 to 27.

use super::beat::{Beat, Sort};
use super::groups::Run;
use super::tap::Tap;
use crate::records::records;
use rust_hdl::prelude::*;

// The bit of `part` and of `got` for each part of an entry.
const FIRST: usize = 0;
const SECOND: usize = 1;
const THIRD: usize = 2;
/// Bytes in one part.
const PART_BYTES: usize = 8;
/// Where in an entry the third part begins.
const THIRD_OFFSET: usize = 20;
/// From the second part to the third, in a book update or in limits.
const SECOND_TO_THIRD: usize = THIRD_OFFSET - PART_BYTES;

records! {
    Fields {
        /// A `Sort`; zero when there is no entry.
        sort: 3,
        first: 64,
        second: 64,
        third: 64,
    }
}

#[derive(LogicBlock, Default)]
pub struct Entries {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, Beat>,
    pub run: Signal<In, Run>,
    pub entry: Signal<Out, Fields>,
    pub fault: Signal<Out, bool>,
    tap: Tap,
    run_sort: Signal<Local, Sort>,
    sort: DFF<Bits<3>>,
    cursor: DFF<Bits<16>>,
    end_at: DFF<Bits<16>>,
    left: DFF<Bits<8>>,
    /// One bit for the part of the entry that is next; zero when idle.
    part: DFF<Bits<3>>,
    /// From this part to the next.
    jump: DFF<Bits<16>>,
    to_third: DFF<Bits<16>>,
    to_next_entry: DFF<Bits<16>>,
    overrun: DFF<bool>,
    got: DFF<Bits<3>>,
    bytes: DFF<Bits<64>>,
    first_part: DFF<Bits<64>>,
    second_part: DFF<Bits<64>>,
}

impl Logic for Entries {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            sort,
            cursor,
            end_at,
            left,
            part,
            jump,
            to_third,
            to_next_entry,
            overrun,
            got,
            bytes,
            first_part,
            second_part
        );
        clock!(self, clock, tap);
        self.tap.beat.next = self.from.val();
        self.tap.cursor.next = self.cursor.q.val();
        self.bytes.d.next = self.tap.bytes.val();
        self.overrun.d.next = self.part.q.val().any() && (self.cursor.q.val() > self.end_at.q.val());
        self.got.d.next = 0.into();
        self.run_sort.next = self.run.val().sort.into();

        if self.run.val().sort.any() {
            self.sort.d.next = self.run.val().sort;
            self.cursor.d.next = self.run.val().first_at;
            self.end_at.d.next = self.run.val().end_at;
            self.left.d.next = self.run.val().count;
            self.part.d.next = 1.into();
            self.jump.d.next = PART_BYTES.to_bits();
            self.to_next_entry.d.next = self.run.val().stride - THIRD_OFFSET.to_bits::<16>();
            self.to_third.d.next = SECOND_TO_THIRD.to_bits();
            if self.run_sort.val().status {
                self.to_third.d.next = PART_BYTES.to_bits();
            }
        } else if self.tap.hit.val() {
            self.cursor.d.next = self.cursor.q.val() + self.jump.q.val();
            self.part.d.next = self.part.q.val() << 1;
            if self.tap.whole.val() {
                self.got.d.next = self.part.q.val();
            }
            if self.part.q.val().get_bit(FIRST) {
                self.jump.d.next = self.to_third.q.val();
            } else if self.part.q.val().get_bit(SECOND) {
                self.jump.d.next = self.to_next_entry.q.val();
            } else {
                self.jump.d.next = PART_BYTES.to_bits();
                self.left.d.next = self.left.q.val() - 1;
                if self.part.q.val().get_bit(THIRD) && (self.left.q.val() != 1) {
                    self.part.d.next = 1.into();
                }
            }
        }
        if self.overrun.q.val() || (self.from.val().valid && self.from.val().first) {
            self.part.d.next = 0.into();
        }

        if self.got.q.val().get_bit(FIRST) {
            self.first_part.d.next = self.bytes.q.val();
        }
        if self.got.q.val().get_bit(SECOND) {
            self.second_part.d.next = self.bytes.q.val();
        }
        self.entry.next.sort = 0.into();
        if self.got.q.val().get_bit(THIRD) && !self.overrun.q.val() {
            self.entry.next.sort = self.sort.q.val();
        }
        self.entry.next.first = self.first_part.q.val();
        self.entry.next.second = self.second_part.q.val();
        self.entry.next.third = self.bytes.q.val();
        self.fault.next = self.overrun.q.val();
    }
}
