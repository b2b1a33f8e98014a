//! What every part of the simulation agrees on.

use std::cell::Cell;
use std::time::Duration;

/// A future, which has a channel and a market segment to itself.
pub struct Listed {
    pub id: u32,
    pub symbol: &'static str,
    pub group: &'static str,
    pub index: &'static str,
    pub channel: u32,
}

pub const LISTED: [Listed; 2] = [
    Listed { id: 11, symbol: "ESM5", group: "ES", index: "SPX", channel: 310 },
    Listed { id: 22, symbol: "NQM5", group: "NQ", index: "NDX", channel: 318 },
];

/// 09:00 in Chicago on Monday 2025-04-07, in nanoseconds since 1970. Every other time counts from it.
pub const START: u64 = 1_744_034_400_000_000_000;
/// 08:30 in Chicago on 2025-06-20, when June's futures and their options expire.
pub const EXPIRY: u64 = 1_750_426_200_000_000_000;
/// Each future's fixing and its index's close, and the lower limit that follows from them.
pub const REFERENCE: i64 = 5000;
pub const LOWEST_LIMIT: i64 = 4650;
pub const KEEP_ALIVE: Duration = Duration::from_secs(10);

/// The mantissa of a price in whole points, with a display factor of 0.01.
pub fn on_wire(points: i64) -> i64 {
    points * 100 * 1_000_000_000
}

pub fn stamp(now: Duration) -> u64 {
    START + now.as_nanos() as u64
}

/// A promise that has been broken, in words.
pub type Outcome<T = ()> = Result<T, String>;

pub fn require(rule: bool, broken: impl FnOnce() -> String) -> Outcome {
    if rule { Ok(()) } else { Err(broken()) }
}

thread_local! {
    /// Whether this thread's run prints all that happens in it.
    pub static IS_TRACED: Cell<bool> = const { Cell::new(false) };
}

pub fn trace(line: impl FnOnce() -> String) {
    if IS_TRACED.get() {
        println!("{}", line());
    }
}
