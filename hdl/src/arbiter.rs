//! Chooses the next event for the pipeline.
//!
//! iLink orders go first, then MDP quotes, the wipe and the host, each after one clock. The
//! event stream passes with no latency in every clock that they leave free.

use crate::records::{Event, Route};
use limitgate_abi::kind;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Arbiter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Always granted.
    pub order_asks: Signal<In, bool>,
    pub order: Signal<In, Event>,
    pub quote_asks: Signal<In, bool>,
    pub quote: Signal<In, Event>,
    pub quote_granted: Signal<Out, bool>,
    pub wipe_asks: Signal<In, bool>,
    pub wipe: Signal<In, Event>,
    pub wipe_granted: Signal<Out, bool>,
    pub host_asks: Signal<In, bool>,
    pub host: Signal<In, Event>,
    pub host_granted: Signal<Out, bool>,
    pub tdata: Signal<In, Bits<128>>,
    pub tvalid: Signal<In, bool>,
    pub tready: Signal<Out, bool>,
    pub room: Signal<In, bool>,
    pub job: Signal<Out, Event>,
    pub route: Signal<Out, Route>,
    /// The job reads the spare bank.
    pub peek: Signal<Out, bool>,
    /// The job comes from a front end, so its price is in the wire's units.
    pub wire_units: Signal<Out, bool>,
    chosen: DFF<Event>,
    chosen_route: DFF<Route>,
    chosen_peek: DFF<bool>,
    chosen_wire_units: DFF<bool>,
}

impl Logic for Arbiter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, chosen, chosen_route, chosen_peek, chosen_wire_units);
        self.quote_granted.next = !self.order_asks.val();
        self.wipe_granted.next = self.quote_granted.val() && !self.quote_asks.val();
        self.host_granted.next = self.wipe_granted.val() && !self.wipe_asks.val();

        if self.order_asks.val() {
            self.chosen.d.next = self.order.val();
        } else if self.quote_asks.val() {
            self.chosen.d.next = self.quote.val();
        } else if self.wipe_asks.val() {
            self.chosen.d.next = self.wipe.val();
        } else {
            self.chosen.d.next = self.host.val();
        }
        self.chosen_route.d.next.valid = !self.host_granted.val() || self.host_asks.val();
        self.chosen_route.d.next.stream = false;
        self.chosen_route.d.next.orders = self.order_asks.val();
        self.chosen_route.d.next.host = self.host_granted.val() && self.host_asks.val();
        self.chosen_peek.d.next =
            self.host_granted.val() && self.host_asks.val() && (self.host.val().kind.index() == kind::PEEK);
        self.chosen_wire_units.d.next = self.order_asks.val() || self.quote_asks.val();
        if self.reset.val() {
            self.chosen_route.d.next = 0.into();
            self.chosen_peek.d.next = false;
            self.chosen_wire_units.d.next = false;
        }

        self.tready.next = self.room.val() && !self.chosen_route.q.val().valid;
        self.peek.next = self.chosen_peek.q.val();
        self.wire_units.next = self.chosen_wire_units.q.val();
        self.job.next = self.chosen.q.val();
        self.route.next = self.chosen_route.q.val();
        if !self.chosen_route.q.val().valid {
            self.job.next = self.tdata.val().into();
            self.route.next.valid = self.tvalid.val() && self.room.val();
            self.route.next.stream = self.tvalid.val() && self.room.val();
        }
    }
}
