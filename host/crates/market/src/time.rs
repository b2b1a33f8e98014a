//! Instants, and Chicago's wall clock.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime, civil};
use limitgate_gate::write_fraction;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display};
use std::sync::LazyLock;

pub const SECOND: i64 = 1_000_000_000;

pub static CHICAGO: LazyLock<TimeZone> =
    LazyLock::new(|| zone("America/Chicago").expect("the zone is bundled"));

/// The system's zone if it has one, else the copy in this program.
pub fn zone(name: &str) -> Result<TimeZone, jiff::Error> {
    TimeZone::get(name).or_else(|_| jiff::tz::TimeZoneDatabase::bundled().get(name))
}

/// Nanoseconds since 1970 UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Time(pub i64);

impl Time {
    /// Later than any event.
    pub const NEVER: Self = Self(i64::MAX);
    /// The latest time of an event.
    pub const LAST: Self = Self(Self::END - 1);
    /// The start of 2200. Inputs end here, so that the rules can look ahead without overflow.
    const END: i64 = 7_258_118_400 * SECOND;

    /// A time from an input.
    #[inline]
    pub fn new(nanos: impl TryInto<i64>) -> Result<Self, String> {
        match nanos.try_into() {
            Ok(nanos @ 0..Self::END) => Ok(Self(nanos)),
            _ => Err("the time is not between 1970 and 2199".into()),
        }
    }

    /// When Chicago's clocks show `clock` on `date`.
    pub fn at(date: civil::Date, clock: civil::Time) -> Self {
        let stamp = CHICAGO.to_timestamp(date.to_datetime(clock));
        stamp.ok().and_then(|stamp| i64::try_from(stamp.as_nanosecond()).ok()).map_or(Self::NEVER, Self)
    }

    pub fn now() -> Self {
        Self(Timestamp::now().as_nanosecond() as i64)
    }

    pub fn plus_minutes(self, minutes: impl Into<i64>) -> Self {
        Self(self.0.saturating_add(minutes.into() * 60 * SECOND))
    }

    pub fn chicago(self) -> ZonedDateTime {
        Timestamp::from_nanosecond(self.0.into()).unwrap_or_default().to_zoned_datetime(CHICAGO.clone())
    }
}

/// Writes times as RFC 3339 with Chicago's offset, reusing the work within a second.
#[derive(Default)]
pub struct TimeWriter {
    second: Option<i64>,
    whole: String,
    offset: String,
}

impl TimeWriter {
    pub fn write(&mut self, time: Time, out: &mut Vec<u8>) {
        let second = time.0.div_euclid(SECOND);
        if self.second.replace(second) != Some(second) {
            let zoned = time.chicago();
            self.whole = zoned.strftime("%Y-%m-%dT%H:%M:%S").to_string();
            self.offset = zoned.strftime("%:z").to_string();
        }
        out.extend_from_slice(self.whole.as_bytes());
        write_fraction(time.0.rem_euclid(SECOND) as u64, out);
        out.extend_from_slice(self.offset.as_bytes());
    }
}

impl Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut text = Vec::new();
        TimeWriter::default().write(*self, &mut text);
        out.write_str(&String::from_utf8_lossy(&text))
    }
}
