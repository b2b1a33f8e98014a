//! Walks a run of entries by its stride. Latency 1 from an entry's 28th byte.
//!
//! Bytes 0 to 7, 8 to 15 and 20 to 27 hold every field that the gate needs, in all three templates.

use super::Beat;
use super::groups::Run;
use super::tap::Tap;
use crate::records::records;
use rust_hdl::prelude::*;

records! {
    Fields {
        /// A `Sort`; zero when there is no entry.
        sort: 3,
        from_0: 64,
        from_8: 64,
        from_20: 64,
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
    sort: DFF<Bits<3>>,
    cursor: DFF<Bits<16>>,
    end_at: DFF<Bits<16>>,
    left: DFF<Bits<8>>,
    /// One bit for the part of the entry that is next; zero when idle.
    part: DFF<Bits<3>>,
    /// From this part to the next.
    jump: DFF<Bits<16>>,
    to_next_entry: DFF<Bits<16>>,
    overrun: DFF<bool>,
    got: DFF<Bits<3>>,
    bytes: DFF<Bits<64>>,
    from_0: DFF<Bits<64>>,
    from_8: DFF<Bits<64>>,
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
            to_next_entry,
            overrun,
            got,
            bytes,
            from_0,
            from_8
        );
        clock!(self, clock, tap);
        self.tap.beat.next = self.from.val();
        self.tap.cursor.next = self.cursor.q.val();
        self.bytes.d.next = self.tap.bytes.val();
        self.overrun.d.next = self.part.q.val().any() && (self.cursor.q.val() > self.end_at.q.val());
        self.got.d.next = 0.into();

        if self.run.val().sort.any() {
            self.sort.d.next = self.run.val().sort;
            self.cursor.d.next = self.run.val().first_at;
            self.end_at.d.next = self.run.val().end_at;
            self.left.d.next = self.run.val().count;
            self.part.d.next = 1.into();
            self.jump.d.next = 8.into();
            self.to_next_entry.d.next = self.run.val().stride - 20;
        } else if self.tap.hit.val() {
            self.cursor.d.next = self.cursor.q.val() + self.jump.q.val();
            self.part.d.next = self.part.q.val() << 1;
            if self.tap.whole.val() {
                self.got.d.next = self.part.q.val();
            }
            if self.part.q.val().get_bit(0) {
                self.jump.d.next = 12.into();
            } else if self.part.q.val().get_bit(1) {
                self.jump.d.next = self.to_next_entry.q.val();
            } else {
                self.jump.d.next = 8.into();
                self.left.d.next = self.left.q.val() - 1;
                if self.part.q.val().get_bit(2) && (self.left.q.val() != 1) {
                    self.part.d.next = 1.into();
                }
            }
        }
        if self.overrun.q.val() || (self.from.val().valid && self.from.val().first) {
            self.part.d.next = 0.into();
        }

        if self.got.q.val().get_bit(0) {
            self.from_0.d.next = self.bytes.q.val();
        }
        if self.got.q.val().get_bit(1) {
            self.from_8.d.next = self.bytes.q.val();
        }
        self.entry.next.sort = 0.into();
        if self.got.q.val().get_bit(2) && !self.overrun.q.val() {
            self.entry.next.sort = self.sort.q.val();
        }
        self.entry.next.from_0 = self.from_0.q.val();
        self.entry.next.from_8 = self.from_8.q.val();
        self.entry.next.from_20 = self.bytes.q.val();
        self.fault.next = self.overrun.q.val();
    }
}
