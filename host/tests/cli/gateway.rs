//! What the gateway does with each kind of message.

use crate::rig::*;
use crate::server::{Server, eventually};
use crate::*;
use limitgate::Side;
use limitgate_globex::WirePrice;
use limitgate_globex::encode::ilink::{cancel, frame, mass_quote, new_order as order};
use limitgate_globex::ilink::layout::{self, business_reject, header, new_order, order_reject, response};
use limitgate_globex::ilink::quotes::MassQuote;
use limitgate_globex::ilink::reject::refused_entries;
use limitgate_rehearsal::{Answer, FUTURE, PUT, Recovery, Trader, on_wire};

const UNDER: &str = "limitgate below_limit: ESM5 at 4649 is under its lower limit of 4650";

fn mantissa(points: i64) -> i64 {
    WirePrice::mantissa(Some(on_wire(points)))
}

fn replace(of: u64, points: i64, id: &str) -> Vec<u8> {
    let mut replace = frame(515, &[&buy(points, id)[12..12 + 69], &[0; 64]].concat());
    layout::replace::ORDER_ID.set(&mut replace, of);
    layout::replace::ORD_TYPE.set(&mut replace, b'2');
    replace
}

fn cancel_of(of: u64, id: &str) -> Vec<u8> {
    let mut frame = cancel(FUTURE, id);
    layout::cancel::ORDER_ID.set(&mut frame, of);
    frame
}

fn answer(trader: &mut Trader, frame: Vec<u8>) -> Answer {
    trader.send(frame).unwrap();
    trader.answer().unwrap()
}

#[test]
fn a_refused_order_never_reaches_the_exchange_and_its_reject_names_the_limit() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "");
    let mut trader = server.trader(0, 7);
    let resting = answer(&mut trader, buy(4650, "a")).order();
    let reject = answer(&mut trader, buy(4649, "b"));
    assert_eq!(
        (reject.id(), reject.text(), order_reject::ORD_REJ_REASON.get(&reject.0)),
        ("b".into(), UNDER.into(), 2137)
    );
    let reject = answer(&mut trader, replace(resting, 4649, "c"));
    assert_eq!((header::TEMPLATE.get(&reject.0), reject.text()), (536, UNDER.into()));
    assert_eq!(outcome(&mut trader, replace(resting, 4700, "d")), "replaced");
    let unknown = order(99, Side::Buy, Some(on_wire(1)), 1, "e");
    assert!(outcome(&mut trader, unknown).contains("unknown_symbol: #99"));
    let last_look = answer(&mut trader, frame(539, &[0; 101]));
    assert_eq!(
        (last_look.text().contains("unsupported"), business_reject::REF_SEQ_NUM.get(&last_look.0)),
        (true, 6)
    );
    // The exchange's own reject names the message by the firm's number.
    let unknown_there = answer(&mut trader, frame(533, &[0; 62]));
    assert_eq!(business_reject::REF_SEQ_NUM.get(&unknown_there.0), 7);

    desk.run("kill --socket sock").ok();
    assert!(outcome(&mut trader, buy(4700, "f")).contains("killed"));
    trader.heartbeat().unwrap();
    assert_eq!(outcome(&mut trader, cancel_of(resting, "g")), "cancelled");
    desk.run("release --socket sock").ok();
    assert_eq!(outcome(&mut trader, buy(4700, "h")), "accepted");
    assert_eq!(
        (arrived(&exchange), exchange.faults()),
        (["a", "d", "", "g", "h"].map(String::from).into(), vec![])
    );
}

#[test]
fn a_stop_price_is_judged_only_in_a_stop_order() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "--allow-passive");
    let mut trader = server.trader(0, 7);
    let mut with_stop = |kind: u8, price: Option<i64>, stop: i64| {
        let mut frame = order(FUTURE, Side::Buy, price.map(on_wire), 1, "s");
        new_order::ORD_TYPE.set(&mut frame, kind);
        new_order::STOP_PX.set(&mut frame, mantissa(stop));
        outcome(&mut trader, frame)
    };
    assert_eq!([with_stop(b'4', Some(4700), 4649), with_stop(b'3', None, 4649)], [UNDER; 2]);
    assert_eq!([with_stop(b'4', Some(4700), 4650), with_stop(b'2', Some(4700), 0)], ["accepted"; 2]);
}

#[test]
fn a_cross_passes_within_its_limits_and_its_reject_carries_its_id() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "--allow-passive");
    let mut trader = server.trader(0, 7);
    let [under, within] = [4649, 4650].map(|points| {
        let mut frame = limitgate_globex::encode::ilink::cross(FUTURE, on_wire(points), 5, ["buy", "sell"]);
        layout::cross::ORDER_REQUEST_ID.set(&mut frame, 99);
        answer(&mut trader, frame)
    });
    assert_eq!((under.text(), business_reject::BUSINESS_REJECT_REF_ID.get(&under.0)), (UNDER.into(), 99));
    assert_eq!(
        (within.text().as_str(), exchange.arrivals().len()),
        ("the made-up exchange takes no crosses", 1)
    );
}

#[test]
fn a_mass_quote_loses_only_its_refused_entries_and_never_a_cancel() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "");
    let mut trader = server.trader(0, 7);
    let side = |points: i64, qty: u32| Some((on_wire(points), qty));
    let entries = [
        (FUTURE, [side(4650, 5), side(4900, 5)]),
        (FUTURE, [side(4649, 5), side(4900, 5)]),
        (PUT, [side(90, 5), None]),
        (FUTURE, [side(0, 0), side(4649, 5)]),
    ];
    let (own, theirs) = (answer(&mut trader, mass_quote(1, &entries)), trader.answer().unwrap());
    assert_eq!((refused_entries(&own.0).collect::<Vec<_>>(), own.text()), (vec![2, 4], UNDER.into()));
    assert_eq!((refused_entries(&theirs.0).count(), layout::quote_ack::QUOTE_ID.get(&theirs.0)), (0, 1));
    let sizes = |index: usize| {
        let sent = exchange.arrivals()[index].frame.clone();
        let sizes = MassQuote::parse(&sent)
            .unwrap()
            .entries()
            .map(|entry| (entry.id, entry.sides.map(|side| Some(side?.qty))));
        (sizes.collect::<Vec<_>>(), layout::mass_quote::TOT_NO_QUOTE_ENTRIES.get(&sent))
    };
    assert_eq!(sizes(0), (vec![(1, [Some(5); 2]), (3, [Some(5), None]), (4, [Some(0), None])], 3));

    server.client().tell("kill");
    assert_eq!(refused_entries(&answer(&mut trader, mass_quote(2, &entries[..3])).0).count(), 3);
    assert_eq!(refused_entries(&answer(&mut trader, mass_quote(3, &[(PUT, [side(0, 0); 2])])).0).count(), 0);
    assert_eq!((sizes(1), exchange.arrivals().len()), ((vec![(1, [Some(0); 2])], 1), 2));
}

#[test]
fn party_details_on_demand_go_with_their_order_or_not_at_all() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "");
    let (mut trader, details) = (server.trader(0, 7), || frame(518, &[0; 147]));
    for (points, answers) in [(4649, ["other", "rejected"]), (4700, ["other", "accepted"])] {
        let both = [details(), buy(points, "a")].map(|frame| trader.number(frame)).concat();
        trader.write(&both).unwrap();
        answers.iter().for_each(|kind| assert_eq!(trader.answer().unwrap().kind(), *kind));
    }
    assert_eq!(outcome(&mut trader, details()), "other", "details alone are sent on after a wait");
    let templates: Vec<_> =
        exchange.arrivals().iter().map(|arrival| header::TEMPLATE.get(&arrival.frame)).collect();
    assert_eq!(templates, [518, 514, 518]);
}

#[test]
fn every_range_is_retransmitted_as_it_was_first_sent_even_after_a_crash() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "");
    let mut trader = server.trader(0, 7);
    let prices = [4649, 4649, 4700, 4649, 4700, 4700, 4649, 4649];
    let first: Vec<_> =
        (0..).zip(prices).map(|(id, price)| answer(&mut trader, buy(price, &format!("o{id}")))).collect();
    drop(server);
    let server = Server::with_gateways(&desk, &[exchange.address], "");
    trader.connect(server.gateway(0)).unwrap();
    for (from, to) in (1..=8).flat_map(|from| (from..=8).map(move |to| (from, to))) {
        trader.ask_again(from..to + 1).unwrap();
        for before in &first[from as usize - 1..to as usize] {
            let again = trader.answer().unwrap();
            let changed: Vec<_> =
                before.0.iter().zip(&again.0).enumerate().filter(|(_, (a, b))| a != b).collect();
            let flag = 12 + if before.kind() == "rejected" { 451 } else { 193 };
            assert_eq!(changed, [(flag, (&0, &1))], "{from} to {to}");
        }
    }
    assert_eq!(response::SEQ_NUM.get(&answer(&mut trader, buy(4700, "next")).0), 9);
    assert_eq!((trader.skipped.len(), exchange.faults()), (0, vec![]));
}

#[test]
fn the_firm_is_told_only_of_messages_that_were_really_lost_and_may_resend_or_skip_them() {
    for (recovery, expected) in [(Recovery::Resend, &["a", "lost", "z"][..]), (Recovery::Skip, &["a", "z"])] {
        let (desk, exchange) = (Desk::new(), exchange());
        let server = Server::with_gateways(&desk, &[exchange.address], "");
        let mut trader = server.trader(0, 7);
        trader.recovery = recovery;
        assert_eq!(
            [buy(4700, "a"), buy(4649, "b")].map(|frame| outcome(&mut trader, frame)),
            ["accepted", UNDER]
        );
        trader.number(buy(4700, "lost"));
        assert_eq!(outcome(&mut trader, buy(4649, "c")), UNDER);
        // The limit has fallen, so "c" would now pass. But the firm has been told that it is refused.
        server.client().tell("fixing ESM5 4900");
        trader.connect(server.gateway(0)).unwrap();
        eventually("the gap is filled", || {
            let answer = trader.receive(std::time::Duration::from_millis(5)).unwrap();
            (answer.is_some() || !trader.skipped.is_empty()).then_some(())
        });
        assert_eq!(outcome(&mut trader, buy(4700, "z")), "accepted");
        assert_eq!(
            trader.skipped.iter().copied().collect::<Vec<_>>(),
            if recovery == Recovery::Skip { vec![3, 4] } else { vec![] }
        );
        assert_eq!(
            (arrived(&exchange), exchange.faults()),
            (expected.iter().map(|id| id.to_string()).collect(), vec![])
        );
    }
}

#[test]
fn a_session_keeps_its_numbers_when_it_moves_to_the_backup_and_segments_keep_theirs_apart() {
    let (desk, exchange, other) = (Desk::new(), exchange(), exchange());
    let backup = exchange.also_listen(([127, 0, 0, 1], 0).into()).unwrap();
    let server = Server::with_gateways(&desk, &[exchange.address, backup, other.address], "");
    let (mut trader, mut twin) = (server.trader(0, 7), server.trader(2, 7));
    assert_eq!(outcome(&mut trader, buy(4649, "a")), UNDER);
    assert_eq!(outcome(&mut twin, buy(4700, "b")), "accepted");
    trader.connect(server.gateway(1)).unwrap();
    assert_eq!(outcome(&mut trader, buy(4700, "c")), "accepted");
    assert_eq!((trader.numbers_received(), twin.numbers_received(), exchange.faults()), (1..3, 1..2, vec![]));
}

#[test]
fn frames_that_are_split_at_any_byte_or_run_together_are_each_judged() {
    let (desk, exchange) = (Desk::new(), exchange());
    let server = Server::with_gateways(&desk, &[exchange.address], "");
    let (mut trader, mut rng) = (server.trader(0, 7), fastrand::Rng::with_seed(575));
    let prices: Vec<_> = (0..1500).map(|_| rng.i64(4640..4660)).collect();
    let all: Vec<_> =
        (0..).zip(&prices).flat_map(|(id, &price)| trader.number(buy(price, &format!("o{id}")))).collect();
    let (slowly, at_once) = all.split_at(1000);
    slowly.chunks(1).chain(at_once.chunks(65_521)).for_each(|part| trader.write(part).unwrap());
    let rejected = prices.iter().filter(|_| trader.answer().unwrap().kind() == "rejected").count();
    let good: Vec<_> =
        (0..).zip(&prices).filter(|(_, price)| **price >= 4650).map(|(id, _)| format!("o{id}")).collect();
    assert_eq!((rejected, arrived(&exchange)), (prices.len() - good.len(), good));
}
