//! A backtester's fill check: would the exchange have let each of these fills happen?
//!
//!     cargo run --example backtest

use limitgate::{Engine, Event, Price, Rules, Time};
use std::error::Error;

/// Made-up offers of the June E-mini S&P 500 on 2025-04-07, each with a fill that a strategy assumed.
const BARS: [(&str, &str, &str); 4] = [
    ("08:45", "4900", "4899.75"),
    ("09:10", "4755.25", "4750"),
    ("09:15", "4755.25", "4755.25"),
    ("09:25", "4700", "4699.75"),
];

fn at(clock: &str) -> Result<Time, limitgate::Error> {
    format!("2025-04-07 {clock}").parse()
}

fn main() -> Result<(), Box<dyn Error>> {
    let start: Time = at("08:30")?;
    let mut engine = Engine::new(Rules::by_trade_date(), start)?;
    engine.apply(start, "SPX", Event::Settle("5074.08".parse()?))?;
    engine.apply(start, "ESM5", Event::Fixing("5110.25".parse()?))?;

    for (clock, offer, fill) in BARS {
        let (time, price): (Time, Price) = (at(clock)?, fill.parse()?);
        engine.apply(time, "ESM5", Event::Quote { bid: None, ask: Some(offer.parse()?) })?;
        let verdict =
            engine.apply(time, "ESM5", Event::Trade { price, qty: 1 })?.ok_or("a trade gets a verdict")?;
        let is_locked = engine.standing("ESM5").is_some_and(|standing| standing.is_locked);
        println!(
            "{clock} fill at {price}: {}{}",
            verdict.name(),
            if is_locked { ", limit offered" } else { "" }
        );
        if clock == "09:10" {
            engine.apply(at("09:12")?, "", Event::NyseHalt(1))?;
            println!("halted until {}", engine.next_deadline());
        }
    }
    for change in engine.take_timeline().iter().filter(|change| change.time > start) {
        println!("{} {}: {}", change.time, change.what, change.cause);
    }
    Ok(())
}
