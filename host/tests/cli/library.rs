//! The public library, and its examples.

use crate::server::{Server, eventually};
use crate::*;
use limitgate::{Engine, Error, Event, Price, Rules, Side, State, Thresholds, Time, Verdict};

fn price(text: &str) -> Price {
    text.parse().unwrap()
}

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

fn example(name: &str) -> String {
    let program = std::path::Path::new(env!("CARGO_BIN_EXE_limitgate")).with_file_name("examples").join(name);
    assert!(program.exists(), "build the examples first, as `cargo test` with no filter does");
    program.display().to_string()
}

#[test]
fn thresholds_and_limit_prices_are_those_that_were_published() {
    let rules = Rules::by_trade_date();
    let dow = rules.thresholds("YM", "2008Q4", price("11114.08")).unwrap();
    assert_eq!(dow, Thresholds::new(price("550"), Some(["1100", "2200", "3350"].map(price))));
    let day = rules.thresholds("ES", "2025-04-07", price("5074.08")).unwrap();
    let limits = rules.limit_prices("ES", "2025-04-07", price("5110.25"), day).unwrap();
    assert_eq!(
        limits[1..].iter().map(|limits| limits.low.to_string()).collect::<Vec<_>>(),
        ["4755.25", "4450.75", "4095.5"]
    );
    assert!(matches!(rules.thresholds("XX", "2008Q4", price("1")), Err(Error::UnknownSymbol(_))));
    assert!(matches!(Rules::edition("no such"), Err(Error::Rules(_))));
}

#[test]
fn an_engine_runs_a_limit_period_and_a_halt_on_the_callers_clock() {
    let (mut rules, nine) = (Rules::edition("2009").unwrap(), time("2009-01-13 09:00"));
    rules
        .set_thresholds("ES", "2009Q1", Thresholds::new(price("40"), Some(["80", "160", "240"].map(price))))
        .unwrap();
    let mut engine = Engine::new(rules, nine).unwrap();
    engine.apply(nine, "ESH9", Event::Settle(price("900"))).unwrap();
    engine.apply(nine, "ESH9", Event::Quote { bid: None, ask: Some(price("820")) }).unwrap();
    let buy = Event::Order { id: 1, side: Side::Buy, price: Some(price("5")), qty: 1 };
    assert_eq!(engine.apply(nine, "ESH9 P800", buy), Ok(Some(Verdict::Halted)));
    assert_eq!(
        (engine.standing("esh9").unwrap().is_locked, engine.next_deadline()),
        (true, time("2009-01-13 09:10"))
    );
    engine.take_timeline();
    engine.advance(time("2009-01-13 09:13")).unwrap();
    let states: Vec<_> = engine
        .take_timeline()
        .iter()
        .filter(|change| change.what == "state")
        .map(|change| (change.time, change.standing.state, change.standing.level))
        .collect();
    assert_eq!(
        states.iter().map(|&(at, state, _)| (at, state)).collect::<Vec<_>>(),
        [(time("2009-01-13 09:10"), State::Halted), (time("2009-01-13 09:12"), State::Open)]
    );
    assert_eq!(states[1].2, Some(2));

    let (later, standing) = (time("2009-01-13 09:14"), engine.standing("ESH9"));
    assert!(matches!(engine.apply(nine, "ESH9", buy), Err(Error::Invalid(_))));
    assert!(matches!(engine.apply(later, "ESH9", Event::Settle(price("90"))), Err(Error::Implausible(_))));
    assert!(matches!(
        engine.apply(later, "EXH9", Event::Status(State::Halted)),
        Err(Error::UnknownSymbol(_))
    ));
    assert_eq!(engine.standing("ESH9"), standing);
    assert_eq!(engine.apply_confirmed(later, "ESH9", Event::Settle(price("90"))), Ok(None));
}

#[test]
fn the_backtest_example_refuses_the_fills_that_could_not_have_happened() {
    let out = Desk::new().shell(&example("backtest")).ok();
    let expected = "08:45 fill at 4899.75: accept\n09:10 fill at 4750: below_limit, limit offered\nhalted until 2025-04-07T09:22:00";
    assert!(
        out.starts_with(expected)
            && out.contains("09:15 fill at 4755.25: halted")
            && out.contains("09:25 fill at 4699.75: accept\n"),
        "{out}"
    );
}

#[test]
fn the_order_path_example_follows_a_server() {
    let desk = Desk::new();
    let server = Server::start(&desk, "09:00", "");
    server.client().tell("settle ESH9 900");
    let script =
        format!("printf 'ESH9 sell 820\\nESH9 sell 819\\nNQH9 buy 1\\n' | '{}' table", example("order_path"));
    eventually("it answers", || {
        (desk.shell(&script).ok() == "send: accept\nhold: below_limit\nhold: unknown_symbol\n").then_some(())
    });
}
