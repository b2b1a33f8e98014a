//! The same random orders, of every kind, by every way in that software has, through a limit-down day.

use crate::gateway_table::{SYMBOLS, ask, listed, parts, relay};
use crate::*;
use limitgate::{Engine, Event, FullOrder, OrderKind, Price, Rules, SharedGate, Side, TimeInForce, Verdict};
use limitgate_files::input::events::parse_time;
use limitgate_files::output::capture::Capture;
use limitgate_gate::shared::Publisher;
use limitgate_globex::encode::{ilink, secdef};
use limitgate_live::{Parts, Server};
use limitgate_market::Time;
use limitgate_rehearsal::{Trader, on_wire};
use limitgate_session::Outboxes;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::Duration;

/// Its prices are whole points.
type Order<'a> = FullOrder<'a, &'static str, i64>;

/// What the market is told at each minute after 08:00: an event, a symbol, and a price or a level.
const DAY: [(i64, &str, &str, i64); 12] = [
    (0, "settle", "SPX", 5000),
    (0, "fixing", "ESM5", 5000),
    (10, "fixing", "ESU5", 5000),
    (20, "quote", "ESM5", 4650),
    (40, "quote", "ESM5", 4700),
    (60, "quote", "ESM5", 4650),
    (70, "nyse_halt", "", 1),
    (200, "quote", "ESM5", 4350),
    (210, "nyse_halt", "", 2),
    (300, "quote", "ESM5", 4400),
    (425, "settle", "SPX", 4400),
    (425, "fixing", "ESM5", 4400),
];
const MINUTES: i64 = 560;
const COLUMNS: &str = "time,event,symbol,side,price,stop,other_price,tif,order_kind,id,ask,level";

fn points(whole: i64) -> Price {
    Price::from_nanos(whole * 1_000_000_000)
}

fn random_order<'a>(id: &'a str, rng: &mut fastrand::Rng) -> Order<'a> {
    let (symbol, side) =
        (SYMBOLS[[0, 0, 0, 1, 2, 3, 4, 7, 0][rng.usize(..9)]], [Side::Buy, Side::Sell][rng.usize(..2)]);
    let [price, other] =
        [(); 2].map(|()| Some([4000, 4350, 4650, 4708, 5350][rng.usize(..5)] + rng.i64(-1..2)));
    let plain = Order { id, ..Order::new(symbol, side, 1, price) };
    let single =
        Order { kind: OrderKind::ALL[rng.usize(..2)], tif: TimeInForce::ALL[rng.usize(..5)], ..plain };
    match rng.u8(..8) {
        0 => Order { price: None, ..single },
        1 => Order { price: None, stop: other, ..single },
        2 => Order { stop: other, ..single },
        3 => Order { kind: OrderKind::Quote, other_price: other.filter(|_| side == Side::Buy), ..plain },
        4 => Order { kind: OrderKind::Cross, side: Side::Buy, ..plain },
        _ => single,
    }
}

/// An order's message, in which it comes first.
fn frame(order: &Order, number: u32) -> Vec<u8> {
    let security = 1 + SYMBOLS.iter().position(|&symbol| symbol == order.instrument).unwrap() as u32;
    let order = order.convert(security, |price| Some(on_wire(price)));
    let mut sides = [order.price, order.other_price].map(|price| Some((price?, 1)));
    sides.rotate_left(usize::from(order.side == Side::Sell));
    match order.kind {
        OrderKind::Quote => ilink::mass_quote(number, &[(security, sides)]),
        OrderKind::Cross => ilink::cross(security, order.price.unwrap(), 1, [order.id, "other"]),
        _ => ilink::order(&order),
    }
}

fn side_name(order: &Order) -> &'static str {
    if order.side == Side::Buy { "buy" } else { "sell" }
}

fn shown(price: Option<i64>) -> String {
    price.map(|price| price.to_string()).unwrap_or_default()
}

/// The order's row in a blotter, and its line in a FIX log. Neither can hold a quote or a cross.
fn as_a_desk_keeps_it(order: &Order, time: Time) -> [String; 2] {
    let Order { instrument, id, .. } = order;
    let ([price, stop], side, is_replace) =
        ([order.price, order.stop].map(shown), side_name(order), order.kind == OrderKind::Replace);
    let order_type = 2 * usize::from(order.stop.is_some()) + usize::from(order.price.is_some());
    let (type_name, tif) = (["Market", "Limit", "Stop", "Stop Limit"][order_type], order.tif.name());
    let (action, message) = if is_replace { ("Modify", 'G') } else { ("New", 'D') };
    let utc = jiff::Timestamp::from_nanosecond(time.0.into()).unwrap().strftime("%Y%m%d-%H:%M:%S");
    let (fix_side, fix_tif) = (1 + order.side as u8, order.tif.fix_code());
    [
        format!("{time},{instrument},{side},{price},{stop},{type_name},{tif},{action},{id}\n"),
        format!(
            "8=FIX.4.4|35={message}|60={utc}|11={id}|55={instrument}|54={fix_side}|38=1|40={}|44={price}|99={stop}|59={fix_tif}|\n",
            order_type + 1
        ),
    ]
}

fn csv_row(line: &Value) -> String {
    let cell =
        |column: &str| line[column].as_str().map_or_else(|| shown(line[column].as_i64()), str::to_owned);
    COLUMNS.split(',').map(cell).collect::<Vec<_>>().join(",") + "\n"
}

#[test]
fn every_way_in_gives_each_order_the_same_verdict() {
    let (desk, mut rng, start) =
        (Desk::new(), fastrand::Rng::with_seed(407), parse_time("2025-04-07 08:00").unwrap());
    let publisher = Publisher::create(&desk.path("table")).ok();
    let mut asked = Server::start(Parts { publisher, ..parts("2020", false) }).unwrap();
    let mut relaying = Server::start(parts("2020", true)).unwrap();
    let (mut relay, mut firm, shared) =
        (relay(&relaying), Trader::new(0), SharedGate::open(desk.path("table")).unwrap());
    let mut engine = Engine::new(Rules::by_trade_date(), start.to_string().parse().unwrap()).unwrap();
    desk.compile("tests/check_orders.c", "include", "check");
    let mut c =
        desk.program("./check").arg("table").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut c_answers = BufReader::new(c.stdout.take().unwrap()).lines();
    let (mut files, mut capture, mut expected) =
        (BTreeMap::<&str, String>::new(), Capture::default(), BTreeMap::new());
    let mut append = |file: &'static str, text: &str| files.entry(file).or_default().push_str(text);
    ["market.csv", "orders.csv"].into_iter().for_each(|file| append(file, &format!("{COLUMNS}\n")));
    append("blotter.csv", "Time,Contract,Side,Limit Price,Stop Price,Type,TIF,Action,Order ID\n");

    for minute in 0..MINUTES {
        let time = start.plus_minutes(minute);
        let now = time.to_string().parse().unwrap();
        [&mut asked, &mut relaying].into_iter().for_each(|server| server.clock().catch_up(time));
        for &(_, event, symbol, value) in DAY.iter().filter(|(at, ..)| *at == minute) {
            let (key, for_engine) = match event {
                "settle" => ("price", Event::Settle(points(value))),
                "fixing" => ("price", Event::Fixing(points(value))),
                "quote" => ("ask", Event::Quote { bid: None, ask: Some(points(value)) }),
                _ => ("level", Event::NyseHalt(value as u8)),
            };
            let line = json!({ "time": time.to_string(), "event": event, "symbol": symbol, key: value });
            [&mut asked, &mut relaying]
                .into_iter()
                .for_each(|server| assert_eq!(ask(server, &line)["ok"], true));
            engine.apply(now, symbol, for_engine).unwrap();
            append("market.csv", &csv_row(&line));
        }
        ask(&mut relaying, &json!({ "event": "clock" }));
        for number in 4 * minute as u32..4 * (minute as u32 + 1) {
            let id = format!("{number}/1");
            let order = random_order(&id, &mut rng);
            let line = json!({
                "time": time.to_string(), "event": "order", "symbol": order.instrument, "side": side_name(&order), "id": id,
                "price": order.price, "stop": order.stop, "other_price": order.other_price, "tif": order.tif.name(),
                "order_kind": order.kind.name(),
            });
            let in_points = order.convert(order.instrument, |price| Some(points(price)));
            let verdict = engine.apply_order(now, &in_points).unwrap();

            let reply = ask(&mut asked, &line);
            assert_eq!(
                reply["reason"].as_str().or(reply["verdict"].as_str()),
                Some(verdict.name()),
                "the socket: {line}"
            );
            let found = shared
                .contract(order.instrument)
                .map(|contract| shared.check_order(&in_points.convert(contract, Some)));
            assert_eq!(found.unwrap_or(Verdict::UnknownSymbol), verdict, "shared memory: {line}");
            let [price, stop, other] = [in_points.price, in_points.stop, in_points.other_price]
                .map(|price| price.map_or(0, Price::nanos));
            let (side, kind, tif) = (1 + order.side as u8, order.kind as u8, order.tif as u8);
            writeln!(
                c.stdin.as_ref().unwrap(),
                "{side} {kind} {tif} {price} {stop} {other} {}",
                order.instrument
            )
            .unwrap();
            assert_eq!(c_answers.next().unwrap().unwrap(), (verdict as u8).to_string(), "C: {line}");
            let (message, mut out) = (firm.number(frame(&order, number)), Outboxes::default());
            relay.take_requests(&message, Duration::ZERO, &mut out).unwrap();
            let reject = String::from_utf8_lossy(&out.to_firm);
            let reason = reject.split_once("limitgate ").and_then(|(_, rest)| rest.split(':').next());
            assert_eq!(reason, (!verdict.passes()).then(|| verdict.name()), "the gateway: {line}");
            assert_eq!(out.to_exchange.is_empty(), !verdict.passes());

            append("orders.csv", &csv_row(&line));
            append("orders.jsonl", &format!("{line}\n"));
            capture.ilink(time, &message);
            if matches!(order.kind, OrderKind::New | OrderKind::Replace) {
                ["blotter.csv", "fix.log"]
                    .into_iter()
                    .zip(as_a_desk_keeps_it(&order, time))
                    .for_each(|(file, row)| append(file, &row));
            }
            expected.insert(id.clone(), verdict.name().to_owned());
        }
    }
    drop(c.stdin.take());
    assert!(c.wait().unwrap().success());
    assert_eq!(
        expected.values().collect::<BTreeSet<_>>().len(),
        7,
        "the day has each verdict that the rules give"
    );

    files.iter().for_each(|(name, text)| _ = desk.write(name, text));
    desk.write("wire.pcap", capture.bytes)
        .write("secdef.dat", listed().iter().map(secdef::line).collect::<String>());
    for (file, least) in [
        ("orders.csv", 2240),
        ("orders.jsonl", 2240),
        ("wire.pcap", 2240),
        ("blotter.csv", 1600),
        ("fix.log", 1600),
    ] {
        let verdicts = desk.replay(&format!("market.csv {file} --instruments secdef.dat")).0;
        let ids = verdicts.lines().skip(1).map(|row| row.split(',').nth(2).unwrap().to_owned());
        // Of a quote's or a cross's two rows, the first is the order's own.
        let found: BTreeMap<_, _> = ids
            .zip(answers(&verdicts))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .filter(|(id, _)| id != "other")
            .collect();
        assert!(found.len() >= least, "{file} has {}", found.len());
        found.iter().for_each(|(id, answer)| assert_eq!(*answer, expected[id], "{file}: order {id}"));
    }
}
