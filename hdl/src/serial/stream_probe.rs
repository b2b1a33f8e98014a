//! Drives the core's streams from registers, a beat at a time, and keeps what comes out.
//!
//! On a board with no network this is how the streams are tried, and it leaves synthesis no
//! port to optimise away.

use crate::records::records;
use limitgate_abi::serial;
use rust_hdl::prelude::*;

/// The address bit that chooses the probe and not the core.
const PROBE_BIT: usize = 12;
/// The address bit that tells `ORDER_OUT` from `ANSWER_OUT`.
const ORDER_OUT_BIT: usize = 5;
/// The lowest address bit that chooses a word.
const WORD_BIT: usize = 2;

records! {
    Offers {
        job: 1,
        order: 1,
        quote: 1,
        stall_answers: 1,
        stall_orders: 1,
    }
    Sample {
        data: 64,
        keep: 8,
        last: 1,
        user: 5,
        spare: 18,
    }
    FourWords {
        rest: 96,
        newest: 32,
    }
    ThreeWords {
        rest: 64,
        newest: 32,
    }
    Targets {
        job: 1,
        order: 1,
        quote: 1,
        offer: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct StreamProbe {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub read: Signal<In, bool>,
    pub write: Signal<In, bool>,
    pub address: Signal<In, Bits<16>>,
    pub word: Signal<In, Bits<32>>,
    pub done: Signal<Out, bool>,
    pub result: Signal<Out, Bits<32>>,
    pub offers: Signal<Out, Offers>,
    pub job: Signal<Out, Bits<128>>,
    pub job_taken: Signal<In, bool>,
    pub order: Signal<Out, Sample>,
    pub order_taken: Signal<In, bool>,
    pub quote: Signal<Out, Sample>,
    pub answered: Signal<In, bool>,
    pub answer: Signal<In, Bits<64>>,
    pub passed: Signal<In, bool>,
    pub order_out: Signal<In, Sample>,
    order_bits: Signal<Local, Bits<96>>,
    quote_bits: Signal<Local, Bits<96>>,
    target: DFF<Targets>,
    offered: DFF<Offers>,
    next_job: DFF<FourWords>,
    next_order: DFF<ThreeWords>,
    next_quote: DFF<ThreeWords>,
    last_answer: DFF<Bits<64>>,
    last_order: DFF<Bits<96>>,
    finished: DFF<bool>,
    chosen: DFF<Bits<32>>,
}

impl Logic for StreamProbe {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            target,
            offered,
            next_job,
            next_order,
            next_quote,
            last_answer,
            last_order,
            finished,
            chosen
        );
        self.offers.next = self.offered.q.val();
        self.job.next = self.next_job.q.val().into();
        self.order_bits.next = self.next_order.q.val().into();
        self.order.next = self.order_bits.val().into();
        self.quote_bits.next = self.next_quote.q.val().into();
        self.quote.next = self.quote_bits.val().into();
        self.done.next = self.finished.q.val();
        self.result.next = self.chosen.q.val();
        self.finished.d.next = (self.read.val() || self.write.val()) && self.address.val().get_bit(PROBE_BIT);

        self.target.d.next.job = self.write.val() && (self.address.val().index() == serial::EVENT_WORD);
        self.target.d.next.order = self.write.val() && (self.address.val().index() == serial::ORDER_WORD);
        self.target.d.next.quote = self.write.val() && (self.address.val().index() == serial::QUOTE_WORD);
        self.target.d.next.offer = self.write.val() && (self.address.val().index() == serial::OFFER);
        if self.target.q.val().job {
            self.next_job.d.next.rest = self.job.val().get_bits::<96>(32);
            self.next_job.d.next.newest = self.word.val();
        }
        if self.target.q.val().order {
            self.next_order.d.next.rest = self.order_bits.val().get_bits::<64>(32);
            self.next_order.d.next.newest = self.word.val();
        }
        if self.target.q.val().quote {
            self.next_quote.d.next.rest = self.quote_bits.val().get_bits::<64>(32);
            self.next_quote.d.next.newest = self.word.val();
        }
        self.offered.d.next.job = self.offered.q.val().job && !self.job_taken.val();
        self.offered.d.next.order = self.offered.q.val().order && !self.order_taken.val();
        self.offered.d.next.quote = false;
        if self.target.q.val().offer {
            self.offered.d.next = self.word.val().get_bits::<5>(0).into();
        }
        if self.reset.val() {
            self.offered.d.next = 0.into();
        }

        if self.answered.val() {
            self.last_answer.d.next = self.answer.val();
        }
        if self.passed.val() {
            self.last_order.d.next = self.order_out.val().into();
        }
        self.chosen.d.next = self.last_answer.q.val().get_bits::<32>(0);
        if self.address.val().get_bit(ORDER_OUT_BIT) {
            match self.address.val().get_bits::<2>(WORD_BIT).index() {
                0 => self.chosen.d.next = self.last_order.q.val().get_bits::<32>(0),
                1 => self.chosen.d.next = self.last_order.q.val().get_bits::<32>(32),
                _ => self.chosen.d.next = self.last_order.q.val().get_bits::<32>(64),
            }
        } else if self.address.val().get_bit(WORD_BIT) {
            self.chosen.d.next = self.last_answer.q.val().get_bits::<32>(32);
        }
    }
}
