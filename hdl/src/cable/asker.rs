//! Asks the gate about an order's price, and then about its stop price as a buy and as a sell, since
//! that must be within both limits. Latency 12.
//!
//! Orders come at least seven clocks apart. One that gets no answer, as in a reset, is `closed`.

use super::marked::WireOrder;
use crate::lookup::{Binder, Lookup};
use crate::records::{Answer, Event, Refusal};
use limitgate_abi::{ilink, kind, priced, verdict};
use rust_hdl::prelude::*;

const LATENCY: usize = 12;
/// Bits of `flight`: each of the three questions is asked, and then each is answered.
const PRICE_ASKED: usize = 4;
const BUY_STOP_ASKED: usize = 5;
const SELL_STOP_ASKED: usize = 6;
const PRICE_ANSWERED: usize = 9;
const BUY_STOP_ANSWERED: usize = 10;
const SELL_STOP_ANSWERED: usize = 11;
/// The high half of the greatest price, which stands for none.
const NULL_PRICE_HIGH: usize = 0x7fff_ffff;

#[derive(LogicBlock, Default)]
pub struct Asker<const KEY_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub binder: Binder,
    pub start: Signal<In, bool>,
    pub order: Signal<In, WireOrder>,
    pub asks: Signal<Out, bool>,
    pub job: Signal<Out, Event>,
    pub answered: Signal<In, bool>,
    pub answer: Signal<In, Answer>,
    /// The order that started 12 clocks ago must not trade, and this is its record.
    pub refuses: Signal<Out, bool>,
    pub refusal: Signal<Out, Refusal>,
    lookup: Lookup<KEY_BITS>,
    has_no_price: Signal<Local, bool>,
    has_stop: Signal<Local, bool>,
    given: Signal<Local, Bits<4>>,
    outcome: Signal<Local, Bits<4>>,
    flight: DFF<Bits<LATENCY>>,
    /// The order until it has been asked about, and from then on.
    early: DFF<WireOrder>,
    late: DFF<WireOrder>,
    early_has_stop: DFF<bool>,
    late_has_stop: DFF<bool>,
    verdict_so_far: DFF<Bits<4>>,
    first_generation: DFF<Bits<16>>,
}

impl<const KEY_BITS: usize> Logic for Asker<KEY_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            flight,
            early,
            late,
            early_has_stop,
            late_has_stop,
            verdict_so_far,
            first_generation
        );
        clock!(self, clock, lookup);
        Binder::link(&mut self.binder, &mut self.lookup.binder);

        // The order's type comes too late to be read, so a stop price of zero counts as none.
        self.has_no_price.next = self.order.val().price.get_bits::<32>(0).all()
            && (self.order.val().price.get_bits::<32>(32).index() == NULL_PRICE_HIGH);
        self.has_stop.next = self.order.val().stop.any()
            && !(self.order.val().stop.get_bits::<32>(0).all()
                && (self.order.val().stop.get_bits::<32>(32).index() == NULL_PRICE_HIGH));
        self.lookup.reset.next = self.reset.val();
        self.lookup.start.next = self.start.val();
        self.lookup.security.next = self.order.val().security;
        self.lookup.job.next = bits::<128>(0).into();
        self.lookup.job.next.kind = kind::ORDER.to_bits();
        self.lookup.job.next.sell = self.order.val().side.index() == ilink::SELL;
        self.lookup.job.next.price = self.order.val().price;
        if self.has_no_price.val() && self.has_stop.val() {
            self.lookup.job.next.price = self.order.val().stop;
        } else if self.has_no_price.val() {
            self.lookup.job.next.priced = priced::NONE.to_bits();
        }

        self.flight.d.next = self.flight.q.val() << 1;
        if self.start.val() {
            self.flight.d.next = (self.flight.q.val() << 1) | 1;
            self.early.d.next = self.order.val();
            self.early_has_stop.d.next = self.has_stop.val();
        }
        self.job.next = self.lookup.found.val();
        self.asks.next = self.flight.q.val().get_bit(PRICE_ASKED) && self.lookup.done.val();
        if self.flight.q.val().get_bit(BUY_STOP_ASKED) || self.flight.q.val().get_bit(SELL_STOP_ASKED) {
            self.job.next.price = self.early.q.val().stop;
            self.job.next.sell = self.flight.q.val().get_bit(SELL_STOP_ASKED);
            self.asks.next = self.early_has_stop.q.val();
        }
        if self.flight.q.val().get_bit(BUY_STOP_ASKED) {
            self.late.d.next = self.early.q.val();
            self.late_has_stop.d.next = self.early_has_stop.q.val();
        }

        self.given.next = verdict::CLOSED.to_bits();
        if self.answered.val() {
            self.given.next = self.answer.val().verdict;
        }
        if self.flight.q.val().get_bit(PRICE_ANSWERED) {
            self.verdict_so_far.d.next = self.given.val();
            self.first_generation.d.next = self.answer.val().generation;
            if (self.late.q.val().side.index() != ilink::BUY)
                && (self.late.q.val().side.index() != ilink::SELL)
            {
                self.verdict_so_far.d.next = verdict::MALFORMED.to_bits();
            }
        }
        self.outcome.next = self.verdict_so_far.q.val();
        if self.late_has_stop.q.val()
            && ((self.outcome.val().index() == verdict::ACCEPT)
                || (self.outcome.val().index() == verdict::QUEUE))
        {
            self.outcome.next = self.given.val();
        }
        if self.flight.q.val().get_bit(BUY_STOP_ANSWERED) {
            self.verdict_so_far.d.next = self.outcome.val();
        }
        self.refuses.next = self.flight.q.val().get_bit(SELL_STOP_ANSWERED)
            && (self.outcome.val().index() != verdict::ACCEPT)
            && (self.outcome.val().index() != verdict::QUEUE);

        self.refusal.next = bits::<448>(0).into();
        self.refusal.next.price = self.late.q.val().price;
        self.refusal.next.stop = self.late.q.val().stop;
        self.refusal.next.qty = self.late.q.val().qty;
        self.refusal.next.security = self.late.q.val().security;
        self.refusal.next.number = self.late.q.val().number;
        self.refusal.next.side = self.late.q.val().side;
        self.refusal.next.session = bit_cast::<4, 2>(self.late.q.val().session);
        self.refusal.next.id_start = self.late.q.val().id_start;
        self.refusal.next.id_middle = self.late.q.val().id_middle;
        self.refusal.next.id_end = self.late.q.val().id_end;
        self.refusal.next.verdict = self.outcome.val();
        self.refusal.next.generation = self.first_generation.q.val();
    }
}
