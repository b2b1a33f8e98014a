//! Follows each session's TCP connection, and makes the plan for each frame. Latency 2 from `sorted`.
//!
//! A segment's bytes are *old* if they have been sent before, and *fresh* if they come next. Any other
//! segment is dropped, and TCP sends it again. The state moves only on `commit`, which must come two clocks
//! before the next frame is sorted.
//!
//! A SYN only names a *newcomer*. That takes the place of a connection when the exchange has accepted it,
//! and it then sends the start of a message.

use super::sorter::Sorted;
use crate::records::records;
use crate::settings;
use crate::several::Several;
use limitgate_abi::wire::{self, tally};
use rust_hdl::prelude::*;

/// Counts of unacknowledged bytes have this many bits, the highest of which is a sign.
const COUNT_BITS: usize = 18;
const SIGN_BIT: usize = COUNT_BITS - 1;
/// A newcomer's first segment must be so long that its header has been read before it is committed.
const SHORTEST_FIRST_SEGMENT: usize = 34;

records! {
    Connection {
        /// The firm's port; zero until a connection has sent a byte.
        port: 16,
        /// The sequence number of the next fresh byte, and what turns such a number into a position.
        upcoming: 32,
        shift: 16,
        /// The low bits of the last number that the exchange has acknowledged, if it has been heard.
        acknowledged: 18,
        is_heard: 1,
        newcomer_port: 16,
        /// The sequence number after its SYN.
        newcomer_first: 32,
        /// It has not yet sent a byte; and the exchange has accepted it.
        is_waiting: 1,
        is_accepted: 1,
    }
    FramePlan {
        /// It has just been made. The rest holds until the next is.
        valid: 1,
        fate: 4,
        /// It is of the connection that is followed, or with `takes_over` of the newcomer.
        is_joined: 1,
        takes_over: 1,
        /// There is a connection, which it would take the place of.
        displaces: 1,
        /// It is a newcomer's SYN.
        is_opening: 1,
        ends: 1,
        is_data: 1,
        has_old: 1,
        has_fresh: 1,
        session: 5,
        /// Places in the frame: of the payload, of its first fresh byte, and after its last byte.
        start: 12,
        fresh: 12,
        stop: 12,
        length: 12,
        /// The positions that the frame's first byte would have, and of its first fresh byte.
        base: 16,
        position: 16,
        port: 16,
        /// The sequence number after it.
        after: 32,
    }
    /// What a sound segment from the exchange acknowledges.
    Receipt {
        valid: 1,
        session: 5,
        port: 16,
        number: 32,
        syn: 1,
    }
    /// How a segment stands to its session's connection.
    Standing {
        /// How far it begins before the next fresh byte.
        behind: 32,
        length: 13,
        is_own_port: 1,
        is_newcomer: 1,
        is_same_opening: 1,
        displaces: 1,
        is_heard: 1,
        unacknowledged: 18,
        /// How many more bytes the window has room for.
        room: 18,
        position: 16,
        base: 16,
        port: 16,
        sequence: 32,
    }
}

#[derive(LogicBlock, Default)]
pub struct Connections<const SESSIONS: usize> {
    pub clock: Signal<In, Clock>,
    /// A bit for each session whose connection is to be forgotten.
    pub forget: Signal<In, Bits<SESSIONS>>,
    pub ports: Several<Signal<Out, Bits<16>>, SESSIONS>,
    /// A clock before `sorted`: a bit for the frame's session, and its port and sequence number.
    pub sent: Signal<In, Bits<SESSIONS>>,
    pub port: Signal<In, Bits<16>>,
    pub sequence_number: Signal<In, Bits<32>>,
    pub sorted: Signal<In, Sorted>,
    pub plan: Signal<Out, FramePlan>,
    /// The frame that was last planned is sound.
    pub commit: Signal<In, bool>,
    /// They come eight clocks apart or more.
    pub receipt: Signal<In, Receipt>,
    each: Signal<Local, Connection>,
    each_bits: Signal<Local, Bits<133>>,
    own_bits: Signal<Local, Bits<133>>,
    answered_bits: Signal<Local, Bits<133>>,
    behind: Signal<Local, Bits<COUNT_BITS>>,
    spare: Signal<Local, Bits<COUNT_BITS>>,
    is_kept: Signal<Local, bool>,
    has_payload: Signal<Local, bool>,
    progress: Signal<Local, Bits<COUNT_BITS>>,
    known: Several<DFF<Connection>, SESSIONS>,
    own: DFF<Connection>,
    own_port: DFF<Bits<16>>,
    own_sequence: DFF<Bits<32>>,
    after_syn: DFF<Bits<32>>,
    segment: DFF<Sorted>,
    standing: DFF<Standing>,
    planned: DFF<FramePlan>,
    /// What `commit` will make of `shift`, if the plan takes over.
    new_shift: DFF<Bits<16>>,
    /// And of `newcomer_first`, if it is a SYN's.
    first_number: DFF<Bits<32>>,
    /// The number after each name is the receipt's clock.
    receipt1: DFF<Receipt>,
    answered1: DFF<Connection>,
    receipt2: DFF<Receipt>,
    outstanding2: DFF<Bits<32>>,
    moves_on2: DFF<bool>,
    accepts2: DFF<bool>,
    receipt3: DFF<Receipt>,
    moves_on3: DFF<bool>,
    accepts3: DFF<bool>,
}

impl<const SESSIONS: usize> Logic for Connections<SESSIONS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            own,
            own_port,
            own_sequence,
            after_syn,
            segment,
            standing,
            planned,
            new_shift,
            first_number
        );
        dff_setup!(self, clock, receipt1, answered1, receipt2, outstanding2, moves_on2, accepts2);
        dff_setup!(self, clock, receipt3, moves_on3, accepts3);
        self.own_bits.next = 0.into();
        self.answered_bits.next = 0.into();
        for place in 0..SESSIONS {
            self.known[place].clock.next = self.clock.val();
            self.each.next = self.known[place].q.val();
            self.each_bits.next = self.each.val().into();
            self.ports[place].next = self.each.val().port;
            if self.sent.val().get_bit(place) {
                self.own_bits.next = self.own_bits.val() | self.each_bits.val();
            }
            if self.receipt.val().session.index() == place {
                self.answered_bits.next = self.answered_bits.val() | self.each_bits.val();
            }
        }
        self.own.d.next = self.own_bits.val().into();
        self.own_port.d.next = self.port.val();
        self.own_sequence.d.next = self.sequence_number.val();

        self.segment.d.next = self.sorted.val();
        self.standing.d.next.behind = self.own.q.val().upcoming - self.own_sequence.q.val();
        self.standing.d.next.length =
            bit_cast::<13, 12>(self.sorted.val().stop) - bit_cast::<13, 12>(self.sorted.val().start);
        self.standing.d.next.is_own_port =
            self.own.q.val().port.any() && (self.own.q.val().port == self.own_port.q.val());
        self.standing.d.next.is_newcomer = self.own.q.val().is_waiting
            && (self.own.q.val().is_accepted || !self.own.q.val().port.any())
            && (self.own.q.val().newcomer_port == self.own_port.q.val())
            && (self.own.q.val().newcomer_first == self.own_sequence.q.val());
        self.standing.d.next.is_same_opening = (self.own.q.val().newcomer_port == self.own_port.q.val())
            && (self.own.q.val().newcomer_first == self.after_syn.q.val());
        self.after_syn.d.next = self.sequence_number.val() + 1;
        self.standing.d.next.displaces = self.own.q.val().port.any();
        self.standing.d.next.is_heard = self.own.q.val().is_heard;
        self.standing.d.next.unacknowledged =
            self.own.q.val().upcoming.get_bits::<COUNT_BITS>(0) - self.own.q.val().acknowledged;
        self.standing.d.next.room = self.own.q.val().acknowledged
            - self.own_sequence.q.val().get_bits::<COUNT_BITS>(0)
            + settings::WINDOW.to_bits::<COUNT_BITS>();
        self.standing.d.next.position = self.own.q.val().upcoming.get_bits::<16>(0) + self.own.q.val().shift;
        self.standing.d.next.base = self.own_sequence.q.val().get_bits::<16>(0) + self.own.q.val().shift
            - bit_cast::<16, 12>(self.sorted.val().start);
        self.standing.d.next.port = self.own_port.q.val();
        self.standing.d.next.sequence = self.own_sequence.q.val();

        // Fresh bytes of a frame that was not committed may have overwritten the oldest that are acknowledged.
        // Until the exchange is heard, as in a capture of one direction, any may be overwritten.
        self.behind.next = self.standing.q.val().behind.get_bits::<COUNT_BITS>(0);
        self.is_kept.next = !self.standing.q.val().behind.get_bits::<14>(18).any()
            && ((self.behind.val().index() <= settings::WINDOW - wire::LONGEST_SEGMENT)
                || (self.standing.q.val().is_heard
                    && (self.behind.val() <= self.standing.q.val().unacknowledged)));
        self.spare.next =
            self.standing.q.val().room - bit_cast::<COUNT_BITS, 13>(self.standing.q.val().length);
        self.has_payload.next = self.standing.q.val().length.any();
        self.planned.d.next.valid = self.segment.q.val().valid;
        if self.segment.q.val().valid {
            self.planned.d.next = 0.into();
            self.planned.d.next.valid = true;
            self.planned.d.next.fate = self.segment.q.val().fate;
            self.planned.d.next.session = self.segment.q.val().session;
            self.planned.d.next.start = self.segment.q.val().start;
            self.planned.d.next.fresh = self.segment.q.val().start + self.behind.val().get_bits::<12>(0);
            self.planned.d.next.stop = self.segment.q.val().stop;
            self.planned.d.next.length = self.standing.q.val().length.get_bits::<12>(0);
            self.planned.d.next.base = self.standing.q.val().base;
            self.planned.d.next.position = self.standing.q.val().position;
            self.planned.d.next.port = self.standing.q.val().port;
            self.planned.d.next.after =
                self.standing.q.val().sequence + bit_cast::<32, 13>(self.standing.q.val().length);
            self.planned.d.next.ends = self.segment.q.val().fin || self.segment.q.val().rst;
            self.planned.d.next.displaces =
                self.standing.q.val().displaces && self.standing.q.val().is_newcomer;
            self.new_shift.d.next =
                self.standing.q.val().position - self.standing.q.val().sequence.get_bits::<16>(0);
            if self.standing.q.val().is_newcomer {
                self.planned.d.next.fresh = self.segment.q.val().start;
                self.planned.d.next.base =
                    self.standing.q.val().position - bit_cast::<16, 12>(self.segment.q.val().start);
            }
            if self.segment.q.val().is_sent {
                if self.segment.q.val().is_header_short
                    || (self.standing.q.val().length.index() > wire::LONGEST_SEGMENT)
                    || (self.has_payload.val()
                        && (self.segment.q.val().syn
                            || self.segment.q.val().rst
                            || self.segment.q.val().is_urgent))
                {
                    self.planned.d.next.fate = tally::UNREADABLE.to_bits();
                } else if !self.has_payload.val() {
                    self.planned.d.next.is_opening =
                        self.segment.q.val().syn && !self.standing.q.val().is_same_opening;
                    self.planned.d.next.is_joined = self.standing.q.val().is_own_port
                        && !self.segment.q.val().syn
                        && !self.standing.q.val().is_newcomer;
                } else if self.standing.q.val().is_newcomer
                    && (!self.standing.q.val().displaces
                        || (self.standing.q.val().length.index() >= SHORTEST_FIRST_SEGMENT))
                {
                    self.planned.d.next.is_joined = true;
                    self.planned.d.next.takes_over = true;
                    self.planned.d.next.is_data = true;
                    self.planned.d.next.has_fresh = true;
                } else if self.standing.q.val().is_newcomer || !self.standing.q.val().is_own_port {
                    self.planned.d.next.fate = tally::MIDWAY.to_bits();
                } else if !self.is_kept.val() {
                    self.planned.d.next.fate = tally::OUT_OF_ORDER.to_bits();
                } else if self.standing.q.val().is_heard && self.spare.val().get_bit(SIGN_BIT) {
                    self.planned.d.next.fate = tally::NO_ROOM.to_bits();
                } else {
                    self.planned.d.next.is_joined = true;
                    self.planned.d.next.is_data = true;
                    self.planned.d.next.has_old = self.behind.val().any();
                    self.planned.d.next.has_fresh =
                        self.behind.val() < bit_cast::<COUNT_BITS, 13>(self.standing.q.val().length);
                }
            }
        }
        self.plan.next = self.planned.q.val();
        self.first_number.d.next = self.planned.q.val().after + 1;

        self.receipt1.d.next = self.receipt.val();
        self.answered1.d.next = self.answered_bits.val().into();
        self.receipt2.d.next = self.receipt1.q.val();
        self.outstanding2.d.next = self.answered1.q.val().upcoming - self.receipt1.q.val().number;
        self.progress.next =
            self.receipt1.q.val().number.get_bits::<COUNT_BITS>(0) - self.answered1.q.val().acknowledged;
        self.moves_on2.d.next = (self.receipt1.q.val().port == self.answered1.q.val().port)
            && !(self.answered1.q.val().is_heard && self.progress.val().get_bit(SIGN_BIT));
        self.accepts2.d.next = self.receipt1.q.val().syn
            && (self.receipt1.q.val().port == self.answered1.q.val().newcomer_port)
            && (self.receipt1.q.val().number == self.answered1.q.val().newcomer_first);
        self.receipt3.d.next = self.receipt2.q.val();
        self.moves_on3.d.next = self.receipt2.q.val().valid
            && self.moves_on2.q.val()
            && (self.outstanding2.q.val().index() <= settings::WINDOW);
        self.accepts3.d.next = self.receipt2.q.val().valid && self.accepts2.q.val();
        // A receipt on its way may be of the connection that is giving way.
        if self.commit.val() && self.planned.q.val().takes_over {
            self.receipt1.d.next.valid = false;
            self.receipt2.d.next.valid = false;
            self.moves_on3.d.next = false;
        }

        for place in 0..SESSIONS {
            self.each.next = self.known[place].q.val();
            if self.receipt3.q.val().session.index() == place {
                if self.moves_on3.q.val() {
                    self.each.next.acknowledged = self.receipt3.q.val().number.get_bits::<COUNT_BITS>(0);
                    self.each.next.is_heard = true;
                }
                if self.accepts3.q.val() {
                    self.each.next.is_accepted = true;
                }
            }
            if self.commit.val() && (self.planned.q.val().session.index() == place) {
                if self.planned.q.val().is_opening {
                    self.each.next.newcomer_port = self.planned.q.val().port;
                    self.each.next.newcomer_first = self.first_number.q.val();
                    self.each.next.is_waiting = true;
                    self.each.next.is_accepted = false;
                }
                if self.planned.q.val().has_fresh {
                    self.each.next.upcoming = self.planned.q.val().after;
                }
                if self.planned.q.val().takes_over {
                    self.each.next.port = self.planned.q.val().port;
                    self.each.next.shift = self.new_shift.q.val();
                    self.each.next.acknowledged = self.each.val().newcomer_first.get_bits::<COUNT_BITS>(0);
                    self.each.next.is_heard = self.each.val().is_accepted;
                    self.each.next.is_waiting = false;
                }
            }
            if self.forget.val().get_bit(place) {
                self.each.next.port = 0.into();
                self.each.next.newcomer_port = 0.into();
                self.each.next.is_waiting = false;
            }
            self.known[place].d.next = self.each.val();
        }
    }
}
