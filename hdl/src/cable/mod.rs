//! The gate as a bump in an Ethernet cable, between a firm's server and the exchange.
//! docs/cable.md describes it.
//!
//! A reset closes the gate and forgets every listing, and so every connection. Frames flow on through it.

mod buffer;
mod checksum;
mod connections;
mod counters;
mod cutter;
mod editor;
mod feed_tap;
mod fifo;
pub mod frame;
mod front;
mod headers;
mod hearing;
mod history;
mod inbound;
mod lanes;
mod listing;
mod marked;
mod outbound;
mod price_checks;
mod registers;
mod rings;
mod rulings;
mod sites;
mod sorter;
mod soundness;
mod wide_news;

use crate::axi_lite::AxiLite;
use crate::gate::Gate;
use crate::ilink::asker::Asker;
use frame::{FramesIn, FramesOut};
use limitgate_abi::wire::tally;
use listing::Written;
use rust_hdl::prelude::*;

/// The clocks from when a price's account is known until the gate is asked about it.
const ACCOUNT_STAGES: usize = 4;

/// A block with these parameters, worked out from a board's [`Sizes`](limitgate_abi::sizes::Sizes).
macro_rules! sized {
    ($block:ident, $sizes:expr, $depth:literal) => {
        $block::<
            { $sizes.slots + 1 },
            $depth,
            { 1 + if $sizes.slots > $sizes.ids { $sizes.slots } else { $sizes.ids } },
            { 1 << $sizes.sessions },
            { $sizes.sessions },
            { 1 << $sizes.channels },
            { 2 << $sizes.channels },
            { 1 << $sizes.families },
            { $sizes.ids },
            { $sizes.ids + 1 },
            { $sizes.sessions + $sizes.classes + 1 },
            { $sizes.counters },
            { $sizes.sessions + $sizes.window - 3 },
            { $sizes.ring },
            { $sizes.rulings },
        >
    };
}
pub(crate) use sized;

#[derive(LogicBlock, Default)]
pub struct CableGate<
    const KEY_BITS: usize,
    const DEPTH_BITS: usize,
    const WIPE_BITS: usize,
    const SESSIONS: usize,
    const SESSION_BITS: usize,
    const CHANNELS: usize,
    const FEEDS: usize,
    const FAMILIES: usize,
    const ID_BITS: usize,
    const BUCKET_BITS: usize,
    const TERMS_BITS: usize,
    const COUNTER_BITS: usize,
    const HISTORY_BITS: usize,
    const RING_BITS: usize,
    const RULING_BITS: usize,
> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub s_axil: AxiLite,
    pub s_axis_firm: FramesIn,
    pub m_axis_exchange: FramesOut,
    pub s_axis_exchange: FramesIn,
    pub m_axis_firm: FramesOut,
    gate: Gate<KEY_BITS, DEPTH_BITS, BUCKET_BITS, WIPE_BITS, CHANNELS>,
    outbound: outbound::Outbound<SESSIONS, SESSION_BITS, HISTORY_BITS, RING_BITS, RULING_BITS>,
    inbound: inbound::Inbound<SESSIONS, FEEDS, RING_BITS>,
    asker: Asker<BUCKET_BITS>,
    hearing: hearing::Hearing<ID_BITS, FAMILIES>,
    rulings: rulings::Rulings<SESSION_BITS, TERMS_BITS, COUNTER_BITS>,
    listing: listing::Listing<SESSIONS, FEEDS>,
    registers: registers::WireRegisters,
    written: Signal<Local, Written>,
    accounts: [DFF<Bits<6>>; ACCOUNT_STAGES],
    has_unread_records: DFF<bool>,
}

impl<
    const KEY_BITS: usize,
    const DEPTH_BITS: usize,
    const WIPE_BITS: usize,
    const SESSIONS: usize,
    const SESSION_BITS: usize,
    const CHANNELS: usize,
    const FEEDS: usize,
    const FAMILIES: usize,
    const ID_BITS: usize,
    const BUCKET_BITS: usize,
    const TERMS_BITS: usize,
    const COUNTER_BITS: usize,
    const HISTORY_BITS: usize,
    const RING_BITS: usize,
    const RULING_BITS: usize,
> Logic
    for CableGate<
        KEY_BITS,
        DEPTH_BITS,
        WIPE_BITS,
        SESSIONS,
        SESSION_BITS,
        CHANNELS,
        FEEDS,
        FAMILIES,
        ID_BITS,
        BUCKET_BITS,
        TERMS_BITS,
        COUNTER_BITS,
        HISTORY_BITS,
        RING_BITS,
        RULING_BITS,
    >
{
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, has_unread_records);
        clock!(self, clock, gate, outbound, inbound, asker, hearing, rulings, listing, registers);
        AxiLite::link(&mut self.s_axil, &mut self.gate.s_axil);
        FramesIn::link(&mut self.s_axis_firm, &mut self.outbound.from);
        FramesOut::link(&mut self.m_axis_exchange, &mut self.outbound.to);
        FramesIn::link(&mut self.s_axis_exchange, &mut self.inbound.from);
        FramesOut::link(&mut self.m_axis_firm, &mut self.inbound.to);

        // The table and the feed.
        self.gate.reset.next = self.reset.val();
        self.gate.s_axis_event_tdata.next = 0.into();
        self.gate.s_axis_event_tvalid.next = false;
        self.gate.m_axis_answer_tready.next = true;
        self.gate.s_axis_mdp.tdata.next = self.inbound.packets.val().data;
        self.gate.s_axis_mdp.tkeep.next = self.inbound.packets.val().keep;
        self.gate.s_axis_mdp.tlast.next = self.inbound.packets.val().last;
        self.gate.s_axis_mdp.tvalid.next = self.inbound.packets.val().valid;
        self.gate.tuning.next.channel = self.inbound.channel.val();
        self.gate.tuning.next.is_damaged = self.inbound.is_damaged.val();
        self.gate.tuning.next.chosen = self.registers.channel.val();
        self.gate.order_asks.next = self.asker.asked.val().valid;
        self.gate.order.next = self.asker.job.val();
        self.gate.order_refused.next = self.outbound.tallies.val().get_bit(tally::REFUSED);
        self.gate.read_word.next = self.registers.read_word.val() | self.listing.read_word.val();
        self.hearing.reset.next = self.reset.val();
        self.hearing.said.next = self.gate.said.val();
        self.hearing.writes.next = self.registers.hearing_writes.val();
        self.hearing.asks.next = self.asker.asked.val().valid;
        self.hearing.binding.next = self.asker.binding.val();

        // The verdict on each price.
        self.asker.reset.next = self.reset.val();
        self.asker.binder.write.next = self.gate.bind_id.val();
        self.asker.binder.place.next = self.gate.write_word.val();
        self.asker.binder.data.next = self.gate.staged.val();
        self.asker.binder.wiping.next = self.gate.wiping.val();
        self.asker.binder.wipe_key.next = self.gate.wiped_key.val();
        self.asker.looks_up.next = self.outbound.looks_up.val();
        self.asker.security.next = self.outbound.security.val();
        self.asker.part.next = self.outbound.part.val();
        self.listing.session.next = self.outbound.session.val();
        for stage in 0..ACCOUNT_STAGES {
            self.accounts[stage].clock.next = self.clock.val();
        }
        self.accounts[0].d.next = self.listing.account.val();
        for stage in 1..ACCOUNT_STAGES {
            self.accounts[stage].d.next = self.accounts[stage - 1].q.val();
        }
        self.has_unread_records.d.next = self.outbound.segment_filling.val().is_half_full
            || self.outbound.ruling_filling.val().is_half_full
            || self.inbound.filling.val().is_half_full;
        self.rulings.writes.next = self.registers.account_writes.val();
        self.rulings.standings.next = self.registers.standings.val();
        self.rulings.has_unread_records.next = self.has_unread_records.q.val();
        self.rulings.part.next = self.asker.asked.val();
        self.rulings.binding.next = self.asker.binding.val();
        self.rulings.account.next = self.accounts[ACCOUNT_STAGES - 1].q.val();
        self.rulings.bid.next = self.hearing.bid.val();
        self.rulings.offer.next = self.hearing.offer.val();
        self.rulings.limits.next = self.hearing.limits.val();
        self.rulings.heard.next = self.hearing.heard.val();
        self.rulings.checks_low.next = self.gate.checks_low.val();
        self.rulings.checks_high.next = self.gate.checks_high.val();
        self.rulings.answered.next = self.gate.order_answered.val();
        self.rulings.answer.next = self.gate.order_answer.val();

        // The two directions.
        for place in 0..SESSIONS {
            self.outbound.sessions[place].next = self.listing.sessions[place].val();
            self.inbound.sessions[place].next = self.listing.sessions[place].val();
            self.listing.ports[place].next = self.outbound.ports[place].val();
            self.listing.allotments[place].next = self.outbound.allotments[place].val();
        }
        for place in 0..FEEDS {
            self.inbound.feeds[place].next = self.listing.feeds[place].val();
        }
        self.outbound.reset.next = self.reset.val();
        self.outbound.order_ports.next = self.listing.order_ports.val();
        self.outbound.allowed.next = self.listing.allowed.val();
        self.outbound.forget.next = self.listing.forget.val();
        self.outbound.sets_rewrites.next = self.listing.sets_rewrites.val();
        self.outbound.cuts.next = self.listing.cuts.val();
        self.outbound.word.next = self.gate.write_word.val();
        self.outbound.receipt.next = self.inbound.receipt.val();
        self.outbound.clocks.next = self.registers.clocks.val();
        self.outbound.is_ruled.next = self.rulings.is_ruled.val();
        self.outbound.ruling.next = self.rulings.ruling.val();
        self.outbound.refuses.next = self.rulings.refuses.val();
        self.outbound.segment_reading.next = self.registers.firm_reading.val();
        self.outbound.ruling_reading.next = self.registers.rulings_reading.val();
        self.inbound.order_ports.next = self.listing.order_ports.val();
        self.inbound.records_segments.next = self.registers.standings.val().are_enforced;
        self.inbound.clocks.next = self.registers.clocks.val();
        self.inbound.reading.next = self.registers.exchange_reading.val();

        // The registers.
        self.written.next.valid = self.gate.write.val();
        self.written.next.address = self.gate.write_address.val();
        self.written.next.word = self.gate.write_word.val();
        self.listing.reset.next = self.reset.val();
        self.listing.written.next = self.written.val();
        self.listing.read_address.next = self.registers.address.val();
        self.registers.reset.next = self.reset.val();
        self.registers.written.next = self.written.val();
        self.registers.read_address.next = self.gate.read_address.val();
        self.registers.next_packet.next = self.gate.said.val().next_packet;
        self.registers.locks_unknown.next = self.gate.said.val().locks_unknown;
        self.registers.has_news.next = self.hearing.has_news.val();
        self.registers.tallies.next = self.outbound.tallies.val() | self.inbound.tallies.val();
        self.registers.firm_filling.next = self.outbound.segment_filling.val();
        self.registers.firm_word.next = self.outbound.segment_word.val();
        self.registers.exchange_filling.next = self.inbound.filling.val();
        self.registers.exchange_word.next = self.inbound.segment_word.val();
        self.registers.rulings_filling.next = self.outbound.ruling_filling.val();
        self.registers.ruling.next = self.outbound.page_ruling.val();
    }
}
