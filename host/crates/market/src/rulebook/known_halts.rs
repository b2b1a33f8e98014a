//! The halts and pauses that have happened since the first edition. `docs/rules.md` gives their sources.

use super::numbers::Level;
use crate::time::Time;
use jiff::civil::{Date, DateTime, datetime};
use limitgate_gate::State;
use std::ops::Range;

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

/// A lock that started the pre-open before regular hours, with the leader that had it.
const PRE_OPENS: [(DateTime, &str); 1] = [(datetime(2015, 8, 24, 8, 25, 0, 0), "ES")];

/// A pause of one leader's family, or with none an outage of Globex: its start, its end and the state in it.
const PAUSES: [(Option<&str>, DateTime, DateTime, State); 6] = [
    (Some("ES"), datetime(2010, 5, 6, 13, 45, 28, 0), datetime(2010, 5, 6, 13, 45, 33, 0), State::PreOpen),
    (None, datetime(2014, 8, 24, 17, 0, 0, 0), datetime(2014, 8, 24, 20, 30, 0, 0), State::Halted),
    (None, datetime(2014, 8, 24, 20, 30, 0, 0), datetime(2014, 8, 24, 21, 0, 0, 0), State::PreOpen),
    (None, datetime(2019, 2, 26, 19, 7, 0, 0), datetime(2019, 2, 26, 21, 45, 0, 0), State::Halted),
    (None, datetime(2025, 11, 27, 20, 40, 0, 0), datetime(2025, 11, 28, 7, 0, 0, 0), State::Halted),
    (None, datetime(2025, 11, 28, 7, 0, 0, 0), datetime(2025, 11, 28, 7, 30, 0, 0), State::PreOpen),
];

fn instant(wall: DateTime) -> Time {
    Time::at(wall.date(), wall.time())
}

pub fn known_pre_open(date: Date) -> Option<(Time, &'static str)> {
    PRE_OPENS.iter().find(|(start, _)| start.date() == date).map(|&(start, leader)| (instant(start), leader))
}

/// Those that began on one of these days.
pub fn known_pauses(days: &[Date]) -> impl Iterator<Item = (Option<&'static str>, Range<Time>, State)> {
    let of_days = PAUSES.into_iter().filter(|(_, start, ..)| days.contains(&start.date()));
    of_days.map(|(leader, start, end, state)| (leader, instant(start)..instant(end), state))
}
