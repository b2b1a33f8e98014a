//! A made-up day on which the E-mini S&P 500 goes limit down: as an event file, and as Globex would send it.

use jiff::civil::{date, time};
use limitgate_files::input::stream::Stream;
use limitgate_files::input::{Hints, Merge};
use limitgate_files::output::capture::Capture;
use limitgate_gate::Price;
use limitgate_globex::{Class, Code, DisplayFactor, Instrument, encode};
use limitgate_market::Time;
use limitgate_records::Result;
use std::io::Cursor;

pub const LIMITS: &str = "period,product,band,level1,level2,level3\n2009Q1,ES,40,80,160,240\n";
/// The day's course: minutes from Monday's midnight, the best offer, and the lower limit from then on.
const COURSE: [(i64, i64, i64); 18] = [
    (1020, 898, 860),
    (1260, 891, 860),
    (1500, 893, 860),
    (1680, 877, 860),
    (1860, 860, 860),
    (1945, 860, 820),
    (1950, 848, 820),
    (1985, 853, 820),
    (2045, 820, 820),
    (2057, 820, 740),
    (2075, 788, 740),
    (2120, 797, 740),
    (2195, 740, 740),
    (2199, 740, 740),
    (2205, 747, 660),
    (2240, 722, 660),
    (2300, 769, 660),
    (2355, 761, 660),
];
/// Minutes in which nothing trades: the pre-open and the halt.
const QUIET: [std::ops::Range<i64>; 2] = [1945..1950, 2055..2057];

/// The future, and an option on it.
fn instruments() -> [Instrument; 2] {
    let code = |text: &[u8]| Code::new(text).unwrap_or_default();
    let future = Instrument {
        id: 1001,
        symbol: "ESH9".into(),
        group: code(b"ES"),
        asset: code(b"ES"),
        factor: DisplayFactor::new(Price::from_nanos(10_000_000)),
        tick: Some(Price::from_nanos(250_000_000)),
        expiry: Some(Time::at(date(2009, 3, 20), time(8, 30, 0, 0)).0),
        ..Instrument::default()
    };
    let class = Class::Option { future: future.symbol.clone(), future_id: Some(future.id) };
    [future.clone(), Instrument { id: 1002, symbol: "ESH9 P800".into(), class, group: code(b"EW"), ..future }]
}

pub fn secdef() -> String {
    instruments().iter().map(encode::secdef::line).collect()
}

pub fn capture() -> Result<Vec<u8>> {
    let (mut merge, mut batch, mut capture, instruments) =
        (Merge::default(), Vec::new(), Capture::default(), instruments());
    merge.add(Stream::new("the demo", Box::new(Cursor::new(events())))?, &Hints::default())?;
    while merge.next(&mut batch)? {
        for event in &batch {
            let named = instruments
                .iter()
                .filter(|instrument| instrument.symbol == merge.context.symbols.name(event.symbol));
            named.for_each(|instrument| capture.event(event, instrument));
        }
    }
    Ok(capture.bytes)
}

pub fn events() -> String {
    let mut out = String::from(
        "time,event,symbol,side,price,qty,bid,ask,id\n2009-01-12 15:15:00,settle,ESH9,,900,,,,\n",
    );
    let (mut rng, mut wander) = (fastrand::Rng::with_seed(2009), 0);
    let price = |ticks: i64| Price::from_nanos(ticks * 250_000_000).to_string();
    let stamp = |minute: i64| {
        (date(2009, 1, 12).at(0, 0, 0, 0) + jiff::Span::new().minutes(minute)).strftime("%F %T").to_string()
    };
    for pair in COURSE.windows(2) {
        let [(from, start, limit), (to, end, _)] = [pair[0], pair[1]];
        for minute in from..to {
            wander = (wander + rng.i64(-4..=4)).clamp(-14, 14);
            let along = 4 * start + 4 * (end - start) * (minute - from) / (to - from);
            let locked = start == limit && end == limit;
            let ask = if locked { 4 * limit } else { (along + wander).max(4 * limit + 2) };
            let bid = if locked { String::new() } else { price(ask - 1) };
            let (time, quiet) = (stamp(minute), QUIET.iter().find(|quiet| quiet.contains(&minute)));
            let (side, at) = match quiet {
                Some(quiet) if minute % 2 == quiet.start % 2 => ("sell", 4 * end - 8),
                Some(_) => ("buy", 4 * end + 4),
                None => (["buy", "sell"][rng.usize(..2)], ask + rng.i64(-6..=6)),
            };
            if quiet.is_none() {
                out += &format!(
                    "{time},quote,ESH9,,,,{bid},{},\n{time},trade,ESH9,,{},{},,,t{minute}\n",
                    price(ask),
                    price(ask),
                    rng.u8(1..20)
                );
            }
            out += &format!("{time},order,ESH9,{side},{},{},,,o{minute}\n", price(at), rng.u8(1..20));
            match minute {
                2056 => out += &format!("{time},trade,ESH9,,818,2,,,late\n"),
                _ if minute % 10 == 0 => {
                    out += &format!(
                        "{time},cancel,ESH9,,,,,,o{}\n{time},order,ESH9 P800,buy,25,1,,,p{minute}\n",
                        minute - 1
                    )
                }
                _ => {}
            }
        }
    }
    out + "2009-01-13 15:15:00,settle,ESH9,,761,,,,\n"
}
