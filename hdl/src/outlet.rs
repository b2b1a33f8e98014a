//! Absorbs back-pressure on the answer stream, so that the pipeline never stalls. No latency.
//!
//! An event is admitted only while a place is free for its answer: at most eight are owed.

use rust_hdl::prelude::*;

/// Answers that can wait.
const PLACES: usize = 8;
const LAST_PLACE: usize = PLACES - 1;

#[derive(LogicBlock, Default)]
pub struct Outlet {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub room: Signal<Out, bool>,
    pub admitted: Signal<In, bool>,
    pub answered: Signal<In, bool>,
    pub answer: Signal<In, Bits<64>>,
    pub tdata: Signal<Out, Bits<64>>,
    pub tvalid: Signal<Out, bool>,
    pub tready: Signal<In, bool>,
    places: [DFF<Bits<64>>; PLACES],
    admit_at: DFF<Bits<4>>,
    write_at: DFF<Bits<4>>,
    read_at: DFF<Bits<4>>,
    owed: Signal<Local, Bits<4>>,
    free: DFF<bool>,
    /// The oldest answer owed is in a place, not on its way past them.
    backlog: DFF<bool>,
    next_read: Signal<Local, Bits<4>>,
    /// `read_at` and `write_at` again with a bit for each place, which keeps the choices shallow.
    reading: DFF<Bits<PLACES>>,
    writing: DFF<Bits<PLACES>>,
    candidate: Signal<Local, Bits<64>>,
    oldest: Signal<Local, Bits<64>>,
}

impl Logic for Outlet {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, admit_at, write_at, read_at, free, backlog, reading, writing);
        self.room.next = self.free.q.val();
        self.tvalid.next = self.answered.val() || self.backlog.q.val();
        self.oldest.next = 0.into();
        for place in 0..PLACES {
            self.places[place].clock.next = self.clock.val();
            self.places[place].d.next = self.places[place].q.val();
            if self.answered.val() && self.writing.q.val().get_bit(place) {
                self.places[place].d.next = self.answer.val();
            }
            self.candidate.next = 0.into();
            if self.reading.q.val().get_bit(place) {
                self.candidate.next = self.places[place].q.val();
            }
            self.oldest.next = self.oldest.val() | self.candidate.val();
        }
        self.tdata.next = self.oldest.val();
        if !self.backlog.q.val() {
            self.tdata.next = self.answer.val();
        }

        // One more may be admitted in this clock, and one in the next.
        self.owed.next = self.admit_at.q.val() - self.read_at.q.val();
        self.free.d.next = self.owed.val().index() < LAST_PLACE;
        if self.admitted.val() {
            self.admit_at.d.next = self.admit_at.q.val() + 1;
        }
        if self.answered.val() {
            self.write_at.d.next = self.write_at.q.val() + 1;
            self.writing.d.next =
                (self.writing.q.val() << 1) | (self.writing.q.val() >> LAST_PLACE.to_bits::<3>());
        }
        self.next_read.next = self.read_at.q.val() + 1;
        self.backlog.d.next = self.tvalid.val();
        if self.tvalid.val() && self.tready.val() {
            self.read_at.d.next = self.next_read.val();
            self.reading.d.next =
                (self.reading.q.val() << 1) | (self.reading.q.val() >> LAST_PLACE.to_bits::<3>());
            self.backlog.d.next = self.backlog.q.val()
                && (self.answered.val() || (self.next_read.val() != self.write_at.q.val()));
        }
        if self.reset.val() {
            self.admit_at.d.next = 0.into();
            self.write_at.d.next = 0.into();
            self.read_at.d.next = 0.into();
            self.reading.d.next = 1.into();
            self.writing.d.next = 1.into();
            self.free.d.next = false;
            self.backlog.d.next = false;
        }
    }
}
