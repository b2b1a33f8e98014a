//! Reads the iLink messages in a stream, eight bytes to a clock, however it is aligned or cut.
//!
//! One cursor hops from length to length. Another hops over the fields of each message, always by eight
//! bytes or more, so that a beat never holds two of its hops. Counted from the beat that holds a hop:
//! the security id is looked up at 2, a first price is given at 3 and a second at 4, and the heading,
//! the site and `is_broken` come at 4. `progress` has all of a beat at 4.

use super::header::IlinkHeader;
use super::parts::Parts;
use super::progress::{Gathered, Heading, Part, Progress, Shape, Site, Step, StreamBeat};
use crate::records::records;
use limitgate_abi::{ilink, verdict};
use rust_hdl::prelude::*;

/// The bytes that are kept, and the lanes of a beat.
const RECENT: usize = 16;
const LANES: usize = 8;
/// Each hop's offset in its message: after the schema, the price and the side; and two that take nothing.
const HEADER_HOP: usize = 9;
const PRICE_HOP: usize = ilink::HEADER + ilink::PRICE + 7;
const TERMS_HOP: usize = ilink::HEADER + ilink::SIDE;
const FORK_HOP: usize = TERMS_HOP + 16;
const TO_PRICE: usize = PRICE_HOP - HEADER_HOP;
const TO_TERMS: usize = TERMS_HOP - PRICE_HOP;
const TO_NEW_STOP: usize = ilink::HEADER + ilink::NEW_STOP + 7 - FORK_HOP;
const TO_NEW_TAIL: usize = ilink::NEW_DISPLAY_QTY - ilink::NEW_STOP;
const TO_REPLACE_STOP: usize = ilink::HEADER + ilink::REPLACE_STOP + 7 - FORK_HOP;
const TO_REPLACE_TAIL: usize = ilink::REPLACE_DISPLAY_QTY - ilink::REPLACE_STOP;
const TO_CROSS_PRICE: usize = ilink::HEADER + ilink::CROSS_PRICE + 7 - FORK_HOP;
const TO_CROSS_GROUP: usize = ilink::CROSS_BLOCK + 2 - ilink::CROSS_PRICE - 7;
const TO_REQUEST_PRICE: usize = ilink::HEADER + ilink::REQUEST_PRICE + 7 - FORK_HOP;
const TO_REQUEST_GROUP: usize = ilink::REQUEST_BLOCK + 2 - ilink::REQUEST_PRICE - 7;
/// A quote's group is its root block's length further on, less this.
const SHORT_OF_GROUP: usize = FORK_HOP - ilink::HEADER - 2;
/// From an entry's first hop, at its eighth byte, to its last; and from that to the next entry's first.
const TO_ONE_SIDE: usize = 9;
const TO_CROSS_SIDE: usize = ilink::CROSS_SIDE - 7;
const AFTER_ONE_SIDE: usize = ilink::ONE_SIDED_ENTRY - TO_ONE_SIDE;
const AFTER_CROSS_SIDE: usize = ilink::CROSS_ENTRY - TO_CROSS_SIDE;
const AFTER_TWO_SIDES: usize = ilink::TWO_SIDED_ENTRY - 24;
const GROUP_HEADER: usize = 3;

records! {
    /// A hop that has been reached.
    Reached {
        step: 13,
        position: 13,
    }
    /// The kept bytes with the first eight again, so that a shift turns them round.
    Wrapped {
        all: 128,
        again: 64,
    }
}

#[derive(LogicBlock, Default)]
pub struct Reader {
    pub clock: Signal<In, Clock>,
    pub from: Signal<In, StreamBeat>,
    pub progress: Signal<Out, Progress>,
    /// Goes on with another stream, from `saved`.
    pub resumes: Signal<In, bool>,
    pub saved: Signal<In, Progress>,
    /// A message begins at `origin`, whatever came before.
    pub restarts: Signal<In, bool>,
    pub origin: Signal<In, Bits<13>>,
    pub looks_up: Signal<Out, bool>,
    pub security: Signal<Out, Bits<32>>,
    pub part: Signal<Out, Part>,
    pub heading: Signal<Out, Heading>,
    pub site: Signal<Out, Site>,
    /// The lengths do not add up, so that the rest of the stream cannot be read.
    pub is_broken: Signal<Out, bool>,
    header: IlinkHeader,
    parts: Parts,
    step: Signal<Local, Step>,
    shape: Signal<Local, Shape>,
    gathered: Signal<Local, Gathered>,
    following: Signal<Local, Step>,
    tapped: Signal<Local, Step>,
    jump: Signal<Local, Bits<13>>,
    stride: Signal<Local, Bits<16>>,
    count: Signal<Local, Bits<16>>,
    is_at_length: Signal<Local, bool>,
    is_at_hop: Signal<Local, bool>,
    /// The bytes of `recent` that the beat replaces, by byte and by bit.
    replaced: Signal<Local, Bits<16>>,
    mask: Signal<Local, Bits<128>>,
    doubled: Signal<Local, Bits<128>>,
    wrapped: Signal<Local, Wrapped>,
    turned: Signal<Local, Bits<192>>,
    start: Signal<Local, Bits<4>>,
    state: DFF<Progress>,
    /// The number after each name is its clock.
    at_length1: DFF<bool>,
    at_length2: DFF<bool>,
    length2: DFF<Bits<16>>,
    reached1: DFF<Reached>,
    reached2: DFF<Reached>,
    bytes2: DFF<Bits<72>>,
    site3: DFF<Site>,
    site4: DFF<Site>,
    at_group3: DFF<bool>,
    group_length3: DFF<Bits<32>>,
    is_broken3: DFF<bool>,
    is_broken4: DFF<bool>,
    heading4: DFF<Heading>,
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, at_length1, at_length2, length2, reached1, reached2, bytes2, site3, site4
        );
        dff_setup!(self, clock, at_group3, group_length3, is_broken3, is_broken4, heading4);
        clock!(self, clock, header, parts);
        self.step.next = self.state.q.val().step.into();
        self.shape.next = self.state.q.val().shape.into();
        self.gathered.next = self.state.q.val().gathered.into();
        self.progress.next = self.state.q.val();

        // Clock 0: the beat is kept, and the cursors move.
        self.replaced.next =
            bit_cast::<16, 8>(self.from.val().here) | (bit_cast::<16, 8>(self.from.val().beyond) << 8);
        if self.from.val().word.get_bit(0) {
            self.replaced.next =
                bit_cast::<16, 8>(self.from.val().beyond) | (bit_cast::<16, 8>(self.from.val().here) << 8);
        }
        self.mask.next = 0.into();
        for place in 0..RECENT {
            if self.replaced.val().get_bit(place) {
                self.mask.next = self.mask.val() | (bits::<128>(0xff) << (LANES * place).to_bits::<7>());
            }
        }
        self.doubled.next =
            bit_cast::<128, 64>(self.from.val().data) | (bit_cast::<128, 64>(self.from.val().data) << 64);
        self.state.d.next.recent =
            (self.doubled.val() & self.mask.val()) | (self.state.q.val().recent & !self.mask.val());
        self.is_at_length.next =
            (self.replaced.val().get_bit(self.state.q.val().length_hop.get_bits::<4>(0).index()))
                && ((self.state.q.val().length_hop.get_bits::<10>(3) == self.from.val().word)
                    || (self.state.q.val().length_hop.get_bits::<10>(3) == self.from.val().next_word));
        self.is_at_hop.next = (self.replaced.val().get_bit(self.state.q.val().hop.get_bits::<4>(0).index()))
            && ((self.state.q.val().hop.get_bits::<10>(3) == self.from.val().word)
                || (self.state.q.val().hop.get_bits::<10>(3) == self.from.val().next_word));

        self.following.next = 0.into();
        self.following.next.price = self.step.val().header;
        self.following.next.terms = self.step.val().price;
        self.following.next.pause = self.step.val().terms;
        self.following.next.fork = self.step.val().pause;
        self.following.next.stop =
            self.step.val().fork && (self.shape.val().is_new || self.shape.val().is_replace);
        self.following.next.tail = self.step.val().stop;
        self.following.next.cross_price =
            self.step.val().fork && (self.shape.val().is_cross || self.shape.val().is_request);
        self.following.next.group = self.step.val().cross_price
            || (self.step.val().fork && (self.shape.val().is_two_sided || self.shape.val().is_one_sided));
        self.following.next.entry = self.step.val().group || self.step.val().sizes;
        self.following.next.offer = self.step.val().entry && self.shape.val().is_two_sided;
        self.following.next.security = self.step.val().offer;
        self.following.next.sizes =
            self.step.val().security || (self.step.val().entry && !self.shape.val().is_two_sided);
        self.jump.next = LANES.to_bits();
        if self.step.val().header {
            self.jump.next = TO_PRICE.to_bits();
        } else if self.step.val().price {
            self.jump.next = TO_TERMS.to_bits();
        } else if self.step.val().fork {
            self.jump.next = bit_cast::<13, 12>(self.state.q.val().to_group);
            if self.shape.val().is_new {
                self.jump.next = TO_NEW_STOP.to_bits();
            } else if self.shape.val().is_replace {
                self.jump.next = TO_REPLACE_STOP.to_bits();
            } else if self.shape.val().is_cross {
                self.jump.next = TO_CROSS_PRICE.to_bits();
            } else if self.shape.val().is_request {
                self.jump.next = TO_REQUEST_PRICE.to_bits();
            }
        } else if self.step.val().stop {
            self.jump.next = TO_REPLACE_TAIL.to_bits();
            if self.shape.val().is_new {
                self.jump.next = TO_NEW_TAIL.to_bits();
            }
        } else if self.step.val().cross_price {
            self.jump.next = TO_REQUEST_GROUP.to_bits();
            if self.shape.val().is_cross {
                self.jump.next = TO_CROSS_GROUP.to_bits();
            }
        } else if self.step.val().entry && !self.shape.val().is_two_sided {
            self.jump.next = TO_CROSS_SIDE.to_bits();
            if self.shape.val().is_one_sided {
                self.jump.next = TO_ONE_SIDE.to_bits();
            }
        } else if self.step.val().sizes {
            self.jump.next = AFTER_CROSS_SIDE.to_bits();
            if self.shape.val().is_two_sided {
                self.jump.next = AFTER_TWO_SIDES.to_bits();
            } else if self.shape.val().is_one_sided {
                self.jump.next = AFTER_ONE_SIDE.to_bits();
            }
        }
        self.reached1.d.next.position = self.state.q.val().hop;
        self.reached1.d.next.step = 0.into();
        if self.is_at_hop.val() {
            self.reached1.d.next.step = self.state.q.val().step;
            self.state.d.next.hop = self.state.q.val().hop + self.jump.val();
            self.state.d.next.step = self.following.val().into();
        }
        self.at_length1.d.next = self.is_at_length.val();
        if self.is_at_length.val() {
            self.state.d.next.hop = self.state.q.val().length_hop + (HEADER_HOP - 1).to_bits::<13>();
            self.state.d.next.step = 1.into();
        }

        // Clock 1: the bytes up to each cursor are picked out.
        self.wrapped.next.all = self.state.q.val().recent;
        self.wrapped.next.again = self.state.q.val().recent.get_bits::<64>(0);
        self.start.next = self.reached1.q.val().position.get_bits::<4>(0) ^ 8;
        self.turned.next = self.wrapped.val().into();
        self.turned.next = self.turned.val() >> (bit_cast::<7, 4>(self.start.val()) << 3);
        self.bytes2.d.next = self.turned.val().get_bits::<72>(0);
        self.reached2.d.next = self.reached1.q.val();
        self.wrapped.next.all = (self.state.q.val().recent << 8)
            | bit_cast::<128, 8>(self.state.q.val().recent.get_bits::<8>(120));
        self.wrapped.next.again = bit_cast::<64, 8>(self.state.q.val().recent.get_bits::<8>(120));
        self.turned.next = self.wrapped.val().into();
        self.turned.next =
            self.turned.val() >> (bit_cast::<7, 4>(self.state.q.val().length_hop.get_bits::<4>(0)) << 3);
        self.length2.d.next = self.turned.val().get_bits::<16>(0);
        self.at_length2.d.next = self.at_length1.q.val();

        // Clock 2: they are read.
        self.tapped.next = self.reached2.q.val().step.into();
        if self.at_length2.q.val() {
            self.state.d.next.length = self.length2.q.val().get_bits::<12>(0);
            self.state.d.next.length_hop =
                self.state.q.val().length_hop + self.length2.q.val().get_bits::<13>(0);
        }
        self.header.valid.next = self.tapped.val().header;
        self.header.bytes.next = self.bytes2.q.val().into();
        self.header.length.next = self.state.q.val().length;
        if self.tapped.val().header {
            self.state.d.next.rest = self.header.rest.val();
            self.state.d.next.to_group =
                self.bytes2.q.val().get_bits::<12>(24) - SHORT_OF_GROUP.to_bits::<12>();
        }
        self.parts.step.next = self.tapped.val();
        self.parts.bytes.next = self.bytes2.q.val();
        self.parts.position.next = self.reached2.q.val().position;
        self.parts.shape.next = self.shape.val();
        self.parts.gathered.next = self.gathered.val();
        self.state.d.next.gathered = self.parts.updated.val().into();
        self.looks_up.next = self.tapped.val().tail || self.tapped.val().sizes;
        self.security.next = self.gathered.val().security;
        self.part.next = self.parts.part.val();

        self.site3.d.next = 0.into();
        self.site3.d.next.is_order = self.tapped.val().tail;
        self.site3.d.next.is_two_sided = self.tapped.val().sizes && self.shape.val().is_two_sided;
        self.site3.d.next.is_sided = self.tapped.val().sizes && !self.shape.val().is_two_sided;
        self.site3.d.next.cancels = self.parts.cancels.val();
        self.site3.d.next.lane = self.reached2.q.val().position.get_bits::<3>(0);
        self.site3.d.next.sum = (bit_cast::<18, 16>(self.bytes2.q.val().get_bits::<16>(8))
            + bit_cast::<18, 16>(self.bytes2.q.val().get_bits::<16>(24)))
            + (bit_cast::<18, 16>(self.bytes2.q.val().get_bits::<16>(40))
                + (bit_cast::<18, 8>(self.bytes2.q.val().get_bits::<8>(64)) << 8));
        self.stride.next = ilink::CROSS_ENTRY.to_bits();
        if self.shape.val().is_two_sided {
            self.stride.next = ilink::TWO_SIDED_ENTRY.to_bits();
        } else if self.shape.val().is_one_sided {
            self.stride.next = ilink::ONE_SIDED_ENTRY.to_bits();
        }
        self.count.next = bit_cast::<16, 8>(self.bytes2.q.val().get_bits::<8>(64));
        self.at_group3.d.next = self.tapped.val().group;
        self.group_length3.d.next = self.stride.val() * self.count.val();
        self.is_broken3.d.next = (self.tapped.val().group
            && (self.bytes2.q.val().get_bits::<16>(48) != self.stride.val()))
            || (self.at_length2.q.val()
                && ((self.length2.q.val().index() < ilink::SHORTEST)
                    || self.length2.q.val().get_bits::<4>(12).any()));

        // Clock 3.
        self.heading4.d.next = self.header.heading.val();
        if self.header.heading.val().valid {
            self.state.d.next.shape = self.header.heading.val().shape;
        }
        self.site4.d.next = self.site3.q.val();
        self.site4.d.next.is_unjudged =
            self.header.heading.val().valid && (self.header.heading.val().outcome.index() != verdict::ACCEPT);
        self.is_broken4.d.next = self.is_broken3.q.val()
            || self.header.is_broken.val()
            || (self.at_group3.q.val()
                && (self.group_length3.q.val().get_bits::<14>(0) + GROUP_HEADER.to_bits::<14>()
                    != bit_cast::<14, 12>(self.state.q.val().rest)));
        self.heading.next = self.heading4.q.val();
        self.site.next = self.site4.q.val();
        self.is_broken.next = self.is_broken4.q.val();

        if self.resumes.val() {
            self.state.d.next = self.saved.val();
        }
        if self.restarts.val() {
            self.state.d.next.length_hop = self.origin.val() + 1;
            self.state.d.next.step = 0.into();
            self.at_length1.d.next = false;
            self.at_length2.d.next = false;
        }
    }
}
