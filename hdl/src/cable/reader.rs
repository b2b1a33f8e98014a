//! Reads the iLink messages in a session's fresh bytes, eight bytes to a clock at any alignment.
//! Latency 1.
//!
//! Each session's unfinished message is kept between its segments. An order's *site* is the eight
//! bytes from `DisplayQty` to `TimeInForce`, which a refusal changes. Every price comes before it, so
//! the order is judged when the site begins, however the segments are cut.
//!
//! `plan` comes one clock before its frame's seventh beat, and `commit` four clocks after its last.

use super::connections::FramePlan;
use super::frame::FrameBeat;
use super::lanes::{Before, Fold, Merge, Slide, Turn};
use super::marked::{Marked, WireOrder};
use crate::ilink_header::IlinkHeader;
use crate::records::records;
use limitgate_abi::{ilink, verdict, wire};
use rust_hdl::prelude::*;

const SESSIONS: usize = wire::SESSIONS;
/// The position of a frame's seventh beat.
const LAST_HEADER_BEAT: usize = 48;
/// How many beats of a message are kept: up to the end of a new order's stop price.
const WORDS: usize = 14;
const LAST_WORD: usize = WORDS - 1;
/// A header can be checked once this many bytes have come.
const CHECKED_BYTES: usize = 10;
/// No message is shorter than 26 bytes, so none ends in a beat that begins earlier in it than this.
const EARLIEST_LAST_BEAT: usize = 18;
/// Offsets in a message.
const NEW_SITE: usize = ilink::HEADER + ilink::NEW_DISPLAY_QTY;
const REPLACE_SITE: usize = ilink::HEADER + ilink::REPLACE_DISPLAY_QTY;
/// The lowest bit of each field among the kept bytes.
const PRICE_LSB: usize = 8 * (ilink::HEADER + ilink::PRICE);
const QTY_LSB: usize = 8 * (ilink::HEADER + ilink::QTY);
const SECURITY_LSB: usize = 8 * (ilink::HEADER + ilink::SECURITY);
const SIDE_LSB: usize = 8 * (ilink::HEADER + ilink::SIDE);
const NUMBER_LSB: usize = 8 * (ilink::HEADER + ilink::NUMBER);
const ID_LSB: usize = 8 * (ilink::HEADER + ilink::ORDER_ID);
const NEW_STOP_LSB: usize = 8 * (ilink::HEADER + ilink::NEW_STOP);
const REPLACE_STOP_LSB: usize = 8 * (ilink::HEADER + ilink::REPLACE_STOP);
/// Of the site's bytes: `ExpireDate` and `TimeInForce`; and those with the low half of `DisplayQty`.
const REFUSING_BYTES: usize = 0b1011_0000;
const BALANCED_BYTES: usize = 0b1011_0011;
/// Adding this to a checksum takes away the date of 1 and the `TimeInForce` that a refusal writes.
const LESS_THE_EDIT: usize = 0xffff - 1 - 256 * ilink::GOOD_TILL_DATE;

records! {
    /// A beat with its place in the frame, and the bytes of the beat after it.
    Arrived {
        beat: 75,
        position: 16,
        ahead: 64,
    }
    Gathering {
        newest: 64,
        higher: 832,
    }
}

#[derive(LogicBlock, Default)]
pub struct Reader {
    pub clock: Signal<In, Clock>,
    /// The session of the `plan` that comes in the next clock.
    pub upcoming: Signal<In, Bits<2>>,
    pub plan: Signal<In, FramePlan>,
    pub from: Signal<In, Arrived>,
    pub commit: Signal<In, bool>,
    pub to: Signal<Out, Marked>,
    /// The plan in force.
    pub planned: Signal<Out, FramePlan>,
    /// With no latency: an order is to be judged. Two are at least seven clocks apart.
    pub asks: Signal<Out, bool>,
    pub order: Signal<Out, WireOrder>,
    /// That of the beat in `to`.
    pub balance: Signal<Out, Bits<16>>,
    /// Four clocks after a beat at the latest: its frame has a message that must not be sent on.
    pub is_unsupported: Signal<Out, bool>,
    /// Nothing in the rest of the frame can cause it to be dropped, or change its checksum.
    pub is_clear: Signal<Out, bool>,
    header: IlinkHeader,
    unfinished: RAM<Bits<896>, 2>,
    before_start: Before,
    before_fresh: Before,
    before_stop: Before,
    before_site: Before,
    before_site_end: Before,
    /// Each gives the beat with a message's byte 0 in lane 0: the present message's, and the next's.
    aligned: Slide,
    aligned_next: Slide,
    site: Slide,
    pattern: Turn,
    fold: Fold,
    loads: [Merge; WORDS],
    beat: Signal<Local, FrameBeat>,
    gathering: Signal<Local, Gathering>,
    message: Signal<Local, Bits<896>>,
    is_planned: Signal<Local, bool>,
    reads: Signal<Local, bool>,
    /// Positions in the frame: after the beat's last fresh byte, after the message, and of its site.
    reached: Signal<Local, Bits<16>>,
    boundary: Signal<Local, Bits<16>>,
    site_start: Signal<Local, Bits<16>>,
    /// How many of the message's bytes there are with this beat's.
    so_far: Signal<Local, Bits<16>>,
    left_over: Signal<Local, Bits<16>>,
    after_site: Signal<Local, Bits<16>>,
    offset: Signal<Local, Bits<16>>,
    ends: Signal<Local, bool>,
    is_replace: Signal<Local, bool>,
    site_lanes: Signal<Local, Bits<8>>,
    balances: Signal<Local, bool>,
    resumed: Signal<Local, Bits<16>>,
    in_force: DFF<FramePlan>,
    /// The plan in force is of the frame that is now passing.
    is_current: DFF<bool>,
    /// The message's first bytes. Each is loaded with every beat until it has come.
    words: [DFF<Bits<64>>; WORDS],
    /// How many of its bytes have come, and its first position in this frame, which may be negative.
    taken: DFF<Bits<16>>,
    origin: DFF<Bits<16>>,
    taken_by_session: [DFF<Bits<16>>; SESSIONS],
    began_a_message: DFF<bool>,
    /// A bit for each clock of a header's check.
    checking: DFF<Bits<3>>,
    unsupported: DFF<bool>,
    /// The site lies whole in this segment.
    is_balanced: DFF<bool>,
    site_sum: DFF<Bits<32>>,
    result: DFF<Marked>,
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_force, is_current, taken, origin, began_a_message, checking, unsupported);
        dff_setup!(self, clock, is_balanced, site_sum, result);
        clock!(self, clock, header);
        self.beat.next = self.from.val().beat.into();
        self.message.next = 0.into();
        for word in 0..WORDS {
            self.words[word].clock.next = self.clock.val();
            self.gathering.next.higher = self.message.val().get_bits::<832>(0);
            self.gathering.next.newest = self.words[LAST_WORD - word].q.val();
            self.message.next = self.gathering.val().into();
        }

        // Which lanes are which.
        self.is_planned.next =
            self.beat.val().valid && (self.from.val().position.index() >= LAST_HEADER_BEAT);
        self.before_start.position.next = self.from.val().position;
        self.before_start.limit.next = self.in_force.q.val().start;
        self.before_fresh.position.next = self.from.val().position;
        self.before_fresh.limit.next = self.in_force.q.val().fresh;
        self.before_stop.position.next = self.from.val().position;
        self.before_stop.limit.next = self.in_force.q.val().stop;
        self.result.d.next = bits::<144>(0).into();
        self.result.d.next.data = self.beat.val().data;
        self.result.d.next.keep = self.beat.val().keep;
        self.result.d.next.last = self.beat.val().last;
        self.result.d.next.bad = self.beat.val().bad;
        self.result.d.next.valid = self.beat.val().valid;
        self.result.d.next.is_planned = self.is_planned.val();
        self.result.d.next.is_seventh =
            self.beat.val().valid && (self.from.val().position.index() == LAST_HEADER_BEAT);
        self.result.d.next.session = self.in_force.q.val().session;
        self.result.d.next.tags = self.in_force.q.val().tags;
        self.result.d.next.stream = self.in_force.q.val().stream + self.from.val().position;
        self.site_lanes.next = 0.into();
        if self.is_planned.val() && self.in_force.q.val().is_data {
            self.result.d.next.old =
                self.before_stop.lanes.val() & self.before_fresh.lanes.val() & !self.before_start.lanes.val();
            self.result.d.next.fresh = self.before_stop.lanes.val() & !self.before_fresh.lanes.val();
            self.site_lanes.next = self.before_stop.lanes.val() & !self.before_fresh.lanes.val();
        }
        self.reads.next = self.site_lanes.val().any();

        // Where the message ends.
        self.reached.next = self.in_force.q.val().stop;
        if self.before_stop.lanes.val().get_bit(7) {
            self.reached.next = self.from.val().position + 8;
        }
        self.boundary.next = self.origin.q.val() + self.message.val().get_bits::<16>(0);
        self.offset.next = self.from.val().position - self.origin.q.val();
        self.so_far.next = self.reached.val() - self.origin.q.val();
        self.left_over.next = self.reached.val() - self.boundary.val();
        self.ends.next = !self.offset.val().get_bit(15)
            && (self.offset.val().index() >= EARLIEST_LAST_BEAT)
            && !self.left_over.val().get_bit(15);

        self.aligned.low.next = self.beat.val().data;
        self.aligned.high.next = self.beat.val().data;
        self.aligned.lane.next = self.origin.q.val().get_bits::<3>(0);
        self.aligned_next.low.next = self.beat.val().data;
        self.aligned_next.high.next = self.beat.val().data;
        self.aligned_next.lane.next = self.boundary.val().get_bits::<3>(0);
        for word in 0..WORDS {
            self.loads[word].chosen.next = self.aligned.bytes.val();
            self.loads[word].other.next = self.words[word].q.val();
            self.loads[word].lanes.next = 0.into();
            if self.reads.val() && (self.taken.q.val().get_bits::<13>(3).index() == word) {
                self.loads[word].lanes.next = !bits::<8>(0) << self.taken.q.val().get_bits::<3>(0);
            } else if self.reads.val() && (self.taken.q.val().get_bits::<13>(3).index() + 1 == word) {
                self.loads[word].lanes.next = !bits::<8>(0);
            }
            self.words[word].d.next = self.loads[word].bytes.val();
        }
        self.checking.d.next = self.checking.q.val() << 1;
        if self.reads.val() && self.ends.val() {
            self.words[0].d.next = self.aligned_next.bytes.val();
            self.taken.d.next = self.left_over.val();
            self.origin.d.next = self.boundary.val();
        } else if self.reads.val() {
            self.taken.d.next = self.so_far.val();
            if (self.taken.q.val().index() < CHECKED_BYTES) && (self.so_far.val().index() >= CHECKED_BYTES) {
                self.checking.d.next = (self.checking.q.val() << 1) | 1;
            }
        }

        self.header.first.next = self.words[0].q.val().into();
        self.header.schema.next = self.words[1].q.val().get_bits::<16>(0);
        if self.checking.q.val().get_bit(2)
            && !self.header.judged.val()
            && (self.header.outcome.val().index() != verdict::ACCEPT)
        {
            self.unsupported.d.next = true;
        }
        self.is_unsupported.next = self.unsupported.q.val();

        // The site.
        self.is_replace.next = self.message.val().get_bits::<16>(48).index() == ilink::REPLACE;
        self.site_start.next = self.origin.q.val() + NEW_SITE.to_bits::<16>();
        if self.is_replace.val() {
            self.site_start.next = self.origin.q.val() + REPLACE_SITE.to_bits::<16>();
        }
        self.before_site.position.next = self.from.val().position;
        self.before_site.limit.next = self.site_start.val();
        self.before_site_end.position.next = self.from.val().position;
        self.before_site_end.limit.next = self.site_start.val() + 8;
        self.site_lanes.next =
            self.site_lanes.val() & self.before_site_end.lanes.val() & !self.before_site.lanes.val();
        if !self.is_replace.val() && (self.message.val().get_bits::<16>(48).index() != ilink::NEW_ORDER) {
            self.site_lanes.next = 0.into();
        }
        self.after_site.next = self.in_force.q.val().stop - self.site_start.val() - 8;
        self.asks.next = self.site_lanes.val().get_bit(self.site_start.val().get_bits::<3>(0).index())
            && (self.site_start.val().get_bits::<13>(3) == self.from.val().position.get_bits::<13>(3));
        self.balances.next = self.is_balanced.q.val();
        self.site.low.next = self.beat.val().data;
        self.site.high.next = self.from.val().ahead;
        self.site.lane.next = self.site_start.val().get_bits::<3>(0);
        if self.asks.val() {
            self.balances.next = !self.after_site.val().get_bit(15);
            self.site_sum.d.next = bit_cast::<32, 16>(self.site.bytes.val().get_bits::<16>(0))
                + bit_cast::<32, 16>(self.site.bytes.val().get_bits::<16>(32))
                + (bit_cast::<32, 8>(self.site.bytes.val().get_bits::<8>(56)) << 8);
        }
        self.is_balanced.d.next = self.balances.val();
        self.pattern.lane.next = self.site_start.val().get_bits::<3>(0);
        self.pattern.mask.next = REFUSING_BYTES.to_bits();
        if self.balances.val() {
            self.pattern.mask.next = BALANCED_BYTES.to_bits();
        }
        self.result.d.next.asks = self.asks.val();
        self.result.d.next.edit = self.site_lanes.val() & self.pattern.lanes.val();
        self.result.d.next.site_lane = self.site_start.val().get_bits::<3>(0);
        self.fold.total.next = self.site_sum.q.val() + LESS_THE_EDIT.to_bits::<32>();
        self.balance.next = self.fold.folded.val();
        self.to.next = self.result.q.val();

        self.order.next.price = self.message.val().get_bits::<64>(PRICE_LSB);
        self.order.next.qty = self.message.val().get_bits::<32>(QTY_LSB);
        self.order.next.security = self.message.val().get_bits::<32>(SECURITY_LSB);
        self.order.next.side = self.message.val().get_bits::<8>(SIDE_LSB);
        self.order.next.number = self.message.val().get_bits::<32>(NUMBER_LSB);
        self.order.next.id_start = self.message.val().get_bits::<64>(ID_LSB);
        self.order.next.id_middle = self.message.val().get_bits::<64>(ID_LSB + 64);
        self.order.next.id_end = self.message.val().get_bits::<32>(ID_LSB + 128);
        self.order.next.session = self.in_force.q.val().session;
        self.order.next.stop = self.message.val().get_bits::<64>(NEW_STOP_LSB);
        if self.is_replace.val() {
            self.order.next.stop = self.message.val().get_bits::<64>(REPLACE_STOP_LSB);
        }

        // The last message of a segment that has only whole ones has been checked.
        self.is_clear.next = self.is_current.q.val()
            && !self.in_force.q.val().fate.any()
            && (!self.in_force.q.val().is_data
                || (self.began_a_message.q.val()
                    && !self.in_force.q.val().has_old
                    && (self.taken.q.val().index() >= CHECKED_BYTES)
                    && !self.checking.q.val().any()
                    && !self.unsupported.q.val()
                    && (self.boundary.val() == self.in_force.q.val().stop)));
        if self.beat.val().valid && self.beat.val().last {
            self.is_current.d.next = false;
        }

        // Saving and loading a session's unfinished message.
        self.planned.next = self.in_force.q.val();
        self.unfinished.read_clock.next = self.clock.val();
        self.unfinished.write_clock.next = self.clock.val();
        self.unfinished.read_address.next = self.upcoming.val();
        self.unfinished.write_address.next = self.in_force.q.val().session;
        self.unfinished.write_data.next = self.message.val();
        self.unfinished.write_enable.next = self.commit.val() && self.in_force.q.val().has_fresh;
        self.resumed.next = 0.into();
        for place in 0..SESSIONS {
            self.taken_by_session[place].clock.next = self.clock.val();
            self.taken_by_session[place].d.next = self.taken_by_session[place].q.val();
            if self.commit.val() && (self.in_force.q.val().session.index() == place) {
                if self.in_force.q.val().is_opening {
                    self.taken_by_session[place].d.next = 0.into();
                } else if self.in_force.q.val().has_fresh {
                    self.taken_by_session[place].d.next = self.taken.q.val();
                }
            }
            if self.plan.val().session.index() == place {
                self.resumed.next = self.taken_by_session[place].q.val();
            }
        }
        if self.plan.val().valid {
            self.in_force.d.next = self.plan.val();
            self.is_current.d.next = true;
            self.taken.d.next = self.resumed.val();
            self.origin.d.next = self.plan.val().fresh - self.resumed.val();
            self.began_a_message.d.next = !self.resumed.val().any();
            self.unsupported.d.next = false;
            self.is_balanced.d.next = false;
            for word in 0..WORDS {
                self.words[word].d.next = self.unfinished.read_data.val().get_bits::<64>(64 * word);
            }
        }
    }
}
