//! Spells Arrow's dates and times.

use arrow_schema::TimeUnit;
use jiff::Timestamp;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use limitgate_gate::write_fraction;
use limitgate_market::time::{SECOND, zone};

/// In place of a date that no calendar has.
const OUT_OF_RANGE: &str = "0000-00-00 (out of range)";

pub fn nanos_in(unit: &TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => SECOND,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    }
}

pub fn write_date(days: i64, out: &mut Vec<u8>) {
    let date = Timestamp::from_second(days.saturating_mul(86_400))
        .map(|stamp| TimeZone::UTC.to_datetime(stamp).date());
    out.extend(date.map_or(OUT_OF_RANGE.into(), |date| date.to_string()).bytes());
}

/// A time of day, from the nanoseconds since midnight.
pub fn write_clock(nanos: i64, out: &mut Vec<u8>) {
    let minutes = nanos.div_euclid(60 * SECOND);
    out.extend(format!("{:02}:{:02}:", minutes.div_euclid(60), minutes.rem_euclid(60)).bytes());
    write_seconds(nanos.rem_euclid(60 * SECOND), out);
}

#[inline]
fn write_seconds(nanos: i64, out: &mut Vec<u8>) {
    let whole = (nanos / SECOND) as u8;
    out.extend_from_slice(&[b'0' + whole / 10, b'0' + whole % 10]);
    write_fraction((nanos % SECOND) as u64, out);
}

/// Spells one column's timestamps, and reuses the work within a minute. With no zone they are wall times.
pub struct Stamps {
    zone: Option<TimeZone>,
    unit: i64,
    per_minute: i64,
    /// The last value's minute, in the column's unit, and the text before and after its seconds.
    minute: std::ops::Range<i64>,
    around: [String; 2],
}

impl Stamps {
    pub fn new(unit: &TimeUnit, name: Option<&str>) -> Result<Self, String> {
        let find = |name: &str| {
            let found = zone(name).or_else(|_| DateTimeParser::new().parse_time_zone(name));
            found.map_err(|_| format!("a column's time zone, {name}, is not known; convert it to UTC"))
        };
        let (zone, unit) = (name.filter(|name| !name.is_empty()).map(find).transpose()?, nanos_in(unit));
        Ok(Self { zone, unit, per_minute: 60 * SECOND / unit, minute: 0..0, around: Default::default() })
    }

    #[inline]
    pub fn write(&mut self, count: i64, out: &mut Vec<u8>) {
        if !self.minute.contains(&count) && self.begin_minute(count).is_none() {
            return out.extend_from_slice(OUT_OF_RANGE.as_bytes());
        }
        out.extend_from_slice(self.around[0].as_bytes());
        write_seconds((count - self.minute.start) * self.unit, out);
        out.extend_from_slice(self.around[1].as_bytes());
    }

    #[cold]
    fn begin_minute(&mut self, count: i64) -> Option<()> {
        let minute = count.div_euclid(self.per_minute);
        let (start, stamp) =
            (minute.checked_mul(self.per_minute)?, Timestamp::from_second(minute.checked_mul(60)?).ok()?);
        let zoned = stamp.to_zoned_datetime(self.zone.clone().unwrap_or(TimeZone::UTC));
        let offset = if self.zone.is_some() { zoned.strftime("%:z").to_string() } else { String::new() };
        self.minute = start..start.checked_add(self.per_minute)?;
        self.around = [zoned.strftime("%Y-%m-%d %H:%M:").to_string(), offset];
        Some(())
    }
}
