//! Sorts each frame from the firm by its headers alone: it passes, is dropped, or is of a session.
//! Latency 1.

use super::headers::Fields;
use super::listing::{ListedSession, OrderPorts};
use crate::records::records;
use limitgate_abi::wire::{self, tally};
use rust_hdl::prelude::*;

const SESSIONS: usize = wire::SESSIONS;
const TCP: usize = 6;
const IP_HEADER: usize = 20;
/// A TCP header's length in 32-bit words, with no options.
const SHORTEST_TCP_WORDS: usize = 5;

records! {
    Sorted {
        valid: 1,
        /// Why it is dropped, as a `tally` code; else `FORWARDED`.
        fate: 4,
        /// It is a session's segment with a payload, or that which opens a connection.
        is_data: 1,
        is_opening: 1,
        session: 2,
        firm_port: 16,
        sequence: 32,
        tags: 2,
        /// The payload's first position in the frame, and that after its last.
        start: 16,
        stop: 16,
        length: 16,
    }
}

#[derive(LogicBlock, Default)]
pub struct Sorter {
    pub clock: Signal<In, Clock>,
    pub sessions: [Signal<In, ListedSession>; SESSIONS],
    pub order_ports: Signal<In, OrderPorts>,
    /// These come from `Headers`.
    pub done: Signal<In, bool>,
    pub fields: Signal<In, Fields>,
    pub is_ip: Signal<In, bool>,
    pub is_plain: Signal<In, bool>,
    pub has_third_tag: Signal<In, bool>,
    pub tags: Signal<In, Bits<2>>,
    pub ip_start: Signal<In, Bits<16>>,
    pub ip_end: Signal<In, Bits<16>>,
    pub sorted: Signal<Out, Sorted>,
    listed: Signal<Local, ListedSession>,
    start: Signal<Local, Bits<16>>,
    length: Signal<Local, Bits<16>>,
    /// It goes to an address of the exchange's; to an order port there; and it is of a listed session.
    to_exchange: Signal<Local, bool>,
    to_order_port: Signal<Local, bool>,
    is_listed: Signal<Local, bool>,
    result: DFF<Sorted>,
}

impl Logic for Sorter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, result);
        self.sorted.next = self.result.q.val();
        self.start.next = self.ip_start.val()
            + IP_HEADER.to_bits::<16>()
            + (bit_cast::<16, 4>(self.fields.val().tcp_words) << 2);
        self.length.next = self.ip_end.val() - self.start.val();
        self.result.d.next = bits::<107>(0).into();
        self.result.d.next.valid = self.done.val();
        self.result.d.next.firm_port = self.fields.val().from_port;
        self.result.d.next.sequence = self.fields.val().sequence;
        self.result.d.next.tags = self.tags.val();
        self.result.d.next.start = self.start.val();
        self.result.d.next.stop = self.ip_end.val();
        self.result.d.next.length = self.length.val();

        self.to_exchange.next = !((self.fields.val().to_address ^ self.order_ports.val().network)
            & self.order_ports.val().mask)
            .any();
        self.to_order_port.next = self.to_exchange.val()
            && (self.fields.val().to_port >= self.order_ports.val().lowest)
            && (self.fields.val().to_port <= !self.order_ports.val().unused);
        self.is_listed.next = false;
        for place in 0..SESSIONS {
            self.listed.next = self.sessions[place].val();
            if self.listed.val().exchange_port.any()
                && (self.fields.val().to_address == self.listed.val().exchange)
            {
                self.to_exchange.next = true;
                if self.fields.val().to_port == self.listed.val().exchange_port {
                    self.to_order_port.next = true;
                    if (self.fields.val().from_address == self.listed.val().firm)
                        && (!self.listed.val().firm_port.any()
                            || (self.fields.val().from_port == self.listed.val().firm_port))
                    {
                        self.is_listed.next = true;
                        self.result.d.next.session = place.to_bits();
                    }
                }
            }
        }

        if self.has_third_tag.val() {
            self.result.d.next.fate = tally::UNREADABLE.to_bits();
        } else if self.is_ip.val() && (self.fields.val().protocol.index() == TCP) && self.to_exchange.val() {
            if !self.is_plain.val() {
                self.result.d.next.fate = tally::UNREADABLE.to_bits();
            } else if !self.is_listed.val() {
                if self.to_order_port.val() {
                    self.result.d.next.fate = tally::UNLISTED.to_bits();
                }
            } else if (self.fields.val().tcp_words.index() < SHORTEST_TCP_WORDS)
                || (self.length.val().index() > wire::LONGEST_SEGMENT)
                || (self.length.val().any()
                    && (self.fields.val().syn || self.fields.val().rst || self.fields.val().urgent))
            {
                self.result.d.next.fate = tally::UNREADABLE.to_bits();
            } else {
                self.result.d.next.is_data = self.length.val().any();
                self.result.d.next.is_opening = self.fields.val().syn;
            }
        }
    }
}
