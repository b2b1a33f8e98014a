//! The card's own numbering of the feed: the weekly restart, a wrong restore, a late copy and silence.

use super::Pair;
use super::encode::*;
use limitgate::Side;
use limitgate_globex::mdp::{Phase, Scope, Update};
use limitgate_globex::{Code, encode};
use std::time::Duration;

/// A packet, sent at `time`, that offers security 7 at its lower limit or above it.
fn offer(number: u32, time: u64, is_locked: bool) -> Vec<u8> {
    encode::mdp::packet(
        number,
        time,
        &[grouped(46, [0, 0], &[best(7, true, Some(if is_locked { 100 } else { 150 }))])],
    )
}

impl Pair {
    /// Sends the packets to the card alone, lets time pass, and returns whether it doubts its feed.
    fn doubts_after(&mut self, packets: &[Vec<u8>], microseconds: u64) -> bool {
        self.bus.send(&[], packets);
        let clocks = u64::from(self.card.card().identity().clock_khz) * microseconds / 1000;
        self.bus.0.borrow_mut().run(clocks);
        self.card.card().status().unwrap().locks_unknown
    }

    fn last_lock(&mut self) -> Option<bool> {
        let mut reports = Vec::new();
        self.card.card().reports(&mut reports).unwrap();
        reports.last().map(|report| report.locked)
    }
}

#[test]
fn the_weeks_first_packet_starts_the_numbers_again_and_its_late_copy_does_not() {
    for last in [3, 5_000_000] {
        let mut pair = Pair::new([7]);
        pair.restore(last);
        pair.feed(&[offer(last, 10, false), offer(1, 20, true)]).unwrap();
        assert!(pair.locked(7, Side::Sell));
        pair.feed(&[offer(2, 30, false), offer(1, 20, true)]).unwrap();
        assert!(!pair.locked(7, Side::Sell));
    }
}

#[test]
fn a_restore_with_too_high_a_number_is_a_gap_and_the_feed_is_still_read() {
    for wrong in [12, 9_000_000] {
        let mut pair = Pair::new([7]);
        pair.restore(wrong);
        assert!(pair.feed(&[offer(10, 10, false)]).is_none());
        assert!(pair.doubts_after(&[offer(11, 20, true)], 0));
        assert_eq!(pair.last_lock(), Some(true));
    }
}

#[test]
fn a_packet_lost_on_one_feed_is_waited_for_on_the_other() {
    let mut pair = Pair::new([7]);
    pair.card.card().time_feed(Duration::from_micros(200), Duration::ZERO).unwrap();
    assert!(!pair.doubts_after(&[offer(1, 1, false), offer(3, 3, true)], 100));
    assert!(!pair.doubts_after(&[offer(1, 1, false), offer(2, 2, false), offer(3, 3, true)], 500));
    assert_eq!(pair.last_lock(), Some(true));
    assert!(!pair.doubts_after(&[offer(5, 5, false)], 100));
    assert!(pair.doubts_after(&[], 200));
}

#[test]
fn a_silent_feed_is_in_doubt_until_it_goes_on_where_it_stopped() {
    let mut pair = Pair::new([7]);
    pair.card.card().time_feed(Duration::ZERO, Duration::from_micros(500)).unwrap();
    assert!(!pair.doubts_after(&[offer(1, 1, false)], 400));
    assert!(!pair.doubts_after(&[offer(2, 2, false)], 400));
    assert!(pair.doubts_after(&[], 200));
    assert!(!pair.doubts_after(&[offer(3, 3, false)], 0));
}

#[test]
fn a_status_notice_carries_the_group_and_the_asset() {
    let scope = Scope::Group { group: Code::new(b"RY").unwrap(), asset: Code::new(b"M2K").unwrap() };
    let decoded = Pair::new([7]).feed(&[packet(1, &[encode::mdp::status(scope, 2)])]);
    assert_eq!(decoded.unwrap(), [Update::Status { scope, phase: Phase::In(limitgate::State::Halted) }]);
}
