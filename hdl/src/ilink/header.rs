//! Decides from a message's header whether it passes, is judged, or cannot be read. Latency 1.

use super::progress::{Heading, Shape};
use crate::records::records;
use limitgate_abi::ilink::{self, GROUPED, TEMPLATES};
use limitgate_abi::verdict;
use rust_hdl::prelude::*;

const ROWS: usize = TEMPLATES.len() + GROUPED.len();
/// The bit of `rest` that is set if the root block is longer than the message.
const SIGN_BIT: usize = 13;
/// An entry's length in two bytes, and the count of entries in one.
const GROUP_HEADER: usize = 3;

records! {
    /// Bytes 1 to 9 of a message.
    HeaderBytes {
        length_high: 8,
        marker: 16,
        block: 16,
        template: 16,
        schema: 16,
    }
    Known {
        id: 16,
        /// Its shortest root block.
        block: 12,
        listed: 1,
    }
}

#[derive(LogicBlock)]
pub struct IlinkHeader {
    pub clock: Signal<In, Clock>,
    pub valid: Signal<In, bool>,
    pub bytes: Signal<In, HeaderBytes>,
    pub length: Signal<In, Bits<12>>,
    /// With no latency: the message's bytes after its root block.
    pub rest: Signal<Out, Bits<12>>,
    pub heading: Signal<Out, Heading>,
    /// The framing header lacks its marker, so the next message cannot be found.
    pub is_broken: Signal<Out, bool>,
    /// The messages that a firm may send, each as a `Known`.
    templates: [Constant<Bits<29>>; ROWS],
    candidate: Signal<Local, Bits<29>>,
    matched: Signal<Local, Bits<29>>,
    difference: Signal<Local, Bits<14>>,
    is_read: DFF<bool>,
    known: DFF<Known>,
    shape: DFF<Shape>,
    stated: DFF<Bits<12>>,
    block: DFF<Bits<12>>,
    left: DFF<Bits<14>>,
    has_marker: DFF<bool>,
    is_block_long: DFF<bool>,
    is_ours: DFF<bool>,
}

impl Default for IlinkHeader {
    fn default() -> Self {
        let known = |row: usize| {
            let template = TEMPLATES.get(row).unwrap_or_else(|| &GROUPED[row - TEMPLATES.len()]);
            Known { id: template.id.to_bits(), block: u64::from(template.block).into(), listed: true }
        };
        let (clock, valid, bytes, length, rest, heading, is_broken) = Default::default();
        let (candidate, matched, difference) = Default::default();
        let (is_read, kept, shape, stated, block, left, has_marker, is_block_long, is_ours) =
            Default::default();
        Self {
            clock,
            valid,
            bytes,
            length,
            rest,
            heading,
            is_broken,
            templates: std::array::from_fn(|row| Constant::new(known(row).into())),
            candidate,
            matched,
            difference,
            is_read,
            known: kept,
            shape,
            stated,
            block,
            left,
            has_marker,
            is_block_long,
            is_ours,
        }
    }
}

impl Logic for IlinkHeader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            is_read,
            known,
            shape,
            stated,
            block,
            left,
            has_marker,
            is_block_long,
            is_ours
        );
        // At most one row matches. An OR says so to synthesis, where a plain choice would chain.
        self.matched.next = 0.into();
        for row in 0..ROWS {
            self.candidate.next = 0.into();
            if self.bytes.val().template == self.templates[row].val().get_bits::<16>(0) {
                self.candidate.next = self.templates[row].val();
            }
            self.matched.next = self.matched.val() | self.candidate.val();
        }
        self.is_read.d.next = self.valid.val();
        self.known.d.next = self.matched.val().into();
        self.shape.d.next.is_new = self.bytes.val().template.index() == ilink::NEW_ORDER;
        self.shape.d.next.is_replace = self.bytes.val().template.index() == ilink::REPLACE;
        self.shape.d.next.is_cross = self.bytes.val().template.index() == ilink::CROSS;
        self.shape.d.next.is_request = self.bytes.val().template.index() == ilink::REQUEST;
        self.shape.d.next.is_two_sided = self.bytes.val().template.index() == ilink::TWO_SIDED;
        self.shape.d.next.is_one_sided = self.bytes.val().template.index() == ilink::ONE_SIDED;
        self.stated.d.next = self.length.val();
        self.block.d.next = self.bytes.val().block.get_bits::<12>(0);
        self.difference.next = bit_cast::<14, 12>(self.length.val())
            - bit_cast::<14, 12>(self.bytes.val().block.get_bits::<12>(0))
            - ilink::HEADER.to_bits::<14>();
        self.left.d.next = self.difference.val();
        self.rest.next = self.difference.val().get_bits::<12>(0);
        self.has_marker.d.next = self.bytes.val().marker.index() == ilink::MARKER;
        self.is_block_long.d.next = self.bytes.val().block.get_bits::<4>(12).any();
        self.is_ours.d.next = self.bytes.val().schema.index() == ilink::SCHEMA;

        self.is_broken.next = self.is_read.q.val() && !self.has_marker.q.val();
        self.heading.next = 0.into();
        self.heading.next.valid = self.is_read.q.val();
        self.heading.next.length = self.stated.q.val();
        if !self.has_marker.q.val() || self.is_block_long.q.val() || self.left.q.val().get_bit(SIGN_BIT) {
            self.heading.next.outcome = verdict::MALFORMED.to_bits();
        } else if !self.is_ours.q.val() || !self.known.q.val().listed {
            self.heading.next.outcome = verdict::UNSUPPORTED.to_bits();
        } else if (self.block.q.val() < self.known.q.val().block)
            || ((self.shape.q.val().is_new || self.shape.q.val().is_replace) && self.left.q.val().any())
            || ((self.shape.q.val().is_cross
                || self.shape.q.val().is_request
                || self.shape.q.val().is_two_sided
                || self.shape.q.val().is_one_sided)
                && (self.left.q.val().index() < GROUP_HEADER))
        {
            self.heading.next.outcome = verdict::MALFORMED.to_bits();
        } else if (self.shape.q.val().is_cross || self.shape.q.val().is_request)
            && (self.block.q.val() != self.known.q.val().block)
        {
            self.heading.next.outcome = verdict::UNSUPPORTED.to_bits();
        } else {
            self.heading.next.outcome = verdict::ACCEPT.to_bits();
            self.heading.next.shape = self.shape.q.val().into();
        }
    }
}
