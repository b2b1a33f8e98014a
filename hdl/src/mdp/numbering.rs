//! Decides from each packet's number and sending time whether to read it. Latency 1 from `header`.
//!
//! The A and B feeds carry the same packets with the same sending times, which rise. So:
//! - The expected packet is read.
//! - An earlier number is the other feed's copy, and is dropped, unless its time shows that it is
//!   new. Then it is the first packet of a week, or else the numbering was wrong, which is a gap.
//! - A later number is dropped for as long as `GAP_WAIT`, while the other feed may still supply the
//!   missing packet and all that follow it. After that it is a gap.
//!
//! Packet 1 is expected after reset.

use crate::records::records;
use crate::timer::Timer;
use limitgate_abi::mdp;
use rust_hdl::prelude::*;

records! {
    /// How a packet's header stands to the last one that was read.
    Position {
        old: 1,
        due: 1,
        /// It is older than any copy on the other feed could be.
        far_back: 1,
        is_first: 1,
        /// It is the newest packet that was dropped for coming early.
        awaited: 1,
        high_later: 1,
        high_same: 1,
        low_later: 1,
        low_same: 1,
    }
}

#[derive(LogicBlock, Default)]
pub struct Numbering {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// `data` is a packet's first beat: its number, and the low half of its sending time.
    pub opening: Signal<In, bool>,
    /// `data` is its second beat, which begins with the high half of the time.
    pub header: Signal<In, bool>,
    pub data: Signal<In, Bits<64>>,
    /// Each of these three takes `word`.
    pub restore: Signal<In, bool>,
    pub set_gap_wait: Signal<In, bool>,
    pub set_silence: Signal<In, bool>,
    pub word: Signal<In, Bits<32>>,
    /// In the clock after `header`: the packet is to be read.
    pub accept: Signal<Out, bool>,
    /// Each of these three pulses once.
    pub duplicate: Signal<Out, bool>,
    pub gap: Signal<Out, bool>,
    pub new_week: Signal<Out, bool>,
    /// A packet is missing, and may yet come.
    pub waiting: Signal<Out, bool>,
    /// No packet has been read for as long as `SILENCE`.
    pub silent: Signal<Out, bool>,
    /// Zero until a packet has been read.
    pub next_packet: Signal<Out, Bits<32>>,

    gap_timer: Timer,
    silence_timer: Timer,
    later: Signal<Local, bool>,
    early: Signal<Local, bool>,
    restarts: Signal<Local, bool>,
    /// The packet is read, though it does not follow the last one.
    jumps: Signal<Local, bool>,

    number: DFF<Bits<32>>,
    number_with_lag: DFF<Bits<32>>,
    time_low: DFF<Bits<32>>,
    deciding: DFF<bool>,
    position: DFF<Position>,
    successor: DFF<Bits<32>>,
    time_high: DFF<Bits<32>>,

    expected: DFF<Bits<32>>,
    last_time_low: DFF<Bits<32>>,
    last_time_high: DFF<Bits<32>>,
    last_early: DFF<Bits<32>>,
    missing: DFF<bool>,
    /// The wait for a missing packet is over, so the next one is read whatever lies between.
    given_up: DFF<bool>,
    /// `expected` is the host's word, and no packet has borne it out yet.
    unconfirmed: DFF<bool>,
    /// A packet has been read since reset. A core with no feed is not silent.
    started: DFF<bool>,
    accepted: DFF<bool>,
}

impl Logic for Numbering {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, number, number_with_lag, time_low, deciding, position, successor, time_high);
        dff_setup!(self, clock, expected, last_time_low, last_time_high, last_early, missing, given_up);
        dff_setup!(self, clock, unconfirmed, started, accepted);
        clock!(self, clock, gap_timer, silence_timer);

        if self.opening.val() {
            self.number.d.next = self.data.val().get_bits::<32>(0);
            self.number_with_lag.d.next =
                self.data.val().get_bits::<32>(0) + mdp::LONGEST_LAG.to_bits::<32>();
            self.time_low.d.next = self.data.val().get_bits::<32>(32);
        }
        self.deciding.d.next = self.header.val();
        self.successor.d.next = self.number.q.val() + 1;
        self.time_high.d.next = self.data.val().get_bits::<32>(0);
        self.position.d.next.old = self.number.q.val() < self.expected.q.val();
        self.position.d.next.due = self.number.q.val() == self.expected.q.val();
        self.position.d.next.far_back = self.number_with_lag.q.val() < self.expected.q.val();
        self.position.d.next.is_first = self.number.q.val().index() == mdp::FIRST_PACKET;
        self.position.d.next.awaited = self.number.q.val() == self.last_early.q.val();
        self.position.d.next.high_later = self.data.val().get_bits::<32>(0) > self.last_time_high.q.val();
        self.position.d.next.high_same = self.data.val().get_bits::<32>(0) == self.last_time_high.q.val();
        self.position.d.next.low_later = self.time_low.q.val() > self.last_time_low.q.val();
        self.position.d.next.low_same = self.time_low.q.val() == self.last_time_low.q.val();

        // A packet far back with the same time counts as later, for a relay that blanks the times.
        self.later.next = self.position.q.val().high_later
            || (self.position.q.val().high_same
                && (self.position.q.val().low_later
                    || (self.position.q.val().low_same && self.position.q.val().far_back)));
        self.early.next = !self.position.q.val().old && !self.position.q.val().due;
        self.restarts.next = self.position.q.val().old
            && self.position.q.val().is_first
            && (self.later.val() || self.silence_timer.expired.val());
        self.jumps.next = self.early.val() && (self.given_up.q.val() || !self.gap_timer.enabled.val());
        if self.position.q.val().old && !self.position.q.val().is_first {
            self.jumps.next = self.silence_timer.expired.val()
                || (self.later.val() && (self.position.q.val().far_back || self.unconfirmed.q.val()));
        }
        self.accept.next =
            self.deciding.q.val() && (self.position.q.val().due || self.restarts.val() || self.jumps.val());
        self.duplicate.next = self.deciding.q.val() && self.position.q.val().old && !self.accept.val();
        self.new_week.next = self.deciding.q.val() && self.restarts.val();
        self.gap.next = self.deciding.q.val() && self.jumps.val() && !self.given_up.q.val();

        self.accepted.d.next = self.accept.val();
        if self.missing.q.val() && self.gap_timer.expired.val() {
            self.gap.next = true;
            self.missing.d.next = false;
            self.given_up.d.next = true;
        }
        if self.deciding.q.val() && self.early.val() {
            self.last_early.d.next = self.number.q.val();
            self.missing.d.next = true;
        }
        if self.accept.val() {
            self.expected.d.next = self.successor.q.val();
            self.last_time_low.d.next = self.time_low.q.val();
            self.last_time_high.d.next = self.time_high.q.val();
            self.missing.d.next =
                self.missing.q.val() && self.position.q.val().due && !self.position.q.val().awaited;
            self.given_up.d.next = false;
            self.unconfirmed.d.next = false;
            self.started.d.next = true;
        }
        if self.restore.val() {
            self.expected.d.next = self.word.val();
            self.missing.d.next = false;
            self.given_up.d.next = false;
            self.unconfirmed.d.next = true;
        }
        if self.reset.val() {
            self.deciding.d.next = false;
            self.expected.d.next = mdp::FIRST_PACKET.to_bits();
            self.last_time_low.d.next = 0.into();
            self.last_time_high.d.next = 0.into();
            self.missing.d.next = false;
            self.given_up.d.next = false;
            self.unconfirmed.d.next = false;
            self.started.d.next = false;
        }

        self.gap_timer.reset.next = self.reset.val();
        self.gap_timer.set.next = self.set_gap_wait.val();
        self.gap_timer.word.next = self.word.val();
        self.gap_timer.restart.next = !self.missing.q.val() || self.accepted.q.val();
        self.waiting.next = self.missing.q.val();

        self.silence_timer.reset.next = self.reset.val();
        self.silence_timer.set.next = self.set_silence.val();
        self.silence_timer.word.next = self.word.val();
        self.silence_timer.restart.next =
            !self.started.q.val() || self.accepted.q.val() || self.restore.val();
        self.silent.next = self.silence_timer.expired.val();
        self.next_packet.next = 0.into();
        if self.started.q.val() {
            self.next_packet.next = self.expected.q.val();
        }
    }
}
