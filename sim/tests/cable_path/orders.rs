//! What becomes of each kind of message.

use crate::cable::*;
use crate::common::band;
use limitgate_abi::verdict;
use limitgate_driver::Card;
use limitgate_sim::CableCard;
use std::time::Duration;

/// Sends the messages in one segment of a new connection. Each gives its verdict if it was refused.
fn judged(card: &mut Card<CableCard>, port: u16, messages: &[Vec<u8>]) -> Vec<Option<usize>> {
    let firm = Connection { port, ..Connection::new(0) }.open(card);
    let got = payload(&pass(card, &[firm.segment(0, &messages.concat())])[0].bytes).unwrap();
    let (mut records, mut rest) = (Vec::new(), &got[..]);
    card.refusals(usize::MAX, &mut records).unwrap();
    let mut verdicts = records.iter().map(|record| record.verdict as usize);
    let each = |sent: &Vec<u8>| {
        was_refused(sent, rest.split_off(..sent.len()).unwrap()).then(|| verdicts.next().unwrap())
    };
    let found = messages.iter().map(each).collect();
    assert_eq!(verdicts.next(), None);
    found
}

#[test]
fn each_order_of_a_segment_gets_its_own_verdict() {
    let (below, above) = (Some(verdict::BELOW_LIMIT), Some(verdict::ABOVE_LIMIT));
    let (messages, expected): (Vec<_>, Vec<_>) = [
        (buy(100), None),
        (buy(99), below),
        (buy(200), None),
        (buy(201), above),
        (cancel(), None),
        (order_of(true, FUTURE, 2, 99, NO_PRICE), below),
        (order_of(true, FUTURE, 2, 150, 0), None),
        (order_of(false, FUTURE, 2, 150, 99), below),
        (order_of(true, FUTURE, 1, NO_PRICE, 201), above),
        (order_of(false, FUTURE, 1, 150, 99), below),
        (order_of(false, FUTURE, 1, NO_PRICE, NO_PRICE), None),
        (order_of(false, 5, 1, 150, NO_PRICE), Some(verdict::UNKNOWN_SYMBOL)),
        (order_of(false, FUTURE, 8, 150, NO_PRICE), Some(verdict::MALFORMED)),
    ]
    .into_iter()
    .unzip();
    assert_eq!(judged(&mut card(), 1, &messages), expected);
}

#[test]
fn cancels_pass_when_the_card_is_killed_or_stale() {
    let (mut card, messages) = (card(), [buy(150), cancel(), message(506, 14)]);
    card.kill().unwrap();
    assert_eq!(judged(&mut card, 1, &messages), [Some(verdict::KILLED), None, None]);
    card.release().and_then(|()| card.lease(Duration::ZERO)).unwrap();
    assert_eq!(judged(&mut card, 2, &messages), [Some(verdict::STALE), None, None]);
}

#[test]
fn a_refusal_has_a_record_and_keeps_the_checksum() {
    let (mut card, mut order, mut records) = (card(), order_of(false, FUTURE, 2, 99, 98), Vec::new());
    order[20..24].copy_from_slice(&3u32.to_le_bytes());
    order[29..33].copy_from_slice(&41u32.to_le_bytes());
    order[53..73].copy_from_slice(b"abcdefghijklmnopqrst");
    let sent = Connection::new(2).open(&mut card).segment(0, &order);
    let got = &pass(&mut card, std::slice::from_ref(&sent))[0].bytes;
    assert!(got[..54] == sent[..54] && was_refused(&order, &payload(got).unwrap()));
    card.refusals(9, &mut records).unwrap();
    let [record] = records[..] else { panic!("{records:?}") };
    assert_eq!(
        [record.price, record.stop, record.qty, record.security, record.number, record.session, record.side],
        [99, 98, 3, 77, 41, 2, 2]
    );
    let id = [record.id_start, record.id_middle, record.id_end].map(u64::to_le_bytes).concat();
    assert_eq!((&id[..20], record.generation), (&order[53..73], card.status().unwrap().generation));
}

#[test]
fn refusals_past_the_queue_are_still_refused_and_are_counted() {
    let (mut card, mut records) = (card(), Vec::new());
    let firm = Connection::new(0).open(&mut card);
    let frames: Vec<_> = (0..130).map(|index| firm.segment(128 * index, &buy(index as i64 - 200))).collect();
    let got = pass(&mut card, &frames);
    assert!(
        got.iter().zip(-200..).all(|(got, price)| was_refused(&buy(price), &payload(&got.bytes).unwrap()))
    );
    card.refusals(usize::MAX, &mut records).unwrap();
    assert_eq!(
        records.iter().map(|record| record.price as i64).collect::<Vec<_>>(),
        (-200..-73).collect::<Vec<_>>()
    );
    assert_eq!((got.len(), tallies(&mut card)), (130, vec![("REFUSED", 130), ("UNRECORDED", 3)]));
}

#[test]
fn a_retransmission_is_as_the_first_sending_though_the_limits_have_moved() {
    let mut card = card();
    let frame = Connection::new(0).open(&mut card).segment(0, &[buy(150), buy(250)].concat());
    let first = pass(&mut card, std::slice::from_ref(&frame)).remove(0).bytes;
    card.load(&[(1, band(200, 300))]).unwrap();
    assert!(first != frame && pass(&mut card, &[frame])[0].bytes == first);
    assert_eq!(tallies(&mut card), [("REFUSED", 1), ("RESENT", 1)]);
}

#[test]
fn other_bytes_under_an_old_sequence_number_never_reach_the_exchange() {
    let mut card = card();
    let firm = Connection::new(0).open(&mut card);
    let got = pass(&mut card, &[firm.segment(0, &buy(150)), firm.segment(0, &buy(999))]);
    assert_eq!(payload(&got[1].bytes), Some(buy(150)));
}

#[test]
fn a_segment_with_a_message_that_cannot_be_judged_is_dropped() {
    let (mut no_marker, mut short) = (cancel(), message(514, 100));
    (no_marker[2], short[28]) = (0, 1);
    for bad in [message(517, 123), message(544, 74), no_marker, short, vec![0; 40]] {
        for before in [vec![], buy(150)] {
            let mut card = card();
            let firm = Connection::new(0).open(&mut card);
            let got = pass(
                &mut card,
                &[firm.segment(0, &[before, bad.clone()].concat()), firm.segment(0, &cancel())],
            );
            assert_eq!(got.iter().map(|frame| payload(&frame.bytes)).collect::<Vec<_>>(), [Some(cancel())]);
            assert_eq!(tallies(&mut card), [("UNSUPPORTED", 1)]);
        }
    }
}
