//! Counts each session's rewritten orders, and cuts its connection where one more must not be sent: past the
//! session's cap, with no room for its record, or in a stream that cannot be read.
//!
//! The segment that causes a cut is dropped. From then on the connection's segments leave with no bytes of
//! the firm's, and with RST and SYN in turn. The first resets the exchange's end, and the exchange's answer
//! to the second resets the firm's.

use super::marked::Marked;
use crate::records::records;
use crate::several::Several;
use rust_hdl::prelude::*;

records! {
    /// How the frame at hand stands. It is set from the clock after its flags come to `upcoming`.
    Course {
        /// Its connection was cut before it came; and it gets SYN, not RST.
        is_cut: 1,
        is_probe: 1,
        /// There is room for its record, and the host can read that.
        is_recorded: 1,
        /// It causes a cut.
        offends: 1,
    }
    Allotment {
        rewrites: 16,
        is_cut: 1,
        is_probe_next: 1,
        /// Its last segment has no record.
        has_hole: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Cutter<const SESSIONS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Each has a bit for the session that the host's write is of.
    pub sets_rewrites: Signal<In, Bits<SESSIONS>>,
    pub cuts: Signal<In, Bits<SESSIONS>>,
    pub word: Signal<In, Bits<32>>,
    pub allotments: Several<Signal<Out, Allotment>, SESSIONS>,
    pub cut: Signal<Out, Bits<SESSIONS>>,
    pub can_refuse: Signal<Out, Bits<SESSIONS>>,
    pub has_room: Signal<In, bool>,
    /// A beat two clocks before it is edited.
    pub upcoming: Signal<In, Marked>,
    /// As a beat is edited: a site ends in it; that is rewritten; and the stream breaks in it.
    pub has_site: Signal<In, bool>,
    pub rewrites: Signal<In, bool>,
    pub is_broken: Signal<In, bool>,
    /// A clock later: it is the last of a frame that is committed, and is of a connection.
    pub commits: Signal<In, bool>,
    pub has_fresh: Signal<In, bool>,
    pub course: Signal<Out, Course>,
    each: Signal<Local, Allotment>,
    own: Signal<Local, Allotment>,
    are_cut: Signal<Local, Bits<SESSIONS>>,
    are_able: Signal<Local, Bits<SESSIONS>>,
    known: Several<DFF<Allotment>, SESSIONS>,
    able: DFF<Bits<SESSIONS>>,
    present: DFF<Course>,
    session: DFF<Bits<5>>,
    takes_over: DFF<bool>,
    left: DFF<Bits<16>>,
    /// The frame has used some of its session's rewrites.
    has_used: DFF<bool>,
}

impl<const SESSIONS: usize> Logic for Cutter<SESSIONS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, able, present, session, takes_over, left, has_used);
        self.own.next = 0.into();
        self.are_cut.next = 0.into();
        self.are_able.next = 0.into();
        for place in 0..SESSIONS {
            self.known[place].clock.next = self.clock.val();
            self.each.next = self.known[place].q.val();
            self.allotments[place].next = self.each.val();
            self.are_cut.next = self.are_cut.val().replace_bit(place, self.each.val().is_cut);
            self.are_able.next =
                self.are_able.val().replace_bit(place, self.each.val().rewrites.any() && self.has_room.val());
            if self.upcoming.val().session.index() == place {
                self.own.next = self.each.val();
            }
            if self.commits.val() && (self.session.q.val().index() == place) {
                if self.takes_over.q.val() {
                    self.each.next.is_cut = false;
                }
                if self.present.q.val().offends {
                    self.each.next.is_cut = true;
                } else if self.has_used.q.val() {
                    self.each.next.rewrites = self.left.q.val();
                }
                self.each.next.is_probe_next = self.present.q.val().is_cut && !self.present.q.val().is_probe;
                if self.has_fresh.val() {
                    self.each.next.has_hole = !self.present.q.val().is_recorded;
                }
            }
            if self.sets_rewrites.val().get_bit(place) {
                self.each.next.rewrites = self.word.val().get_bits::<16>(0);
            }
            if self.cuts.val().get_bit(place) {
                self.each.next.is_cut = true;
            }
            if self.reset.val() {
                self.each.next.rewrites = 0.into();
            }
            self.known[place].d.next = self.each.val();
        }
        self.cut.next = self.are_cut.val();
        self.able.d.next = self.are_able.val();
        self.can_refuse.next = self.able.q.val();

        if self.rewrites.val() {
            self.left.d.next = self.left.q.val() - 1;
            self.has_used.d.next = true;
        }
        if !self.present.q.val().is_cut
            && (self.is_broken.val()
                || (self.has_site.val() && !self.present.q.val().is_recorded)
                || (self.rewrites.val() && !self.left.q.val().any()))
        {
            self.present.d.next.offends = true;
        }
        if self.upcoming.val().has_flags {
            self.present.d.next.is_cut =
                self.upcoming.val().is_joined && !self.upcoming.val().takes_over && self.own.val().is_cut;
            self.present.d.next.is_probe = self.own.val().is_probe_next;
            self.present.d.next.is_recorded =
                self.has_room.val() && (!self.own.val().has_hole || self.upcoming.val().at_boundary);
            self.present.d.next.offends = false;
            self.session.d.next = self.upcoming.val().session;
            self.takes_over.d.next = self.upcoming.val().takes_over;
            self.left.d.next = self.own.val().rewrites;
            self.has_used.d.next = false;
        }
        self.course.next = self.present.q.val();
    }
}
