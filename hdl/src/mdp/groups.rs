//! Finds a message's first repeating group, past a root block of any length. Latency 2.
//!
//! A status has no group: its root block is handed on as a run of one entry.

use super::beat::{Beat, Sort};
use super::messages::Message;
use super::tap::Tap;
use crate::records::records;
use limitgate_abi::mdp;
use rust_hdl::prelude::*;

/// Bytes in one part of an entry.
const PART_BYTES: usize = 8;
/// The group's header is the last three of the eight bytes tapped: the stride, then the count.
const STRIDE_BIT: usize = 40;
const COUNT_BIT: usize = 56;
/// From the eighth byte of a status message's header to byte 11 of its root block.
const HEADER_TO_STATUS: usize = 14;

records! {
    /// Marks the beat after which a run of entries begins.
    Run {
        /// A `Sort`; zero in every other beat.
        sort: 3,
        /// The offset of the last byte of the first entry's first part.
        first_at: 16,
        stride: 16,
        count: 8,
        end_at: 16,
    }
}

#[derive(LogicBlock, Default)]
pub struct Groups {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, Beat>,
    pub message: Signal<In, Message>,
    pub to: Signal<Out, Beat>,
    pub run: Signal<Out, Run>,
    pub fault: Signal<Out, bool>,
    tap: Tap,
    sort: Signal<Local, Sort>,
    wanted: DFF<Message>,
    armed: DFF<bool>,
    overrun: DFF<bool>,
    beat1: DFF<Beat>,
    run1: DFF<Run>,
    beat2: DFF<Beat>,
    run2: DFF<Run>,
    bad_stride2: DFF<bool>,
}

impl Logic for Groups {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, wanted, armed, overrun, beat1, run1, beat2, run2, bad_stride2);
        clock!(self, clock, tap);
        self.tap.beat.next = self.from.val();
        self.tap.cursor.next = self.wanted.q.val().group_at;
        self.sort.next = self.message.val().sort.into();

        // The group's header is two beats or more behind the message's, so this is in time.
        self.overrun.d.next =
            self.armed.q.val() && (self.wanted.q.val().group_at > self.wanted.q.val().end_at);
        self.beat1.d.next = self.from.val();
        self.run1.d.next.sort = 0.into();
        self.run1.d.next.first_at = self.wanted.q.val().group_at + PART_BYTES.to_bits::<16>();
        self.run1.d.next.stride = self.tap.bytes.val().get_bits::<16>(STRIDE_BIT);
        self.run1.d.next.count = self.tap.bytes.val().get_bits::<8>(COUNT_BIT);
        self.run1.d.next.end_at = self.wanted.q.val().end_at;
        if self.armed.q.val() && self.tap.hit.val() && self.tap.whole.val() && !self.overrun.q.val() {
            self.run1.d.next.sort = self.wanted.q.val().sort;
        }
        if self.tap.hit.val() || self.overrun.q.val() || (self.from.val().valid && self.from.val().first) {
            self.armed.d.next = false;
        }
        if !self.armed.q.val() {
            self.wanted.d.next = self.message.val();
            self.armed.d.next = self.sort.val().book || self.sort.val().limits;
        }
        if self.sort.val().status {
            self.run1.d.next.sort = self.message.val().sort;
            self.run1.d.next.first_at = self.message.val().header_at + HEADER_TO_STATUS.to_bits::<16>();
            self.run1.d.next.stride = mdp::ENTRY_BLOCK.to_bits();
            self.run1.d.next.count = 1.into();
            self.run1.d.next.end_at = self.message.val().end_at;
        }

        self.beat2.d.next = self.beat1.q.val();
        self.run2.d.next = self.run1.q.val();
        self.bad_stride2.d.next = false;
        if !self.run1.q.val().count.any() {
            self.run2.d.next.sort = 0.into();
        } else if (self.run1.q.val().stride.index() < mdp::ENTRY_BLOCK)
            || ((self.run1.q.val().stride.index() & !mdp::LONGEST) != 0)
        {
            self.run2.d.next.sort = 0.into();
            self.bad_stride2.d.next = self.run1.q.val().sort.any();
        }
        self.to.next = self.beat2.q.val();
        self.run.next = self.run2.q.val();
        self.fault.next = self.overrun.q.val() || self.bad_stride2.q.val();
    }
}
