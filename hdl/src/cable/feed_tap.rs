//! Copies out the payload of each datagram that is sent to a listed feed, as it goes by.
//!
//! It does not wait for the FCS, so that a halt takes effect soon after its packet ends. A frame that turns
//! out to be bad is reported, and counts as a loss if its packet has been read.

use super::frame::FrameBeat;
use super::headers::{Fields, Placed};
use super::lanes::Slide;
use super::listing::ListedFeed;
use crate::several::Several;
use rust_hdl::prelude::*;

/// The IP header and the UDP header together.
const HEADERS: usize = 28;
/// The payload begins in this beat, or with two tags in the next; and in this lane, or with one tag four on.
const PAYLOAD_BEAT: usize = 5;
const PAYLOAD_LANE: usize = 2;

#[derive(LogicBlock, Default)]
pub struct FeedTap<const FEEDS: usize> {
    pub clock: Signal<In, Clock>,
    pub feeds: Several<Signal<In, ListedFeed>, FEEDS>,
    /// These two come from `Headers`, and the next two a clock later.
    pub fields: Signal<In, Fields>,
    pub tags: Signal<In, Bits<2>>,
    pub is_plain_udp: Signal<In, bool>,
    pub beat: Signal<In, Placed>,
    pub to: Signal<Out, FrameBeat>,
    /// From a packet's first beat until that of the next.
    pub channel: Signal<Out, Bits<2>>,
    pub is_damaged: Signal<Out, bool>,
    payload: Slide,
    feed: Signal<Local, ListedFeed>,
    place: Signal<Local, Bits<3>>,
    begins: Signal<Local, bool>,
    is_listed: DFF<bool>,
    listed_channel: DFF<Bits<2>>,
    length: DFF<Bits<16>>,
    has_payload: DFF<bool>,
    previous: DFF<Bits<64>>,
    /// The frame is a feed's; and some of its payload is yet to be copied.
    is_tapped: DFF<bool>,
    is_copying: DFF<bool>,
    has_one_tag: DFF<bool>,
    /// The bytes that are left, less one.
    left: DFF<Bits<16>>,
    /// The frame ended in the last clock.
    has_ended: DFF<bool>,
    was_bad: DFF<bool>,
    tapped_channel: DFF<Bits<2>>,
    result: DFF<FrameBeat>,
    damaged: DFF<bool>,
}

impl<const FEEDS: usize> Logic for FeedTap<FEEDS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            is_listed,
            listed_channel,
            length,
            has_payload,
            previous,
            is_tapped,
            is_copying
        );
        dff_setup!(self, clock, has_one_tag, left, has_ended, was_bad, tapped_channel, result, damaged);
        self.is_listed.d.next = false;
        self.place.next = 0.into();
        for each in 0..FEEDS {
            self.feed.next = self.feeds[each].val();
            if self.feed.val().port.any()
                && (self.fields.val().to_port == self.feed.val().port)
                && (self.fields.val().to_address == self.feed.val().address)
            {
                self.is_listed.d.next = true;
                self.place.next = self.place.val() | each.to_bits::<3>();
            }
        }
        self.listed_channel.d.next = self.place.val().get_bits::<2>(1);
        self.length.d.next = self.fields.val().length - (HEADERS + 1).to_bits::<16>();
        self.has_payload.d.next = self.fields.val().length.index() > HEADERS;

        self.payload.low.next = self.previous.q.val();
        self.payload.high.next = self.beat.val().data;
        self.payload.lane.next = PAYLOAD_LANE.to_bits();
        if self.has_one_tag.q.val() {
            self.payload.lane.next = (PAYLOAD_LANE + 4).to_bits();
        }
        self.result.d.next.data = self.payload.bytes.val();
        self.result.d.next.valid =
            self.is_copying.q.val() && (self.beat.val().valid || self.has_ended.q.val());
        self.result.d.next.last = self.has_ended.q.val() || !self.left.q.val().get_bits::<13>(3).any();
        self.result.d.next.keep = !bits::<8>(0);
        if self.beat.val().valid || self.has_ended.q.val() {
            self.left.d.next = self.left.q.val() - 8;
        }
        if !self.left.q.val().get_bits::<13>(3).any() {
            self.result.d.next.keep = !(!bits::<8>(1) << self.left.q.val().get_bits::<3>(0));
            self.is_copying.d.next = self.is_copying.q.val() && !self.beat.val().valid;
        }
        self.has_ended.d.next = self.beat.val().last;
        self.was_bad.d.next = self.beat.val().bad || self.beat.val().is_short;
        self.damaged.d.next = self.is_tapped.q.val() && self.has_ended.q.val() && self.was_bad.q.val();
        if self.has_ended.q.val() {
            self.is_tapped.d.next = false;
            self.is_copying.d.next = false;
        }
        if self.beat.val().valid {
            self.previous.d.next = self.beat.val().data;
        }

        self.begins.next = self.beat.val().valid && (self.beat.val().index.index() == PAYLOAD_BEAT);
        if self.tags.val().get_bit(1) {
            self.begins.next = self.beat.val().valid && (self.beat.val().index.index() == PAYLOAD_BEAT + 1);
        }
        if self.begins.val() && self.is_listed.q.val() && self.is_plain_udp.val() && self.has_payload.q.val()
        {
            self.is_tapped.d.next = true;
            self.is_copying.d.next = true;
            self.has_one_tag.d.next = self.tags.val().get_bit(0);
            self.left.d.next = self.length.q.val();
            self.tapped_channel.d.next = self.listed_channel.q.val();
        }
        self.to.next = self.result.q.val();
        self.channel.next = self.tapped_channel.q.val();
        self.is_damaged.next = self.damaged.q.val();
    }
}
