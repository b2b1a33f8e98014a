//! Keeps what the feed has said of each instrument, so that it binds orders before the host has heard it.
//!
//! A halt, a limit or a gap only ever tightens. It is marked with the present *epoch*, and is in force in
//! that and in the next. Only the host begins a new one, when its own table has all of the last but one.
//! Best prices simply stand until they change. Read latency 2, and 3 for what is in force.

use super::fifo::Fifo;
use super::wide_news::{Heard, HearingWrites, WideNews};
use crate::compare::Compare;
use crate::mdp::Said;
use crate::memory::Memory;
use crate::records::{Binding, Event, Notice, Prices, records};
use limitgate_abi::{kind, mdp, priced};
use rust_hdl::prelude::*;

const NO_SLOT: usize = 0xffff;
/// The bits of `merging`: a notice's row has been fetched; it has been compared; and it is written.
const FETCHED: usize = 1;
const COMPARED: usize = 2;
const WRITTEN: usize = 3;

records! {
    Best {
        price: 64,
        is_known: 1,
    }
    HeardLimits {
        low: 64,
        high: 64,
        epoch: 32,
    }
    /// What a notice does.
    Effect {
        sets_limits: 1,
        halts: 1,
        /// Orders are queued, and nothing trades.
        queues: 1,
    }
    Stated {
        low: 64,
        high: 64,
    }
}

#[derive(LogicBlock, Default)]
pub struct Hearing<const ID_BITS: usize, const FAMILIES: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub said: Signal<In, Said>,
    pub writes: Signal<In, HearingWrites>,
    /// Something is in force that a new epoch would end.
    pub has_news: Signal<Out, bool>,
    /// Never for over two clocks in a row.
    pub asks: Signal<In, bool>,
    pub binding: Signal<In, Binding>,
    pub bid: Signal<Out, Best>,
    pub offer: Signal<Out, Best>,
    pub limits: Signal<Out, HeardLimits>,
    pub heard: Signal<Out, Heard>,
    bids: Memory<Best, ID_BITS>,
    offers: Memory<Best, ID_BITS>,
    rows: Memory<HeardLimits, ID_BITS>,
    halts: Memory<Bits<32>, ID_BITS>,
    queues: Memory<Bits<32>, ID_BITS>,
    wide: WideNews<FAMILIES>,
    stated: Fifo<Stated, 2>,
    effects: Fifo<Effect, 2>,
    low_is_tighter: Compare,
    high_is_tighter: Compare,
    notice: Signal<Local, Notice>,
    subject: Signal<Local, Binding>,
    quote: Signal<Local, Event>,
    seed: Signal<Local, Prices>,
    effect: Signal<Local, Effect>,
    is_known: Signal<Local, bool>,
    is_quoted: Signal<Local, bool>,
    is_notice: Signal<Local, bool>,
    fetches: Signal<Local, bool>,
    epoch: DFF<Bits<32>>,
    last_epoch: DFF<Bits<32>>,
    is_newly_heard: DFF<bool>,
    is_heard: DFF<bool>,
    is_seeding: DFF<bool>,
    /// A notice of limits waits for a clock in which no order reads; then a bit for each clock of its merge.
    is_waiting: DFF<bool>,
    waiting_index: DFF<Bits<ID_BITS>>,
    is_waiting_known: DFF<bool>,
    merging: DFF<Bits<4>>,
    are_known: DFF<Bits<4>>,
    indices: [DFF<Bits<ID_BITS>>; 4],
    is_confused: DFF<bool>,
    old: DFF<HeardLimits>,
    merged: DFF<HeardLimits>,
    result: DFF<Heard>,
}

impl<const ID_BITS: usize, const FAMILIES: usize> Logic for Hearing<ID_BITS, FAMILIES> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            epoch,
            last_epoch,
            is_newly_heard,
            is_heard,
            is_seeding,
            is_waiting,
            waiting_index
        );
        dff_setup!(self, clock, is_waiting_known, merging, are_known, is_confused, old, merged, result);
        clock!(self, clock, wide);
        clock!(
            self,
            clock,
            bids,
            offers,
            rows,
            halts,
            queues,
            stated,
            effects,
            low_is_tighter,
            high_is_tighter
        );
        self.notice.next = self.said.val().notice.into();
        self.subject.next = self.said.val().binding.into();
        self.quote.next = self.said.val().quote.into();
        self.seed.next = self.writes.val().staged.into();

        // A notice waits here while its security id is looked up. A status that is not known halts.
        self.effect.next = 0.into();
        self.effect.next.sets_limits = !self.notice.val().is_status;
        match self.notice.val().status.index() {
            mdp::OPEN => {}
            mdp::OPENING => {}
            mdp::NO_CHANGE => {}
            mdp::PRE_OPEN => self.effect.next.queues = self.notice.val().is_status,
            mdp::PRE_CROSS => self.effect.next.queues = self.notice.val().is_status,
            mdp::CROSS => self.effect.next.queues = self.notice.val().is_status,
            mdp::POST_CLOSE => self.effect.next.queues = self.notice.val().is_status,
            _ => self.effect.next.halts = self.notice.val().is_status,
        }
        self.effects.push.next = self.said.val().is_noticed;
        self.effects.item.next = self.effect.val();
        self.stated.push.next = self.said.val().is_noticed && !self.notice.val().is_status;
        self.stated.item.next.high = self.notice.val().high;
        self.stated.item.next.low = self.notice.val().low;
        // The greatest price stands for none, which as a lower limit is the least.
        if self.notice.val().low == (!bits::<64>(0) >> 1) {
            self.stated.item.next.low = !(!bits::<64>(0) >> 1);
        }

        self.wide.writes.next = self.writes.val();
        self.wide.notice.next = self.notice.val();
        self.wide.halts.next = self.said.val().is_noticed && self.effect.val().halts;
        self.wide.queues.next = self.said.val().is_noticed && self.effect.val().queues;
        self.wide.losses.next = self.said.val().lost;
        if self.is_confused.q.val() {
            self.wide.losses.next = !bits::<4>(0);
        }
        self.wide.unheard.next = self.said.val().unheard;

        // Best prices. The host's wait for a clock in which the feed gives none.
        self.is_known.next = self.subject.val().slot.index() != NO_SLOT;
        self.is_quoted.next = self.said.val().is_looked_up && (self.quote.val().kind.index() == kind::QUOTE);
        self.is_notice.next = self.said.val().is_looked_up && (self.quote.val().kind.index() != kind::QUOTE);
        self.is_seeding.d.next =
            self.writes.val().prices || (self.is_seeding.q.val() && self.said.val().is_looked_up);
        self.bids.writes.next = self.is_seeding.q.val();
        self.bids.write_address.next = self.writes.val().word.get_bits::<ID_BITS>(0);
        self.bids.write_item.next.price = self.seed.val().bid;
        self.bids.write_item.next.is_known = self.seed.val().has_bid;
        self.offers.writes.next = self.is_seeding.q.val();
        self.offers.write_address.next = self.writes.val().word.get_bits::<ID_BITS>(0);
        self.offers.write_item.next.price = self.seed.val().offer;
        self.offers.write_item.next.is_known = self.seed.val().has_offer;
        if self.said.val().is_looked_up {
            self.bids.writes.next = self.is_quoted.val() && self.is_known.val() && !self.quote.val().sell;
            self.bids.write_address.next = self.subject.val().index.get_bits::<ID_BITS>(0);
            self.bids.write_item.next.price = self.quote.val().price;
            self.bids.write_item.next.is_known = self.quote.val().priced.index() != priced::NONE;
            self.offers.writes.next = self.is_quoted.val() && self.is_known.val() && self.quote.val().sell;
            self.offers.write_address.next = self.subject.val().index.get_bits::<ID_BITS>(0);
            self.offers.write_item.next.price = self.quote.val().price;
            self.offers.write_item.next.is_known = self.quote.val().priced.index() != priced::NONE;
        }

        // The status of one instrument.
        self.effects.pop.next = self.is_notice.val();
        self.halts.writes.next = self.is_notice.val() && self.is_known.val() && self.effects.head.val().halts;
        self.halts.write_address.next = self.subject.val().index.get_bits::<ID_BITS>(0);
        self.halts.write_item.next = self.epoch.q.val();
        self.queues.writes.next =
            self.is_notice.val() && self.is_known.val() && self.effects.head.val().queues;
        self.queues.write_address.next = self.subject.val().index.get_bits::<ID_BITS>(0);
        self.queues.write_item.next = self.epoch.q.val();

        // Its limits, which are merged with any that are in force.
        self.fetches.next = self.is_waiting.q.val() && !self.asks.val();
        self.is_waiting.d.next = self.is_waiting.q.val() && self.asks.val();
        if self.is_notice.val() && self.effects.head.val().sets_limits {
            self.is_waiting.d.next = true;
            self.waiting_index.d.next = self.subject.val().index.get_bits::<ID_BITS>(0);
            self.is_waiting_known.d.next = self.is_known.val();
        }
        self.merging.d.next = self.merging.q.val() << 1;
        self.are_known.d.next = self.are_known.q.val() << 1;
        if self.fetches.val() {
            self.merging.d.next = (self.merging.q.val() << 1) | 1;
            if self.is_waiting_known.q.val() {
                self.are_known.d.next = (self.are_known.q.val() << 1) | 1;
            }
        }
        for stage in 0..4 {
            self.indices[stage].clock.next = self.clock.val();
        }
        self.indices[0].d.next = self.waiting_index.q.val();
        for stage in 1..4 {
            self.indices[stage].d.next = self.indices[stage - 1].q.val();
        }
        // Two notices of one instrument in a row may be too close to merge, which counts as a loss.
        self.is_confused.d.next = self.fetches.val()
            && self.is_waiting_known.q.val()
            && ((self.are_known.q.val().get_bit(FETCHED)
                && (self.indices[FETCHED].q.val() == self.waiting_index.q.val()))
                || (self.are_known.q.val().get_bit(COMPARED)
                    && (self.indices[COMPARED].q.val() == self.waiting_index.q.val())));
        self.low_is_tighter.enabled.next = true;
        self.low_is_tighter.left.next = self.stated.head.val().low;
        self.low_is_tighter.right.next = self.rows.item.val().low;
        self.high_is_tighter.enabled.next = true;
        self.high_is_tighter.left.next = self.rows.item.val().high;
        self.high_is_tighter.right.next = self.stated.head.val().high;
        self.old.d.next = self.rows.item.val();
        self.stated.pop.next = self.merging.q.val().get_bit(COMPARED);
        self.merged.d.next.epoch = self.epoch.q.val();
        self.merged.d.next.low = self.stated.head.val().low;
        self.merged.d.next.high = self.stated.head.val().high;
        if self.result.q.val().has_limits && self.low_is_tighter.less.val() {
            self.merged.d.next.low = self.old.q.val().low;
        }
        if self.result.q.val().has_limits && self.high_is_tighter.less.val() {
            self.merged.d.next.high = self.old.q.val().high;
        }
        self.rows.writes.next = self.are_known.q.val().get_bit(WRITTEN);
        self.rows.write_address.next = self.indices[WRITTEN].q.val();
        self.rows.write_item.next = self.merged.q.val();

        // Epochs.
        self.last_epoch.d.next = self.epoch.q.val() - 1;
        if self.writes.val().begins_epoch {
            self.epoch.d.next = self.epoch.q.val() + 1;
            self.last_epoch.d.next = self.epoch.q.val();
            self.is_newly_heard.d.next = false;
            self.is_heard.d.next = self.is_newly_heard.q.val();
        }
        if self.is_notice.val() || self.merging.q.val().any() || self.said.val().lost.any() {
            self.is_newly_heard.d.next = true;
            self.is_heard.d.next = true;
        }
        self.has_news.next = self.is_heard.q.val();
        // No row can be of either of the next two epochs, whatever it held at power-on.
        if self.reset.val() {
            self.epoch.d.next = self.epoch.q.val() + 2;
        }

        // An order's instrument.
        self.bids.address.next = self.binding.val().index.get_bits::<ID_BITS>(0);
        self.offers.address.next = self.binding.val().index.get_bits::<ID_BITS>(0);
        self.halts.address.next = self.binding.val().index.get_bits::<ID_BITS>(0);
        self.queues.address.next = self.binding.val().index.get_bits::<ID_BITS>(0);
        self.rows.address.next = self.waiting_index.q.val();
        if self.asks.val() {
            self.rows.address.next = self.binding.val().index.get_bits::<ID_BITS>(0);
        }
        self.bid.next = self.bids.item.val();
        self.offer.next = self.offers.item.val();
        self.limits.next = self.rows.item.val();
        self.wide.binding.next = self.binding.val();
        self.result.d.next.has_limits = (self.rows.item.val().epoch == self.epoch.q.val())
            || (self.rows.item.val().epoch == self.last_epoch.q.val());
        self.result.d.next.is_halted = self.wide.heard.val().is_halted
            || (self.halts.item.val() == self.epoch.q.val())
            || (self.halts.item.val() == self.last_epoch.q.val());
        self.result.d.next.is_queueing = self.wide.heard.val().is_queueing
            || (self.queues.item.val() == self.epoch.q.val())
            || (self.queues.item.val() == self.last_epoch.q.val());
        self.result.d.next.is_stale = self.wide.heard.val().is_stale;
        self.heard.next = self.result.q.val();
    }
}
