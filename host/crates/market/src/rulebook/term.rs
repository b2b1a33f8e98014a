//! The quarter, month or day that thresholds hold for.

use super::edition::Formula;
use crate::month::MonthDates;
use jiff::civil::Date;
use limitgate_gate::symbol::Month;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display};
use std::str::FromStr;

/// The span that thresholds hold for. In the ladder, "period" means the ten minutes instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Term {
    /// By its first month.
    Quarter(Month),
    Month(Month),
    Day(Date),
}

impl Term {
    pub fn quarter_of(date: Date) -> Self {
        Self::Quarter(Month::of(date).quarterly().plus(-2))
    }

    pub fn suits(self, formula: &Formula) -> bool {
        match self {
            Self::Quarter(_) => formula.is_quarterly(),
            Self::Month(_) => formula.is_monthly(),
            Self::Day(_) => formula.is_daily(),
        }
    }

    /// The next term of the same kind. The next day may be no trading day.
    pub fn next(self) -> Self {
        match self {
            Self::Quarter(month) => Self::Quarter(month.plus(3)),
            Self::Month(month) => Self::Month(month.plus(1)),
            Self::Day(date) => Self::Day(date.tomorrow().unwrap_or(date)),
        }
    }

    pub fn first_day(self) -> Date {
        match self {
            Self::Quarter(month) | Self::Month(month) => month.first_day(),
            Self::Day(date) => date,
        }
    }

    pub fn last_day(self) -> Date {
        match self {
            Self::Quarter(month) => month.plus(2).first_day().last_of_month(),
            Self::Month(month) => month.first_day().last_of_month(),
            Self::Day(date) => date,
        }
    }
}

impl FromStr for Term {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let upper = text.trim().to_ascii_uppercase();
        let month =
            |year: &str, month: i8| Date::new(year.trim_end_matches([' ', '-']).parse().ok()?, month, 1).ok();
        let term = match (upper.split_once('Q'), upper.split_once('-')) {
            (Some((year, quarter @ ("1" | "2" | "3" | "4"))), _) => {
                month(year, 3 * (quarter.as_bytes()[0] - b'0') as i8).map(Self::quarter_of)
            }
            (None, Some((year, rest))) => match rest.parse() {
                Ok(number) => month(year, number).map(|date| Self::Month(Month::of(date))),
                Err(_) => upper.parse().ok().map(Self::Day),
            },
            _ => None,
        };
        term.filter(|term| (1970..2200).contains(&term.first_day().year())).ok_or_else(|| {
            format!("{} is not a period such as 2008Q4, 2008-01 or 2025-04-07", crate::error::quoted(text))
        })
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let first = self.first_day();
        match self {
            Self::Quarter(_) => write!(out, "{}Q{}", first.year(), first.month() / 3 + 1),
            Self::Month(_) => write!(out, "{}-{:02}", first.year(), first.month()),
            Self::Day(date) => date.fmt(out),
        }
    }
}

impl TryFrom<String> for Term {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Term> for String {
    fn from(term: Term) -> Self {
        term.to_string()
    }
}
