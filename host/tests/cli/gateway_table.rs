//! The gateway's table of ids beside the slots that the socket's orders meet.

use limitgate::Side;
use limitgate_engine::wire::Translator;
use limitgate_files::input::ClientLines;
use limitgate_files::input::events::parse_time;
use limitgate_globex::channels::Channels;
use limitgate_globex::ilink::layout::response;
use limitgate_globex::{Class, Directory, Instrument, encode, ilink};
use limitgate_live::gateway::{BoardJudge, Gateways};
use limitgate_live::{Clock, Parser, Parts, Server};
use limitgate_market::rulebook::{Choices, Rulebook};
use limitgate_rehearsal::{Trader, instruments, on_wire};
use limitgate_session::{NoStore, Outboxes, Relay, Sessions};
use serde_json::{Value, json};
use std::sync::Arc;
use std::time::Duration;

/// Each one's place, from 1, is its security id.
pub const SYMBOLS: [&str; 9] =
    ["ESM5", "ESU5", "MESM5", "NQM5", "ESM5 P4500", "ESM5 P4600", "NQM5 C5100", "ESM5-ESU5", "ZZM5"];

pub fn listed() -> Vec<Instrument> {
    let (mut listed, [future, _]) = (Vec::new(), instruments());
    for (id, symbol) in (1..).zip(SYMBOLS) {
        let class = match symbol.split_once([' ', '-']) {
            Some((future, _)) if symbol.contains(' ') => {
                Class::Option { future: future.into(), future_id: None }
            }
            Some(_) => Class::Spread([1, 2].into()),
            None => Class::Future,
        };
        let (group, asset) = Default::default();
        listed.push(Instrument { id, symbol: symbol.into(), class, group, asset, ..future.clone() });
    }
    listed
}

pub fn start(edition: &str, has_gateway: bool) -> Server {
    Server::start(parts(edition, has_gateway)).unwrap()
}

pub fn parts(edition: &str, has_gateway: bool) -> Parts {
    parts_with(edition, has_gateway, &listed(), Channels::default())
}

pub fn parts_with(edition: &str, has_gateway: bool, listed: &[Instrument], channels: Channels) -> Parts {
    let mut directory = Directory::default();
    listed.iter().for_each(|instrument| assert!(directory.insert(instrument.clone()).is_ok()));
    let rulebook = Rulebook::new(Choices { edition: Some(edition.into()), ..Choices::default() }).unwrap();
    let translator = Translator::new(directory, channels, rulebook.clone());
    let routes = has_gateway.then(|| "127.0.0.1:0=127.0.0.1:9".parse().unwrap());
    let parts = Parts::bare(rulebook, translator, Clock::new(parse_time("2025-04-07 08:00").ok(), 0));
    Parts { gateways: Gateways::bind(routes.as_slice()).unwrap(), ..parts }
}

/// A connection to the server's gateway with no sockets. The table is fresh at its time zero.
pub fn relay(server: &Server) -> Relay<BoardJudge> {
    let judge = BoardJudge::new(server.board().unwrap().clone(), Arc::default(), Default::default(), 0);
    Relay::new(judge, Sessions::new(Arc::new(NoStore)).into(), "upstream".into())
}

pub fn ask(server: &mut Server, line: &Value) -> Value {
    server.answer(&mut Parser::new(ClientLines::boxed()), line.to_string().as_bytes()).unwrap().json()
}

pub fn event(rng: &mut fastrand::Rng) -> Value {
    let (symbol, price) = (SYMBOLS[rng.usize(..8)], [4350, 4650, 4700, 5350][rng.usize(..4)]);
    let future = SYMBOLS[rng.usize(..4)];
    match rng.u8(..14) {
        0 | 1 => json!({ "event": "fixing", "symbol": future, "price": 5000 }),
        2 => json!({ "event": "settle", "symbol": (["SPX", "NDX"][rng.usize(..2)]), "price": 5000 }),
        3..6 => json!({ "event": "quote", "symbol": future, "ask": price }),
        6 | 7 => json!({ "event": "band", "symbol": symbol, "low": price, "high": 5400 }),
        8 | 9 => {
            json!({ "event": "status", "symbol": symbol, "state": (["open", "open", "halted", "preopen"][rng.usize(..4)]) })
        }
        10 => json!({ "event": (["watch", "unwatch"][rng.usize(..2)]), "symbol": symbol }),
        11 => json!({ "event": (["kill", "release", "release", "release"][rng.usize(..4)]) }),
        12 => json!({ "event": "nyse_halt", "level": 1 }),
        _ => json!({ "event": "nyse_resume" }),
    }
}

#[test]
fn the_gateway_and_the_socket_give_the_same_verdicts_after_any_events() {
    let (mut rng, mut seen) = (fastrand::Rng::with_seed(310), std::collections::BTreeSet::new());
    for edition in ["2020", "2020", "2013", "exchange"].repeat(3) {
        // Only one is asked, since an order on the socket gives its contract a slot.
        let (mut asked, mut relaying, mut firm) =
            (start(edition, false), start(edition, true), Trader::new(0));
        let mut relay = relay(&relaying);
        let (mut out, mut minutes) = (Outboxes::default(), 0);
        for step in 0..150 {
            let line = event(&mut rng);
            minutes += [0, 0, 1, 45][rng.usize(..4)];
            let time = parse_time("2025-04-07 08:00").unwrap().plus_minutes(minutes);
            for server in [&mut asked, &mut relaying] {
                server.clock().catch_up(time);
                ask(server, &line);
            }
            for (id, symbol) in (1..).zip(SYMBOLS) {
                let price = [None, Some(4400), Some(4660), Some(5380)][rng.usize(..4)];
                let reply = ask(
                    &mut asked,
                    &json!({ "event": "order", "symbol": symbol, "side": "sell", "price": price }),
                );
                let order = firm.number(encode::ilink::new_order(id, Side::Sell, price.map(on_wire), 1, ""));
                relay.take_requests(&order, Duration::ZERO, &mut out).unwrap();
                let text = ilink::text(&response::TEXT.get(&out.to_firm));
                let reason = text.split([' ', ':']).nth(1).map(str::to_owned);
                assert_eq!(
                    reason.as_deref(),
                    reply["reason"].as_str(),
                    "{edition}, step {step}: {symbol} at {price:?} after {line}"
                );
                seen.insert(reason);
                out.to_firm.clear();
                out.to_exchange.clear();
            }
        }
    }
    assert_eq!(seen.len(), 7, "{seen:?}");
}
