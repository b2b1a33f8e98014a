//! The order path: iLink 3 frames pass straight through, and the verdict rides on the last beat.
//!
//! A frame is one message from byte 0 of its first beat. Only a last beat ever waits. That of an order
//! waits 15 clocks: the beat with its time in force is kept from the reader until the last is offered,
//! so that the verdict is fresh however slow the sender is. That of any other frame waits until 6
//! clocks after its second beat.

use super::asker::Asker;
use super::progress::{Heading, Shape, StreamBeat};
use super::reader::Reader;
use crate::byte_stream::{BytesIn, BytesOut};
use crate::lookup::Binder;
use crate::records::{Answer, Event, records};
use limitgate_abi::{ilink, verdict};
use rust_hdl::prelude::*;

/// The beats that hold the time in force.
const NEW_TAIL_BEAT: usize = 15;
const REPLACE_TAIL_BEAT: usize = 16;
const _: () = assert!(
    (ilink::HEADER + ilink::NEW_DISPLAY_QTY).div_ceil(8) == NEW_TAIL_BEAT
        && (ilink::HEADER + ilink::REPLACE_DISPLAY_QTY).div_ceil(8) == REPLACE_TAIL_BEAT
);
/// The bit of `beat` that is set once a frame is past the longest.
const LONGEST_BEAT_BIT: usize = 9;
/// The bit of `second_beat` that is set as its heading comes.
const HEADING_BIT: usize = 4;
/// Bits of `judging`: the answers about the price and the stop price come.
const PRICE_ANSWERED: usize = 12;
const STOP_ANSWERED: usize = 13;

records! {
    Mark {
        drop: 1,
        code: 4,
    }
}

#[derive(LogicBlock, Default)]
pub struct Ilink<const BUCKET_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Low in a core built without this front end, which then takes nothing.
    pub built: Signal<In, bool>,
    pub from: BytesIn,
    pub to: BytesOut,
    pub binder: Binder,
    pub asks: Signal<Out, bool>,
    pub job: Signal<Out, Event>,
    pub answered: Signal<In, bool>,
    pub answer: Signal<In, Answer>,
    pub refused: Signal<Out, bool>,
    reader: Reader,
    asker: Asker<BUCKET_BITS>,
    heading: Signal<Local, Heading>,
    shape: Signal<Local, Shape>,
    last_byte: Signal<Local, Bits<12>>,
    flowing: Signal<Local, bool>,
    taken: Signal<Local, bool>,
    ends: Signal<Local, bool>,
    mark: Signal<Local, Mark>,
    /// Stops at 512, past the longest frame.
    beat: DFF<Bits<10>>,
    /// Fills with ones over the first three beats.
    opening: DFF<Bits<3>>,
    /// A beat before the last is not full, or the stated length is over the longest.
    ragged: DFF<bool>,
    given: DFF<StreamBeat>,
    /// The beats from here on are not given to the reader as they come; and the first of them has been kept.
    is_at_tail: DFF<bool>,
    has_tail: DFF<bool>,
    has_ended: DFF<bool>,
    /// Follows the second beat through the reader.
    second_beat: DFF<Bits<5>>,
    is_order: DFF<bool>,
    is_replace: DFF<bool>,
    /// The index of the frame's last beat, and that beat's keep, as its header gives them.
    last_beat: DFF<Bits<9>>,
    last_keep: DFF<Bits<8>>,
    /// Fills with ones from when the kept beat is given.
    judging: DFF<Bits<14>>,
    is_unsided: DFF<bool>,
    judgement: DFF<Bits<4>>,
    is_decided: DFF<bool>,
    sent: DFF<Mark>,
}

impl<const BUCKET_BITS: usize> Logic for Ilink<BUCKET_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, beat, opening, ragged, given, is_at_tail, has_tail, has_ended, second_beat);
        dff_setup!(self, clock, is_order, is_replace, last_beat, last_keep, judging, is_unsided, judgement);
        dff_setup!(self, clock, is_decided, sent);
        clock!(self, clock, reader, asker);
        Binder::link(&mut self.binder, &mut self.asker.binder);

        // A frame of under four beats is malformed, and waits for nothing.
        self.flowing.next = self.built.val()
            && (!self.from.tlast.val() || self.is_decided.q.val() || !self.opening.q.val().get_bit(2));
        self.to.tdata.next = self.from.tdata.val();
        self.to.tkeep.next = self.from.tkeep.val();
        self.to.tlast.next = self.from.tlast.val();
        self.to.tvalid.next = self.from.tvalid.val() && self.flowing.val();
        self.from.tready.next = self.to.tready.val() && self.flowing.val();
        self.taken.next =
            self.from.tvalid.val() && self.to.tready.val() && self.built.val() && !self.from.tlast.val();
        self.ends.next = self.reset.val()
            || (self.from.tvalid.val()
                && self.to.tready.val()
                && self.flowing.val()
                && self.from.tlast.val());

        if !self.has_tail.q.val() {
            self.given.d.next.data = self.from.tdata.val();
            self.given.d.next.word = self.beat.q.val();
            self.given.d.next.next_word = self.beat.q.val();
        }
        self.given.d.next.beyond = 0.into();
        self.given.d.next.here = 0.into();
        if self.is_at_tail.q.val() && self.from.tvalid.val() {
            self.has_tail.d.next = true;
        }
        self.judging.d.next = self.judging.q.val() << 1;
        if self.is_order.q.val() && self.from.tvalid.val() && self.from.tlast.val() {
            self.judging.d.next = (self.judging.q.val() << 1) | 1;
            if self.is_at_tail.q.val() && !self.judging.q.val().get_bit(0) {
                self.given.d.next.here = !bits::<8>(0);
            }
        }
        if self.taken.val() && !self.is_at_tail.q.val() {
            self.given.d.next.here = !bits::<8>(0);
        }
        self.reader.from.next = self.given.q.val();
        self.reader.resumes.next = false;
        self.reader.saved.next = 0.into();
        self.reader.restarts.next = self.has_ended.q.val();
        self.reader.origin.next = 0.into();
        self.asker.reset.next = self.reset.val();
        self.asker.looks_up.next = self.reader.looks_up.val();
        self.asker.security.next = self.reader.security.val();
        self.asker.part.next = self.reader.part.val();
        self.job.next = self.asker.job.val();
        self.asks.next = self.built.val() && self.asker.asked.val().valid && self.judging.q.val().get_bit(0);

        self.second_beat.d.next = self.second_beat.q.val() << 1;
        if self.taken.val() && (self.opening.q.val().index() == 1) {
            self.second_beat.d.next = (self.second_beat.q.val() << 1) | 1;
        }
        self.heading.next = self.reader.heading.val();
        self.shape.next = self.heading.val().shape.into();
        self.last_byte.next = self.heading.val().length - 1;
        if self.second_beat.q.val().get_bit(HEADING_BIT) {
            self.is_order.d.next =
                self.heading.val().valid && (self.shape.val().is_new || self.shape.val().is_replace);
            self.is_replace.d.next = self.shape.val().is_replace;
            self.is_decided.d.next =
                !self.heading.val().valid || !(self.shape.val().is_new || self.shape.val().is_replace);
            self.last_beat.d.next = self.last_byte.val().get_bits::<9>(3);
            self.last_keep.d.next = !(!bits::<8>(1) << self.last_byte.val().get_bits::<3>(0));
            // The stream has one verdict for a frame, so it takes no message with several orders.
            self.judgement.d.next = self.heading.val().outcome;
            if !self.heading.val().valid {
                self.judgement.d.next = verdict::MALFORMED.to_bits();
            } else if self.heading.val().shape.any() {
                self.judgement.d.next = verdict::UNSUPPORTED.to_bits();
            }
        }

        if self.asks.val() && self.asker.asked.val().is_malformed {
            self.is_unsided.d.next = true;
        }
        if self.judging.q.val().get_bit(PRICE_ANSWERED) && !self.judging.q.val().get_bit(STOP_ANSWERED) {
            self.judgement.d.next = verdict::MALFORMED.to_bits();
            if self.answered.val() && !self.is_unsided.q.val() {
                self.judgement.d.next = self.answer.val().verdict;
            }
        }
        // A price outside its limits is named before a pre-open that takes no replaces, as software names it.
        if self.judging.q.val().get_bit(STOP_ANSWERED) && !self.is_decided.q.val() {
            self.is_decided.d.next = true;
            if self.answered.val()
                && (self.answer.val().verdict.index() != verdict::ACCEPT)
                && (self.answer.val().verdict.index() != verdict::QUEUE)
                && ((self.judgement.q.val().index() == verdict::ACCEPT)
                    || (self.judgement.q.val().index() == verdict::QUEUE)
                    || (self.judgement.q.val().index() == verdict::HALTED))
            {
                self.judgement.d.next = self.answer.val().verdict;
            }
        }

        self.mark.next.code = self.judgement.q.val();
        if !self.opening.q.val().get_bit(2)
            || self.ragged.q.val()
            || (self.beat.q.val() != bit_cast::<10, 9>(self.last_beat.q.val()))
            || (self.from.tkeep.val() != self.last_keep.q.val())
        {
            self.mark.next.code = verdict::MALFORMED.to_bits();
        }
        self.mark.next.drop = (self.mark.val().code.index() != verdict::ACCEPT)
            && (self.mark.val().code.index() != verdict::QUEUE);
        self.to.tuser.next = 0.into();
        if self.from.tlast.val() && self.built.val() {
            self.to.tuser.next = self.mark.val().into();
        }
        self.sent.d.next = self.mark.val();
        self.sent.d.next.drop = self.mark.val().drop && self.ends.val() && !self.reset.val();
        self.refused.next = self.sent.q.val().drop;

        if self.taken.val() {
            self.opening.d.next = (self.opening.q.val() << 1) | 1;
            if !self.beat.q.val().get_bit(LONGEST_BEAT_BIT) {
                self.beat.d.next = self.beat.q.val() + 1;
            }
            if !self.from.tkeep.val().all()
                || (!self.opening.q.val().get_bit(0) && self.from.tdata.val().get_bits::<4>(12).any())
            {
                self.ragged.d.next = true;
            }
            if (self.beat.q.val().index() == REPLACE_TAIL_BEAT - 1)
                || ((self.beat.q.val().index() == NEW_TAIL_BEAT - 1) && !self.is_replace.q.val())
            {
                self.is_at_tail.d.next = true;
            }
        }
        self.has_ended.d.next = self.ends.val();
        if self.ends.val() {
            self.opening.d.next = 0.into();
            self.beat.d.next = 0.into();
            self.ragged.d.next = false;
            self.given.d.next.here = 0.into();
            self.is_at_tail.d.next = false;
            self.has_tail.d.next = false;
            self.second_beat.d.next = 0.into();
            self.is_order.d.next = false;
            self.judging.d.next = 0.into();
            self.is_unsided.d.next = false;
            self.is_decided.d.next = false;
        }
    }
}
