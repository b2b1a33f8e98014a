//! Walks a packet's messages by their sizes, and reads each header. Latency 2.
//!
//! The sizes must add up to the packet's length. After a bad one, the rest is skipped.
//! A reset is a fault. So are the book updates and limits of schemas before 9, which are not read.

use super::beat::{Beat, Sort};
use super::tap::Tap;
use crate::records::records;
use limitgate_abi::mdp;
use rust_hdl::prelude::*;

/// Bytes that are tapped at a time.
const TAPPED_BYTES: usize = 8;
/// The offset of the eighth byte of a packet's first message.
const FIRST_HEADER_AT: usize = mdp::PACKET_HEADER + TAPPED_BYTES - 1;
/// From a message's eighth byte to the last of its group's header, not counting the root block.
const HEADER_TO_GROUP: usize = 5;
/// The low bits of a byte offset, which give its lane within a beat.
const LANE_BITS: usize = 3;

records! {
    Header {
        size: 16,
        block: 16,
        template: 16,
        schema: 16,
    }
    /// Marks the beat in which a known message's header was read.
    Message {
        /// A `Sort`; zero in every other beat.
        sort: 3,
        /// The offset of the last byte of the header's first eight.
        header_at: 16,
        /// The offset of the last byte of the first group's header.
        group_at: 16,
        /// The offset of the message's last byte.
        end_at: 16,
    }
}

#[derive(LogicBlock, Default)]
pub struct Messages {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, Beat>,
    pub to: Signal<Out, Beat>,
    pub message: Signal<Out, Message>,
    pub fault: Signal<Out, bool>,
    tap: Tap,
    cursor: DFF<Bits<16>>,
    beat1: DFF<Beat>,
    found1: DFF<bool>,
    header1: DFF<Header>,
    cursor1: DFF<Bits<16>>,
    next_beat1: DFF<Bits<13>>,
    sort: Signal<Local, Sort>,
    sized: Signal<Local, bool>,
    ours: Signal<Local, bool>,
    beat2: DFF<Beat>,
    message2: DFF<Message>,
    skipping: DFF<bool>,
    bad_header2: DFF<bool>,
    bad_end2: DFF<bool>,
}

impl Logic for Messages {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cursor, beat1, found1, header1, cursor1, next_beat1);
        dff_setup!(self, clock, beat2, message2, skipping, bad_header2, bad_end2);
        clock!(self, clock, tap);
        self.tap.beat.next = self.from.val();
        self.tap.cursor.next = self.cursor.q.val();
        if self.from.val().valid && self.from.val().first {
            self.cursor.d.next = FIRST_HEADER_AT.to_bits();
        } else if self.tap.hit.val() {
            self.cursor.d.next = self.cursor.q.val() + self.tap.bytes.val().get_bits::<16>(0);
        }
        self.beat1.d.next = self.from.val();
        self.found1.d.next = self.tap.hit.val() && self.tap.whole.val() && !self.from.val().first;
        self.header1.d.next = self.tap.bytes.val().into();
        self.cursor1.d.next = self.cursor.q.val();
        self.next_beat1.d.next = self.from.val().at + 1;

        self.sized.next = (self.header1.q.val().size.index() >= mdp::MESSAGE_HEADER)
            && (((self.header1.q.val().size | self.header1.q.val().block).index() & !mdp::LONGEST) == 0);
        self.ours.next = self.header1.q.val().schema.index() == mdp::SCHEMA;
        self.sort.next.book = self.header1.q.val().template.index() == mdp::BOOK;
        self.sort.next.limits = self.header1.q.val().template.index() == mdp::LIMITS;
        self.sort.next.status = self.header1.q.val().template.index() == mdp::STATUS;
        self.beat2.d.next = self.beat1.q.val();
        self.message2.d.next.sort = 0.into();
        self.message2.d.next.header_at = self.cursor1.q.val();
        self.message2.d.next.group_at =
            self.cursor1.q.val() + self.header1.q.val().block + HEADER_TO_GROUP.to_bits::<16>();
        self.message2.d.next.end_at = self.cursor.q.val() - TAPPED_BYTES.to_bits::<16>();
        if self.found1.q.val() && self.ours.val() {
            self.message2.d.next.sort = self.sort.val().into();
        }
        self.bad_header2.d.next = self.found1.q.val()
            && (!self.sized.val()
                || (self.ours.val()
                    && ((self.header1.q.val().template.index() == mdp::RESET)
                        || (self.header1.q.val().template.index() == mdp::OLD_BOOK)
                        || (self.header1.q.val().template.index() == mdp::OLD_LIMITS)
                        || (self.sort.val().status
                            && (self.header1.q.val().block.index() < mdp::STATUS_BLOCK))
                        || ((self.sort.val().book || self.sort.val().limits)
                            && (self.header1.q.val().block.index() < mdp::ROOT_BLOCK)))));
        // After the last message the cursor stands eight bytes past the packet's last byte.
        self.bad_end2.d.next = self.beat1.q.val().valid
            && self.beat1.q.val().last
            && ((self.cursor.q.val().get_bits::<13>(LANE_BITS) != self.next_beat1.q.val())
                || (self.beat1.q.val().keep
                    != !(!bits::<8>(1) << self.cursor.q.val().get_bits::<LANE_BITS>(0))));

        self.skipping.d.next = self.bad_header2.q.val()
            || (self.skipping.q.val() && !(self.beat2.q.val().valid && self.beat2.q.val().first));
        self.to.next = self.beat2.q.val();
        self.message.next = self.message2.q.val();
        if self.bad_header2.q.val() || self.skipping.q.val() {
            self.message.next.sort = 0.into();
        }
        self.fault.next = self.bad_header2.q.val() || self.bad_end2.q.val();
    }
}
