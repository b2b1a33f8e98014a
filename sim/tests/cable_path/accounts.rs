//! The firm's own limits, as the card holds them.

use crate::cable::*;
use limitgate_abi::record::{Allowance, Prices, Terms};
use limitgate_abi::verdict::ACCEPT;
use limitgate_abi::wire::{counter, reason::*};
use limitgate_driver::{Card, Standings};
use limitgate_gate::Side;
use limitgate_globex::encode::ilink::mass_quote;
use limitgate_globex::encode::mdp::{book, packet};
use limitgate_globex::mdp::Top;
use limitgate_sim::CableCard;

const ACCOUNT: usize = 31;
const CLASS: u8 = 255;

fn lenient() -> Terms {
    Terms {
        most_traded: 1000,
        most: 1000,
        most_by_value: 1000,
        is_permitted: true,
        takes_market_orders: true,
        ..Terms::default()
    }
}

/// Sessions 0 and 1 share an account, which has these terms on both sides of the future.
fn desk(terms: Terms) -> (Card<CableCard>, Trader) {
    let mut card = card();
    for (class, terms) in [(0, Terms::default()), (CLASS, terms)] {
        [false, true].into_iter().for_each(|sell| card.set_terms(ACCOUNT, class, sell, terms).unwrap());
    }
    card.set_class(FUTURE, CLASS).and_then(|()| card.set_prices(FUTURE, Prices::default())).unwrap();
    (0..2).for_each(|session| card.set_account(session, Some(ACCOUNT)).unwrap());
    card.enforce_accounts(true).unwrap();
    let trader = Trader::new(&mut card, 0);
    (card, trader)
}

fn allow(card: &mut Card<CableCard>, kind: usize, place: u16, ceiling: u64, restarts: bool) {
    card.set_allowance(kind, place, Allowance { ceiling, restarts, ..Allowance::default() }).unwrap();
}

fn order(side: u8, price: i64, qty: u32) -> Vec<u8> {
    sized(order_of(false, FUTURE, side, price, NO_PRICE), qty)
}

#[test]
fn size_value_and_distance_are_held_to_the_unit() {
    let (mut card, mut trader) = desk(Terms {
        most: 50,
        most_value: 6000,
        has_value: true,
        most_through: 5,
        has_through: true,
        ..lenient()
    });
    assert_eq!(trader.ask(&mut card, &order(1, 150, 1)), NO_MARKET);
    card.set_prices(FUTURE, Prices { bid: 149, offer: 150, has_bid: true, has_offer: true }).unwrap();
    for (order, code) in [
        (order(1, 120, 50), ACCEPT),
        (order(1, 100, 51), ORDER_SIZE),
        (order(1, 100, 0), BAD_SIZE),
        (order(1, 100, 65_537), BAD_SIZE),
        (order(1, 121, 50), ORDER_VALUE),
        (order(1, NO_PRICE, 40), ACCEPT),
        (order(1, NO_PRICE, 41), ORDER_VALUE),
        (order(1, 155, 1), ACCEPT),
        (order(1, 156, 1), THROUGH_MARKET),
        (order(2, 144, 1), ACCEPT),
        (order(2, 143, 1), THROUGH_MARKET),
        (sized(order_of(false, FUTURE, 1, 185, 180), 1), ACCEPT),
        (sized(order_of(false, FUTURE, 1, 186, 180), 1), THROUGH_MARKET),
        (sized(order_of(false, OPTION, 1, 5, NO_PRICE), 1), NOT_PERMITTED),
    ] {
        assert_eq!(trader.ask(&mut card, &order), code);
    }
    // The market moves with the feed, and no host.
    card.bus().inbound.send(&datagram(
        FEED,
        14310,
        &packet(1, 1, &[book(FUTURE, &[(Side::Sell, Top::At(on_wire(140)))])]),
    ));
    card.bus().drain();
    assert_eq!([145, 146].map(|price| trader.ask(&mut card, &order(1, price, 1))), [ACCEPT, THROUGH_MARKET]);
}

#[test]
fn an_account_that_is_closed_or_missing_sends_only_cancels() {
    let (mut card, mut trader) = desk(lenient());
    let (own, none) = (1 << ACCOUNT, Standings::default());
    for (standings, code) in [
        (Standings { killed: own, ..none }, ACCOUNT_KILLED),
        (Standings { in_doubt: own, ..none }, UNKNOWN_POSITION),
        (Standings { at_loss: own, ..none }, LOSS),
        (Standings { killed: !own, in_doubt: !own, at_loss: !own }, ACCEPT),
    ] {
        card.set_standings(standings).unwrap();
        assert_eq!(
            (trader.ask(&mut card, &order(1, 150, 1)), trader.send(&mut card, &cancel())),
            (code, cancel())
        );
    }
    assert_eq!(Trader::new(&mut card, 2).ask(&mut card, &order(1, 150, 1)), UNKNOWN_ACCOUNT);
}

#[test]
fn sessions_share_an_allowance_that_only_the_host_refills() {
    let (mut card, mut one) = desk(Terms { first: 4095, first_weight: 10, ..lenient() });
    let mut other = Trader::new(&mut card, 1);
    allow(&mut card, counter::FIRST, 4095, 100, true);
    let frames = [
        one.segment(&order(1, 150, 4)),
        other.segment(&order(1, 150, 7)),
        other.segment(&order(1, 150, 6)),
        one.segment(&order(1, 150, 1)),
    ];
    pass(&mut card, &frames);
    let found = records(&mut card);
    assert_eq!(verdicts(&found), [ACCEPT, POSITION, ACCEPT, POSITION]);
    assert_eq!(Vec::from_iter(found.iter().map(|segment| segment.rulings[0].first)), [40, 40, 100, 100]);
    allow(&mut card, counter::FIRST, 4095, 120, false);
    assert_eq!([3, 2, 1].map(|qty| one.ask(&mut card, &order(1, 150, qty))), [POSITION, ACCEPT, POSITION]);
}

#[test]
fn the_entries_of_one_quote_never_take_more_than_the_allowance() {
    let (mut card, mut trader) = desk(Terms { second: 7, second_weight: 1, ..lenient() });
    let entries = [(FUTURE, [Some((on_wire(150), 3)), Some((on_wire(151), 3))]); 15];
    for ceiling in [0, 5, 6, 31, 60, 90, 400] {
        allow(&mut card, counter::SECOND, 7, ceiling, true);
        trader.send(&mut card, &mass_quote(1, &entries));
        let passed =
            records(&mut card)[0].rulings.iter().filter(|ruling| passes(ruling.verdict as usize)).count()
                as u64;
        assert!(3 * passed <= ceiling && (ceiling < 400 || passed == 30), "{passed} passed within {ceiling}");
    }
}

#[test]
fn working_orders_and_messages_are_counted() {
    let (mut card, mut trader) = desk(Terms { counts_working: true, counts_messages: true, ..lenient() });
    allow(&mut card, counter::WORKING, ACCOUNT as u16, 2, true);
    allow(&mut card, counter::MESSAGES, ACCOUNT as u16, 3, true);
    let (new, replace) = (order(1, 150, 1), sized(order_of(true, FUTURE, 1, 150, NO_PRICE), 1));
    let codes = [&new, &new, &new, &replace, &replace].map(|order| trader.ask(&mut card, order));
    assert_eq!(codes, [ACCEPT, ACCEPT, WORKING_ORDERS, ACCEPT, RATE]);
}

#[test]
fn the_exchanges_reports_are_recorded_after_their_orders() {
    let (mut card, mut trader) = desk(lenient());
    let mut expected = Vec::new();
    for length in 1..20 {
        let report: Vec<u8> = (0..length).collect();
        trader.send(&mut card, &cancel());
        card.bus().inbound.send_bad(&trader.firm.answer(false, 7, 0, &[9; 30]));
        card.bus().inbound.send(&trader.firm.answer(false, 1000 + u32::from(length), 0, &report));
        card.bus().drain();
        expected.extend([(cancel(), None), (report, Some(1000 + u32::from(length)))]);
    }
    let found = records(&mut card)
        .into_iter()
        .map(|segment| (segment.bytes.clone(), (!segment.is_firms).then(|| segment.position())));
    assert_eq!(Vec::from_iter(found), expected);
}
