//! How a connection begins, gives way to another, and is cut.

use crate::cable::*;
use limitgate_abi::verdict;
use limitgate_globex::encode::ilink::mass_quote;

const RST: u8 = 0x14;
const SYN: u8 = 0x12;

#[test]
fn a_stray_syn_does_not_take_over_a_live_session() {
    let mut card = card();
    let mut live = Trader::new(&mut card, 0);
    live.send(&mut card, &cancel());
    for stray in [Connection { port: 7, ..live.firm }, Connection { first: 5, ..live.firm }] {
        stray.open(&mut card);
        assert_eq!(pass(&mut card, &[stray.segment(0, &buy(150))]), []);
        assert_eq!(live.send(&mut card, &cancel()), cancel());
    }
    // Nor does one that the exchange accepts, until it sends a message.
    let newcomer = Connection { port: 7, ..live.firm }.open(&mut card);
    card.bus().inbound.send(&newcomer.acceptance());
    card.bus().drain();
    pass(&mut card, &[newcomer.segment(0, &[0; 50])]);
    assert_eq!(live.send(&mut card, &cancel()), cancel());
    records(&mut card);
    assert_eq!(Trader { firm: newcomer, sent: 0 }.ask(&mut card, &buy(99)), verdict::BELOW_LIMIT);
    assert_eq!(
        (card.connection(0).unwrap().port, pass(&mut card, &[live.segment(&cancel())])),
        (Some(7), vec![])
    );
}

#[test]
fn past_its_cap_of_rewritten_orders_a_connection_is_cut_and_the_next_one_works() {
    let (mut card, mut flows) = (card(), flows());
    for cap in [0, 2] {
        flows.rewrites = cap;
        card.allow_rewrites(&flows).unwrap();
        let mut trader = Trader::new(&mut card, cap);
        for _ in 0..cap {
            assert_eq!(trader.ask(&mut card, &buy(99)), verdict::BELOW_LIMIT);
        }
        assert_eq!(trader.ask(&mut card, &buy(150)), verdict::ACCEPT);
        let offending = trader.segment(&buy(99));
        assert_eq!(pass(&mut card, std::slice::from_ref(&offending)), []);
        let got = pass(&mut card, &[offending.clone(), offending]);
        let seen: Vec<_> =
            got.iter().map(|frame| (frame.bytes[47], payload(&frame.bytes).unwrap())).collect();
        assert_eq!(seen, [(RST, vec![0; 128]), (SYN, vec![0; 128])]);
        assert!(records(&mut card)[0].header.is_broken && card.connection(cap.into()).unwrap().is_cut);

        let firm = Connection { port: 7, ..trader.firm }.open(&mut card);
        card.bus().inbound.send(&firm.acceptance());
        card.bus().drain();
        assert_eq!(Trader { firm, sent: 0 }.ask(&mut card, &buy(150)), verdict::ACCEPT);
    }
}

#[test]
fn a_stream_whose_lengths_cannot_be_followed_is_cut_as_is_one_that_the_host_cuts() {
    let (mut card, mut no_marker) = (card(), cancel());
    let mut short_of_entries = mass_quote(1, &[]);
    (no_marker[2], *short_of_entries.last_mut().unwrap()) = (0, 5);
    for (place, broken) in (0..).zip([no_marker, vec![0; 40], short_of_entries, vec![]]) {
        let mut trader = Trader::new(&mut card, place);
        trader.send(&mut card, &cancel());
        if broken.is_empty() {
            card.cut(place.into()).unwrap();
        } else {
            assert_eq!(pass(&mut card, &[trader.segment(&[buy(150), broken].concat())]), []);
        }
        let got = pass(&mut card, &[trader.segment(&buy(150))]).remove(0).bytes;
        assert_eq!((got[47], payload(&got)), (RST, Some(vec![0; 128])));
    }
}

#[test]
fn a_sender_may_run_64_kib_ahead_and_then_waits_for_the_exchange() {
    let mut card = card();
    let mut trader = Trader::new(&mut card, 0);
    card.bus().inbound.send(&trader.firm.acceptance());
    card.bus().drain();
    let frames: Vec<_> = (0..65).map(|index| trader.segment(&buy(100 + index).repeat(8))).collect();
    assert_eq!((pass(&mut card, &frames).len(), tallies(&mut card)), (64, vec![("NO_ROOM", 1)]));
    assert_eq!(pass(&mut card, &frames[..1])[0].bytes, frames[0]);
    card.bus().inbound.send(&trader.firm.receipt(1024));
    card.bus().drain();
    assert_eq!(pass(&mut card, &frames[64..]).len(), 1);
}

#[test]
fn a_connection_outlives_the_host_but_not_a_reset() {
    let mut card = card();
    let mut trader = Trader::new(&mut card, 1);
    trader.send(&mut card, &cancel());
    card.clear().and_then(|()| card.list(&flows())).unwrap();
    assert_eq!([0, 1].map(|place| card.connection(place).unwrap().port), [None, Some(40_000)]);
    assert_eq!(trader.send(&mut card, &cancel()), cancel());
    card.bus().reset();
    let (next, to_anywhere) = (trader.segment(&cancel()), Connection { to: (FEED, 22), ..trader.firm }.syn());
    assert_eq!(pass(&mut card, &[next.clone(), to_anywhere]), []);
    card.list(&flows()).unwrap();
    assert_eq!(pass(&mut card, &[next]), []);
    assert_eq!(tallies(&mut card), [("UNLISTED", 2), ("MIDWAY", 1)]);
}
