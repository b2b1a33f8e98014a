//! The gate in an Ethernet cable, for a board with no PCIe: its registers are behind a UART.

use super::port::SerialPort;
use crate::cable::CableGate;
use crate::cable::frame::{FramesIn, FramesOut};
use rust_hdl::prelude::*;

/// An offset at which there is no register, for an address past the window.
const UNUSED_OFFSET: usize = 0xffc;

#[derive(LogicBlock, Default)]
pub struct SerialCable<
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
    pub rx: Signal<In, bool>,
    pub tx: Signal<Out, bool>,
    pub s_axis_firm: FramesIn,
    pub m_axis_exchange: FramesOut,
    pub s_axis_exchange: FramesIn,
    pub m_axis_firm: FramesOut,
    port: SerialPort,
    path: CableGate<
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
    >,
    offset: Signal<Local, Bits<12>>,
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
    for SerialCable<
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
        clock!(self, clock, port, path);
        FramesIn::link(&mut self.s_axis_firm, &mut self.path.s_axis_firm);
        FramesOut::link(&mut self.m_axis_exchange, &mut self.path.m_axis_exchange);
        FramesIn::link(&mut self.s_axis_exchange, &mut self.path.s_axis_exchange);
        FramesOut::link(&mut self.m_axis_firm, &mut self.path.m_axis_firm);
        self.port.reset.next = self.reset.val();
        self.port.rx.next = self.rx.val();
        self.tx.next = self.port.tx.val();
        self.port.done.next = self.path.s_axil.bvalid.val() || self.path.s_axil.rvalid.val();
        self.port.result.next = self.path.s_axil.rdata.val();

        self.offset.next = self.port.address.val().get_bits::<12>(0);
        if self.port.address.val().get_bits::<4>(12).any() {
            self.offset.next = UNUSED_OFFSET.to_bits();
        }
        self.path.reset.next = self.reset.val();
        self.path.s_axil.awaddr.next = self.offset.val();
        self.path.s_axil.araddr.next = self.offset.val();
        self.path.s_axil.wdata.next = self.port.word.val();
        self.path.s_axil.wstrb.next = !bits::<4>(0);
        self.path.s_axil.awvalid.next = self.port.write.val();
        self.path.s_axil.wvalid.next = self.port.write.val();
        self.path.s_axil.arvalid.next = self.port.read.val();
        self.path.s_axil.bready.next = true;
        self.path.s_axil.rready.next = true;
    }
}
