//! Sorts a frame by its headers alone: it passes, is dropped, or is of a session.
//!
//! The matches have latency 1 from the ports, and `sorted` has latency 1 from the flags.

use super::headers::{Fields, Link};
use super::listing::{ListedSession, OrderPorts};
use crate::records::records;
use crate::several::Several;
use limitgate_abi::wire::{allowed, tally};
use rust_hdl::prelude::*;

// Ethernet's types.
const IPV4: usize = 0x800;
const ARP: usize = 0x806;
const IPV6: usize = 0x86dd;
const LACP: usize = 0x8809;
const LLDP: usize = 0x88cc;
const PTP: usize = 0x88f7;
const TAG: usize = 0x8100;
const OUTER_TAG: usize = 0x88a8;
const OLD_OUTER_TAG: usize = 0x9100;
// IP's protocols.
const ICMP: usize = 1;
const IGMP: usize = 2;
const TCP: usize = 6;
const UDP: usize = 17;
const PIM: usize = 103;
// Ports.
const DNS: usize = 53;
const DHCP: usize = 67;
const NTP: usize = 123;
const BGP: usize = 179;
const PTP_EVENT: usize = 319;
const PTP_GENERAL: usize = 320;
const BFD: usize = 3784;
const BFD_ECHO: usize = 3785;
const BFD_MULTIHOP: usize = 4784;
const IP_HEADER: usize = 20;
/// The length of an IP or a TCP header in 32-bit words, with no options.
const PLAIN_WORDS: usize = 5;

records! {
    Sorted {
        /// The frame's flags have just come.
        valid: 1,
        /// Why it is dropped if the firm has sent it, as a `tally` code; else `FORWARDED`.
        fate: 4,
        /// It is TCP, and is dropped for where it goes.
        is_barred: 1,
        /// It is a listed session's, to the exchange; or from it.
        is_sent: 1,
        is_answer: 1,
        session: 5,
        /// The payload's first place in the frame, and that after its last byte.
        start: 12,
        stop: 12,
        is_header_short: 1,
        is_urgent: 1,
        syn: 1,
        rst: 1,
        fin: 1,
        acknowledges: 1,
    }
    /// What the headers say, apart from the sessions.
    Traits {
        is_tcp: 1,
        /// It has no IP options and is no fragment, so that the ports are where `Fields` has them.
        is_plain: 1,
        is_plain_udp: 1,
        has_third_tag: 1,
        /// The `allowed` code that it needs, if any.
        needs: 4,
        is_to_network: 1,
        is_to_order_port: 1,
        is_to_bgp: 1,
        is_from_bgp: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Sorter<const SESSIONS: usize> {
    pub clock: Signal<In, Clock>,
    pub sessions: Several<Signal<In, ListedSession>, SESSIONS>,
    pub order_ports: Signal<In, OrderPorts>,
    pub allowed: Signal<In, Bits<4>>,
    /// These come from `Headers`.
    pub has_flags: Signal<In, bool>,
    pub fields: Signal<In, Fields>,
    pub link: Signal<In, Link>,
    pub ip_start: Signal<In, Bits<12>>,
    pub ip_end: Signal<In, Bits<12>>,
    /// A bit for each session that has its addresses and ports, to the exchange.
    pub sent: Signal<Out, Bits<SESSIONS>>,
    pub is_plain_udp: Signal<Out, bool>,
    pub sorted: Signal<Out, Sorted>,
    listed: Signal<Local, ListedSession>,
    is_ip: Signal<Local, bool>,
    is_plain: Signal<Local, bool>,
    is_listed_address: Signal<Local, bool>,
    is_to_exchange: Signal<Local, bool>,
    addresses: Signal<Local, Bits<SESSIONS>>,
    ports: Signal<Local, Bits<SESSIONS>>,
    senders: Signal<Local, Bits<SESSIONS>>,
    answerers: Signal<Local, Bits<SESSIONS>>,
    place: Signal<Local, Bits<5>>,
    /// A bit for each session: the frame goes to its exchange's address; to that port too; is its own; and answers it.
    to_address: DFF<Bits<SESSIONS>>,
    to_port: DFF<Bits<SESSIONS>>,
    own: DFF<Bits<SESSIONS>>,
    answers: DFF<Bits<SESSIONS>>,
    traits: DFF<Traits>,
    result: DFF<Sorted>,
}

impl<const SESSIONS: usize> Logic for Sorter<SESSIONS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, to_address, to_port, own, answers, traits, result);
        self.addresses.next = 0.into();
        self.ports.next = 0.into();
        self.senders.next = 0.into();
        self.answerers.next = 0.into();
        for each in 0..SESSIONS {
            self.listed.next = self.sessions[each].val();
            self.is_listed_address.next = self.listed.val().exchange_port.any()
                && (self.fields.val().to_address == self.listed.val().exchange);
            self.addresses.next = self.addresses.val().replace_bit(each, self.is_listed_address.val());
            self.ports.next = self.ports.val().replace_bit(
                each,
                self.is_listed_address.val()
                    && (self.fields.val().to_port == self.listed.val().exchange_port),
            );
            self.senders.next = self.senders.val().replace_bit(
                each,
                (self.fields.val().from_address == self.listed.val().firm)
                    && (!self.listed.val().firm_port.any()
                        || (self.fields.val().from_port == self.listed.val().firm_port)),
            );
            self.answerers.next = self.answerers.val().replace_bit(
                each,
                self.listed.val().exchange_port.any()
                    && (self.fields.val().from_address == self.listed.val().exchange)
                    && (self.fields.val().from_port == self.listed.val().exchange_port)
                    && (self.fields.val().to_address == self.listed.val().firm)
                    && (!self.listed.val().firm_port.any()
                        || (self.fields.val().to_port == self.listed.val().firm_port)),
            );
        }
        self.to_address.d.next = self.addresses.val();
        self.to_port.d.next = self.ports.val();
        self.own.d.next = self.ports.val() & self.senders.val();
        self.answers.d.next = self.answerers.val();
        self.sent.next = self.own.q.val();

        self.is_ip.next = self.link.val().ether_type.index() == IPV4;
        self.is_plain.next =
            (self.link.val().ip_words.index() == PLAIN_WORDS) && !self.fields.val().fragment.any();
        self.traits.d.next.is_tcp = self.is_ip.val() && (self.fields.val().protocol.index() == TCP);
        self.traits.d.next.is_plain = self.is_plain.val();
        self.traits.d.next.is_plain_udp =
            self.is_ip.val() && self.is_plain.val() && (self.fields.val().protocol.index() == UDP);
        self.is_plain_udp.next = self.traits.q.val().is_plain_udp;
        self.traits.d.next.has_third_tag = (self.link.val().ether_type.index() == TAG)
            || (self.link.val().ether_type.index() == OUTER_TAG)
            || (self.link.val().ether_type.index() == OLD_OUTER_TAG);
        self.traits.d.next.needs = 0.into();
        match self.link.val().ether_type.index() {
            IPV4 => match self.fields.val().protocol.index() {
                ICMP => {}
                IGMP => {}
                TCP => {}
                PIM => {}
                UDP => {
                    if !self.is_plain.val()
                        || !((self.fields.val().to_port.index() == DNS)
                            || (self.fields.val().to_port.index() == DHCP)
                            || (self.fields.val().to_port.index() == NTP)
                            || (self.fields.val().to_port.index() == PTP_EVENT)
                            || (self.fields.val().to_port.index() == PTP_GENERAL)
                            || (self.fields.val().to_port.index() == BFD)
                            || (self.fields.val().to_port.index() == BFD_ECHO)
                            || (self.fields.val().to_port.index() == BFD_MULTIHOP))
                    {
                        self.traits.d.next.needs = allowed::UDP.to_bits();
                    }
                }
                _ => self.traits.d.next.needs = allowed::IP.to_bits(),
            },
            IPV6 => self.traits.d.next.needs = allowed::IPV6.to_bits(),
            ARP => {}
            LACP => {}
            LLDP => {}
            PTP => {}
            _ => self.traits.d.next.needs = allowed::ETHERNET.to_bits(),
        }
        self.traits.d.next.is_to_network = !((self.fields.val().to_address ^ self.order_ports.val().network)
            & self.order_ports.val().mask)
            .any();
        self.traits.d.next.is_to_order_port = (self.fields.val().to_port >= self.order_ports.val().lowest)
            && (self.fields.val().to_port <= !self.order_ports.val().unused);
        self.traits.d.next.is_to_bgp = self.fields.val().to_port.index() == BGP;
        self.traits.d.next.is_from_bgp = self.fields.val().from_port.index() == BGP;

        self.result.d.next = 0.into();
        self.result.d.next.valid = self.has_flags.val();
        self.result.d.next.start = self.ip_start.val()
            + IP_HEADER.to_bits::<12>()
            + (bit_cast::<12, 4>(self.fields.val().tcp_words) << 2);
        self.result.d.next.stop = self.ip_end.val();
        self.result.d.next.is_header_short = self.fields.val().tcp_words.index() < PLAIN_WORDS;
        self.result.d.next.is_urgent = self.fields.val().urgent;
        self.result.d.next.syn = self.fields.val().syn;
        self.result.d.next.rst = self.fields.val().rst;
        self.result.d.next.fin = self.fields.val().fin;
        self.result.d.next.acknowledges = self.fields.val().acknowledges;
        self.place.next = 0.into();
        for each in 0..SESSIONS {
            if self.own.q.val().get_bit(each) || self.answers.q.val().get_bit(each) {
                self.place.next = self.place.val() | each.to_bits::<5>();
            }
        }
        self.result.d.next.session = self.place.val();
        self.result.d.next.is_sent =
            self.traits.q.val().is_tcp && self.traits.q.val().is_plain && self.own.q.val().any();
        self.result.d.next.is_answer =
            self.traits.q.val().is_tcp && self.traits.q.val().is_plain && self.answers.q.val().any();
        self.is_to_exchange.next = self.traits.q.val().is_to_network || self.to_address.q.val().any();
        if self.traits.q.val().has_third_tag {
            self.result.d.next.fate = tally::UNREADABLE.to_bits();
        } else if (self.traits.q.val().needs & !self.allowed.val()).any() {
            self.result.d.next.fate = tally::NOT_ALLOWED.to_bits();
        } else if self.traits.q.val().is_tcp && self.is_to_exchange.val() && !self.traits.q.val().is_plain {
            self.result.d.next.fate = tally::UNREADABLE.to_bits();
            self.result.d.next.is_barred = true;
        } else if self.traits.q.val().is_tcp
            && !self.own.q.val().any()
            && (self.to_port.q.val().any()
                || (self.traits.q.val().is_to_network
                    && self.traits.q.val().is_to_order_port
                    && !self.traits.q.val().is_to_bgp
                    && (!self.traits.q.val().is_from_bgp || self.to_address.q.val().any())))
        {
            self.result.d.next.fate = tally::UNLISTED.to_bits();
            self.result.d.next.is_barred = true;
        }
        self.sorted.next = self.result.q.val();
    }
}
