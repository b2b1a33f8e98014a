//! A table of bars: open, high, low and close.

use crate::input::source::unsorted;
use crate::input::table::records::{Records, Stamp, has_times};
use crate::input::table::{Header, Table};
use crate::input::{Context, closes};
use foldhash::HashMap;
use jiff::civil;
use limitgate_engine::{Event, Kind, Symbol};
use limitgate_market::time::SECOND;
use limitgate_market::{Bar, Time};
use limitgate_records::Result;

const OPEN: &[&str] = &["open", "openprice", "o"];
const HIGH: &[&str] = &["high", "highprice", "h"];
const LOW: &[&str] = &["low", "lowprice", "l"];
const MINUTE: i64 = 60 * SECOND;
const DAY: i64 = 24 * 60 * MINUTE;

pub fn fits(header: &Header) -> bool {
    has_times(header) && [OPEN, HIGH, LOW].iter().all(|names| header.find(names).is_some())
}

pub fn read(table: Table, context: &mut Context) -> Result<Vec<Event>> {
    if closes::references::is_of_an_index(&table, context) {
        return closes::references::read(table, context);
    }
    let (mut records, mut events) = (Records::new(table)?, Vec::new());
    let (high, low) = (records.column("high", HIGH), records.column("low", LOW));
    records.table.numeric = vec![high, low];
    while let Some(stamp) = records.next()? {
        let is_missing = |at: usize| closes::has_no_value(records.table.row.cell(at));
        if is_missing(high) && is_missing(low) && high.max(low) < records.table.row.width() {
            continue;
        }
        let (Some(high), Some(low)) = (records.price(high)?, records.price(low)?) else {
            return Err(records.table.fault("the bar lacks its high or its low; add it, or remove the row"));
        };
        if low > high {
            return Err(records
                .table
                .fault(format!("the low, {low}, is above the high, {high}; swap the columns")));
        }
        // A daily bar is set in its trade date's morning, before regular hours.
        let (time, length) = match stamp {
            Stamp::At(time) => (time, 0),
            Stamp::On(date) => (
                Time::new(Time::at(date, civil::Time::midnight()).0)
                    .map_err(|cause| records.table.fault(cause))?,
                DAY,
            ),
        };
        let bar = Kind::Bar(Bar { end: Time(time.0 + length), low, high });
        let event = records.event(time, &records.name()?, bar, context)?;
        unsorted::push(&mut events, event).map_err(|cause| records.table.fault(cause))?;
    }
    set_lengths(&mut events);
    records.describe("bars", &["a bar begins at its stamp".into()], context);
    context.warnings.extend(records.table.footer_warning());
    Ok(events)
}

/// A bar with a time of day lasts for the shortest step between two bars of one symbol.
fn set_lengths(events: &mut [Event]) {
    events.sort_by_key(|event| event.time);
    let mut last = HashMap::<Symbol, Time>::default();
    let steps =
        events.iter().filter_map(|event| Some(event.time.0 - last.insert(event.symbol, event.time)?.0));
    let length = steps.filter(|&step| step > 0).min().unwrap_or(MINUTE).min(DAY);
    for event in events {
        if let Kind::Bar(bar) = &mut event.kind {
            bar.end = bar.end.max(Time(event.time.0 + length));
        }
    }
}
