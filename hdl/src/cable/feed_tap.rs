//! Copies out the payload of each datagram that is sent to a listed feed. It is given on only once
//! the frame has ended with a good FCS, so that no damaged quote makes or ends a lock.
//!
//! `beat` comes two clocks after `Headers` has had it.

use super::buffer::FrameBuffer;
use super::frame::FrameBeat;
use super::headers::Fields;
use super::lanes::{Before, Slide};
use super::listing::ListedFeed;
use limitgate_abi::wire;
use rust_hdl::prelude::*;

const FEEDS: usize = wire::FEEDS;
const UDP: usize = 17;
/// The IP header and the UDP header together.
const HEADERS: usize = 28;
/// The position of the beat before a frame's seventh.
const SIXTH_BEAT: usize = 40;

#[derive(LogicBlock, Default)]
pub struct FeedTap {
    pub clock: Signal<In, Clock>,
    pub feeds: [Signal<In, ListedFeed>; FEEDS],
    /// These come from `Headers`, for a plain frame.
    pub done: Signal<In, bool>,
    pub fields: Signal<In, Fields>,
    pub ip_start: Signal<In, Bits<16>>,
    pub ip_end: Signal<In, Bits<16>>,
    pub beat: Signal<In, FrameBeat>,
    pub position: Signal<In, Bits<16>>,
    pub to: Signal<Out, FrameBeat>,
    payload: Slide,
    kept: Before,
    promised: Before,
    frames: FrameBuffer,
    feed: Signal<Local, ListedFeed>,
    is_listed: Signal<Local, bool>,
    start: Signal<Local, Bits<16>>,
    left: Signal<Local, Bits<16>>,
    takes: Signal<Local, bool>,
    is_final: Signal<Local, bool>,
    previous: DFF<Bits<64>>,
    is_tapping: DFF<bool>,
    /// With two tags, the payload begins a beat later.
    skips: DFF<bool>,
    lane: DFF<Bits<3>>,
    /// The positions of the next byte to be copied, and after the last.
    cursor: DFF<Bits<16>>,
    stop: DFF<Bits<16>>,
    /// The frame ended in the last clock, and its FCS was bad or it was cut short.
    has_ended: DFF<bool>,
    was_bad: DFF<bool>,
    /// The payload's last beat, if the frame has gone on past it.
    ending: DFF<Bits<64>>,
    is_complete: DFF<bool>,
}

impl Logic for FeedTap {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, previous, is_tapping, skips, lane, cursor, stop, has_ended, was_bad);
        dff_setup!(self, clock, ending, is_complete);
        clock!(self, clock, frames);
        self.payload.low.next = self.previous.q.val();
        self.payload.high.next = self.beat.val().data;
        self.payload.lane.next = self.lane.q.val();
        self.kept.position.next = self.cursor.q.val();
        self.kept.limit.next = self.stop.q.val();
        self.left.next = self.stop.q.val() - self.cursor.q.val();
        self.is_final.next = self.left.val().index() <= 8;
        self.takes.next = self.is_tapping.q.val()
            && self.beat.val().valid
            && !self.skips.q.val()
            && !self.has_ended.q.val();

        // The payload's last beat waits for the end of the frame, which may have padding after it.
        self.frames.from.next.data = self.payload.bytes.val();
        self.frames.from.next.keep = self.kept.lanes.val();
        self.frames.from.next.bad = false;
        self.frames.from.next.last = self.has_ended.q.val();
        self.frames.from.next.valid =
            (self.takes.val() && !self.is_final.val()) || (self.is_tapping.q.val() && self.has_ended.q.val());
        if self.is_complete.q.val() {
            self.frames.from.next.data = self.ending.q.val();
        }
        self.frames.is_clear.next = false;
        self.frames.is_dropped.next = self.was_bad.q.val();
        self.frames.from_correction.next = bits::<19>(0).into();
        self.frames.ready.next = true;
        self.to.next = self.frames.to.val();
        if self.takes.val() && !self.is_final.val() {
            self.cursor.d.next = self.cursor.q.val() + 8;
        } else if self.takes.val() && !self.is_complete.q.val() {
            self.ending.d.next = self.payload.bytes.val();
            self.is_complete.d.next = true;
        }

        self.has_ended.d.next = self.beat.val().valid && self.beat.val().last;
        self.promised.position.next = self.position.val();
        self.promised.limit.next = self.stop.q.val();
        self.was_bad.d.next = self.beat.val().bad
            || (self.stop.q.val() > self.position.val() + 8)
            || (self.promised.lanes.val() & !self.beat.val().keep).any();
        if self.beat.val().valid {
            self.previous.d.next = self.beat.val().data;
            self.skips.d.next = false;
        }
        if self.has_ended.q.val() {
            self.is_tapping.d.next = false;
        }

        self.is_listed.next = false;
        for place in 0..FEEDS {
            self.feed.next = self.feeds[place].val();
            if self.feed.val().port.any()
                && (self.fields.val().to_port == self.feed.val().port)
                && (self.fields.val().to_address == self.feed.val().address)
            {
                self.is_listed.next = true;
            }
        }
        self.start.next = self.ip_start.val() + HEADERS.to_bits::<16>();
        if self.done.val() {
            self.is_tapping.d.next = self.is_listed.val()
                && (self.fields.val().protocol.index() == UDP)
                && (self.ip_end.val() > self.start.val());
            self.skips.d.next = self.start.val().index() >= SIXTH_BEAT + 8;
            self.lane.d.next = self.start.val().get_bits::<3>(0);
            self.cursor.d.next = self.start.val();
            self.stop.d.next = self.ip_end.val();
            self.is_complete.d.next = false;
        }
    }
}
