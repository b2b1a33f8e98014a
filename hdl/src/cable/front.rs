//! The first half of the path to the exchange: each frame is sorted, and each fresh message is read.
//!
//! Clocks are counted from a beat's coming in. Its frame's plan is made at 4, which is also when the reader
//! takes it. A frame is committed at 6, and a beat is given on at 8 with all that the reader has found in it.

use super::connections::{Connections, FramePlan, Receipt};
use super::frame::FramesIn;
use super::headers::{Headers, Placed};
use super::lanes::{Before, Slide, Turn};
use super::listing::{ListedSession, OrderPorts};
use super::marked::Marked;
use super::sorter::Sorter;
use super::soundness::Soundness;
use crate::ilink::progress::{Part, Progress, Shape, Site, StreamBeat};
use crate::ilink::reader::Reader;
use crate::several::Several;
use limitgate_abi::verdict;
use limitgate_abi::wire::tally;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Front<const SESSIONS: usize, const SESSION_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub from: FramesIn,
    pub sessions: Several<Signal<In, ListedSession>, SESSIONS>,
    pub order_ports: Signal<In, OrderPorts>,
    pub allowed: Signal<In, Bits<4>>,
    pub forget: Signal<In, Bits<SESSIONS>>,
    pub ports: Several<Signal<Out, Bits<16>>, SESSIONS>,
    pub receipt: Signal<In, Receipt>,
    /// A bit for each session whose connection is cut; and for each that can have one more order refused.
    pub cut: Signal<In, Bits<SESSIONS>>,
    pub can_refuse: Signal<In, Bits<SESSIONS>>,
    /// As the reader gives them, with the place of their session.
    pub looks_up: Signal<Out, bool>,
    pub security: Signal<Out, Bits<32>>,
    pub part: Signal<Out, Part>,
    pub session: Signal<Out, Bits<5>>,
    pub to: Signal<Out, Marked>,
    pub site: Signal<Out, Site>,
    /// With a beat: nothing in the rest of its frame can cause that to be dropped, or change its checksum.
    pub is_clear: Signal<Out, bool>,
    headers: Headers,
    soundness: Soundness,
    sorter: Sorter<SESSIONS>,
    connections: Connections<SESSIONS>,
    reader: Reader,
    unfinished: RAM<Progress, SESSION_BITS>,
    before_start: Before,
    before_fresh: Before,
    before_stop: Before,
    turned: Slide,
    turned_lanes: Turn,
    plan: Signal<Local, FramePlan>,
    shape: Signal<Local, Shape>,
    payload: Signal<Local, Bits<8>>,
    fresh: Signal<Local, Bits<8>>,
    first_lanes: Signal<Local, Bits<8>>,
    position: Signal<Local, Bits<16>>,
    /// The number after each name is its clock.
    placed2: DFF<Placed>,
    placed3: DFF<Placed>,
    session3: DFF<Bits<SESSION_BITS>>,
    /// The beat with the flags was the last to leave `placed3`.
    follows_flags: DFF<bool>,
    fresh4: DFF<StreamBeat>,
    marked4: DFF<Marked>,
    is_planned4: DFF<bool>,
    marked5: DFF<Marked>,
    marked6: DFF<Marked>,
    commit6: DFF<bool>,
    marked7: DFF<Marked>,
    marked8: DFF<Marked>,
    /// These are of the frame that is being read.
    is_framed: DFF<bool>,
    at_boundary: DFF<bool>,
    first_length_hop: DFF<Bits<13>>,
    is_cut: DFF<bool>,
    may_be_refused: DFF<bool>,
}

impl<const SESSIONS: usize, const SESSION_BITS: usize> Logic for Front<SESSIONS, SESSION_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            placed2,
            placed3,
            follows_flags,
            fresh4,
            marked4,
            is_planned4,
            marked5,
            marked6
        );
        dff_setup!(self, clock, commit6, marked7, marked8, is_framed, at_boundary, first_length_hop, is_cut);
        dff_setup!(self, clock, may_be_refused, session3);
        clock!(self, clock, headers, soundness, sorter, connections, reader);
        FramesIn::link(&mut self.from, &mut self.headers.from);

        // Clocks 1 to 3.
        self.soundness.beat.next = self.headers.to.val();
        self.soundness.ip_length.next = self.headers.fields.val().length;
        self.sorter.order_ports.next = self.order_ports.val();
        self.sorter.allowed.next = self.allowed.val();
        self.sorter.has_flags.next = self.headers.to.val().has_flags;
        self.sorter.fields.next = self.headers.fields.val();
        self.sorter.link.next = self.headers.link.val();
        self.sorter.ip_start.next = self.headers.ip_start.val();
        self.sorter.ip_end.next = self.headers.ip_end.val();
        for place in 0..SESSIONS {
            self.sorter.sessions[place].next = self.sessions[place].val();
            self.ports[place].next = self.connections.ports[place].val();
        }
        self.connections.forget.next = self.forget.val();
        self.connections.sent.next = self.sorter.sent.val();
        self.connections.port.next = self.headers.fields.val().from_port;
        self.connections.sequence_number.next = self.headers.fields.val().sequence;
        self.connections.sorted.next = self.sorter.sorted.val();
        self.connections.receipt.next = self.receipt.val();
        self.plan.next = self.connections.plan.val();
        self.placed2.d.next = self.headers.to.val();
        self.placed3.d.next = self.placed2.q.val();

        // Clock 3, which for any beat with a payload is no sooner than the plan.
        self.before_start.index.next = self.placed3.q.val().index;
        self.before_start.limit.next = self.plan.val().start;
        self.before_fresh.index.next = self.placed3.q.val().index;
        self.before_fresh.limit.next = self.plan.val().fresh;
        self.before_stop.index.next = self.placed3.q.val().index;
        self.before_stop.limit.next = self.plan.val().stop;
        self.payload.next = 0.into();
        if self.placed3.q.val().is_past_flags && self.plan.val().is_data {
            self.payload.next = self.before_stop.lanes.val() & !self.before_start.lanes.val();
        }
        self.fresh.next = 0.into();
        if self.placed3.q.val().is_past_flags && self.plan.val().has_fresh {
            self.fresh.next = self.before_stop.lanes.val() & !self.before_fresh.lanes.val();
        }
        self.position.next = self.plan.val().base + (bit_cast::<16, 9>(self.placed3.q.val().index) << 3);
        self.turned.low.next = self.placed3.q.val().data;
        self.turned.high.next = self.placed3.q.val().data;
        self.turned.lane.next = bits::<3>(0) - self.plan.val().base.get_bits::<3>(0);
        self.turned_lanes.mask.next = self.fresh.val();
        self.turned_lanes.lane.next = self.plan.val().base.get_bits::<3>(0);
        self.first_lanes.next = !bits::<8>(0) << self.plan.val().base.get_bits::<3>(0);
        self.fresh4.d.next.data = self.turned.bytes.val();
        self.fresh4.d.next.here = self.turned_lanes.lanes.val() & self.first_lanes.val();
        self.fresh4.d.next.beyond = self.turned_lanes.lanes.val() & !self.first_lanes.val();
        self.fresh4.d.next.word = self.position.val().get_bits::<10>(3);
        self.fresh4.d.next.next_word = self.position.val().get_bits::<10>(3) + 1;
        self.marked4.d.next = 0.into();
        self.marked4.d.next.data = self.placed3.q.val().data;
        self.marked4.d.next.keep = self.placed3.q.val().keep;
        self.marked4.d.next.last = self.placed3.q.val().last;
        self.marked4.d.next.bad = self.placed3.q.val().bad;
        self.marked4.d.next.valid = self.placed3.q.val().valid;
        self.marked4.d.next.is_first = self.placed3.q.val().valid && !self.placed3.q.val().index.any();
        self.marked4.d.next.has_flags = self.placed3.q.val().has_flags;
        self.marked4.d.next.has_checksum = (self.placed3.q.val().has_flags
            && self.placed3.q.val().has_one_tag)
            || (self.follows_flags.q.val()
                && self.placed3.q.val().is_past_flags
                && !self.placed3.q.val().has_one_tag);
        self.marked4.d.next.has_one_tag = self.placed3.q.val().has_one_tag;
        self.marked4.d.next.old = self.payload.val() & !self.fresh.val();
        self.marked4.d.next.fresh = self.fresh.val();
        self.marked4.d.next.position = self.position.val();
        self.is_planned4.d.next = self.placed3.q.val().has_flags || self.placed3.q.val().is_past_flags;
        if self.placed3.q.val().valid {
            self.follows_flags.d.next = self.placed3.q.val().has_flags;
        }

        // Clock 4. The reader's place in a session's stream is kept between its segments.
        self.unfinished.read_clock.next = self.clock.val();
        self.unfinished.write_clock.next = self.clock.val();
        self.unfinished.read_address.next = self.session3.q.val();
        self.session3.d.next = self.sorter.sorted.val().session.get_bits::<SESSION_BITS>(0);
        self.unfinished.write_address.next = self.plan.val().session.get_bits::<SESSION_BITS>(0);
        self.unfinished.write_data.next = self.reader.progress.val();
        self.unfinished.write_enable.next = self.marked8.q.val().commits && self.plan.val().has_fresh;
        self.reader.from.next = self.fresh4.q.val();
        self.reader.saved.next = self.unfinished.read_data.val();
        self.reader.resumes.next = self.plan.val().valid;
        self.reader.restarts.next = self.plan.val().valid && self.plan.val().takes_over;
        self.reader.origin.next = self.plan.val().position.get_bits::<13>(0);
        self.looks_up.next = self.reader.looks_up.val();
        self.security.next = self.reader.security.val();
        self.part.next = self.reader.part.val();
        self.session.next = self.plan.val().session;
        self.marked5.d.next = self.marked4.q.val();
        self.marked5.d.next.fate = tally::UNREADABLE.to_bits();
        if self.is_planned4.q.val() {
            self.marked5.d.next.session = self.plan.val().session;
            self.marked5.d.next.fate = self.plan.val().fate;
            self.marked5.d.next.is_joined = self.plan.val().is_joined;
            self.marked5.d.next.takes_over = self.plan.val().takes_over;
            self.marked5.d.next.ends = self.plan.val().ends;
            self.marked5.d.next.has_old = self.plan.val().has_old;
        }
        self.first_length_hop.d.next = self.plan.val().position.get_bits::<13>(0) + 1;

        // Clocks 5 to 7.
        self.marked6.d.next = self.marked5.q.val();
        if self.marked5.q.val().has_flags {
            self.at_boundary.d.next = self.reader.progress.val().length_hop == self.first_length_hop.q.val();
        }
        self.commit6.d.next =
            self.marked5.q.val().last && !self.marked5.q.val().fate.any() && self.soundness.is_sound.val();
        self.connections.commit.next =
            self.commit6.q.val() && (self.is_framed.q.val() || !self.plan.val().displaces);
        self.marked7.d.next = self.marked6.q.val();
        self.marked7.d.next.at_boundary = self.at_boundary.q.val();
        self.marked7.d.next.commits =
            self.commit6.q.val() && (self.is_framed.q.val() || !self.plan.val().displaces);
        self.marked8.d.next = self.marked7.q.val();

        // Clock 8. A segment is clear if it has no payload, or is one whole message with at most one order.
        self.is_cut.d.next =
            self.cut.val().get_bit(self.plan.val().session.get_bits::<SESSION_BITS>(0).index())
                && !self.plan.val().takes_over;
        self.may_be_refused.d.next =
            self.can_refuse.val().get_bit(self.plan.val().session.get_bits::<SESSION_BITS>(0).index());
        if self.plan.val().valid {
            self.is_framed.d.next = false;
        } else if self.reader.heading.val().valid
            && (self.reader.heading.val().outcome.index() == verdict::ACCEPT)
        {
            self.is_framed.d.next = true;
        }
        self.shape.next = self.reader.heading.val().shape.into();
        self.is_clear.next = self.marked8.q.val().has_flags
            && !(self.plan.val().fate.any()
                || self.plan.val().is_data
                || (self.plan.val().is_joined && self.is_cut.q.val()));
        if self.reader.heading.val().valid {
            self.is_clear.next = (self.reader.heading.val().outcome.index() == verdict::ACCEPT)
                && (self.reader.heading.val().length == self.plan.val().length)
                && self.at_boundary.q.val()
                && !self.plan.val().has_old
                && !self.is_cut.q.val()
                && (!self.reader.heading.val().shape.any()
                    || (self.may_be_refused.q.val()
                        && (self.shape.val().is_new || self.shape.val().is_replace)));
        }
        self.to.next = self.marked8.q.val();
        self.to.next.is_broken = self.reader.is_broken.val();
        self.site.next = self.reader.site.val();
    }
}
