//! Decides from an iLink frame's headers whether it passes, is refused, or must be judged.
//!
//! Latency 2 from `first`, and 1 from `schema`: ready by the fourth beat, which is the last
//! of the shortest message.

use crate::records::records;
use limitgate_abi::ilink::{self, TEMPLATES};
use limitgate_abi::verdict;
use rust_hdl::prelude::*;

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
    templates: [Constant<Known>; TEMPLATES.len()],
    candidate: Signal<Local, Known>,
    framed: DFF<bool>,
    listed: DFF<bool>,
    priced: DFF<bool>,
    least: DFF<Bits<16>>,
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
        let known =
            |t: ilink::Template| Known { id: t.id.to_bits(), block: t.block.to_bits(), judged: t.judged };
        Self {
            clock: Default::default(),
            first: Default::default(),
            schema: Default::default(),
            judged: Default::default(),
            outcome: Default::default(),
            last_beat: Default::default(),
            last_keep: Default::default(),
            templates: TEMPLATES.map(|template| Constant::new(known(template))),
            candidate: Default::default(),
            framed: Default::default(),
            listed: Default::default(),
            priced: Default::default(),
            least: Default::default(),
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
        dff_setup!(
            self, clock, framed, listed, priced, least, rest, last_byte, keep, short, sound, exact, ours
        );
        self.framed.d.next = (self.first.val().marker.index() == ilink::MARKER)
            && (((self.first.val().length | self.first.val().block).index() & !ilink::LONGEST) == 0);
        self.listed.d.next = false;
        self.priced.d.next = false;
        self.least.d.next = 0.into();
        for row in 0..TEMPLATES.len() {
            self.candidate.next = self.templates[row].val();
            if self.first.val().template == self.candidate.val().id {
                self.listed.d.next = true;
                self.priced.d.next = self.candidate.val().judged;
                self.least.d.next = self.candidate.val().block;
            }
        }
        self.rest.d.next = self.first.val().length - self.first.val().block;
        self.last_byte.d.next = self.first.val().length - 1;

        self.keep.d.next = !(bits::<8>(0xfe) << self.last_byte.q.val().get_bits::<3>(0));
        self.short.d.next = self.first.val().block < self.least.q.val();
        self.sound.d.next = self.framed.q.val()
            && !self.rest.q.val().get_bit(15)
            && (self.rest.q.val().index() >= ilink::HEADER);
        self.exact.d.next = self.rest.q.val().index() == ilink::HEADER;
        self.ours.d.next = self.listed.q.val() && (self.schema.val().index() == ilink::SCHEMA);

        self.last_beat.next = self.last_byte.q.val().get_bits::<13>(3);
        self.last_keep.next = self.keep.q.val();
        self.judged.next = false;
        self.outcome.next = verdict::MALFORMED.to_bits();
        if self.sound.q.val() && !self.ours.q.val() {
            self.outcome.next = verdict::UNSUPPORTED.to_bits();
        } else if self.sound.q.val() && !self.short.q.val() {
            self.judged.next = self.priced.q.val() && self.exact.q.val();
            if !self.priced.q.val() {
                self.outcome.next = verdict::ACCEPT.to_bits();
            }
        }
    }
}
