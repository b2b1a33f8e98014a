//! The core alone on a board with no PCIe: its registers behind a UART, and its streams behind a probe.

mod bridge;
pub mod cable;
mod port;
mod stream_probe;
mod uart;

use crate::core::Core;
use rust_hdl::prelude::*;

/// The address bit that chooses the probe and not the core.
const PROBE_BIT: usize = 12;

#[derive(LogicBlock, Default)]
pub struct SerialCore<const KEY_BITS: usize, const DEPTH_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub rx: Signal<In, bool>,
    pub tx: Signal<Out, bool>,
    port: port::SerialPort,
    probe: stream_probe::StreamProbe,
    gate: Core<KEY_BITS, DEPTH_BITS>,
}

impl<const KEY_BITS: usize, const DEPTH_BITS: usize> Logic for SerialCore<KEY_BITS, DEPTH_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, port, probe, gate);
        self.port.reset.next = self.reset.val();
        self.port.rx.next = self.rx.val();
        self.tx.next = self.port.tx.val();

        // The port makes one access at a time, so the core takes each in the clock it is offered.
        self.gate.reset.next = self.reset.val();
        self.gate.s_axil.awaddr.next = self.port.address.val().get_bits::<PROBE_BIT>(0);
        self.gate.s_axil.araddr.next = self.port.address.val().get_bits::<PROBE_BIT>(0);
        self.gate.s_axil.wdata.next = self.port.word.val();
        self.gate.s_axil.wstrb.next = !bits::<4>(0);
        self.gate.s_axil.awvalid.next = self.port.write.val() && !self.port.address.val().get_bit(PROBE_BIT);
        self.gate.s_axil.wvalid.next = self.port.write.val() && !self.port.address.val().get_bit(PROBE_BIT);
        self.gate.s_axil.arvalid.next = self.port.read.val() && !self.port.address.val().get_bit(PROBE_BIT);
        self.gate.s_axil.bready.next = true;
        self.gate.s_axil.rready.next = true;
        self.probe.reset.next = self.reset.val();
        self.probe.write.next = self.port.write.val();
        self.probe.read.next = self.port.read.val();
        self.probe.address.next = self.port.address.val();
        self.probe.word.next = self.port.word.val();
        self.port.done.next =
            self.gate.s_axil.bvalid.val() || self.gate.s_axil.rvalid.val() || self.probe.done.val();
        self.port.result.next = self.gate.s_axil.rdata.val();
        if self.port.address.val().get_bit(PROBE_BIT) {
            self.port.result.next = self.probe.result.val();
        }

        self.gate.s_axis_event_tdata.next = self.probe.job.val();
        self.gate.s_axis_event_tvalid.next = self.probe.offers.val().job;
        self.probe.job_taken.next = self.gate.s_axis_event_tready.val();
        self.gate.m_axis_answer_tready.next = !self.probe.offers.val().stall_answers;
        self.probe.answered.next = self.gate.m_axis_answer_tvalid.val();
        self.probe.answer.next = self.gate.m_axis_answer_tdata.val();

        self.gate.s_axis_ilink.tdata.next = self.probe.order.val().data;
        self.gate.s_axis_ilink.tkeep.next = self.probe.order.val().keep;
        self.gate.s_axis_ilink.tlast.next = self.probe.order.val().last;
        self.gate.s_axis_ilink.tvalid.next = self.probe.offers.val().order;
        self.probe.order_taken.next = self.gate.s_axis_ilink.tready.val();
        self.gate.m_axis_ilink.tready.next = !self.probe.offers.val().stall_orders;
        self.probe.passed.next = self.gate.m_axis_ilink.tvalid.val();
        self.probe.order_out.next = 0.into();
        self.probe.order_out.next.data = self.gate.m_axis_ilink.tdata.val();
        self.probe.order_out.next.keep = self.gate.m_axis_ilink.tkeep.val();
        self.probe.order_out.next.last = self.gate.m_axis_ilink.tlast.val();
        self.probe.order_out.next.user = self.gate.m_axis_ilink.tuser.val();

        self.gate.s_axis_mdp.tdata.next = self.probe.quote.val().data;
        self.gate.s_axis_mdp.tkeep.next = self.probe.quote.val().keep;
        self.gate.s_axis_mdp.tlast.next = self.probe.quote.val().last;
        self.gate.s_axis_mdp.tvalid.next = self.probe.offers.val().quote;
    }
}
