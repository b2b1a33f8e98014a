//! An instant.

use super::error::Error;
use limitgate_files::input::events::parse_time;
use std::fmt::{self, Display};
use std::str::FromStr;

/// An instant, in nanoseconds since 1970. It prints in Chicago time, and text with no offset is read so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub(super) limitgate_market::Time);

impl Time {
    /// Refuses a time that is too far from today to be a trading time.
    pub fn from_nanos(nanos: i64) -> Result<Self, Error> {
        limitgate_market::Time::new(nanos).map(Self).map_err(Error::Invalid)
    }

    /// Nanoseconds since 1970.
    pub fn nanos(self) -> i64 {
        self.0.0
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse_time(text).map(Self).map_err(|cause| Error::Invalid(cause.to_string()))
    }
}

impl Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}
