//! Readers, one file per format. Each knows its format by content, never by file name.

mod book;
pub mod calendar;
pub mod closes;
mod databento;
mod databento_csv;
mod dates;
mod dbn;
pub mod events;
mod filter;
pub mod ilink;
pub mod jsonl;
pub mod limits;
pub mod mdp;
mod merge;
mod numbers;
mod pcap;
mod published;
pub mod rows;
pub mod stream;
pub mod table;
pub mod tcp;
mod wall;
mod xlsx;

pub use filter::Filter;
pub use merge::{Context, Merge, Source};

/// What a user can say to settle a file that is ambiguous.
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
    #[arg(long, value_name = "ZONE", value_parser = crate::time::zone)]
    pub time_zone: Option<jiff::tz::TimeZone>,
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
