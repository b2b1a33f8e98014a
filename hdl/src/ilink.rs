//! The order path: iLink 3 frames pass straight through, and the verdict rides on the last beat.
//!
//! No latency. A frame is one message from byte 0 of its first beat. An order's verdict is back
//! 11 clocks after its fourth beat, and its last beat is at least the sixteenth; only a frame
//! that is cut short has to wait. While a sender is slow, the order is judged again every eight
//! clocks, so that the verdict is fresh when the last beat comes.

use crate::byte_stream::{BytesIn, BytesOut};
use crate::ilink_header::{First, IlinkHeader};
use crate::lookup::{Binder, Lookup};
use crate::records::{Answer, Event, records};
use limitgate_abi::{ilink, kind, priced, verdict};
use rust_hdl::prelude::*;

/// The beat that holds the frame's length and template.
const HEADER_BEAT: usize = 0;
/// The beat that holds the schema and the low half of the price.
const SCHEMA_BEAT: usize = 1;
/// The beat that holds the high half of the price.
const PRICE_BEAT: usize = 2;
/// The beat that holds the security id and the side.
const SECURITY_BEAT: usize = 3;
/// The value of `opening` while the security id's beat is next.
const THREE_BEATS_TAKEN: usize = 0b0111;
/// The bit of `beat` that is set once a frame is past the longest.
const LONGEST_BEAT_BIT: usize = 9;
/// The high half of the greatest price, which stands for none.
const NULL_PRICE_HIGH: usize = 0x7fff_ffff;

records! {
    Mark {
        drop: 1,
        code: 4,
    }
    PriceHalves {
        low: 32,
        high: 32,
    }
}

// The beats that the fields are taken from, below.
const _: () = assert!(
    ilink::HEADER + ilink::PRICE == 12
        && ilink::HEADER + ilink::SECURITY == 24
        && ilink::HEADER + ilink::SIDE == 28
);

#[derive(LogicBlock, Default)]
pub struct Ilink<const KEY_BITS: usize> {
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
    header: IlinkHeader,
    lookup: Lookup<KEY_BITS>,
    flowing: Signal<Local, bool>,
    taken: Signal<Local, bool>,
    mark: Signal<Local, Mark>,
    /// Fills with ones over the first four beats.
    opening: DFF<Bits<4>>,
    /// Stops at 512, past the longest frame.
    beat: DFF<Bits<13>>,
    ragged: DFF<bool>,
    first: DFF<First>,
    schema: DFF<Bits<16>>,
    price: DFF<PriceHalves>,
    no_price: DFF<bool>,
    security: DFF<Bits<32>>,
    side: DFF<Bits<8>>,
    sided: DFF<bool>,
    launch: DFF<bool>,
    waiting: DFF<bool>,
    asked: DFF<bool>,
    age: DFF<Bits<3>>,
    request: DFF<bool>,
    judgement: DFF<Bits<4>>,
    sent: DFF<Mark>,
}

impl<const KEY_BITS: usize> Logic for Ilink<KEY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, opening, beat, ragged, first, schema, price, no_price, security, side, sided);
        dff_setup!(self, clock, launch, waiting, asked, age, request, judgement, sent);
        clock!(self, clock, header, lookup);
        Binder::link(&mut self.binder, &mut self.lookup.binder);

        self.flowing.next = self.built.val() && !(self.from.tlast.val() && self.waiting.q.val());
        self.to.tdata.next = self.from.tdata.val();
        self.to.tkeep.next = self.from.tkeep.val();
        self.to.tlast.next = self.from.tlast.val();
        self.to.tvalid.next = self.from.tvalid.val() && self.flowing.val();
        self.from.tready.next = self.to.tready.val() && self.flowing.val();
        self.taken.next = self.from.tvalid.val() && self.to.tready.val() && self.flowing.val();

        // Each field loads for as long as its beat is next, so the handshake drives few flops.
        if !self.opening.q.val().get_bit(HEADER_BEAT) {
            self.first.d.next = self.from.tdata.val().into();
        }
        if !self.opening.q.val().get_bit(SCHEMA_BEAT) {
            self.schema.d.next = self.from.tdata.val().get_bits::<16>(0);
            self.price.d.next.low = self.from.tdata.val().get_bits::<32>(32);
        }
        if !self.opening.q.val().get_bit(PRICE_BEAT) {
            self.price.d.next.high = self.from.tdata.val().get_bits::<32>(0);
        }
        if !self.opening.q.val().get_bit(SECURITY_BEAT) {
            self.security.d.next = self.from.tdata.val().get_bits::<32>(0);
            self.side.d.next = self.from.tdata.val().get_bits::<8>(32);
        }
        self.no_price.d.next =
            self.price.q.val().low.all() && (self.price.q.val().high.index() == NULL_PRICE_HIGH);
        self.sided.d.next =
            (self.side.q.val().index() == ilink::BUY) || (self.side.q.val().index() == ilink::SELL);
        self.header.first.next = self.first.q.val();
        self.header.schema.next = self.schema.q.val();

        self.lookup.reset.next = self.reset.val();
        self.lookup.start.next = self.launch.q.val();
        self.lookup.security.next = self.security.q.val();
        self.lookup.job.next = bits::<128>(0).into();
        self.lookup.job.next.kind = kind::ORDER.to_bits();
        self.lookup.job.next.price = self.price.q.val().into();
        self.lookup.job.next.sell = self.side.q.val().index() == ilink::SELL;
        if self.no_price.q.val() {
            self.lookup.job.next.priced = priced::NONE.to_bits();
        }
        self.job.next = self.lookup.found.val();
        self.asks.next = self.built.val() && (self.lookup.done.val() || self.request.q.val());

        // An answer owed to an earlier frame arrives before this one has asked, and is ignored.
        self.asked.d.next = self.asked.q.val() || self.lookup.done.val();
        self.request.d.next = self.age.q.val().all();
        if self.asked.q.val() {
            self.age.d.next = self.age.q.val() + 1;
        }
        if self.answered.val()
            && self.asked.q.val()
            && (self.waiting.q.val() || !(self.from.tvalid.val() && self.from.tlast.val()))
        {
            self.waiting.d.next = false;
            self.judgement.d.next = self.answer.val().verdict;
            if !self.sided.q.val() {
                self.judgement.d.next = verdict::MALFORMED.to_bits();
            }
        }

        self.mark.next.code = self.header.outcome.val();
        if self.header.judged.val() {
            self.mark.next.code = self.judgement.q.val();
        }
        if !self.opening.q.val().get_bit(PRICE_BEAT)
            || self.ragged.q.val()
            || (self.beat.q.val() != self.header.last_beat.val())
            || (self.from.tkeep.val() != self.header.last_keep.val())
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
        self.sent.d.next.drop = self.mark.val().drop && self.taken.val() && self.from.tlast.val();
        self.refused.next = self.sent.q.val().drop;

        self.launch.d.next = false;
        if self.taken.val() && !self.from.tlast.val() {
            self.opening.d.next = (self.opening.q.val() << 1) | 1;
            if !self.beat.q.val().get_bit(LONGEST_BEAT_BIT) {
                self.beat.d.next = self.beat.q.val() + 1;
            }
            self.ragged.d.next = self.ragged.q.val() || !self.from.tkeep.val().all();
            if (self.opening.q.val().index() == THREE_BEATS_TAKEN) && self.header.judged.val() {
                self.launch.d.next = true;
                self.waiting.d.next = true;
            }
        }
        if self.reset.val() || (self.taken.val() && self.from.tlast.val()) {
            self.opening.d.next = 0.into();
            self.beat.d.next = 0.into();
            self.ragged.d.next = false;
            self.launch.d.next = false;
            self.waiting.d.next = false;
            self.asked.d.next = false;
            self.age.d.next = 0.into();
            self.request.d.next = false;
        }
    }
}
