//! Ethernet frames as the cable path carries them: eight bytes to a beat, with no preamble and no FCS.

use crate::records::records;
use rust_hdl::prelude::*;

records! {
    FrameBeat {
        data: 64,
        /// All ones, except in the last beat.
        keep: 8,
        last: 1,
        /// In the last beat: the frame has a bad FCS.
        bad: 1,
        valid: 1,
    }
}

/// Frames from a MAC, which cannot wait.
#[derive(LogicInterface, Default)]
pub struct FramesIn {
    pub tdata: Signal<In, Bits<64>>,
    pub tkeep: Signal<In, Bits<8>>,
    pub tlast: Signal<In, bool>,
    /// In the last beat: the frame has a bad FCS.
    pub tuser: Signal<In, bool>,
    pub tvalid: Signal<In, bool>,
}

#[derive(LogicInterface, Default)]
pub struct FramesOut {
    pub tdata: Signal<Out, Bits<64>>,
    pub tkeep: Signal<Out, Bits<8>>,
    pub tlast: Signal<Out, bool>,
    /// In the last beat: the frame must leave with a bad FCS.
    pub tuser: Signal<Out, bool>,
    pub tvalid: Signal<Out, bool>,
    pub tready: Signal<In, bool>,
}
