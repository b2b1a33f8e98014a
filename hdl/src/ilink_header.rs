//! Decides from an iLink frame's headers whether it passes, is refused, or must be judged.
//!
//! Latency 2 from `first`, and 1 from `schema`: ready by the fourth beat, which is the last
//! of the shortest message.

use crate::records::records;
use limitgate_abi::ilink::{self, TEMPLATES};
use limitgate_abi::verdict;
use rust_hdl::prelude::*;

/// The low bits of a byte offset, which give its lane within a beat.
const LANE_BITS: usize = 3;
/// The bit of `rest` that is set if the root block is longer than the frame.
const SIGN_BIT: usize = 15;

records! {
    /// A frame's first beat.
    First {
        length: 16,
        marker: 16,
        block: 16,
        template: 16,
    }
    Known {
        id: 16,
        block: 16,
        judged: 1,
        listed: 1,
    }
}

#[derive(LogicBlock)]
pub struct IlinkHeader {
    pub clock: Signal<In, Clock>,
    pub first: Signal<In, First>,
    pub schema: Signal<In, Bits<16>>,
    pub judged: Signal<Out, bool>,
    /// The verdict of a frame that is not judged.
    pub outcome: Signal<Out, Bits<4>>,
    /// The index of the frame's last beat, and that beat's keep.
    pub last_beat: Signal<Out, Bits<13>>,
    pub last_keep: Signal<Out, Bits<8>>,
    /// The messages that a firm may send, each as a `Known`.
    templates: [Constant<Bits<34>>; TEMPLATES.len()],
    candidate: Signal<Local, Bits<34>>,
    matched: Signal<Local, Bits<34>>,
    framed: DFF<bool>,
    known: DFF<Known>,
    /// The frame's bytes outside its root block.
    rest: DFF<Bits<16>>,
    last_byte: DFF<Bits<16>>,
    keep: DFF<Bits<8>>,
    short: DFF<bool>,
    sound: DFF<bool>,
    exact: DFF<bool>,
    ours: DFF<bool>,
}

impl Default for IlinkHeader {
    fn default() -> Self {
        let known = |t: ilink::Template| Known {
            id: t.id.to_bits(),
            block: t.block.to_bits(),
            judged: t.judged,
            listed: true,
        };
        Self {
            clock: Default::default(),
            first: Default::default(),
            schema: Default::default(),
            judged: Default::default(),
            outcome: Default::default(),
            last_beat: Default::default(),
            last_keep: Default::default(),
            templates: TEMPLATES.map(|template| Constant::new(known(template).into())),
            candidate: Default::default(),
            framed: Default::default(),
            known: Default::default(),
            matched: Default::default(),
            rest: Default::default(),
            last_byte: Default::default(),
            keep: Default::default(),
            short: Default::default(),
            sound: Default::default(),
            exact: Default::default(),
            ours: Default::default(),
        }
    }
}

impl Logic for IlinkHeader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, framed, known, rest, last_byte, keep, short, sound, exact, ours);
        self.framed.d.next = (self.first.val().marker.index() == ilink::MARKER)
            && (((self.first.val().length | self.first.val().block).index() & !ilink::LONGEST) == 0);
        // At most one row matches. An OR says so to synthesis, where a plain choice would chain.
        self.matched.next = 0.into();
        for row in 0..TEMPLATES.len() {
            self.candidate.next = 0.into();
            if self.first.val().template == self.templates[row].val().get_bits::<16>(0) {
                self.candidate.next = self.templates[row].val();
            }
            self.matched.next = self.matched.val() | self.candidate.val();
        }
        self.known.d.next = self.matched.val().into();
        self.rest.d.next = self.first.val().length - self.first.val().block;
        self.last_byte.d.next = self.first.val().length - 1;

        self.keep.d.next = !(!bits::<8>(1) << self.last_byte.q.val().get_bits::<LANE_BITS>(0));
        self.short.d.next = self.first.val().block < self.known.q.val().block;
        self.sound.d.next = self.framed.q.val()
            && !self.rest.q.val().get_bit(SIGN_BIT)
            && (self.rest.q.val().index() >= ilink::HEADER);
        self.exact.d.next = self.rest.q.val().index() == ilink::HEADER;
        self.ours.d.next = self.known.q.val().listed && (self.schema.val().index() == ilink::SCHEMA);

        self.last_beat.next = self.last_byte.q.val().get_bits::<13>(LANE_BITS);
        self.last_keep.next = self.keep.q.val();
        self.judged.next = false;
        self.outcome.next = verdict::MALFORMED.to_bits();
        if self.sound.q.val() && !self.ours.q.val() {
            self.outcome.next = verdict::UNSUPPORTED.to_bits();
        } else if self.sound.q.val() && !self.short.q.val() {
            self.judged.next = self.known.q.val().judged && self.exact.q.val();
            if !self.known.q.val().judged {
                self.outcome.next = verdict::ACCEPT.to_bits();
            }
        }
    }
}
