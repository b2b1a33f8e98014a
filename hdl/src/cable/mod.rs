//! The gate as a bump in an Ethernet cable, between a firm's server and the exchange.
//! docs/cable.md describes it.
//!
//! A reset closes the gate and forgets every listing, and so every connection. Frames flow on through it.

mod asker;
mod buffer;
mod checksum;
mod connections;
mod editor;
mod feed_tap;
mod fifo;
pub mod frame;
mod headers;
mod history;
mod inbound;
mod lanes;
mod listing;
mod marked;
mod outbound;
mod reader;
mod refusals;
mod registers;
mod sorter;
mod soundness;

use crate::axi_lite::AxiLite;
use crate::gate::Gate;
use frame::{FramesIn, FramesOut};
use limitgate_abi::wire::{self, tally};
use rust_hdl::prelude::*;

const SESSIONS: usize = wire::SESSIONS;
const FEEDS: usize = wire::FEEDS;

#[derive(LogicBlock, Default)]
pub struct CableGate<const KEY_BITS: usize, const DEPTH_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub s_axil: AxiLite,
    pub s_axis_firm: FramesIn,
    pub m_axis_exchange: FramesOut,
    pub s_axis_exchange: FramesIn,
    pub m_axis_firm: FramesOut,
    gate: Gate<KEY_BITS, DEPTH_BITS>,
    outbound: outbound::Outbound<KEY_BITS>,
    inbound: inbound::Inbound,
    refusals: refusals::Refusals,
    registers: registers::WireRegisters,
    tallies: Signal<Local, Bits<16>>,
}

impl<const KEY_BITS: usize, const DEPTH_BITS: usize> Logic for CableGate<KEY_BITS, DEPTH_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, gate, outbound, inbound, refusals, registers);
        AxiLite::link(&mut self.s_axil, &mut self.gate.s_axil);
        FramesIn::link(&mut self.s_axis_firm, &mut self.outbound.from);
        FramesOut::link(&mut self.m_axis_exchange, &mut self.outbound.to);
        FramesIn::link(&mut self.s_axis_exchange, &mut self.inbound.from);
        FramesOut::link(&mut self.m_axis_firm, &mut self.inbound.to);

        self.gate.reset.next = self.reset.val();
        self.gate.s_axis_event_tdata.next = 0.into();
        self.gate.s_axis_event_tvalid.next = false;
        self.gate.m_axis_answer_tready.next = true;
        self.gate.s_axis_mdp.tdata.next = self.inbound.packets.val().data;
        self.gate.s_axis_mdp.tkeep.next = self.inbound.packets.val().keep;
        self.gate.s_axis_mdp.tlast.next = self.inbound.packets.val().last;
        self.gate.s_axis_mdp.tvalid.next = self.inbound.packets.val().valid;
        self.gate.order_asks.next = self.outbound.asks.val();
        self.gate.order.next = self.outbound.job.val();
        self.gate.order_refused.next = self.refusals.refused.val();
        self.gate.read_word.next = self.registers.read_word.val();

        self.outbound.reset.next = self.reset.val();
        self.outbound.binder.write.next = self.gate.bind_id.val();
        self.outbound.binder.place.next = self.gate.write_word.val();
        self.outbound.binder.data.next = self.gate.staged.val();
        self.outbound.binder.wiping.next = self.gate.wiping.val();
        self.outbound.binder.wipe_key.next = self.gate.wiped_key.val();
        self.outbound.answered.next = self.gate.order_answered.val();
        self.outbound.answer.next = self.gate.order_answer.val();
        self.outbound.order_ports.next = self.registers.order_ports.val();
        self.outbound.forget.next = self.registers.forget.val();
        self.outbound.reply_done.next = self.inbound.done.val();
        self.outbound.reply.next = self.inbound.fields.val();
        for place in 0..SESSIONS {
            self.outbound.sessions[place].next = self.registers.sessions[place].val();
            self.registers.ports[place].next = self.outbound.ports[place].val();
        }
        for place in 0..FEEDS {
            self.inbound.feeds[place].next = self.registers.feeds[place].val();
        }

        self.refusals.reset.next = self.reset.val();
        self.refusals.push.next = self.outbound.refuses.val();
        self.refusals.refusal.next = self.outbound.refusal.val();
        self.refusals.frame_ends.next = self.outbound.frame_ends.val();
        self.refusals.commits.next = self.outbound.commits.val();
        self.refusals.pop.next = self.registers.next_refusal.val();
        self.refusals.word_index.next = self.gate.read_address.val().get_bits::<3>(3);

        self.tallies.next = self.outbound.tallies.val();
        if self.refusals.refused.val() {
            self.tallies.next = self.tallies.val() | (bits::<16>(1) << tally::REFUSED.to_bits::<4>());
        }
        if self.refusals.unrecorded.val() {
            self.tallies.next = self.tallies.val() | (bits::<16>(1) << tally::UNRECORDED.to_bits::<4>());
        }
        if self.inbound.overrun.val() {
            self.tallies.next = self.tallies.val() | (bits::<16>(1) << tally::OVERRUN.to_bits::<4>());
        }
        self.registers.reset.next = self.reset.val();
        self.registers.write.next = self.gate.write.val();
        self.registers.write_address.next = self.gate.write_address.val();
        self.registers.write_word.next = self.gate.write_word.val();
        self.registers.read_address.next = self.gate.read_address.val();
        self.registers.tallies.next = self.tallies.val();
        self.registers.refusals_waiting.next = self.refusals.waiting.val();
        self.registers.refusal_words.next = self.refusals.word.val();
    }
}
