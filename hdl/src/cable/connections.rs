//! Follows each session's TCP connection, and plans what to do with each frame. Latency 1 from `sorted`.
//!
//! A segment's bytes are *old* if they have been sent before, and *fresh* if they come next. Any other
//! segment is dropped, and TCP sends it again. The state moves only on `commit`, which must come before
//! the next frame is sorted.

use super::headers::Fields;
use super::listing::ListedSession;
use super::sorter::Sorted;
use crate::records::records;
use limitgate_abi::wire::{self, tally};
use rust_hdl::prelude::*;

const SESSIONS: usize = wire::SESSIONS;
const TCP: usize = 6;
const SIGN_BIT: usize = 15;

records! {
    Connection {
        /// The firm's port; zero until a connection opens.
        port: 16,
        /// The sequence number of its SYN, so that a copy of that changes nothing.
        first: 32,
        /// That of the next fresh byte.
        upcoming: 32,
        /// The low half of the last that the exchange has acknowledged, if it has been heard.
        acknowledged: 16,
        is_heard: 1,
    }
    FramePlan {
        valid: 1,
        fate: 4,
        is_data: 1,
        /// It opens a new connection.
        is_opening: 1,
        has_old: 1,
        has_fresh: 1,
        session: 2,
        tags: 2,
        /// Positions in the frame: of the payload, of its first fresh byte, and after its last byte.
        start: 16,
        fresh: 16,
        stop: 16,
        /// The low bits of the sequence number that the frame's first byte would have.
        stream: 16,
    }
    /// What the exchange's last segment acknowledged.
    Receipt {
        valid: 1,
        session: 2,
        number: 32,
    }
}

#[derive(LogicBlock, Default)]
pub struct Connections {
    pub clock: Signal<In, Clock>,
    pub sessions: [Signal<In, ListedSession>; SESSIONS],
    /// A bit for each session whose connection is to be forgotten.
    pub forget: Signal<In, Bits<SESSIONS>>,
    pub ports: [Signal<Out, Bits<16>>; SESSIONS],
    pub sorted: Signal<In, Sorted>,
    pub plan: Signal<Out, FramePlan>,
    /// The frame that was last planned is sound, and is sent on.
    pub commit: Signal<In, bool>,
    /// The headers of a plain frame from the exchange.
    pub reply_done: Signal<In, bool>,
    pub reply: Signal<In, Fields>,
    /// Each session in turn.
    listed: Signal<Local, ListedSession>,
    each: Signal<Local, Connection>,
    own: Signal<Local, Connection>,
    after: Signal<Local, Bits<32>>,
    /// How many bytes would await the exchange's acknowledgement, with this segment's.
    awaited: Signal<Local, Bits<16>>,
    answered: Signal<Local, Connection>,
    progress: Signal<Local, Bits<16>>,
    known: [DFF<Connection>; SESSIONS],
    segment: DFF<Sorted>,
    /// How far the segment begins before the next fresh byte.
    behind: DFF<Bits<32>>,
    is_joined: DFF<bool>,
    is_same_opening: DFF<bool>,
    has_room: DFF<bool>,
    /// What `commit` will change.
    planned: DFF<Sorted>,
    receipt: DFF<Receipt>,
}

impl Logic for Connections {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, segment, behind, is_joined, is_same_opening, has_room, planned, receipt);
        self.own.next = self.known[0].q.val();
        self.answered.next = self.known[0].q.val();
        self.receipt.d.next = bits::<35>(0).into();
        self.receipt.d.next.number = self.reply.val().acknowledged;
        for place in 0..SESSIONS {
            self.known[place].clock.next = self.clock.val();
            self.each.next = self.known[place].q.val();
            self.listed.next = self.sessions[place].val();
            self.ports[place].next = self.each.val().port;
            if self.sorted.val().session.index() == place {
                self.own.next = self.known[place].q.val();
            }
            if self.receipt.q.val().session.index() == place {
                self.answered.next = self.known[place].q.val();
            }
            if (self.reply.val().from_address == self.listed.val().exchange)
                && (self.reply.val().from_port == self.listed.val().exchange_port)
                && (self.reply.val().to_address == self.listed.val().firm)
                && (self.reply.val().to_port == self.each.val().port)
            {
                self.receipt.d.next.valid = self.reply_done.val()
                    && (self.reply.val().protocol.index() == TCP)
                    && self.reply.val().acknowledges;
                self.receipt.d.next.session = place.to_bits();
            }
        }

        self.segment.d.next = self.sorted.val();
        self.after.next = self.sorted.val().sequence + bit_cast::<32, 16>(self.sorted.val().length);
        self.behind.d.next = self.own.val().upcoming - self.sorted.val().sequence;
        self.is_joined.d.next =
            self.own.val().port.any() && (self.own.val().port == self.sorted.val().firm_port);
        self.is_same_opening.d.next = self.own.val().first == self.sorted.val().sequence;
        // Until the exchange is heard, as in a capture of one direction, old bytes may be overwritten.
        self.awaited.next = self.after.val().get_bits::<16>(0) - self.own.val().acknowledged;
        self.has_room.d.next = !self.own.val().is_heard || (self.awaited.val().index() <= wire::WINDOW);

        self.plan.next = bits::<77>(0).into();
        self.plan.next.valid = self.segment.q.val().valid;
        self.plan.next.fate = self.segment.q.val().fate;
        self.plan.next.session = self.segment.q.val().session;
        self.plan.next.tags = self.segment.q.val().tags;
        self.plan.next.start = self.segment.q.val().start;
        self.plan.next.fresh = self.segment.q.val().start + self.behind.q.val().get_bits::<16>(0);
        self.plan.next.stop = self.segment.q.val().stop;
        self.plan.next.stream = self.segment.q.val().sequence.get_bits::<16>(0) - self.segment.q.val().start;
        self.plan.next.is_opening =
            self.segment.q.val().is_opening && !(self.is_joined.q.val() && self.is_same_opening.q.val());
        if self.segment.q.val().is_data {
            if !self.is_joined.q.val() {
                self.plan.next.fate = tally::MIDWAY.to_bits();
            } else if self.behind.q.val().index() > wire::WINDOW {
                self.plan.next.fate = tally::OUT_OF_ORDER.to_bits();
            } else if (self.behind.q.val().get_bits::<16>(0) < self.segment.q.val().length)
                && !self.has_room.q.val()
            {
                self.plan.next.fate = tally::NO_ROOM.to_bits();
            } else {
                self.plan.next.is_data = true;
                self.plan.next.has_old = self.behind.q.val().any();
                self.plan.next.has_fresh =
                    self.behind.q.val().get_bits::<16>(0) < self.segment.q.val().length;
            }
        }
        if self.segment.q.val().valid {
            self.planned.d.next = self.segment.q.val();
            self.planned.d.next.is_data = self.plan.val().has_fresh;
            self.planned.d.next.is_opening = self.plan.val().is_opening;
        }

        self.progress.next = self.receipt.q.val().number.get_bits::<16>(0) - self.answered.val().acknowledged;
        for place in 0..SESSIONS {
            self.each.next = self.known[place].q.val();
            if self.receipt.q.val().valid
                && (self.receipt.q.val().session.index() == place)
                && ((self.answered.val().upcoming - self.receipt.q.val().number).index() <= wire::WINDOW)
                && !(self.answered.val().is_heard && self.progress.val().get_bit(SIGN_BIT))
            {
                self.each.next.acknowledged = self.receipt.q.val().number.get_bits::<16>(0);
                self.each.next.is_heard = true;
            }
            if self.commit.val() && (self.planned.q.val().session.index() == place) {
                if self.planned.q.val().is_opening {
                    self.each.next.port = self.planned.q.val().firm_port;
                    self.each.next.first = self.planned.q.val().sequence;
                    self.each.next.upcoming = self.planned.q.val().sequence + 1;
                    self.each.next.is_heard = false;
                } else if self.planned.q.val().is_data {
                    self.each.next.upcoming =
                        self.planned.q.val().sequence + bit_cast::<32, 16>(self.planned.q.val().length);
                }
            }
            if self.forget.val().get_bit(place) {
                self.each.next.port = 0.into();
            }
            self.known[place].d.next = self.each.val();
        }
    }
}
