//! The kill switch and the watchdog.
//!
//! The gate is stale unless the host holds a lease, so it is stale after reset. A lease of `n`
//! ends `n` times 1,024 clocks after it is written. The kill switch holds until it is released.

use rust_hdl::prelude::*;

/// Of the 1,024 clocks in a unit of the lease, the one before the last: `due` follows a clock later.
const LAST_CLOCK_BUT_ONE: usize = 1022;

#[derive(LogicBlock, Default)]
pub struct Guard {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub kill: Signal<In, bool>,
    pub release_kill: Signal<In, bool>,
    pub lease: Signal<In, bool>,
    pub word: Signal<In, Bits<32>>,
    pub killed: Signal<Out, bool>,
    pub stale: Signal<Out, bool>,
    thrown: DFF<bool>,
    left: DFF<Bits<32>>,
    clocks: DFF<Bits<10>>,
    due: DFF<bool>,
    live: DFF<bool>,
}

impl Logic for Guard {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, thrown, left, clocks, due, live);
        self.killed.next = self.thrown.q.val();
        self.stale.next = !self.live.q.val();

        self.thrown.d.next = self.kill.val() || (self.thrown.q.val() && !self.release_kill.val());

        self.live.d.next = self.left.q.val().any();
        self.clocks.d.next = self.clocks.q.val() + 1;
        self.due.d.next = (self.clocks.q.val().index() == LAST_CLOCK_BUT_ONE) && self.live.q.val();
        if self.due.q.val() {
            self.left.d.next = self.left.q.val() - 1;
        }
        if self.lease.val() {
            self.left.d.next = self.word.val();
            self.clocks.d.next = 0.into();
            self.due.d.next = false;
        }
        if self.reset.val() {
            self.thrown.d.next = false;
            self.left.d.next = 0.into();
            self.live.d.next = false;
            self.due.d.next = false;
        }
    }
}
