//! Makes one sequence of a channel's A and B feeds, and finds what both have lost.
//!
//! The rules are those of `hdl/src/mdp/numbering.rs`. The hardware drops a packet that comes early,
//! and relies on the other feed's copy; here it is kept until its turn.

use super::framing::Header;
use limitgate_abi::mdp::{FIRST_PACKET, LONGEST_LAG};
use std::collections::BTreeMap;
use std::time::Duration;

/// How long a packet that one feed has lost may take to come on the other.
pub const GAP_WAIT: Duration = Duration::from_millis(10);
/// An idle feed sends a heartbeat every 30 seconds. A live one is silent once it has missed one.
pub const SILENCE: Duration = Duration::from_secs(32);
/// A capture may have been filtered, so it must miss two.
const CAPTURE_SILENCE: Duration = Duration::from_secs(65);
/// How long a packet may take to come once a snapshot has taken account of it.
const SNAPSHOT_LEAD: Duration = Duration::from_millis(50);
/// The most packets that wait behind a missing one.
const MOST_HELD: usize = 16_384;

#[derive(Debug, PartialEq)]
pub enum Sequenced<'a> {
    /// The next packet to read.
    Packet { number: u32, bytes: &'a [u8] },
    /// Packets before the one with this number are lost, or were numbered wrongly.
    Gap { resumes_at: u32 },
    /// The numbers have begun again at 1, so nothing of the week has been missed.
    NewWeek,
}

/// Times are nanoseconds on any one clock.
#[derive(Default)]
pub struct Sequencer {
    /// `None` before the first packet, which may have any number.
    expected: Option<u32>,
    /// The sending time of the last packet that was read.
    last_sent: u64,
    /// When the last packet was read, or the feed was joined.
    last_read: Option<i64>,
    /// Packets that came early, each with the time since which those before it are known to have been sent.
    held: BTreeMap<u32, (i64, Box<[u8]>)>,
    is_silent: bool,
    /// `expected` was given by a user, and no packet has borne it out yet.
    is_unconfirmed: bool,
    /// The last packet that has been read or given up, or that came before the feed was joined.
    accounted_for: Option<u32>,
    /// A later packet that a snapshot has taken account of, and when that snapshot came.
    awaited: Option<(u32, i64)>,
    /// That packet is overdue.
    is_trailing: bool,
    /// How many times as fast as real time the clock runs. `None` for a capture.
    speed: Option<u32>,
}

impl Sequencer {
    /// For a feed that has just been joined, which is silent unless a packet comes. The waits are in
    /// real time, on a clock that runs `speed` times as fast.
    pub fn joined(now: i64, speed: u32) -> Self {
        Self { last_read: Some(now), speed: Some(speed), ..Self::default() }
    }

    /// The number of the packet that is due, once one has been read.
    pub fn expected(&self) -> Option<u32> {
        self.expected
    }

    #[inline]
    fn after(&self, time: i64, wait: Duration) -> i64 {
        time.saturating_add(wait.as_nanos() as i64 * i64::from(self.speed.unwrap_or(1).max(1)))
    }

    /// A packet is missing, and may yet come.
    #[inline]
    pub fn is_waiting(&self) -> bool {
        !self.held.is_empty()
    }

    /// Nothing has been read for [`SILENCE`], or a snapshot has shown packets that have not come.
    #[inline]
    pub fn is_silent(&self) -> bool {
        self.is_silent || self.is_trailing
    }

    /// When [`expire`](Self::expire) next has something to do.
    #[inline]
    pub fn deadline(&self) -> Option<i64> {
        match self.held.first_key_value() {
            Some((_, &(arrived, _))) => Some(self.after(arrived, GAP_WAIT)),
            None => [self.silent_at(), self.trailing_at()].into_iter().flatten().min(),
        }
    }

    #[inline]
    fn silent_at(&self) -> Option<i64> {
        let silence = if self.speed.is_some() { SILENCE } else { CAPTURE_SILENCE };
        self.last_read.filter(|_| !self.is_silent).map(|time| self.after(time, silence))
    }

    #[inline]
    fn trailing_at(&self) -> Option<i64> {
        self.awaited.filter(|_| !self.is_trailing).map(|(_, since)| self.after(since, SNAPSHOT_LEAD))
    }

    /// Gives up a missing packet whose time is over, or finds that the feed is silent.
    pub fn expire(&mut self, now: i64, out: &mut impl FnMut(Sequenced)) {
        while self.is_waiting() && self.deadline().is_some_and(|deadline| deadline <= now) {
            self.skip_gap(now, out);
        }
        if !self.is_waiting() {
            self.is_silent |= self.silent_at().is_some_and(|time| time <= now);
            self.is_trailing |= self.trailing_at().is_some_and(|time| time <= now);
        }
    }

    /// Takes a live snapshot's word that the packets up to `number` have been sent.
    pub fn expect_packet(&mut self, now: i64, number: u32) {
        if number > *self.accounted_for.get_or_insert(number) {
            self.awaited.get_or_insert((number, now));
        }
    }

    /// The packets up to `number` are known to be lost, so none of them is waited for.
    pub fn give_up_to(&mut self, number: u32) {
        (self.accounted_for, self.awaited, self.is_trailing) = (Some(number), None, false);
    }

    /// Whether the packet is only the other feed's copy of one that has been read.
    pub fn has_read(&self, header: Header) -> bool {
        !self.is_silent
            && header.sent <= self.last_sent
            && self.expected.is_some_and(|expected| header.number < expected)
    }

    /// Gives up every missing packet, as when a capture ends.
    pub fn flush(&mut self, now: i64, out: &mut impl FnMut(Sequenced)) {
        while self.is_waiting() {
            self.skip_gap(now, out);
        }
    }

    /// Takes a user's word that all is well, and perhaps for the number of the next packet. Only a packet
    /// ends the silence of a live feed.
    pub fn restore(&mut self, now: i64, next: Option<u32>) {
        if self.speed.is_none() {
            (self.is_silent, self.last_read) = (false, self.last_read.map(|_| now));
        }
        if next.is_some() {
            (self.expected, self.is_unconfirmed) = (next, true);
            self.held.clear();
        }
    }

    /// Whether [`push`](Self::push) would do nothing with the packet, since its number has been passed.
    #[inline]
    pub fn is_copy(&self, header: Header) -> bool {
        self.expected
            .is_some_and(|expected| header.number < expected && !self.is_renumbered(header, expected))
    }

    /// Takes a packet if it is the one that is due and none waits behind it. The caller then reads it,
    /// and otherwise gives it to [`push`](Self::push).
    #[inline]
    pub fn take_if_next(&mut self, now: i64, header: Header) -> bool {
        let is_next = self.expected == Some(header.number) && self.held.is_empty();
        if is_next {
            self.read(now, header, &[], &mut |_| {});
        }
        is_next
    }

    pub fn push(&mut self, now: i64, header: Header, bytes: &[u8], out: &mut impl FnMut(Sequenced)) {
        let expected = self.expected.unwrap_or(header.number);
        if header.number > expected {
            let missed_since = self.held.range(header.number..).next().map_or(now, |(_, &(since, _))| since);
            self.held.entry(header.number).or_insert_with(|| (missed_since, bytes.into()));
            if self.held.len() > MOST_HELD {
                self.skip_gap(now, out);
            }
            return;
        }
        if header.number < expected {
            if self.is_copy(header) {
                return;
            }
            self.held.clear();
            self.give_up_to(header.number);
            let is_first = header.number as usize == FIRST_PACKET;
            out(if is_first { Sequenced::NewWeek } else { Sequenced::Gap { resumes_at: header.number } });
        }
        self.read(now, header, bytes, out);
        self.read_held(now, out);
    }

    /// Whether a packet with an old number is new all the same, and not the other feed's copy.
    #[inline]
    fn is_renumbered(&self, header: Header, expected: u32) -> bool {
        let is_far_back = header.number.wrapping_add(LONGEST_LAG as u32) < expected;
        // A packet far back with the same time counts as later, for a relay that blanks the times.
        let is_later = header.sent > self.last_sent || (header.sent == self.last_sent && is_far_back);
        self.is_silent
            || (is_later && (is_far_back || self.is_unconfirmed || header.number as usize == FIRST_PACKET))
    }

    fn read(&mut self, now: i64, header: Header, bytes: &[u8], out: &mut impl FnMut(Sequenced)) {
        (self.expected, self.last_sent, self.last_read) =
            (Some(header.number.wrapping_add(1)), header.sent, Some(now));
        (self.is_silent, self.is_unconfirmed, self.accounted_for) = (false, false, Some(header.number));
        if self.awaited.is_some_and(|(number, _)| number <= header.number) {
            self.give_up_to(header.number);
        }
        out(Sequenced::Packet { number: header.number, bytes });
    }

    fn read_held(&mut self, now: i64, out: &mut impl FnMut(Sequenced)) {
        while let Some(next) = self.held.first_entry().filter(|next| Some(*next.key()) == self.expected) {
            let (_, bytes) = next.remove();
            Header::of(&bytes).into_iter().for_each(|header| self.read(now, header, &bytes, out));
        }
    }

    fn skip_gap(&mut self, now: i64, out: &mut impl FnMut(Sequenced)) {
        if let Some((&resumes_at, _)) = self.held.first_key_value() {
            out(Sequenced::Gap { resumes_at });
            self.expected = Some(resumes_at);
            self.read_held(now, out);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::mdp::packet;

    const MILLISECOND: i64 = 1_000_000;

    /// Each arrival is a time in milliseconds, a number and a sending time.
    fn run(sequencer: &mut Sequencer, arrivals: &[(i64, u32, u64)]) -> String {
        let mut seen = Vec::new();
        let out = &mut |step: Sequenced| {
            seen.push(match step {
                Sequenced::Packet { number, .. } => number.to_string(),
                Sequenced::Gap { .. } => "gap".into(),
                Sequenced::NewWeek => "week".into(),
            })
        };
        for &(time, number, sent) in arrivals {
            sequencer.expire(time * MILLISECOND, out);
            sequencer.push(time * MILLISECOND, Header { number, sent }, &packet(number, sent, &[]), out);
        }
        seen.join(" ")
    }

    #[test]
    fn a_packet_that_is_late_on_the_other_feed_is_no_gap_until_the_wait_is_over() {
        assert_eq!(run(&mut Sequencer::default(), &[(0, 7, 1), (1, 9, 3), (10, 8, 2), (10, 9, 3)]), "7 8 9");
        assert_eq!(
            run(&mut Sequencer::default(), &[(0, 7, 1), (1, 9, 3), (11, 8, 2), (11, 10, 4)]),
            "7 gap 9 10"
        );
    }

    #[test]
    fn a_packet_that_fills_part_of_a_gap_does_not_lengthen_the_wait() {
        let arrivals = [(0, 7, 1), (1, 10, 4), (9, 9, 3), (11, 11, 5)];
        assert_eq!(run(&mut Sequencer::default(), &arrivals), "7 gap 9 10 11");
    }

    #[test]
    fn packet_1_begins_a_week_only_if_it_is_newer() {
        assert_eq!(
            run(&mut Sequencer::default(), &[(0, 40, 1), (1, 1, 2), (1, 2, 3), (1, 1, 2), (1, 3, 4)]),
            "40 week 1 2 3"
        );
        assert_eq!(run(&mut Sequencer::default(), &[(0, 9000, 1), (1, 2, 3), (1, 3, 4)]), "9000 gap 2 3");
    }

    #[test]
    fn a_restore_with_too_high_a_number_is_a_gap_and_silences_nothing() {
        let mut sequencer = Sequencer::default();
        run(&mut sequencer, &[(0, 7, 1)]);
        sequencer.restore(0, Some(20));
        assert_eq!(run(&mut sequencer, &[(1, 7, 1), (1, 8, 2), (1, 9, 3)]), "gap 8 9");
    }

    #[test]
    fn silence_lasts_from_the_first_missed_heartbeat_to_the_next_packet_or_in_a_capture_from_the_second() {
        for (mut sequencer, silent_at) in [(Sequencer::joined(0, 1), 32_000), (Sequencer::default(), 65_000)]
        {
            run(&mut sequencer, &[(0, 7, 1)]);
            for (time, is_silent) in [(silent_at - 1, false), (silent_at, true)] {
                sequencer.expire(time * MILLISECOND, &mut |step| panic!("{step:?}"));
                assert_eq!(sequencer.is_silent(), is_silent);
            }
            assert_eq!((run(&mut sequencer, &[(90_000, 8, 2)]), sequencer.is_silent()), ("8".into(), false));
        }
    }

    #[test]
    fn a_feed_that_a_snapshot_has_overtaken_is_silent_until_it_catches_up() {
        let mut sequencer = Sequencer::joined(0, 1);
        run(&mut sequencer, &[(0, 7, 1)]);
        sequencer.expect_packet(0, 10);
        for (time, number, is_silent) in [(49, 8, false), (50, 9, true), (51, 10, false)] {
            run(&mut sequencer, &[(time, number, number.into())]);
            assert_eq!(sequencer.is_silent(), is_silent, "at {time}");
        }
    }
}
