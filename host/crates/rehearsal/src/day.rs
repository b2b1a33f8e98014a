//! A made-up day on which the E-mini S&P 500 falls through two limits. Times are minutes of the day in Chicago.

use crate::book::Trading;
use crate::listing::{FUTURE, PUT};
use crate::{Exchange, Feeds};
use jiff::civil::{Date, date};
use limitgate_gate::Side;
use limitgate_globex::SecurityId;
use std::io;

pub const DATE: Date = date(2025, 4, 7);
/// The fixing of the trade date before.
pub const LAST_FIXING: (Date, i64) = (date(2025, 4, 4), 5000);
pub const START: u32 = at(8, 15);
pub const END: u32 = at(15, 20);

const fn at(hour: u32, minute: u32) -> u32 {
    60 * hour + minute
}

/// The best offer at some minutes. It moves evenly between them.
const COURSE: [(u32, i64); 11] = [
    (START, 4830),
    (at(8, 30), 4800),
    (at(9, 0), 4650),
    (at(9, 24), 4650),
    (at(9, 25), 4600),
    (at(11, 0), 4480),
    (at(11, 45), 4350),
    (at(12, 9), 4350),
    (at(12, 10), 4300),
    (at(15, 0), 4200),
    (END, 4210),
];

/// From each minute on: whether the future trades, its limits, and what the exchange announces.
const REGIMES: [(u32, bool, i64, Option<i64>, &str); 7] = [
    (START, true, 4650, Some(5350), "ESM5 was fixed at 5000, and trades overnight from 4650 to 5350"),
    (at(8, 30), true, 4650, None, "regular hours begin, with a limit of 7% down"),
    (at(9, 15), false, 4650, None, "the stock market has fallen 7%, and trading halts"),
    (at(9, 25), true, 4350, None, "trading resumes, with a limit of 13% down"),
    (at(12, 0), false, 4350, None, "the stock market has fallen 13%, and trading halts"),
    (at(12, 10), true, 4000, None, "trading resumes, with a limit of 20% down"),
    (at(15, 0), true, 4000, Some(4494), "ESM5 is fixed at 4200, and trades from 4000 to 4494"),
];
pub const FIXING: (u32, i64) = (at(15, 0), 4200);
/// In these minutes the A feed loses its packets; and in these, both do.
pub const A_LOSES: std::ops::Range<u32> = at(10, 0)..at(10, 10);
pub const BOTH_LOSE: std::ops::Range<u32> = at(10, 30)..at(10, 32);
/// A loop of snapshots and one of definitions go out this often.
pub const LOOP_MINUTES: u32 = 5;

pub fn trading(minute: u32) -> Trading {
    let (_, is_open, low, high, _) =
        REGIMES.into_iter().rfind(|regime| regime.0 <= minute).unwrap_or(REGIMES[0]);
    let span = COURSE.windows(2).find(|span| minute < span[1].0);
    let offer = span.map_or(COURSE[COURSE.len() - 1].1, |span| {
        let [(from, start), (to, end)] = [span[0], span[1]];
        start + (end - start) * i64::from(minute.saturating_sub(from)) / i64::from(to - from)
    });
    Trading { is_open, low, high, offer }
}

/// Moves the exchange to this minute, and sends what its feeds say of it.
pub fn publish(minute: u32, feeds: &mut Feeds, exchange: &Exchange) -> io::Result<()> {
    let both_lose = BOTH_LOSE.contains(&minute);
    feeds.is_losing = [both_lose || A_LOSES.contains(&minute), both_lose];
    if minute == FIXING.0 {
        feeds.publish_fixing(DATE, FIXING.1)?;
    }
    exchange.set_trading(trading(minute));
    feeds.publish(trading(minute))?;
    if minute.is_multiple_of(LOOP_MINUTES) { feeds.send_loops() } else { Ok(()) }
}

pub fn announcement(minute: u32) -> Option<&'static str> {
    REGIMES.into_iter().find(|regime| regime.0 == minute).map(|regime| regime.4)
}

/// What the firm does. The first desk sells the future, the second buys it, and the maker trades the put.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// One contract, at so many points.
    Order(Side, SecurityId, i64),
    /// Cancels the last order that came to rest.
    Cancel,
    /// Drops the connection, establishes the session again, and asks for every message of the day.
    Reconnect,
}

/// The sender ids of the firm's two desks and of its option maker, who share one session.
pub const DESKS: [&str; 2] = ["DESK1", "DESK2"];
pub const MAKER: &str = "MAKER";

/// What the firm does wrong, which only its own limits stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mistake {
    /// The first desk sells so many of the future, at so many points.
    SlippedFinger(u32, i64),
    /// The maker sends so many orders, each for one put at so many points.
    Runaway(u32, i64),
    /// Each desk bids for so many of the future, at so many points.
    Crowding(u32, i64),
    /// The second desk sells one at so many points, where the first is bidding.
    Crossing(i64),
}

pub const MISTAKES: [(u32, Mistake); 4] = [
    (at(10, 50), Mistake::SlippedFinger(3000, 4490)),
    (at(11, 10), Mistake::Runaway(50, 50)),
    (at(12, 30), Mistake::Crowding(40, 4050)),
    (at(12, 40), Mistake::Crossing(4050)),
];

/// The firm's risk file.
pub const RISK: &str = r#"version = 1

[accounts.firm]
default = true
max_loss = 250000
max_stress = 2000000
self_match = false
products.ES = { max_position = 60, options = {} }

[accounts.desk1]
parent = "firm"
traders = ["DESK1"]
max_loss = 100000
products.ES = { max_order = 50, max_position = 50, max_traded = 200 }

[accounts.desk2]
like = "desk1"
traders = ["DESK2"]

[accounts.maker]
parent = "firm"
traders = ["MAKER"]
products.ES = { max_delta = 20, options = { max_position = 100 } }
"#;

pub const ACTIONS: [(u32, Action); 13] = [
    (at(8, 40), Action::Order(Side::Sell, FUTURE, 4700)),
    (at(8, 50), Action::Order(Side::Buy, PUT, 90)),
    (at(9, 5), Action::Order(Side::Sell, FUTURE, 4640)),
    (at(9, 10), Action::Order(Side::Buy, PUT, 140)),
    (at(9, 19), Action::Order(Side::Buy, FUTURE, 4660)),
    (at(9, 21), Action::Cancel),
    (at(9, 35), Action::Order(Side::Sell, FUTURE, 4550)),
    (at(11, 52), Action::Order(Side::Sell, FUTURE, 4300)),
    (at(12, 20), Action::Order(Side::Sell, FUTURE, 4250)),
    (at(13, 0), Action::Reconnect),
    (at(14, 0), Action::Order(Side::Sell, FUTURE, 3990)),
    (at(15, 8), Action::Order(Side::Buy, FUTURE, 4500)),
    (at(15, 12), Action::Order(Side::Buy, FUTURE, 4220)),
];
