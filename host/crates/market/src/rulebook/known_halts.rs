//! The market-wide halts that have happened since the first edition.

use super::numbers::Level;
use crate::time::Time;
use jiff::civil::{Date, DateTime, datetime};

/// In Chicago time, to the minute, from news reports. All four were of level 1.
const HALTS: [DateTime; 4] = [
    datetime(2020, 3, 9, 8, 34, 0, 0),
    datetime(2020, 3, 12, 8, 35, 0, 0),
    datetime(2020, 3, 16, 8, 30, 0, 0),
    datetime(2020, 3, 18, 11, 56, 0, 0),
];

/// When the stock market halted on this trade date, and at which level.
pub fn known_halt(date: Date) -> Option<(Time, Level)> {
    HALTS.iter().find(|halt| halt.date() == date).map(|halt| (Time::at(date, halt.time()), Level::FIRST))
}
