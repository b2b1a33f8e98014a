//! Which days are trading days.

use crate::error::{Error, Result};
use jiff::civil::{Date, Weekday};
use serde::de::value::StrDeserializer;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// The built-in calendar's text.
pub const CALENDAR: &str = include_str!("../../rules/calendar.csv");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DayKind {
    Open,
    /// A trading day that closes early.
    Early,
    /// No trading day, but futures trade through its morning for the next trade date.
    Holiday,
    /// Likewise, but only until regular hours would begin, as on a day of mourning.
    Overnight,
    /// Likewise, until 15 minutes before that, as on a Good Friday that has the report on jobs.
    Short,
    Closed,
}

impl DayKind {
    pub fn parse(word: &str) -> Option<Self> {
        Self::deserialize(StrDeserializer::<serde::de::value::Error>::new(&word.to_ascii_lowercase())).ok()
    }
}

#[derive(Clone)]
pub struct Calendar {
    listed: BTreeMap<Date, DayKind>,
    /// A year is covered if any of its days is listed.
    years: BTreeSet<i16>,
}

impl Calendar {
    /// The built-in calendar, with a user's days over it.
    pub fn new(additions: &[(Date, DayKind)]) -> Self {
        let built_in = CALENDAR.lines().skip(1).map(|line| {
            let mut cells = line.split(',');
            let day =
                cells.next().and_then(|date| date.parse().ok()).zip(cells.next().and_then(DayKind::parse));
            day.expect("the built-in calendar is well formed")
        });
        let listed: BTreeMap<Date, DayKind> = built_in.chain(additions.iter().copied()).collect();
        Self { years: listed.keys().map(|date| date.year()).collect(), listed }
    }

    /// In a year that is not covered, every weekday is open.
    pub fn kind(&self, date: Date) -> DayKind {
        let weekend = matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday);
        self.listed.get(&date).copied().unwrap_or(if weekend { DayKind::Closed } else { DayKind::Open })
    }

    pub fn trades_on(&self, date: Date) -> bool {
        matches!(self.kind(date), DayKind::Open | DayKind::Early)
    }

    pub fn require(&self, date: Date) -> Result<()> {
        self.years.contains(&date.year()).then_some(()).ok_or(Error::NoCalendar(date.year()))
    }

    /// The first trading day from `date` on.
    pub fn from(&self, date: Date) -> Date {
        date.series(jiff::Span::new().days(1)).find(|&day| self.trades_on(day)).unwrap_or(date)
    }

    /// The last trading day up to `date`.
    pub fn up_to(&self, date: Date) -> Date {
        date.series(jiff::Span::new().days(-1)).find(|&day| self.trades_on(day)).unwrap_or(date)
    }

    pub fn after(&self, date: Date) -> Date {
        self.from(date.tomorrow().unwrap_or(date))
    }

    pub fn before(&self, date: Date) -> Date {
        self.up_to(date.yesterday().unwrap_or(date))
    }
}
