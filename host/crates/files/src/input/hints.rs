//! What a user can say about a file that is ambiguous.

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
