//! The records of refused orders, of which 127 may wait for the host. Read latency 1.
//!
//! A record takes seven clocks to write, and counts only once its frame has been committed: a damaged
//! or dropped frame comes again, and its orders are then judged anew.

use crate::records::{Refusal, records};
use rust_hdl::prelude::*;

/// A record's 64-bit words.
const WORDS: usize = 7;

records! {
    RecordAddress {
        word: 3,
        place: 7,
    }
}

#[derive(LogicBlock, Default)]
pub struct Refusals {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub push: Signal<In, bool>,
    pub refusal: Signal<In, Refusal>,
    /// No sooner than its last push: a frame ends, and it is committed.
    pub frame_ends: Signal<In, bool>,
    pub commits: Signal<In, bool>,
    pub waiting: Signal<Out, Bits<7>>,
    pub pop: Signal<In, bool>,
    /// Chooses a word of the oldest record.
    pub word_index: Signal<In, Bits<3>>,
    pub word: Signal<Out, Bits<64>>,
    /// Each pulses once for each refusal in a committed frame: all of them, and those that found no room.
    pub refused: Signal<Out, bool>,
    pub unrecorded: Signal<Out, bool>,
    memory: RAM<Bits<64>, 10>,
    address: Signal<Local, RecordAddress>,
    next_place: Signal<Local, Bits<7>>,
    /// The refusals of the present frame, and those of them that found no room.
    all_now: Signal<Local, Bits<8>>,
    lost_now: Signal<Local, Bits<8>>,
    unwritten: DFF<Bits<448>>,
    writing: DFF<RecordAddress>,
    is_writing: DFF<bool>,
    written: DFF<Bits<7>>,
    committed: DFF<Bits<7>>,
    oldest: DFF<Bits<7>>,
    all_in_frame: DFF<Bits<8>>,
    lost_in_frame: DFF<Bits<8>>,
    /// Pulses that are still owed.
    all_owed: DFF<Bits<8>>,
    lost_owed: DFF<Bits<8>>,
}

impl Logic for Refusals {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unwritten, writing, is_writing, written, committed, oldest);
        dff_setup!(self, clock, all_in_frame, lost_in_frame, all_owed, lost_owed);
        self.memory.read_clock.next = self.clock.val();
        self.memory.write_clock.next = self.clock.val();
        self.memory.write_address.next = self.writing.q.val().into();
        self.memory.write_data.next = self.unwritten.q.val().get_bits::<64>(0);
        self.memory.write_enable.next = self.is_writing.q.val();
        self.unwritten.d.next = self.unwritten.q.val() >> 64;
        self.writing.d.next.word = self.writing.q.val().word + 1;
        if self.writing.q.val().word.index() == WORDS - 1 {
            self.is_writing.d.next = false;
        }

        self.next_place.next = self.written.q.val();
        self.all_now.next = self.all_in_frame.q.val();
        self.lost_now.next = self.lost_in_frame.q.val();
        if self.push.val() {
            // The place at `written` is always free, so a record that finds no room may go there too.
            self.unwritten.d.next = self.refusal.val().into();
            self.writing.d.next.word = 0.into();
            self.writing.d.next.place = self.written.q.val();
            self.is_writing.d.next = true;
            self.all_now.next = self.all_in_frame.q.val() + 1;
            if (self.written.q.val() - self.oldest.q.val()).all() {
                self.lost_now.next = self.lost_in_frame.q.val() + 1;
            } else {
                self.next_place.next = self.written.q.val() + 1;
            }
        }
        self.written.d.next = self.next_place.val();
        self.all_in_frame.d.next = self.all_now.val();
        self.lost_in_frame.d.next = self.lost_now.val();
        if self.frame_ends.val() {
            self.all_in_frame.d.next = 0.into();
            self.lost_in_frame.d.next = 0.into();
            self.written.d.next = self.committed.q.val();
        }
        self.refused.next = self.all_owed.q.val().any() && !self.commits.val();
        self.unrecorded.next = self.lost_owed.q.val().any() && !self.commits.val();
        if self.refused.val() {
            self.all_owed.d.next = self.all_owed.q.val() - 1;
        }
        if self.unrecorded.val() {
            self.lost_owed.d.next = self.lost_owed.q.val() - 1;
        }
        if self.commits.val() {
            self.written.d.next = self.next_place.val();
            self.committed.d.next = self.next_place.val();
            self.all_owed.d.next = self.all_owed.q.val() + self.all_now.val();
            self.lost_owed.d.next = self.lost_owed.q.val() + self.lost_now.val();
        }

        self.waiting.next = self.committed.q.val() - self.oldest.q.val();
        if self.pop.val() && self.waiting.val().any() {
            self.oldest.d.next = self.oldest.q.val() + 1;
        }
        if self.reset.val() {
            self.oldest.d.next = self.committed.q.val();
        }
        self.address.next.word = self.word_index.val();
        self.address.next.place = self.oldest.q.val();
        self.memory.read_address.next = self.address.val().into();
        self.word.next = self.memory.read_data.val();
    }
}
