//! Reads a frame's Ethernet, VLAN, IPv4 and TCP or UDP headers as its beats go by. Latency 1.
//!
//! With up to two tags and no IP options, all that is wanted lies in the first seven beats. The addresses
//! and the ports are right from the beat before that with TCP's flags, and every field stays right until
//! four clocks after that.

use super::frame::FramesIn;
use super::lanes::{Before, Reverse};
use crate::records::records;
use rust_hdl::prelude::*;

const ETHERNET_HEADER: usize = 14;
/// The types of a customer's tag, of a provider's, and of an older provider's.
const TAG: usize = 0x8100;
const OUTER_TAG: usize = 0x88a8;
const OLD_OUTER_TAG: usize = 0x9100;
/// A longer IP length is cut to this, which is past the longest segment.
const LONGEST_PACKET: usize = 0xc00;
/// The bits of `step`: each is set while that word of a frame with no tag is next.
const TYPE_WORD: usize = 1;
const LENGTH_WORD: usize = 2;
const ADDRESS_WORD: usize = 3;
const PORTS_WORD: usize = 4;
const FLAGS_WORD: usize = 5;
/// The lanes of `ADDRESS_WORD` that TCP's checksum covers, with one tag and with none or two.
const LATE_ADDRESS_LANES: usize = 0b1100_0000;
const ADDRESS_LANES: usize = 0b1111_1100;

records! {
    /// From the IP length to TCP's flags, with the last byte lowest. UDP has the same ports.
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
    }
    /// The four bytes after the tags.
    Link {
        service: 8,
        ip_words: 4,
        version: 4,
        ether_type: 16,
    }
    FieldWords {
        flags: 64,
        ports: 64,
        addresses: 64,
        lengths: 64,
    }
    /// A beat, with where it stands in its frame.
    Placed {
        data: 64,
        keep: 8,
        last: 1,
        bad: 1,
        valid: 1,
        /// It stops counting at 511.
        index: 9,
        /// It has TCP's flags; or it comes after the beat that has.
        has_flags: 1,
        is_past_flags: 1,
        /// With one tag, the flags are in lane 3 and the checksum follows in lane 6. Else they are in lane 7,
        /// and it is in lane 2 of the next beat.
        has_one_tag: 1,
        /// The lanes that TCP's checksum covers.
        summed: 8,
        /// The IP packet goes on past this beat's bytes.
        is_short: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Headers {
    pub clock: Signal<In, Clock>,
    pub from: FramesIn,
    pub to: Signal<Out, Placed>,
    pub fields: Signal<Out, Fields>,
    pub link: Signal<Out, Link>,
    pub tags: Signal<Out, Bits<2>>,
    /// The places in the frame of the IP header, and after the packet's last byte.
    pub ip_start: Signal<Out, Bits<12>>,
    pub ip_end: Signal<Out, Bits<12>>,
    reverse: Reverse,
    present: Before,
    /// The beat as it would be with no tag, with its first byte highest.
    aligned: Signal<Local, Bits<64>>,
    kind: Signal<Local, Bits<16>>,
    is_tag: Signal<Local, bool>,
    field_bits: Signal<Local, Bits<256>>,
    found: Signal<Local, Fields>,
    stated: Signal<Local, Bits<12>>,
    index: DFF<Bits<9>>,
    /// One bit is set, or none for a frame's first beat.
    step: DFF<Bits<6>>,
    is_past_flags: DFF<bool>,
    /// The second half of the beat before.
    half: DFF<Bits<32>>,
    /// The beat after the first tag is next.
    is_in_tags: DFF<bool>,
    tag_count: DFF<Bits<2>>,
    after_tags: DFF<Link>,
    words: DFF<FieldWords>,
    start: DFF<Bits<12>>,
    stop: DFF<Bits<12>>,
    last_byte: DFF<Bits<12>>,
    result: DFF<Placed>,
}

impl Logic for Headers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, index, step, is_past_flags, half, is_in_tags, tag_count, after_tags, words);
        dff_setup!(self, clock, start, stop, last_byte, result);
        self.reverse.data.next = self.from.tdata.val();
        self.aligned.next = self.reverse.bytes.val();
        if self.tag_count.q.val().get_bit(0) {
            self.aligned.next =
                (bit_cast::<64, 32>(self.half.q.val()) << 32) | (self.reverse.bytes.val() >> 32);
        }
        self.kind.next = self.reverse.bytes.val().get_bits::<16>(16);
        if self.is_in_tags.q.val() {
            self.kind.next = self.reverse.bytes.val().get_bits::<16>(48);
        }
        self.is_tag.next = (self.kind.val().index() == TAG)
            || (self.kind.val().index() == OUTER_TAG)
            || (self.kind.val().index() == OLD_OUTER_TAG);

        if self.step.q.val().get_bit(TYPE_WORD) {
            self.after_tags.d.next = self.reverse.bytes.val().get_bits::<32>(0).into();
        }
        if self.step.q.val().get_bit(LENGTH_WORD) {
            self.words.d.next.lengths = self.aligned.val();
        }
        if self.step.q.val().get_bit(ADDRESS_WORD) {
            self.words.d.next.addresses = self.aligned.val();
        }
        if self.step.q.val().get_bit(PORTS_WORD) {
            self.words.d.next.ports = self.aligned.val();
        }
        if self.step.q.val().get_bit(FLAGS_WORD) {
            self.words.d.next.flags = self.aligned.val();
        }
        if self.is_in_tags.q.val() {
            self.after_tags.d.next = self.reverse.bytes.val().get_bits::<32>(32).into();
            if self.is_tag.val() {
                self.after_tags.d.next = self.reverse.bytes.val().get_bits::<32>(0).into();
            }
        }
        if self.from.tvalid.val() {
            self.half.d.next = self.reverse.bytes.val().get_bits::<32>(0);
            self.step.d.next = self.step.q.val() << 1;
            self.is_in_tags.d.next = self.step.q.val().get_bit(TYPE_WORD) && self.is_tag.val();
            if !self.index.q.val().any() {
                self.step.d.next = bits::<6>(1) << TYPE_WORD.to_bits::<3>();
            }
            if self.step.q.val().get_bit(TYPE_WORD) {
                self.tag_count.d.next = 0.into();
            }
            if self.is_in_tags.q.val() {
                self.step.d.next = self.step.q.val();
                self.tag_count.d.next = 1.into();
                if self.is_tag.val() {
                    self.tag_count.d.next = 2.into();
                }
            }
            self.is_past_flags.d.next = self.is_past_flags.q.val() || self.step.q.val().get_bit(FLAGS_WORD);
            if !self.index.q.val().all() {
                self.index.d.next = self.index.q.val() + 1;
            }
            if self.from.tlast.val() {
                self.index.d.next = 0.into();
                self.step.d.next = 0.into();
                self.is_in_tags.d.next = false;
                self.is_past_flags.d.next = false;
            }
        }

        self.field_bits.next = self.words.q.val().into();
        self.found.next = self.field_bits.val().into();
        self.stated.next = self.found.val().length.get_bits::<12>(0);
        if self.found.val().length.get_bits::<4>(12).any() || self.found.val().length.get_bits::<2>(10).all()
        {
            self.stated.next = LONGEST_PACKET.to_bits();
        }
        self.start.d.next =
            (bit_cast::<12, 2>(self.tag_count.q.val()) << 2) + ETHERNET_HEADER.to_bits::<12>();
        self.stop.d.next = self.start.q.val() + self.stated.val();
        self.fields.next = self.found.val();
        self.link.next = self.after_tags.q.val();
        self.tags.next = self.tag_count.q.val();
        self.ip_start.next = self.start.q.val();
        self.ip_end.next = self.stop.q.val();

        self.present.index.next = self.index.q.val();
        self.present.limit.next = self.stop.q.val();
        self.result.d.next.data = self.from.tdata.val();
        self.result.d.next.keep = self.from.tkeep.val();
        self.result.d.next.last = self.from.tlast.val() && self.from.tvalid.val();
        self.result.d.next.bad = self.from.tuser.val() && self.from.tlast.val();
        self.result.d.next.valid = self.from.tvalid.val();
        self.result.d.next.index = self.index.q.val();
        self.result.d.next.has_flags = self.from.tvalid.val() && self.step.q.val().get_bit(FLAGS_WORD);
        self.result.d.next.is_past_flags = self.from.tvalid.val() && self.is_past_flags.q.val();
        self.result.d.next.has_one_tag = self.tag_count.q.val().get_bit(0);
        // With one tag, the source address begins in the beat that completes `LENGTH_WORD`.
        self.result.d.next.summed = 0.into();
        if self.is_past_flags.q.val() {
            self.result.d.next.summed = self.present.lanes.val();
        } else if self.step.q.val().get_bits::<2>(PORTS_WORD).any()
            || (self.step.q.val().get_bit(ADDRESS_WORD) && self.tag_count.q.val().get_bit(0))
        {
            self.result.d.next.summed = !bits::<8>(0);
        } else if self.step.q.val().get_bit(ADDRESS_WORD) {
            self.result.d.next.summed = ADDRESS_LANES.to_bits();
        } else if self.step.q.val().get_bit(LENGTH_WORD) && self.tag_count.q.val().get_bit(0) {
            self.result.d.next.summed = LATE_ADDRESS_LANES.to_bits();
        }
        self.result.d.next.is_short = !self.is_past_flags.q.val()
            || (self.present.lanes.val() & !self.from.tkeep.val()).any()
            || (self.last_byte.q.val().get_bits::<9>(3) > self.index.q.val());
        self.last_byte.d.next = self.stop.q.val() - 1;
        self.to.next = self.result.q.val();
    }
}
