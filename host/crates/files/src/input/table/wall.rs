//! An event's time: RFC 3339, a wall time, or Unix nanoseconds.

use super::dates;
use super::reader::Table;
use crate::input::{Context, Pass};
use jiff::civil::{self, DateTime};
use jiff::tz::{AmbiguousOffset, Offset};
use limitgate_market::Time;
use limitgate_market::time::{CHICAGO, SECOND};
use limitgate_records::Result;

const SPELLINGS: &str = "is not a time; write 2009-01-12 08:30:00.5, RFC 3339 or Unix nanoseconds";
/// The length of `2009-01-12 08:30`.
const TO_MINUTE: usize = 16;

/// Reads one column of times, and reuses the work within a minute.
#[derive(Default)]
pub struct Times {
    /// The last time's text up to its minute, its offset's text, and that minute's start.
    minute: Option<([u8; TO_MINUTE], Vec<u8>, i64)>,
    last: Time,
}

/// Nanoseconds in `:07.25` or the like, and what follows.
#[inline]
fn seconds(text: &[u8]) -> Option<(i64, &[u8])> {
    let [b':', tens @ b'0'..=b'5', ones @ b'0'..=b'9', rest @ ..] = text else { return None };
    let whole = i64::from((tens - b'0') * 10 + ones - b'0') * SECOND;
    let [b'.' | b',', rest @ ..] = rest else { return Some((whole, rest)) };
    let (mut fraction, mut digits) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = rest.get(digits).filter(|_| digits < 9) {
        (fraction, digits) = (fraction * 10 + i64::from(digit - b'0'), digits + 1);
    }
    (digits > 0).then(|| (whole + fraction * 10_i64.pow(9 - digits as u32), &rest[digits..]))
}

/// A time of day, and its offset if it has one.
pub fn clock(text: &str) -> Option<(civil::Time, Option<Offset>)> {
    let (hour, rest) = text.trim_start_matches([' ', 'T', 't', ',', '-']).split_once(':')?;
    let (minute, rest) = rest.split_at_checked(2)?;
    let (nanos, rest) = seconds(rest.as_bytes()).unwrap_or((0, rest.as_bytes()));
    let rest = String::from_utf8_lossy(rest).trim().to_ascii_uppercase();
    let (hour, zone) = match (hour.parse::<i8>().ok()?, rest.split_at_checked(2)) {
        (hour @ 1..=12, Some((half @ ("AM" | "PM"), zone))) => {
            (hour % 12 + if half == "PM" { 12 } else { 0 }, zone.trim())
        }
        (hour, _) => (hour, rest.as_str()),
    };
    let offset = match zone {
        "" => None,
        "Z" | "UTC" | "GMT" => Some(Offset::UTC),
        "EDT" => Some(Offset::constant(-4)),
        "EST" | "CDT" => Some(Offset::constant(-5)),
        "CST" => Some(Offset::constant(-6)),
        _ => Some(
            jiff::fmt::temporal::Pieces::parse(&format!("2000-01-01T00:00{zone}"))
                .ok()?
                .to_numeric_offset()?,
        ),
    };
    Some((
        civil::Time::new(hour, minute.parse().ok()?, (nanos / SECOND) as i8, (nanos % SECOND) as i32).ok()?,
        offset,
    ))
}

impl Times {
    /// The time in a cell that differs only in its seconds from the one that was last remembered.
    #[inline]
    pub fn recall(&self, cell: &[u8]) -> Option<Time> {
        let ((minute, zone, start), (text, rest)) = (self.minute.as_ref()?, cell.split_first_chunk()?);
        let (nanos, rest) = seconds(rest).filter(|_| text == minute)?;
        rest.iter().eq(zone).then(|| Time(start + nanos))
    }

    /// `cell` holds the whole of `wall` and of `offset`, and has been read as `time`.
    pub fn remember(
        &mut self,
        table: &Table,
        cell: &[u8],
        (wall, offset): (DateTime, Option<Offset>),
        time: Time,
    ) {
        if let Some((text, rest)) = cell.split_first_chunk::<TO_MINUTE>()
            && text[TO_MINUTE - 3] == b':'
            && let Some((nanos, zone)) = seconds(rest)
            && !is_repeated(table, wall, offset)
        {
            self.minute = Some((*text, zone.to_vec(), time.0 - nanos));
        }
    }

    #[inline]
    pub fn read(&mut self, table: &mut Table, column: usize) -> Result<Time> {
        let cell = table.row.cell(column);
        self.last = if let Some(time) = self.recall(cell) {
            time
        } else if let (17.., Some(nanos)) = (cell.len(), super::digits::whole_number(cell)) {
            Time::new(nanos).map_err(|cause| table.fault(cause))?
        } else {
            self.read_in_full(table, column)?
        };
        Ok(self.last)
    }

    fn read_in_full(&mut self, table: &mut Table, column: usize) -> Result<Time> {
        self.minute = None;
        let cell = table.row.cell(column).to_vec();
        if !cell.is_empty() && cell.iter().all(|byte| byte.is_ascii_digit() || b".,+E".contains(byte)) {
            return Err(table.cell_fault(
                column,
                "is a number but not Unix nanoseconds; format the column as 2009-01-12 08:30:00",
            ));
        }
        let parts = table.date(column)?.and_then(|(date, rest)| Some((date, clock(&rest)?)));
        let (date, (clock, offset)) = parts.ok_or_else(|| table.cell_fault(column, SPELLINGS))?;
        let time = self.resolve(table, column, date.to_datetime(clock), offset)?;
        self.remember(table, &cell, (date.to_datetime(clock), offset), time);
        Ok(time)
    }

    /// The instant of a wall time, which is in the file's zone unless it has an offset.
    pub fn resolve(
        &self,
        table: &mut Table,
        column: usize,
        wall: DateTime,
        offset: Option<Offset>,
    ) -> Result<Time> {
        let at = |offset: Offset| offset.to_timestamp(wall).map_or(-1, |stamp| stamp.as_nanosecond());
        let zone = table.hints.time_zone.as_ref().unwrap_or(&CHICAGO);
        let offset = match offset.map_or(zone.to_ambiguous_timestamp(wall).offset(), |offset| {
            AmbiguousOffset::Unambiguous { offset }
        }) {
            AmbiguousOffset::Unambiguous { offset } => offset,
            AmbiguousOffset::Gap { .. } => {
                return Err(table.cell_fault(column, "never happened: daylight saving skips it; add an offset, or pass --time-zone if the file's is another"));
            }
            AmbiguousOffset::Fold { before, after } => {
                let pass = if at(before) < self.last.0.into() {
                    Pass::Second
                } else {
                    which_pass(table, column, wall)?
                };
                if pass == Pass::First { before } else { after }
            }
        };
        Time::new(at(offset)).map_err(|cause| table.fault(cause))
    }
}

/// Whether the wall time happens twice, so that its text alone does not give its instant.
fn is_repeated(table: &Table, wall: DateTime, offset: Option<Offset>) -> bool {
    offset.is_none()
        && table.hints.time_zone.as_ref().unwrap_or(&CHICAGO).to_ambiguous_timestamp(wall).is_ambiguous()
}

/// A time in the repeated hour is of its first pass if the file later goes back within that hour.
fn which_pass(table: &mut Table, column: usize, wall: DateTime) -> Result<Pass> {
    if let Some(pass) = table.hints.repeated_hour {
        return Ok(pass);
    }
    let (mut latest, order) = (wall, table.hints.dates.unwrap_or(crate::input::DateOrder::MonthFirst));
    let goes_back = table.evidence(|row| {
        let text = String::from_utf8_lossy(row.cell(column));
        let (dated, rest) = dates::read(&text)?;
        let next = dated.with(order)?.to_datetime(clock(rest)?.0);
        let left = next.date() != wall.date() || next.hour() != wall.hour();
        (left || next < std::mem::replace(&mut latest, next)).then_some(!left)
    })?;
    if goes_back != Some(true) {
        return Err(table.cell_fault(
            column,
            "happens twice, as daylight saving ends; add an offset, or pass --repeated-hour first or second",
        ));
    }
    table.hints.repeated_hour = Some(Pass::First);
    Ok(Pass::First)
}

/// The time of a reference that was `read` in a zone which was given for every file. If it is stamped with
/// the hour of Chicago's close, it is Chicago's: an hour sooner, it would serve the wrong trade date.
pub fn at_the_close(table: &mut Table, column: usize, read: Time, context: &mut Context) -> Result<Time> {
    let zone = table.hints.time_zone.take();
    let in_chicago = Times::default().read(table, column);
    table.hints.time_zone = zone;
    let is_a_close =
        |time: &Time| [civil::time(15, 0, 0, 0), civil::time(15, 15, 0, 0)].contains(&time.chicago().time());
    let Some(time) = in_chicago.ok().filter(|time| *time > read && is_a_close(time)) else { return Ok(read) };
    let note = format!(
        "{}: its references at the close are read in Chicago time, since --time-zone would move them to the trade date before; --time-zone FILE=ZONE gives one file a zone",
        table.name
    );
    if !context.notes.contains(&note) {
        context.notes.push(note);
    }
    Ok(time)
}

/// A time from the command line.
pub fn parse(text: &str) -> Result<Time, String> {
    let mut table = Table::unread("", Default::default(), &Default::default());
    table.row.push(text.as_bytes());
    Times::default().read(&mut table, 0).map_err(|_| format!("it {SPELLINGS}"))
}
