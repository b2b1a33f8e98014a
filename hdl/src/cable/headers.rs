//! Reads a frame's Ethernet, VLAN, IPv4 and TCP or UDP headers as its beats go by.
//!
//! With up to two tags and no IP options, all that is wanted lies in the first seven beats. `done`
//! pulses in the clock after the seventh, and `fields` are right in that clock alone.

use super::frame::FrameBeat;
use super::lanes::Reverse;
use crate::records::records;
use rust_hdl::prelude::*;

/// The position of the seventh beat.
const LAST_HEADER_BEAT: usize = 48;
const ETHERNET_HEADER: usize = 14;
const IPV4: usize = 0x800;
/// The types of a customer's tag, of a provider's, and of an older provider's.
const TAG: usize = 0x8100;
const OUTER_TAG: usize = 0x88a8;
const OLD_OUTER_TAG: usize = 0x9100;
/// An IP header's length in 32-bit words, with no options.
const PLAIN_HEADER_WORDS: usize = 5;
/// Positions stop counting once this bit is set, and longer IP lengths are cut to `LONGEST_PACKET`.
const FAR_BIT: usize = 14;
const LONGEST_PACKET: usize = 0x3000;

records! {
    /// From the frame's type to TCP's flags, with the last byte lowest. UDP has the same ports.
    Fields {
        fin: 1,
        syn: 1,
        rst: 1,
        push: 1,
        acknowledges: 1,
        urgent: 1,
        other_flags: 6,
        tcp_words: 4,
        acknowledged: 32,
        sequence: 32,
        to_port: 16,
        from_port: 16,
        to_address: 32,
        from_address: 32,
        ip_checksum: 16,
        protocol: 8,
        hops: 8,
        /// The offset, and the flag for more fragments.
        fragment: 14,
        other_ip_flags: 2,
        identity: 16,
        length: 16,
        service: 8,
        ip_words: 4,
        version: 4,
        ether_type: 16,
    }
    Opening {
        newest: 64,
        older: 384,
    }
}

#[derive(LogicBlock, Default)]
pub struct Headers {
    pub clock: Signal<In, Clock>,
    pub beat: Signal<In, FrameBeat>,
    /// The place in its frame of the beat's first byte.
    pub position: Signal<Out, Bits<16>>,
    /// These three are right from the fifth beat on, or the fourth with fewer than two tags, until `done`.
    pub tags: Signal<Out, Bits<2>>,
    pub ip_start: Signal<Out, Bits<16>>,
    pub ip_end: Signal<Out, Bits<16>>,
    pub done: Signal<Out, bool>,
    pub fields: Signal<Out, Fields>,
    pub is_ip: Signal<Out, bool>,
    /// It is IPv4 with no options and is no fragment, so that the ports are where `fields` has them.
    pub is_plain: Signal<Out, bool>,
    pub has_third_tag: Signal<Out, bool>,
    reverse: Reverse,
    opening_bits: Signal<Local, Bits<448>>,
    found: Signal<Local, Fields>,
    /// The one word of the beat that may be a type, and that which may be the IP length.
    kind: Signal<Local, Bits<16>>,
    is_tag: Signal<Local, bool>,
    stated: Signal<Local, Bits<16>>,
    at: DFF<Bits<16>>,
    opening: DFF<Opening>,
    tag_count: DFF<Bits<2>>,
    length: DFF<Bits<16>>,
    finished: DFF<bool>,
}

impl Logic for Headers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, at, opening, tag_count, length, finished);
        self.reverse.data.next = self.beat.val().data;
        self.opening_bits.next = self.opening.q.val().into();

        self.kind.next = self.reverse.bytes.val().get_bits::<16>(48);
        self.stated.next = self.reverse.bytes.val().get_bits::<16>(48);
        if self.at.q.val().index() == 8 {
            self.kind.next = self.reverse.bytes.val().get_bits::<16>(16);
        }
        if self.tag_count.q.val().index() == 1 {
            self.stated.next = self.reverse.bytes.val().get_bits::<16>(16);
        }
        if self.stated.val().get_bits::<2>(FAR_BIT).any() {
            self.stated.next = LONGEST_PACKET.to_bits();
        }
        self.is_tag.next = (self.kind.val().index() == TAG)
            || (self.kind.val().index() == OUTER_TAG)
            || (self.kind.val().index() == OLD_OUTER_TAG);

        self.finished.d.next = self.beat.val().valid && (self.at.q.val().index() == LAST_HEADER_BEAT);
        if self.beat.val().valid {
            if self.at.q.val().index() <= LAST_HEADER_BEAT {
                self.opening.d.next.older = self.opening_bits.val().get_bits::<384>(0);
                self.opening.d.next.newest = self.reverse.bytes.val();
            }
            if self.at.q.val().index() == 8 {
                self.tag_count.d.next = 0.into();
                if self.is_tag.val() {
                    self.tag_count.d.next = 1.into();
                }
            }
            if (self.at.q.val().index() == 16) && self.tag_count.q.val().any() && self.is_tag.val() {
                self.tag_count.d.next = 2.into();
            }
            if (self.at.q.val().index() == 16)
                || ((self.at.q.val().index() == 24) && self.tag_count.q.val().get_bit(1))
            {
                self.length.d.next = self.stated.val();
            }
            if self.beat.val().last {
                self.at.d.next = 0.into();
            } else if !self.at.q.val().get_bit(FAR_BIT) {
                self.at.d.next = self.at.q.val() + 8;
            }
        }

        self.found.next = self.opening_bits.val().get_bits::<288>(64).into();
        if self.tag_count.q.val().get_bit(1) {
            self.found.next = self.opening_bits.val().get_bits::<288>(0).into();
        } else if self.tag_count.q.val().get_bit(0) {
            self.found.next = self.opening_bits.val().get_bits::<288>(32).into();
        }
        self.position.next = self.at.q.val();
        self.tags.next = self.tag_count.q.val();
        self.ip_start.next =
            (bit_cast::<16, 2>(self.tag_count.q.val()) << 2) + ETHERNET_HEADER.to_bits::<16>();
        self.ip_end.next = self.ip_start.val() + self.length.q.val();
        self.done.next = self.finished.q.val();
        self.fields.next = self.found.val();
        self.is_ip.next = self.found.val().ether_type.index() == IPV4;
        self.is_plain.next = self.is_ip.val()
            && (self.found.val().ip_words.index() == PLAIN_HEADER_WORDS)
            && !self.found.val().fragment.any();
        self.has_third_tag.next = (self.found.val().ether_type.index() == TAG)
            || (self.found.val().ether_type.index() == OUTER_TAG)
            || (self.found.val().ether_type.index() == OLD_OUTER_TAG);
    }
}
