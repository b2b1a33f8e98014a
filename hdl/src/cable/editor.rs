//! Changes a beat's bytes: old ones to those that were first sent, a refused order's site so that it fails,
//! and a cut connection's flags and payload. No other byte changes.
//!
//! A beat is given on two clocks after it comes, or later if it must wait for the next: a site may begin
//! in one beat and end in that.

use super::cutter::Course;
use super::lanes::Merge;
use super::marked::{Edit, Marked};
use rust_hdl::prelude::*;

/// The bits of SYN and RST in the byte of TCP's flags; and that byte's place in a beat, with one tag and otherwise.
const SYN: usize = 2;
const RST: usize = 4;
const EARLY_FLAGS: usize = 24;
const LATE_FLAGS: usize = 56;

#[derive(LogicBlock, Default)]
pub struct Editor {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, Marked>,
    /// What was first sent in the beat's old lanes.
    pub history: Signal<In, Bits<64>>,
    pub course: Signal<In, Course>,
    /// A clock after a beat: its site, and that the order which ends there is refused.
    pub edit: Signal<In, Edit>,
    pub refuses: Signal<In, bool>,
    pub rewrites: Signal<Out, bool>,
    pub to: Signal<Out, Marked>,
    /// The bytes of `to` as they arrived.
    pub original: Signal<Out, Bits<64>>,
    repeated: Merge,
    emptied: Merge,
    later: Merge,
    earlier: Merge,
    flag: Signal<Local, Bits<64>>,
    is_rewritten: Signal<Local, bool>,
    incoming: DFF<Marked>,
    incoming_original: DFF<Bits<64>>,
    held: DFF<Marked>,
    held_original: DFF<Bits<64>>,
}

impl Logic for Editor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, incoming, incoming_original, held, held_original);
        self.repeated.lanes.next = self.from.val().old;
        self.repeated.chosen.next = self.history.val();
        self.repeated.other.next = self.from.val().data;
        self.emptied.lanes.next = 0.into();
        self.emptied.chosen.next = 0.into();
        self.emptied.other.next = self.repeated.bytes.val();
        self.flag.next = 0.into();
        if self.course.val().is_cut {
            self.emptied.lanes.next = self.from.val().old | self.from.val().fresh;
            if self.from.val().has_flags {
                self.flag.next = RST.to_bits();
                if self.course.val().is_probe {
                    self.flag.next = SYN.to_bits();
                }
            }
        }
        self.incoming.d.next = self.from.val();
        self.incoming.d.next.data = self.emptied.bytes.val() | (self.flag.val() << LATE_FLAGS.to_bits::<6>());
        if self.from.val().has_one_tag {
            self.incoming.d.next.data =
                self.emptied.bytes.val() | (self.flag.val() << EARLY_FLAGS.to_bits::<6>());
        }
        self.incoming_original.d.next = self.from.val().data;

        self.is_rewritten.next = !self.course.val().is_cut
            && (self.edit.val().is_unjudged || (self.edit.val().is_asked && self.refuses.val()));
        self.rewrites.next = self.is_rewritten.val();
        self.later.chosen.next = self.edit.val().bytes;
        self.later.other.next = self.incoming.q.val().data;
        self.later.lanes.next = 0.into();
        self.earlier.chosen.next = self.edit.val().bytes;
        self.earlier.other.next = self.held.q.val().data;
        self.earlier.lanes.next = 0.into();
        if self.is_rewritten.val() {
            self.later.lanes.next = self.edit.val().lanes;
            self.earlier.lanes.next = self.edit.val().earlier_lanes;
        }
        self.to.next = 0.into();
        if self.incoming.q.val().valid || self.held.q.val().last {
            self.to.next = self.held.q.val();
            self.held.d.next = self.incoming.q.val();
            self.held.d.next.data = self.later.bytes.val();
            self.held_original.d.next = self.incoming_original.q.val();
        }
        self.to.next.data = self.earlier.bytes.val();
        self.to.next.position = self.held.q.val().position;
        self.original.next = self.held_original.q.val();
    }
}
