//! Seeded orders against the firm's own limits. The server judges each of the card's records again, and
//! the audit trail shows where the two differ.

use crate::site::Site;
use limitgate::{FullOrder, OrderKind, Side};
use limitgate_globex::encode::ilink::{cross, mass_quote, order};
use limitgate_rehearsal::{FUTURE, PUT, Trader, day, on_wire};
use std::collections::BTreeSet;
use std::time::Duration;

const RISK: &str = "version = 1
[accounts.desk]
sessions = ['ABC123']
[accounts.desk.products.ES]
max_order = 20
max_value = 4000000
max_through = 10
max_position = 60
[accounts.desk.products.ES.options]
max_order = 10
max_position = 30";
const MINUTE: u32 = 8 * 60 + 40;

#[test]
fn the_card_holds_every_kind_of_order_to_the_limits_that_the_server_does() {
    let (mut site, mut rng, mut trader) = (
        Site::new("--start 2025-04-07T08:40 --card-rewrites 1000", MINUTE, RISK),
        fastrand::Rng::with_seed(26),
        Trader::new(7),
    );
    site.feeds.publish(day::trading(MINUTE)).unwrap();
    site.await_loading();
    trader.connect(site.exchange.address).unwrap();
    for index in 0..150 {
        let (id, security, qty) = (index.to_string(), [FUTURE, FUTURE, PUT][rng.usize(..3)], rng.u32(..23));
        let (side, kind, shape) = ([Side::Buy, Side::Sell][rng.usize(..2)], rng.u8(..8), rng.u8(..6));
        let mut price =
            || on_wire(if security == PUT { 50 } else { day::trading(MINUTE).offer } + rng.i64(-16..16));
        let single = FullOrder {
            stop: (shape == 0).then(&mut price),
            id: &id,
            ..FullOrder::new(security, side, qty, (shape != 1).then(&mut price))
        };
        let frame = match kind {
            0 => cross(security, price(), qty, [&id, "other"]),
            1 => mass_quote(index, &[(security, [Some((price(), qty)), Some((price(), 1))])]),
            2 => order(&FullOrder { kind: OrderKind::Replace, ..single }),
            _ => order(&single),
        };
        trader.send(frame).and_then(|()| site.feeds.send(&[])).unwrap();
        while trader.answer().unwrap().kind() == "filled" {}
        std::thread::sleep(Duration::from_millis(40));
    }
    let remains = site.stop();
    let orders = || remains.rows.iter().filter(|row| row["event"] == "order");
    assert_eq!(
        orders().find(|row| !row["warning"].is_empty()),
        None,
        "the card passed what the server would not"
    );
    let stricter: Vec<_> = orders().filter(|row| row["detail"].starts_with("the card's own copy")).collect();
    // A row is also marked if it falls with another part of its message.
    let stands_alone = |kind: &str| !["quote", "cross"].contains(&kind);
    let unexplained =
        stricter.iter().find(|row| row["reason"] != "position" && stands_alone(&row["order_kind"]));
    assert!(unexplained.is_none() && stricter.len() < 30, "{unexplained:?}, among {}", stricter.len());
    let reasons: BTreeSet<_> = orders().map(|row| &row["reason"][..]).collect();
    let wanted = ["", "bad_size", "order_size", "order_value", "position", "through_market"];
    assert!(reasons.is_superset(&wanted.into()), "{reasons:?}");
}
