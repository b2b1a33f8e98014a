//! What becomes of each kind of message.

use crate::cable::*;
use crate::common::band;
use limitgate_abi::verdict;
use limitgate_abi::wire::reason;
use limitgate_driver::Card;
use limitgate_globex::encode::ilink::{cross, mass_quote};
use limitgate_sim::CableCard;
use std::time::Duration;

/// Sends the messages in one segment. Each gives its verdict if it was refused.
fn judged(card: &mut Card<CableCard>, place: u16, messages: &[Vec<u8>]) -> Vec<Option<usize>> {
    let got = Trader::new(card, place).send(card, &messages.concat());
    let (mut refusals, mut rest) =
        (verdicts(&records(card)).into_iter().filter(|&code| !passes(code)), &got[..]);
    let each = |sent: &Vec<u8>| {
        was_refused(sent, rest.split_off(..sent.len()).unwrap()).then(|| refusals.next().unwrap())
    };
    let found = messages.iter().map(each).collect();
    assert_eq!(refusals.next(), None);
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
fn every_order_has_a_record_with_the_cards_time_and_a_refusal_keeps_the_checksum() {
    let mut card = card();
    let mut trader = Trader::new(&mut card, 31);
    for (order, codes) in [
        (buy(150), &[verdict::ACCEPT][..]),
        (order_of(false, FUTURE, 2, 150, 98), &[verdict::ACCEPT, verdict::BELOW_LIMIT]),
    ] {
        let (sent, before) = (trader.segment(&order), card.clocks().unwrap());
        let got = pass(&mut card, std::slice::from_ref(&sent)).remove(0).bytes;
        assert_eq!(got[..54], sent[..54]);
        assert_eq!(was_refused(&order, &payload(&got).unwrap()), codes.len() == 2);
        assert!(codes.len() == 1 || got[54 + 116..54 + 120] == [0xff, 0x7f, 1, 0]);
        let [record] = &records(&mut card)[..] else { panic!("not one record") };
        assert_eq!((&record.bytes, record.header.session, record.header.at_boundary), (&order, 31, true));
        assert!((before..before + 80).contains(&record.clocks()));
        assert_eq!(Vec::from_iter(record.rulings.iter().map(|ruling| ruling.verdict as usize)), codes);
        assert_eq!(record.rulings[0].generation, card.status().unwrap().generation);
    }
}

#[test]
fn with_its_records_unread_it_refuses_orders_and_then_cuts_the_connection_and_loses_no_record() {
    let mut card = card();
    let (mut trader, mut other) = (Trader::new(&mut card, 0), Trader::new(&mut card, 1));
    let frames: Vec<_> = (0..420).map(|_| trader.segment(&buy(150).repeat(10))).collect();
    let got: Vec<_> = frames.chunks(1).flat_map(|frame| pass(&mut card, frame)).collect();
    let orders =
        got.iter().filter(|frame| frame.bytes[47] == 0x10).flat_map(|frame| frame.bytes[54..].chunks(128));
    let are_refused: Vec<_> = orders.map(|order| was_refused(&buy(150), order)).collect();
    assert_eq!(other.send(&mut card, &cancel()), cancel());
    assert!(card.connection(0).unwrap().is_cut && !card.connection(1).unwrap().is_cut);

    let codes = verdicts(&records(&mut card));
    assert_eq!(Vec::from_iter(codes.iter().map(|&code| code == reason::UNREAD_RECORDS)), are_refused);
    assert!(are_refused.is_sorted() && !are_refused[2000] && are_refused[3000]);
    assert_eq!(other.ask(&mut card, &buy(150)), verdict::ACCEPT);
}

#[test]
fn each_entry_of_a_mass_quote_is_judged_and_a_cancel_behind_it_arrives() {
    let mut card = card();
    let sides = |bid: i64, offer: i64| [Some((on_wire(bid), 5)), Some((on_wire(offer), 6))];
    let entries = [
        (FUTURE, sides(150, 151)),
        (FUTURE, sides(99, 151)),
        (5, sides(150, 151)),
        (FUTURE, [None, Some((on_wire(201), 1))]),
        (FUTURE, [Some((on_wire(1), 0)), Some((on_wire(1), 0))]),
        (FUTURE, [Some((on_wire(150), 0)), Some((on_wire(201), 1))]),
    ];
    let quote = mass_quote(1, &entries);
    let got = Trader::new(&mut card, 0).send(&mut card, &[quote.clone(), cancel()].concat());
    let (mut expected, entry) = (quote.clone(), |place: usize| quote.len() - 38 * (entries.len() - place));
    for place in 1..4 {
        (expected[entry(place) + 27], expected[entry(place) + 31]) = (0x7f, 0x7f);
    }
    expected[entry(5) + 24..entry(5) + 32].fill(0);
    assert_eq!(got, [expected, cancel()].concat());
    use verdict::*;
    assert_eq!(
        verdicts(&records(&mut card)),
        [ACCEPT, BELOW_LIMIT, UNKNOWN_SYMBOL, ABOVE_LIMIT, ABOVE_LIMIT]
    );
}

#[test]
fn a_cross_passes_only_within_both_limits() {
    let mut card = card();
    let mut trader = Trader::new(&mut card, 0);
    for (price, code) in [(100, verdict::ACCEPT), (99, verdict::BELOW_LIMIT), (201, verdict::ABOVE_LIMIT)] {
        let sent = cross(FUTURE, on_wire(price), 3, ["a", "b"]);
        let changed = trader.send(&mut card, &sent).into_iter().zip(&sent).filter(|(got, sent)| got != *sent);
        assert_eq!(
            Vec::from_iter(changed.map(|(got, _)| got)),
            if passes(code) { &[][..] } else { &[0x7f; 2] }
        );
        assert_eq!(verdicts(&records(&mut card)), [code; 2]);
    }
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
fn an_order_that_is_begun_and_then_resent_whole_with_another_beginning_keeps_the_first() {
    let mut card = card();
    let (firm, mut start) = (Connection::new(0).open(&mut card), 0);
    for (order, is_bad) in [(buy(150), false), (buy(999), true)] {
        for sent in 1..order.len() {
            let mut other = order.clone();
            other[..sent].iter_mut().for_each(|byte| *byte ^= 0x55);
            let got = pass(&mut card, &[firm.segment(start, &order[..sent]), firm.segment(start, &other)]);
            let whole = payload(&got[1].bytes).unwrap_or_else(|| panic!("a bad checksum after {sent} bytes"));
            assert_eq!(was_refused(&order, &whole), is_bad, "after {sent} bytes");
            start += order.len();
        }
    }
}

#[test]
fn a_segment_as_long_as_the_order_that_it_begins_keeps_its_old_bytes_and_a_right_checksum() {
    let mut card = card();
    let (firm, mut start) = (Connection::new(0).open(&mut card), 0);
    let (first, second) = (buy(150), buy(160));
    for old in 1..first.len() {
        let (begun, rest) = second.split_at(second.len() - old);
        let (overlap, end) = (start + first.len() - old, start + first.len() + second.len());
        let frames = [
            firm.segment(start, &first),
            firm.segment(overlap, &[&vec![0x55; old], begun].concat()),
            firm.segment(end - old, rest),
        ];
        let got = pass(&mut card, &frames);
        let expected = [&first[first.len() - old..], begun].concat();
        assert_eq!(payload(&got[1].bytes), Some(expected), "with {old} old bytes");
        start = end;
    }
}

#[test]
fn a_message_that_cannot_be_judged_loses_its_schema_and_a_cancel_behind_it_arrives() {
    let mut card = card();
    let mut trader = Trader::new(&mut card, 0);
    for mut unknown in [message(999, 123), message(514, 100), message(516, 20)] {
        let got = trader.send(&mut card, &[unknown.clone(), cancel()].concat());
        unknown[9] = 0xff;
        assert_eq!(got, [unknown, cancel()].concat());
    }
}
