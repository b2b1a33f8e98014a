//! The path from the exchange to the firm, with a latency of 4. The feeds are tapped, and the sessions'
//! segments are recorded and their acknowledgements passed on.
//!
//! Every frame passes unchanged, but for TCP that goes to the exchange's order ports. That can come in here
//! only if the cables are swapped, and it leaves marked as bad.

use super::buffer::FrameBuffer;
use super::connections::Receipt;
use super::feed_tap::FeedTap;
use super::frame::{FrameBeat, FramesIn, FramesOut};
use super::headers::{Headers, Placed};
use super::lanes::Before;
use super::listing::{ListedFeed, ListedSession, OrderPorts};
use super::rings::{Filling, Reading, Recorder};
use super::sorter::{Sorted, Sorter};
use super::soundness::Soundness;
use crate::records::records;
use crate::several::Several;
use limitgate_abi::wire::{self, tally};
use rust_hdl::prelude::*;

records! {
    /// A beat with the lanes of it that are recorded.
    Kept {
        data: 64,
        lanes: 8,
        last: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Inbound<const SESSIONS: usize, const FEEDS: usize, const RING_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub from: FramesIn,
    pub to: FramesOut,
    pub sessions: Several<Signal<In, ListedSession>, SESSIONS>,
    pub order_ports: Signal<In, OrderPorts>,
    pub feeds: Several<Signal<In, ListedFeed>, FEEDS>,
    /// The payloads of the feeds' datagrams.
    pub packets: Signal<Out, FrameBeat>,
    pub channel: Signal<Out, Bits<2>>,
    pub is_damaged: Signal<Out, bool>,
    pub receipt: Signal<Out, Receipt>,
    pub records_segments: Signal<In, bool>,
    pub clocks: Signal<In, Bits<64>>,
    pub reading: Signal<In, Reading>,
    pub segment_word: Signal<Out, Bits<64>>,
    pub filling: Signal<Out, Filling>,
    /// A bit for each `tally` code.
    pub tallies: Signal<Out, Bits<16>>,
    headers: Headers,
    soundness: Soundness,
    sorter: Sorter<SESSIONS>,
    tap: FeedTap<FEEDS>,
    frames: FrameBuffer,
    segments: Recorder<RING_BITS>,
    before_start: Before,
    before_stop: Before,
    sorted: Signal<Local, Sorted>,
    is_spoilt: Signal<Local, bool>,
    is_wanted: Signal<Local, bool>,
    counts: Signal<Local, Bits<16>>,
    /// The number after each name is its clock.
    placed2: DFF<Placed>,
    placed3: DFF<Placed>,
    kept4: DFF<Kept>,
    kept5: DFF<Kept>,
    /// These hold from the clock after a frame is sorted until the next one is.
    segment: DFF<Sorted>,
    is_barred: DFF<bool>,
    is_answer: DFF<bool>,
    is_recorded: DFF<bool>,
    port: DFF<Bits<16>>,
    acknowledged: DFF<Bits<32>>,
    first_number: DFF<Bits<32>>,
    /// A segment since the last record has none.
    has_loss: DFF<bool>,
    result: DFF<Receipt>,
    counted: DFF<Bits<16>>,
}

impl<const SESSIONS: usize, const FEEDS: usize, const RING_BITS: usize> Logic
    for Inbound<SESSIONS, FEEDS, RING_BITS>
{
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            placed2,
            placed3,
            kept4,
            kept5,
            segment,
            is_barred,
            is_answer,
            is_recorded,
            port
        );
        dff_setup!(self, clock, acknowledged, first_number, has_loss, result, counted);
        clock!(self, clock, headers, soundness, sorter, tap, frames, segments);
        FramesIn::link(&mut self.from, &mut self.headers.from);
        FramesOut::link(&mut self.to, &mut self.frames.to);

        self.soundness.beat.next = self.headers.to.val();
        self.soundness.ip_length.next = self.headers.fields.val().length;
        self.sorter.order_ports.next = self.order_ports.val();
        self.sorter.allowed.next = !bits::<4>(0);
        self.sorter.has_flags.next = self.headers.to.val().has_flags;
        self.sorter.fields.next = self.headers.fields.val();
        self.sorter.link.next = self.headers.link.val();
        self.sorter.ip_start.next = self.headers.ip_start.val();
        self.sorter.ip_end.next = self.headers.ip_end.val();
        for place in 0..SESSIONS {
            self.sorter.sessions[place].next = self.sessions[place].val();
        }
        self.placed2.d.next = self.headers.to.val();

        // Clock 2.
        for place in 0..FEEDS {
            self.tap.feeds[place].next = self.feeds[place].val();
        }
        self.tap.fields.next = self.headers.fields.val();
        self.tap.tags.next = self.headers.tags.val();
        self.tap.is_plain_udp.next = self.sorter.is_plain_udp.val();
        self.tap.beat.next = self.placed2.q.val();
        self.packets.next = self.tap.to.val();
        self.channel.next = self.tap.channel.val();
        self.is_damaged.next = self.tap.is_damaged.val();
        self.sorted.next = self.sorter.sorted.val();
        if self.sorted.val().valid {
            self.segment.d.next = self.sorted.val();
            self.is_barred.d.next =
                !self.sorted.val().is_answer && (self.sorted.val().is_sent || self.sorted.val().is_barred);
            self.is_answer.d.next = self.sorted.val().is_answer && !self.sorted.val().is_header_short;
            self.is_recorded.d.next = self.sorted.val().is_answer
                && self.records_segments.val()
                && self.segments.filling.val().has_room
                && (self.sorted.val().stop.index() <= wire::LONGEST_SEGMENT + 64);
            self.port.d.next = self.headers.fields.val().to_port;
            self.acknowledged.d.next = self.headers.fields.val().acknowledged;
            self.first_number.d.next = self.headers.fields.val().sequence
                - bit_cast::<32, 3>(self.sorted.val().start.get_bits::<3>(0));
        }
        self.is_spoilt.next =
            self.placed2.q.val().last && self.placed2.q.val().is_past_flags && self.is_barred.q.val();
        self.frames.from.next.data = self.placed2.q.val().data;
        self.frames.from.next.keep = self.placed2.q.val().keep;
        self.frames.from.next.last = self.placed2.q.val().last;
        self.frames.from.next.bad = self.placed2.q.val().bad || self.is_spoilt.val();
        self.frames.from.next.valid = self.placed2.q.val().valid;
        self.frames.is_clear.next = true;
        self.frames.is_dropped.next = false;
        self.frames.has_checksum.next = false;
        self.frames.has_one_tag.next = false;
        self.frames.is_corrected.next = false;
        self.frames.correction.next = 0.into();
        self.placed3.d.next = self.placed2.q.val();

        // Clocks 3 to 5.
        self.before_start.index.next = self.placed3.q.val().index;
        self.before_start.limit.next = self.segment.q.val().start;
        self.before_stop.index.next = self.placed3.q.val().index;
        self.before_stop.limit.next = self.segment.q.val().stop;
        self.kept4.d.next.data = self.placed3.q.val().data;
        self.kept4.d.next.last = self.placed3.q.val().last;
        self.kept4.d.next.lanes = 0.into();
        if self.placed3.q.val().is_past_flags && self.is_recorded.q.val() {
            self.kept4.d.next.lanes = self.before_stop.lanes.val() & !self.before_start.lanes.val();
        }
        self.kept5.d.next = self.kept4.q.val();
        self.result.d.next.valid = self.kept5.q.val().last
            && self.soundness.is_sound.val()
            && self.is_answer.q.val()
            && self.segment.q.val().acknowledges;
        self.result.d.next.session = self.segment.q.val().session;
        self.result.d.next.port = self.port.q.val();
        self.result.d.next.number = self.acknowledged.q.val();
        self.result.d.next.syn = self.segment.q.val().syn;
        self.receipt.next = self.result.q.val();

        self.is_wanted.next = self.kept5.q.val().last
            && self.soundness.is_sound.val()
            && self.is_answer.q.val()
            && self.records_segments.val()
            && ((self.segment.q.val().stop > self.segment.q.val().start)
                || self.segment.q.val().syn
                || self.segment.q.val().fin
                || self.segment.q.val().rst);
        if self.is_wanted.val() {
            self.has_loss.d.next = !self.is_recorded.q.val();
        }
        self.segments.reading.next = self.reading.val();
        self.segment_word.next = self.segments.page_item.val();
        self.filling.next = self.segments.filling.val();
        self.segments.data.next = self.kept5.q.val().data;
        self.segments.lanes.next = self.kept5.q.val().lanes;
        self.segments.sequence_number.next = self.first_number.q.val();
        self.segments.last.next = self.kept5.q.val().last;
        self.segments.keeps.next = self.is_wanted.val() && self.is_recorded.q.val();
        self.segments.header.next = 0.into();
        self.segments.header.next.time_low = self.clocks.val().get_bits::<32>(0);
        self.segments.header.next.time_high = self.clocks.val().get_bits::<16>(32);
        self.segments.header.next.port = self.port.q.val();
        self.segments.header.next.sequence = self.first_number.q.val();
        self.segments.header.next.first_lane = self.segment.q.val().start.get_bits::<3>(0);
        self.segments.header.next.session = self.segment.q.val().session;
        self.segments.header.next.opens = self.segment.q.val().syn;
        self.segments.header.next.ends = self.segment.q.val().fin || self.segment.q.val().rst;
        self.segments.header.next.is_broken = self.has_loss.q.val();

        self.counts.next = 0.into();
        self.counts.next = self.counts.val().replace_bit(tally::OVERRUN, self.frames.overrun.val());
        self.counts.next = self
            .counts
            .val()
            .replace_bit(tally::SWAPPED, self.is_spoilt.val() && self.segment.q.val().is_sent);
        self.counts.next = self
            .counts
            .val()
            .replace_bit(tally::UNLISTED, self.is_spoilt.val() && !self.segment.q.val().is_sent);
        self.counts.next = self
            .counts
            .val()
            .replace_bit(tally::UNRECORDED, self.is_wanted.val() && !self.is_recorded.q.val());
        self.counted.d.next = self.counts.val();
        self.tallies.next = self.counted.q.val();
    }
}
