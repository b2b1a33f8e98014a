//! Which frames pass, which are dropped, and which are tapped.

use crate::cable::*;
use crate::common::reports;
use limitgate_driver::{Card, Error, Flows, OrderNetwork, Session};
use limitgate_sim::Simulator;

#[test]
fn other_traffic_passes_untouched_both_ways() {
    let (mut card, mut arp, mut igmp) = (card(), vec![0xff; 60], datagram(EXCHANGE, 9000, &[1; 18]));
    (arp[12], arp[13], igmp[23], igmp[14]) = (8, 6, 2, 0x46);
    let elsewhere = |to| Connection { to, ..Connection::new(0) }.segment(0, &buy(99));
    let plain =
        [arp, igmp, datagram(FEED, 14310, &[7; 8000]), elsewhere((EXCHANGE, 22)), elsewhere((FEED, 9000))];
    for frame in (0..3).flat_map(|tags| plain.clone().map(|frame| tagged(frame, tags))) {
        card.bus().inbound.send(&frame);
        card.bus().inbound.send_bad(&frame);
        card.bus().outbound.send(&frame);
        card.bus().outbound.send_bad(&frame);
        for got in [pass(&mut card, &[]), std::mem::take(&mut card.bus().inbound.departed)] {
            let got: Vec<_> = got.iter().map(|frame| (&frame.bytes, frame.is_bad)).collect();
            assert_eq!(got, [(&frame, false), (&frame, true)]);
        }
    }
    assert_eq!(tallies(&mut card), []);
}

#[test]
fn what_cannot_be_judged_is_dropped_and_counted() {
    let firm = Connection::new(0);
    let changed = |at: usize, byte: u8| {
        let mut frame = firm.segment(0, &buy(150));
        frame[at] = byte;
        frame
    };
    for (frame, tally) in [
        (Connection { to: ([198, 51, 100, 9], 9099), ..firm }.syn(), "UNLISTED"),
        (changed(29, 11), "UNLISTED"),
        (Connection::new(1).segment(0, &cancel()), "MIDWAY"),
        (Connection { port: 7, ..firm }.segment(0, &cancel()), "MIDWAY"),
        (firm.segment(1, &cancel()), "OUT_OF_ORDER"),
        (changed(20, 0x20), "UNREADABLE"),
        (changed(21, 3), "UNREADABLE"),
        (changed(14, 0x46), "UNREADABLE"),
        (changed(47, 0x30), "UNREADABLE"),
        (changed(47, 0x02), "UNREADABLE"),
        (Connection { tags: 3, ..firm }.segment(0, &cancel()), "UNREADABLE"),
    ] {
        let mut card = card();
        firm.open(&mut card);
        let good = firm.segment(0, &cancel());
        let got: Vec<_> =
            pass(&mut card, &[frame, good.clone()]).into_iter().map(|frame| frame.bytes).collect();
        assert_eq!((got, tallies(&mut card)), (vec![good], vec![(tally, 1)]));
    }
}

#[test]
fn a_sender_that_runs_too_far_ahead_waits_for_the_exchange() {
    let mut card = card();
    let firm = Connection::new(0).open(&mut card);
    card.bus().inbound.send(&firm.receipt(0));
    let frames: Vec<_> = (0..49).map(|index| firm.segment(128 * index, &buy(150))).collect();
    assert_eq!((pass(&mut card, &frames).len(), tallies(&mut card)), (48, vec![("NO_ROOM", 1)]));
    card.bus().inbound.send(&firm.receipt(128));
    card.bus().drain();
    assert_eq!(pass(&mut card, &frames[48..]).len(), 1);
}

#[test]
fn a_connection_outlives_the_host_but_not_a_reset() {
    let mut card = card();
    let firm = Connection::new(1).open(&mut card);
    card.clear().and_then(|()| card.list(&flows())).unwrap();
    assert_eq!(card.connections().unwrap(), [None, Some(40_000), None, None]);
    assert_eq!(pass(&mut card, &[firm.segment(0, &cancel())]).len(), 1);
    card.bus().reset();
    let to_anywhere = Connection { to: (FEED, 22), ..firm }.syn();
    assert_eq!(pass(&mut card, &[firm.segment(100, &cancel()), to_anywhere]), []);
    card.list(&flows()).unwrap();
    assert_eq!(pass(&mut card, &[firm.segment(100, &cancel())]), []);
    assert_eq!(tallies(&mut card), [("UNLISTED", 2), ("MIDWAY", 1)]);
}

/// A packet whose one entry makes this the future's best offer, and ends the event.
fn offer(sequence: u32, price: i64, padding: usize) -> Vec<u8> {
    let entry =
        [&price.to_le_bytes()[..], &[5, 0, 0, 0], &FUTURE.to_le_bytes(), &[0; 8], &[1, 1, b'1'], &[0; 5]];
    let groups = [&[32, 0, 1][..], &entry.concat(), &[24, 0, 0, 0, 0, 0, 0, 0], &vec![0; padding]].concat();
    let header = [21 + groups.len() as u16, 11, 46, 1, 9].map(u16::to_le_bytes).concat();
    [&sequence.to_le_bytes()[..], &[0; 8], &header, &[0; 8], &[0x84, 0, 0], &groups].concat()
}

#[test]
fn the_listed_feed_makes_and_ends_a_lock_unless_its_frame_is_bad() {
    let (mut card, mut sequence) = (card(), 1);
    card.restore(sequence).unwrap();
    for (tags, padding) in (0..3).flat_map(|tags| (0..8).map(move |padding| (tags, padding))) {
        for (price, is_locked) in [(100, true), (101, false)] {
            let frame = |port| tagged(datagram(FEED, port, &offer(sequence, price, padding)), tags);
            card.bus().inbound.send(&frame(14311));
            card.bus().inbound.send_bad(&frame(14310));
            card.bus().run(300);
            assert_eq!(reports(&mut card), []);
            card.bus().inbound.send(&frame(14310));
            card.bus().run(300);
            assert_eq!(reports(&mut card), [(1, true, is_locked)], "{tags} tags, {padding} more bytes");
            sequence += 1;
        }
    }
    assert!(!card.status().unwrap().locks_unknown);
}

#[test]
fn a_list_that_the_card_cannot_hold_is_refused() {
    let list = |sessions: &[&str]| {
        let sessions: Vec<Session> = sessions.iter().map(|text| text.parse().unwrap()).collect();
        Flows::new(sessions.clone(), vec![], OrderNetwork::around(&sessions))
    };
    assert!(list(&["192.0.2.1=192.0.2.2:9"; 5]).unwrap_err().contains("4 sessions"));
    assert!(list(&["192.0.2.1=192.0.2.2:9", "192.0.2.1:5=192.0.2.2:9"]).unwrap_err().contains("told apart"));
    let flows = list(&["192.0.2.1:4=192.0.2.2:9", "192.0.2.1:5=192.0.2.2:9"]).unwrap();
    assert!(matches!(Card::open(Simulator::default()).unwrap().list(&flows), Err(Error::NoWirePath)));
    for text in ["192.0.2.0", "192.0.2.0/33", "192.0.2.0/24:9-8", "192.0.2.0/24:"] {
        assert!(text.parse::<OrderNetwork>().is_err(), "{text}");
    }
}
