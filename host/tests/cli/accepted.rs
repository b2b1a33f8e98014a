//! Orders that CME accepts: in each state of the market, on days when stocks are closed, and of other products.

use crate::gateway_table::{ask, parts, relay};
use crate::rig::*;
use crate::server::Server;
use crate::*;
use limitgate::{FullOrder, Limits, OrderKind, Price, SharedGate, Side, TimeInForce};
use limitgate_gate::shared::Publisher;
use limitgate_globex::encode::{ilink, secdef};
use limitgate_globex::{Class, Code, Instrument};
use limitgate_live::Parts;
use limitgate_rehearsal::{Trader, instruments, on_wire};
use limitgate_session::Outboxes;
use serde_json::json;

fn references(future: &str) -> String {
    format!("15:00 fixing {future} 5000\n15:00 settle SPX 5000")
}

#[test]
fn each_trade_date_begins_with_a_pre_open_that_takes_orders_and_no_quotes() {
    let references = references("ESM5");
    told(&format!(
        "2025-04-04\n{references}
         16:50 buy ESM5 5000 = closed
         2025-04-06
         15:59:59 buy ESM5 5000 = closed
         16:00 buy ESM5 5000 = queue
         16:01 buy ESM5_P4500 90 = queue
         16:01 buy ESM5 4649 = below_limit
         16:01 buy ESM5 - = halted
         16:01 buy ESM5_P4500 90 1 a day quote = halted
         16:59:29 buy ESM5 5000 1 a day replace = queue
         16:59:30 buy ESM5 5000 1 a day replace = halted
         16:59:30 buy ESM5 5000 = queue
         17:00 buy ESM5_P4500 90 1 a day quote = accept
         2025-04-07\n{references}
         16:44:59 buy ESM5 5000 = closed
         16:45 buy ESM5 5000 = queue"
    ));
}

#[test]
fn a_holidays_pre_open_runs_from_its_close() {
    let references = references("ESM5");
    told(&format!(
        "2025-05-23\n{references}\n2025-05-26\n11:59 buy ESM5 5000 = accept\n12:00 buy ESM5 5000 = queue\n17:00 buy ESM5 5000 = accept"
    ));
}

#[test]
fn futures_trade_on_some_mornings_when_stocks_do_not_and_the_references_last() {
    for (eve, day, future, close, next) in [
        ("2021-04-01", "2021-04-02", "ESM1", ["08:14:59", "08:15"], "2021-04-05"),
        ("2023-04-06", "2023-04-07", "ESM3", ["08:14:59", "08:15"], "2023-04-10"),
        ("2026-04-02", "2026-04-03", "ESM6", ["08:14:59", "08:15"], "2026-04-06"),
        ("2025-01-08", "2025-01-09", "ESH5", ["08:29:59", "08:30"], "2025-01-10"),
    ] {
        let ([before, at], references) = (close, references(future));
        told(&format!(
            "{eve}\n{references}\n{day}
             {before} sell {future} 4650 = accept
             {at} sell {future} 4650 = closed
             {next}
             09:00 sell {future} 4650 = accept
             09:00 sell {future} 4649 = below_limit"
        ));
    }
    told(&format!("2025-04-17\n{}\n2025-04-18\n07:00 sell ESM5 5000 = closed", references("ESM5")));
}

#[test]
fn a_good_till_order_rests_outside_the_limits_unless_it_could_trade_or_is_of_standard_size() {
    told(&format!(
        "2025-04-04\n{}\n2025-04-07
         07:00 buy ESM5 4000 1 a gtc = accept
         07:00 sell ESM5 6000 1 a gtd = accept
         07:00 buy ESM5 4000 1 a gtc replace = accept
         07:00 buy ESM5 4000 1 a day = below_limit
         07:00 buy ESM5 4000 1 a ioc = below_limit
         07:00 sell ESM5 4000 1 a gtc = below_limit
         07:00 buy ESM5 6000 1 a gtc = above_limit
         07:01 kill
         07:01 buy ESM5 4000 1 a gtc = killed",
        references("ESM5")
    ));
    told(
        "2009-01-12\n15:15 settle ESH9 900\n15:15 settle SPH9 900\n2009-01-13
         09:00 buy ESH9 700 1 a gtc = accept
         09:00 buy SPH9 700 1 a gtc = below_limit",
    );
}

#[test]
fn an_option_that_the_feed_has_in_pre_open_takes_orders_whatever_its_future_does() {
    told(&format!(
        "2025-04-04\n{}\n2025-04-07
         09:00 quote ESM5 - 4650
         09:01 status ESM5 halted
         09:01 status ESM5_P4500 preopen
         09:02 buy ESM5_P4500 90 = queue
         09:02 buy ESM5_P4600 90 = halted",
        references("ESM5")
    ));
}

#[test]
fn the_socket_the_gateway_and_shared_memory_know_what_each_state_takes() {
    use {OrderKind::*, TimeInForce::*};
    let desk = Desk::new();
    let publisher = Publisher::create(&desk.path("table")).ok();
    let mut server = limitgate_live::Server::start(Parts { publisher, ..parts("exchange", true) }).unwrap();
    let (mut relay, mut firm, shared) =
        (relay(&server), Trader::new(0), SharedGate::open(desk.path("table")).unwrap());
    ask(&mut server, &json!({ "event": "band", "symbol": "ESM5", "low": 4650, "high": 5350 }));
    let orders =
        [(New, Day, 5000), (Replace, Day, 5000), (New, Gtc, 4000), (Replace, Gtc, 4000), (New, Gtc, 6000)];
    for (state, expected) in [
        ("open", ["accept", "accept", "accept", "accept", "above_limit"]),
        ("preopen", ["queue", "queue", "queue", "queue", "above_limit"]),
        ("nocancel", ["queue", "halted", "queue", "halted", "above_limit"]),
        ("postclose", ["closed", "closed", "queue", "queue", "above_limit"]),
        ("halted", ["halted"; 5]),
        ("closed", ["closed"; 5]),
    ] {
        ask(&mut server, &json!({ "event": "status", "symbol": "ESM5", "state": state }));
        for ((kind, tif, price), expected) in orders.into_iter().zip(expected) {
            let line = json!({
                "event": "order", "symbol": "ESM5", "side": "buy", "price": price, "tif": tif.name(), "order_kind": kind.name()
            });
            let reply = ask(&mut server, &line);
            assert_eq!(
                reply["reason"].as_str().or(reply["verdict"].as_str()),
                Some(expected),
                "{state}: {line}"
            );
            let order = FullOrder { kind, tif, ..FullOrder::new(1, Side::Buy, 1, Some(price)) };
            let in_points =
                order.convert(shared.contract("ESM5").unwrap(), |price| price.to_string().parse().ok());
            assert_eq!(shared.check_order(&in_points).name(), expected, "{state}: {line}");
            let (frame, mut out) =
                (ilink::order(&order.convert(1, |price| Some(on_wire(price)))), Outboxes::default());
            relay.take_requests(&firm.number(frame), Default::default(), &mut out).unwrap();
            let is_refused = String::from_utf8_lossy(&out.to_firm).contains(&format!("limitgate {expected}"));
            assert_eq!(is_refused, !["accept", "queue"].contains(&expected), "{state}: {line}");
            assert_eq!(out.to_exchange.is_empty(), is_refused);
        }
    }
}

/// Crude, with limits of 50 and 70, a put and a spread of it, a month whose limits are old, and a BTIC.
fn other_products() -> String {
    let points = |whole: i64| Price::from_nanos(whole * 1_000_000_000);
    let sunday = limitgate_files::input::events::parse_time("2025-04-06 11:00").unwrap().0;
    let listed = |id: u32, symbol: &str, asset: &str, class: Class, limits: Option<[i64; 2]>| {
        let (code, limits) = (
            Code::new(asset.as_bytes()).unwrap(),
            limits.map(|[low, high]| Limits::new(points(low), points(high))),
        );
        let like = instruments()[0].clone();
        Instrument {
            id,
            symbol: symbol.into(),
            class,
            group: code,
            asset: code,
            limits,
            updated: sunday,
            ..like
        }
    };
    let put = Class::Option { future: "CLK5".into(), future_id: Some(1) };
    let all = [
        listed(1, "CLK5", "CL", Class::Future, Some([50, 70])),
        listed(2, "CLM5", "CL", Class::Future, Some([50, 70])),
        listed(3, "LOK5 P6000", "LO", put, None),
        listed(4, "CLK5-CLM5", "CL", Class::Spread([1, 2].into()), None),
        Instrument { updated: 1 << 60, ..listed(5, "CLN5", "CL", Class::Future, Some([50, 70])) },
        listed(6, "ESTM5", "EST", Class::Future, None),
    ];
    all.iter().chain(&instruments()).map(secdef::line).collect()
}

#[test]
fn a_defined_instrument_with_no_rule_is_judged_by_its_feeds_limits_and_status() {
    let (csv, expected) = story(
        "2025-04-07
         09:00 buy CLK5 60 = accept
         09:00 buy CLK5 71 = above_limit
         09:00 buy LOK5_P6000 2 = accept
         09:00 buy CLK5-CLM5 -1 = accept
         09:00 buy CLN5 60 = no_limits
         09:00 buy ESTM5 20 = no_limits
         09:00 buy GCM5 3000 = unknown_symbol
         09:01 band ESTM5 -100 100
         09:01 buy ESTM5 20 = accept
         09:02 status CL halted
         09:02 buy CLK5 60 = halted
         16:00 status CL open
         17:00 buy CLK5 60 = no_limits
         17:00 buy LOK5_P6000 2 = no_limits",
    );
    let desk = Desk::new();
    desk.write("day.csv", csv).write("secdef.dat", other_products());
    assert_eq!(answers(&desk.replay("day.csv --instruments secdef.dat").0), expected);
    let unjudged = answers(&desk.replay("day.csv --instruments secdef.dat --unjudged cl,GC").0);
    assert_eq!([1, 4, 5, 6].map(|at| unjudged[at].as_str()), ["accept", "accept", "no_limits", "accept"]);
    desk.run("replay day.csv --unjudged ES").refused(&["--unjudged names ES"]);
}

#[test]
fn the_gateway_judges_other_products_and_marks_the_unjudged_in_the_trail() {
    let (desk, exchange) = (Desk::new(), exchange());
    desk.write("others.dat", other_products());
    let options = "--instruments others.dat --unjudged EST --verdicts trail.csv";
    let server = Server::with_gateways(&desk, &[exchange.address], options);
    let mut trader = server.trader(0, 7);
    let mut send = |security: u32, price: i64| {
        let answer =
            outcome(&mut trader, ilink::new_order(security, Side::Buy, Some(on_wire(price)), 1, "a"));
        answer.strip_prefix("limitgate ").map_or("passed", |rest| rest.split(':').next().unwrap()).to_owned()
    };
    let found =
        [(1, 60), (1, 71), (3, 2), (4, -1), (5, 60), (6, 20)].map(|(security, price)| send(security, price));
    assert_eq!(found, ["passed", "above_limit", "passed", "passed", "no_limits", "passed"]);
    server.client().tell("band CLN5 50 70").tell("status CLK5 halted");
    assert_eq!([send(5, 60), send(1, 60)], ["passed", "halted"]);
    server.client().tell("kill");
    assert_eq!(send(6, 20), "killed");
    server.stop();
    let trail = desk.read("trail.csv");
    let marked: Vec<_> = trail.lines().filter(|row| row.contains(",unjudged")).collect();
    assert!(marked.len() == 2 && marked[0].contains(",ESTM5,accept,"), "{trail}");
}
