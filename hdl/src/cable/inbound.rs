//! The path from the exchange to the firm. Every frame passes unchanged, with a latency of 3; the
//! feeds are tapped, and the headers are shown to whoever follows the sessions.

use super::buffer::FrameBuffer;
use super::feed_tap::FeedTap;
use super::frame::{FrameBeat, FramesIn, FramesOut};
use super::headers::{Fields, Headers};
use super::listing::ListedFeed;
use limitgate_abi::wire;
use rust_hdl::prelude::*;

const FEEDS: usize = wire::FEEDS;

#[derive(LogicBlock, Default)]
pub struct Inbound {
    pub clock: Signal<In, Clock>,
    pub from: FramesIn,
    pub to: FramesOut,
    pub feeds: [Signal<In, ListedFeed>; FEEDS],
    /// The payloads of the feeds' datagrams.
    pub packets: Signal<Out, FrameBeat>,
    /// The headers of a plain frame.
    pub done: Signal<Out, bool>,
    pub fields: Signal<Out, Fields>,
    pub overrun: Signal<Out, bool>,
    headers: Headers,
    tap: FeedTap,
    frames: FrameBuffer,
    beat0: DFF<FrameBeat>,
    beat1: DFF<FrameBeat>,
    beat2: DFF<FrameBeat>,
    position1: DFF<Bits<16>>,
    position2: DFF<Bits<16>>,
}

impl Logic for Inbound {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, beat0, beat1, beat2, position1, position2);
        clock!(self, clock, headers, tap, frames);
        self.beat0.d.next.data = self.from.tdata.val();
        self.beat0.d.next.keep = self.from.tkeep.val();
        self.beat0.d.next.last = self.from.tlast.val();
        self.beat0.d.next.bad = self.from.tuser.val() && self.from.tlast.val();
        self.beat0.d.next.valid = self.from.tvalid.val();
        self.beat1.d.next = self.beat0.q.val();
        self.beat2.d.next = self.beat1.q.val();
        self.headers.beat.next = self.beat0.q.val();
        self.position1.d.next = self.headers.position.val();
        self.position2.d.next = self.position1.q.val();
        self.done.next = self.headers.done.val() && self.headers.is_plain.val();
        self.fields.next = self.headers.fields.val();

        for place in 0..FEEDS {
            self.tap.feeds[place].next = self.feeds[place].val();
        }
        self.tap.done.next = self.done.val();
        self.tap.fields.next = self.headers.fields.val();
        self.tap.ip_start.next = self.headers.ip_start.val();
        self.tap.ip_end.next = self.headers.ip_end.val();
        self.tap.beat.next = self.beat2.q.val();
        self.tap.position.next = self.position2.q.val();
        self.packets.next = self.tap.to.val();

        self.frames.from.next = self.beat0.q.val();
        self.frames.is_clear.next = true;
        self.frames.is_dropped.next = false;
        self.frames.from_correction.next = bits::<19>(0).into();
        self.frames.ready.next = self.to.tready.val();
        self.overrun.next = self.frames.overrun.val();
        self.to.tdata.next = self.frames.to.val().data;
        self.to.tkeep.next = self.frames.to.val().keep;
        self.to.tlast.next = self.frames.to.val().last;
        self.to.tuser.next = self.frames.to.val().bad;
        self.to.tvalid.next = self.frames.to.val().valid;
    }
}
