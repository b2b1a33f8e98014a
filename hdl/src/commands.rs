//! The registers' write side: turns each write into a pulse one clock later, and holds `DATA`.
//!
//! A partial write does nothing, so that half a command never acts. The kill switch is the
//! exception: any write throws it.

use crate::records::records;
use limitgate_abi::{control, reg};
use rust_hdl::prelude::*;

/// Bits in a control code.
const CODE_BITS: usize = 3;

records! {
    /// At most one is high.
    Pulses {
        kill: 1,
        lease: 1,
        commit: 1,
        store: 1,
        store_wire: 1,
        gap_wait: 1,
        silence: 1,
        send: 1,
        bind_id: 1,
        restore: 1,
        clear: 1,
        release_kill: 1,
        next_report: 1,
        next_notice: 1,
        reset_reports: 1,
        reset_notices: 1,
        data0: 1,
        data1: 1,
        data2: 1,
        data3: 1,
        data4: 1,
    }
    Staged {
        word0: 32,
        word1: 32,
        word2: 32,
        word3: 32,
        word4: 32,
    }
}

#[derive(LogicBlock, Default)]
pub struct Commands {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub write: Signal<In, bool>,
    pub whole: Signal<In, bool>,
    pub address: Signal<In, Bits<12>>,
    pub word: Signal<In, Bits<32>>,
    pub refused: Signal<Out, bool>,
    pub pulses: Signal<Out, Pulses>,
    pub data: Signal<Out, Bits<160>>,
    pulse: DFF<Pulses>,
    staged: DFF<Staged>,
    /// The write's word, if it is small enough to be a control code; else zero.
    code: DFF<Bits<CODE_BITS>>,
}

impl Logic for Commands {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pulse, staged, code);
        self.pulses.next = self.pulse.q.val();
        self.data.next = self.staged.q.val().into();
        self.refused.next = !self.whole.val() && (self.address.val().index() != reg::KILL);

        self.code.d.next = self.word.val().get_bits::<CODE_BITS>(0);
        if self.word.val().get_bits::<29>(CODE_BITS).any() {
            self.code.d.next = 0.into();
        }

        self.pulse.d.next = 0.into();
        if self.write.val() && self.whole.val() && !self.reset.val() {
            match self.address.val().index() {
                reg::LEASE => self.pulse.d.next.lease = true,
                reg::COMMIT => self.pulse.d.next.commit = true,
                reg::STORE => self.pulse.d.next.store = true,
                reg::STORE_WIRE => self.pulse.d.next.store_wire = true,
                reg::GAP_WAIT => self.pulse.d.next.gap_wait = true,
                reg::SILENCE => self.pulse.d.next.silence = true,
                reg::SEND => self.pulse.d.next.send = true,
                reg::BIND => self.pulse.d.next.bind_id = true,
                reg::RESTORE => self.pulse.d.next.restore = true,
                reg::DATA0 => self.pulse.d.next.data0 = true,
                reg::DATA1 => self.pulse.d.next.data1 = true,
                reg::DATA2 => self.pulse.d.next.data2 = true,
                reg::DATA3 => self.pulse.d.next.data3 = true,
                reg::DATA4 => self.pulse.d.next.data4 = true,
                reg::CONTROL => match self.code.q.val().index() {
                    control::CLEAR => self.pulse.d.next.clear = true,
                    control::RELEASE => self.pulse.d.next.release_kill = true,
                    control::NEXT_REPORT => self.pulse.d.next.next_report = true,
                    control::NEXT_NOTICE => self.pulse.d.next.next_notice = true,
                    control::RESET_REPORTS => self.pulse.d.next.reset_reports = true,
                    control::RESET_NOTICES => self.pulse.d.next.reset_notices = true,
                    _ => {}
                },
                _ => {}
            }
        }
        self.pulse.d.next.kill =
            self.write.val() && !self.reset.val() && (self.address.val().index() == reg::KILL);

        if self.pulse.q.val().data0 {
            self.staged.d.next.word0 = self.word.val();
        }
        if self.pulse.q.val().data1 {
            self.staged.d.next.word1 = self.word.val();
        }
        if self.pulse.q.val().data2 {
            self.staged.d.next.word2 = self.word.val();
        }
        if self.pulse.q.val().data3 {
            self.staged.d.next.word3 = self.word.val();
        }
        if self.pulse.q.val().data4 {
            self.staged.d.next.word4 = self.word.val();
        }
    }
}
