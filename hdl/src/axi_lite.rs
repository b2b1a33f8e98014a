//! The AXI4-Lite port: one write and one read at a time, each answered in a fixed time.
//!
//! `write` pulses once per write, and the response follows once the write has taken effect.
//! `read_data` must settle within two clocks of `read_address`. Any address is answered.

use rust_hdl::prelude::*;

/// The bits of an address that choose a 32-bit word.
const WORD_ADDRESS: usize = 0xffc;
/// Clocks from a write's address and data to its response.
const WRITE_STEPS: usize = 5;
/// Clocks from a read's address to its data.
const READ_STEPS: usize = 4;
// AXI's response codes.
const OKAY: usize = 0;
const SLVERR: usize = 2;

#[derive(LogicInterface, Default)]
pub struct AxiLite {
    pub awaddr: Signal<In, Bits<12>>,
    pub awvalid: Signal<In, bool>,
    pub awready: Signal<Out, bool>,
    pub wdata: Signal<In, Bits<32>>,
    pub wstrb: Signal<In, Bits<4>>,
    pub wvalid: Signal<In, bool>,
    pub wready: Signal<Out, bool>,
    pub bresp: Signal<Out, Bits<2>>,
    pub bvalid: Signal<Out, bool>,
    pub bready: Signal<In, bool>,
    pub araddr: Signal<In, Bits<12>>,
    pub arvalid: Signal<In, bool>,
    pub arready: Signal<Out, bool>,
    pub rdata: Signal<Out, Bits<32>>,
    pub rresp: Signal<Out, Bits<2>>,
    pub rvalid: Signal<Out, bool>,
    pub rready: Signal<In, bool>,
}

#[derive(LogicBlock, Default)]
pub struct AxiLitePort {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub bus: AxiLite,
    pub write: Signal<Out, bool>,
    /// Every byte of the write is strobed.
    pub whole: Signal<Out, bool>,
    pub write_address: Signal<Out, Bits<12>>,
    pub write_data: Signal<Out, Bits<32>>,
    /// The write is ignored, and answered with SLVERR.
    pub refused: Signal<In, bool>,
    pub read_address: Signal<Out, Bits<12>>,
    pub read_data: Signal<In, Bits<32>>,
    aw_full: DFF<bool>,
    aw: DFF<Bits<12>>,
    w_full: DFF<bool>,
    w: DFF<Bits<32>>,
    w_whole: DFF<bool>,
    /// Fills with ones, a bit per clock; the top one is the response's valid.
    w_step: DFF<Bits<WRITE_STEPS>>,
    w_fire: DFF<bool>,
    w_refused: DFF<bool>,
    ar: DFF<Bits<12>>,
    r_step: DFF<Bits<READ_STEPS>>,
    r: DFF<Bits<32>>,
}

impl Logic for AxiLitePort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, aw_full, aw, w_full, w, w_whole, w_step, w_fire, w_refused, ar, r_step, r);

        self.bus.awready.next = !self.aw_full.q.val();
        if !self.aw_full.q.val() {
            self.aw_full.d.next = self.bus.awvalid.val();
            self.aw.d.next = self.bus.awaddr.val() & WORD_ADDRESS.to_bits::<12>();
        }
        self.bus.wready.next = !self.w_full.q.val();
        if !self.w_full.q.val() {
            self.w_full.d.next = self.bus.wvalid.val();
            self.w.d.next = self.bus.wdata.val();
            self.w_whole.d.next = self.bus.wstrb.val().all();
        }
        self.w_fire.d.next = false;
        if self.aw_full.q.val() && self.w_full.q.val() {
            self.w_step.d.next = (self.w_step.q.val() << 1) | 1;
            self.w_fire.d.next = !self.w_step.q.val().get_bit(0);
        }
        self.w_refused.d.next = self.refused.val();
        self.write.next = self.w_fire.q.val();
        self.whole.next = self.w_whole.q.val();
        self.write_address.next = self.aw.q.val();
        self.write_data.next = self.w.q.val();
        self.bus.bvalid.next = self.w_step.q.val().get_bit(WRITE_STEPS - 1);
        self.bus.bresp.next = OKAY.to_bits();
        if self.w_refused.q.val() {
            self.bus.bresp.next = SLVERR.to_bits();
        }
        if self.reset.val() || (self.w_step.q.val().get_bit(WRITE_STEPS - 1) && self.bus.bready.val()) {
            self.aw_full.d.next = false;
            self.w_full.d.next = false;
            self.w_step.d.next = 0.into();
            self.w_fire.d.next = false;
        }

        self.bus.arready.next = !self.r_step.q.val().get_bit(0);
        if !self.r_step.q.val().get_bit(0) {
            self.ar.d.next = self.bus.araddr.val() & WORD_ADDRESS.to_bits::<12>();
        }
        if self.r_step.q.val().get_bit(0) || self.bus.arvalid.val() {
            self.r_step.d.next = (self.r_step.q.val() << 1) | 1;
        }
        if !self.r_step.q.val().get_bit(READ_STEPS - 1) {
            self.r.d.next = self.read_data.val();
        }
        self.read_address.next = self.ar.q.val();
        self.bus.rvalid.next = self.r_step.q.val().get_bit(READ_STEPS - 1);
        self.bus.rdata.next = self.r.q.val();
        self.bus.rresp.next = OKAY.to_bits();
        if self.reset.val() || (self.r_step.q.val().get_bit(READ_STEPS - 1) && self.bus.rready.val()) {
            self.r_step.d.next = 0.into();
        }
    }
}
