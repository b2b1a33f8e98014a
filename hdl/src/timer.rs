//! Says when a length of time, which the host sets, has passed since the last restart.
//!
//! Time is counted in units of 1,024 clocks, and the timer runs out up to one unit early.
//! With a length of zero, as after reset, it is off and never runs out.

use rust_hdl::prelude::*;

/// A unit of time is two to this power of clocks.
const UNIT_BITS: usize = 10;

#[derive(LogicBlock, Default)]
pub struct Timer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Takes `word` as the length, and restarts.
    pub set: Signal<In, bool>,
    pub word: Signal<In, Bits<32>>,
    pub restart: Signal<In, bool>,
    pub enabled: Signal<Out, bool>,
    /// Stays high until the clock after a restart.
    pub expired: Signal<Out, bool>,
    length: DFF<Bits<32>>,
    has_length: DFF<bool>,
    clocks: DFF<Bits<UNIT_BITS>>,
    unit_ends: DFF<bool>,
    units: DFF<Bits<32>>,
    reached: DFF<bool>,
}

impl Logic for Timer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, length, has_length, clocks, unit_ends, units, reached);
        self.enabled.next = self.has_length.q.val();
        self.expired.next = self.reached.q.val();

        self.has_length.d.next = self.length.q.val().any();
        self.clocks.d.next = self.clocks.q.val() + 1;
        self.unit_ends.d.next = self.clocks.q.val().all();
        if self.unit_ends.q.val() {
            self.units.d.next = self.units.q.val() + 1;
        }
        self.reached.d.next = self.reached.q.val()
            || (self.length.q.val().any() && (self.units.q.val() == self.length.q.val()));
        if self.set.val() {
            self.length.d.next = self.word.val();
        }
        if self.reset.val() {
            self.length.d.next = 0.into();
        }
        if self.reset.val() || self.set.val() || self.restart.val() {
            self.units.d.next = 0.into();
            self.reached.d.next = false;
        }
    }
}
