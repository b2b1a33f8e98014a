//! Changes a beat's bytes: old ones to those that were first sent, and a refused order's site so that
//! it is good till 2 January 1970. Latency 1. No other byte changes.
//!
//! A site may end in a later segment, so each session's last verdict is kept.

use super::lanes::{Merge, Slide};
use super::marked::Marked;
use crate::records::records;
use limitgate_abi::{ilink, wire};
use rust_hdl::prelude::*;

const SESSIONS: usize = wire::SESSIONS;

records! {
    /// The eight bytes from `DisplayQty` on.
    Site {
        balance: 16,
        display_qty_high: 16,
        expire_date: 16,
        order_type: 8,
        time_in_force: 8,
    }
}

#[derive(LogicBlock, Default)]
pub struct Editor {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, Marked>,
    /// With a beat that asks: the order is refused.
    pub refuses: Signal<In, bool>,
    /// What was first sent in the beat's old lanes.
    pub history: Signal<In, Bits<64>>,
    pub to: Signal<Out, Marked>,
    /// The bytes of `to` as they arrived.
    pub original: Signal<Out, Bits<64>>,
    placed: Slide,
    edited: Merge,
    repeated: Merge,
    site: Signal<Local, Site>,
    is_refused: Signal<Local, bool>,
    was_refused: DFF<bool>,
    refused_by_session: [DFF<bool>; SESSIONS],
    result: DFF<Marked>,
    arrived: DFF<Bits<64>>,
}

impl Logic for Editor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_refused, result, arrived);
        self.is_refused.next = self.was_refused.q.val();
        for place in 0..SESSIONS {
            if self.from.val().is_seventh && (self.from.val().session.index() == place) {
                self.is_refused.next = self.refused_by_session[place].q.val();
            }
        }
        if self.from.val().asks {
            self.is_refused.next = self.refuses.val();
        }
        self.was_refused.d.next = self.is_refused.val();
        for place in 0..SESSIONS {
            self.refused_by_session[place].clock.next = self.clock.val();
            self.refused_by_session[place].d.next = self.refused_by_session[place].q.val();
            if self.from.val().commits && (self.from.val().session.index() == place) {
                self.refused_by_session[place].d.next = self.is_refused.val();
            }
        }

        self.site.next = bits::<64>(0).into();
        self.site.next.balance = self.from.val().balance;
        self.site.next.expire_date = 1.into();
        self.site.next.time_in_force = ilink::GOOD_TILL_DATE.to_bits();
        self.placed.low.next = self.site.val().into();
        self.placed.high.next = self.site.val().into();
        self.placed.lane.next = bits::<3>(0) - self.from.val().site_lane;
        self.edited.chosen.next = self.placed.bytes.val();
        self.edited.other.next = self.from.val().data;
        self.edited.lanes.next = 0.into();
        if self.is_refused.val() {
            self.edited.lanes.next = self.from.val().edit;
        }
        self.repeated.lanes.next = self.from.val().old;
        self.repeated.chosen.next = self.history.val();
        self.repeated.other.next = self.edited.bytes.val();

        self.result.d.next = self.from.val();
        self.result.d.next.data = self.repeated.bytes.val();
        self.arrived.d.next = self.from.val().data;
        self.to.next = self.result.q.val();
        self.original.next = self.arrived.q.val();
    }
}
