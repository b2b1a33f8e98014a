//! A file of daily closes, or of daily fixings.

pub(crate) mod references;

use crate::input::Hints;
use crate::input::stream::Stream;
use crate::input::table::{Header, Table, simplified};
use jiff::civil::Date;
use limitgate_gate::symbol::tidy;
use limitgate_market::limits::Close;
use limitgate_market::{Points, quoted};
use limitgate_records::Result;
use std::ops::RangeInclusive;

const DATE: &[&str] = &["date", "tradedate", "observationdate", "time", "datetime", "timestamp", "day"];
/// The rules speak of a future's settlement, which its last trade need not be.
const CLOSE: &[&str] = &[
    "settle",
    "settlement",
    "settlementprice",
    "close",
    "closelast",
    "last",
    "latest",
    "adjclose",
    "price",
    "value",
];
const FIXING: &[&str] = &["fixing", "fixingprice", "reference", "referenceprice"];
const CONTRACT: &[&str] = &["contract", "symbol", "ticker"];

/// Whether the cell is as vendors write a day with no value, such as `.` or `N/A`.
pub(crate) fn has_no_value(cell: &[u8]) -> bool {
    ["", "na", "nan", "null", "nd"].contains(&simplified(cell).as_str())
        && !String::from_utf8_lossy(cell).contains(char::is_numeric)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Closes,
    Fixings,
}

#[derive(Default)]
pub struct Found {
    pub rows: Vec<Close>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// The column of closes that has stood in for one of fixings, and whether the user chose it.
    pub stand_in: Option<String>,
    pub is_chosen: bool,
}

/// FRED names its one column of values for the series.
fn close_column(header: &Header) -> Option<usize> {
    let named = || header.names().iter().enumerate().filter(|(_, name)| !name.is_empty());
    let only_other = || {
        named().map(|(at, _)| at).find(|&at| Some(at) != header.find(DATE)).filter(|_| named().count() == 2)
    };
    header.find(CLOSE).or_else(|| {
        only_other().filter(|&at| !header.names()[at].starts_with(|first: char| first.is_ascii_digit()))
    })
}

/// `None` if the row is no data.
fn day_of_row(table: &mut Table, column: usize) -> Result<Option<Date>> {
    let Some((day, _)) = table.date(column)? else {
        let cause = format!("{} is not a date such as 2008-10-24", quoted(table.row.cell(column)));
        if table.row.cell(column).first().is_some_and(u8::is_ascii_digit) {
            return Err(table.fault(cause));
        }
        table.set_aside(cause);
        return Ok(None);
    };
    table.confirm().map(|()| Some(day))
}

/// A close is in cents; more than four places is the noise of a float on its way here.
fn value_of(table: &mut Table, column: usize, is_fixing: bool) -> Result<Option<Points>> {
    if has_no_value(table.row.cell(column)) {
        return Ok(None);
    }
    let value = table.decimal(column)?.normalize();
    let value = if value.scale() > 4 { value.round_dp(if is_fixing { 6 } else { 2 }) } else { value };
    Points::new(value).map(Some).map_err(|cause| table.fault(format!("the close {cause}")))
}

/// The values of the days in `span`. Every row's date is read, since any may show the others' spelling.
pub fn read(stream: Stream, hints: &Hints, wanted: Wanted, span: RangeInclusive<Date>) -> Result<Found> {
    let (columns, fits): (_, fn(&Header) -> bool) = match wanted {
        Wanted::Closes => ("a date column and a close column", |header| {
            header.find(DATE).and(close_column(header)).is_some()
        }),
        Wanted::Fixings => ("a date column and a fixing column", |header| {
            header.find(DATE).and(header.find(FIXING).or(close_column(header))).is_some()
        }),
    };
    let mut found = Found::default();
    for mut table in Table::all(stream, hints, columns, fits)? {
        let column = |names| table.header.column(names).map_err(|cause| table.fault(cause));
        let (date, contract, _) = (column(DATE)?, column(CONTRACT)?, column(CLOSE)?);
        let fixing = table.header.find(FIXING).filter(|_| wanted == Wanted::Fixings);
        let value = fixing.or(close_column(&table.header)).unwrap_or_default();
        let (name, spelt) = (&table.name, &table.header.spelt()[value]);
        let is_a_close = CLOSE[..CLOSE.len() - 2].contains(&table.header.names()[value].as_str());
        if wanted == Wanted::Fixings && (fixing.is_none() || is_a_close) {
            (found.stand_in, found.is_chosen) = (Some(spelt.clone()), fixing.is_some());
        } else if let Some(other) =
            table.header.find(&["close", "last"]).filter(|&other| other != value && fixing.is_none())
        {
            let other = &table.header.spelt()[other];
            found.notes.push(format!("{name} has both {spelt} and {other}; {spelt} is taken, unless you pass --column close={other}"));
        }
        table.numeric = vec![value];
        while table.advance()? {
            let Some(day) = day_of_row(&mut table, date)? else { continue };
            if !span.contains(&day) {
                table.learn_mark(value);
            } else if let Some(value) = value_of(&mut table, value, fixing.is_some())? {
                let contract = tidy(&table.text(contract));
                found.rows.push(Close {
                    line: table.line,
                    date: day,
                    contract,
                    value: value.decimal().normalize(),
                });
            }
        }
        found.warnings.extend(table.footer_warning());
    }
    Ok(found)
}
