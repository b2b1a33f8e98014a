//! AXI4-Stream ports that carry frames of bytes.

use rust_hdl::prelude::*;

/// A stream of bytes in frames, eight to a beat.
#[derive(LogicInterface, Default)]
pub struct BytesIn {
    pub tdata: Signal<In, Bits<64>>,
    pub tkeep: Signal<In, Bits<8>>,
    pub tlast: Signal<In, bool>,
    pub tvalid: Signal<In, bool>,
    pub tready: Signal<Out, bool>,
}

#[derive(LogicInterface, Default)]
pub struct BytesOut {
    pub tdata: Signal<Out, Bits<64>>,
    pub tkeep: Signal<Out, Bits<8>>,
    pub tlast: Signal<Out, bool>,
    /// On the last beat: bit 0 says to drop the frame, and the rest is the verdict.
    pub tuser: Signal<Out, Bits<5>>,
    pub tvalid: Signal<Out, bool>,
    pub tready: Signal<In, bool>,
}
