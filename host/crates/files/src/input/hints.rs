//! What a user can say about a file that is ambiguous.

use limitgate_records::{Error, Result};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What `--column` can name. Each is the first name that its readers look for.
const ROLES: [&str; 23] = [
    "date", "time", "event", "symbol", "side", "price", "qty", "id", "type", "stop", "action", "expiry",
    "strike", "right", "bid", "ask", "open", "high", "low", "close", "fixing", "tif", "account",
];

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Ambiguous files")]
pub struct Hints {
    /// Whether 03/04/2008 is in March or in April, if the file does not show it
    #[arg(long, value_name = "ORDER")]
    pub dates: Option<DateOrder>,
    /// The decimal mark, if the file does not show what 1,200 means
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Mark>,
    /// Which pass of the hour that daylight saving repeats is meant
    #[arg(long, value_name = "PASS")]
    pub repeated_hour: Option<Pass>,
    /// The zone of times that have no offset [default: America/Chicago]
    #[arg(long, value_name = "ZONE", value_parser = limitgate_market::time::zone)]
    pub time_zone: Option<jiff::tz::TimeZone>,
    /// Which column has which role, as in price=LmtPx; NAME is left empty for a role that has none
    #[arg(long = "column", value_name = "ROLE=NAME")]
    pub columns: Vec<Renaming>,
    /// The contract of a file of bars or orders that has no symbol column
    #[arg(skip)]
    pub symbol: Option<String>,
    /// The units of a FIX log's prices
    #[arg(skip)]
    pub fix_prices: Option<Units>,
}

impl Hints {
    /// Refuses a `--column` that no file has had a use for.
    pub fn require_columns_found(&self) -> Result<()> {
        let is_missing = |column: &&Renaming| !column.name.is_empty() && !column.is_found.load(Relaxed);
        match self.columns.iter().find(is_missing) {
            Some(Renaming { role, name, .. }) => {
                Err(Error::input(format!("--column {role}={name}: no input has a column of that name")))
            }
            None => Ok(()),
        }
    }
}

/// Gives a role to the column of some name, in each file that has one.
#[derive(Clone, Debug)]
pub struct Renaming {
    pub role: &'static str,
    pub name: String,
    /// All copies of the hints share this.
    is_found: Arc<AtomicBool>,
}

impl Renaming {
    pub(super) fn mark_found(&self) {
        self.is_found.store(true, Relaxed);
    }
}

impl FromStr for Renaming {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (role, name) = text.split_once('=').ok_or("write it as ROLE=NAME, such as price=LmtPx")?;
        let role = ROLES.iter().find(|known| known.eq_ignore_ascii_case(role.trim()));
        let role = role.ok_or_else(|| format!("the role is one of {}", ROLES.join(", ")))?;
        Ok(Self { role, name: name.trim().into(), is_found: Arc::default() })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Units {
    /// Index points, such as 4755.25
    Points,
    /// As on CME's wire, such as 475525
    Wire,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Pass {
    First,
    Second,
}
