//! The limitgate core: the gate, with a front end for a stream of iLink frames.
//! docs/hardware.md describes its ports.

use crate::axi_lite::AxiLite;
use crate::byte_stream::{BytesIn, BytesOut};
use crate::gate::Gate;
use crate::ilink::stream::Ilink;
use crate::settings;
use limitgate_abi::feature;
use rust_hdl::prelude::*;

// It has `2^(KEY_BITS - 1)` slots, and queues of `2^DEPTH_BITS - 1` places.
#[derive(LogicBlock, Default)]
pub struct Core<const KEY_BITS: usize, const DEPTH_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub s_axil: AxiLite,
    pub s_axis_event_tdata: Signal<In, Bits<128>>,
    pub s_axis_event_tvalid: Signal<In, bool>,
    pub s_axis_event_tready: Signal<Out, bool>,
    pub m_axis_answer_tdata: Signal<Out, Bits<64>>,
    pub m_axis_answer_tvalid: Signal<Out, bool>,
    pub m_axis_answer_tready: Signal<In, bool>,
    pub s_axis_ilink: BytesIn,
    pub m_axis_ilink: BytesOut,
    pub s_axis_mdp: BytesIn,
    gate: Gate<KEY_BITS, DEPTH_BITS, KEY_BITS, KEY_BITS, 1>,
    orders: Ilink<KEY_BITS>,
}

impl<const KEY_BITS: usize, const DEPTH_BITS: usize> Logic for Core<KEY_BITS, DEPTH_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, gate, orders);
        AxiLite::link(&mut self.s_axil, &mut self.gate.s_axil);
        BytesIn::link(&mut self.s_axis_mdp, &mut self.gate.s_axis_mdp);
        self.gate.reset.next = self.reset.val();
        self.gate.read_word.next = 0.into();
        self.gate.tuning.next = 0.into();
        self.gate.s_axis_event_tdata.next = self.s_axis_event_tdata.val();
        self.gate.s_axis_event_tvalid.next = self.s_axis_event_tvalid.val();
        self.s_axis_event_tready.next = self.gate.s_axis_event_tready.val();
        self.gate.m_axis_answer_tready.next = self.m_axis_answer_tready.val();
        self.m_axis_answer_tdata.next = self.gate.m_axis_answer_tdata.val();
        self.m_axis_answer_tvalid.next = self.gate.m_axis_answer_tvalid.val();

        BytesIn::link(&mut self.s_axis_ilink, &mut self.orders.from);
        BytesOut::link(&mut self.m_axis_ilink, &mut self.orders.to);
        self.orders.reset.next = self.reset.val();
        self.orders.built.next = (settings::FEATURES & feature::ILINK) != 0;
        self.orders.binder.write.next = self.gate.bind_id.val();
        self.orders.binder.place.next = self.gate.write_word.val();
        self.orders.binder.data.next = self.gate.staged.val();
        self.orders.binder.wiping.next = self.gate.wiping.val();
        self.orders.binder.wipe_key.next = self.gate.wiped_key.val();
        self.orders.answered.next = self.gate.order_answered.val();
        self.orders.answer.next = self.gate.order_answer.val();
        self.gate.order_asks.next = self.orders.asks.val();
        self.gate.order.next = self.orders.job.val();
        self.gate.order_refused.next = self.orders.refused.val();
    }
}
