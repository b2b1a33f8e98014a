//! A file of daily closes.

use super::Hints;
use super::stream::Stream;
use super::table::{Header, Table, simplified};
use crate::error::Result;
use limitgate_gate::symbol::{Month, tidy};
use limitgate_market::Points;
use limitgate_market::limits::Close;
use limitgate_market::{MonthDates, quoted};

const DATE: &[&str] = &["date", "tradedate", "observationdate", "time", "datetime", "timestamp", "day"];
const CLOSE: &[&str] = &[
    "close",
    "settle",
    "settlement",
    "settlementprice",
    "closelast",
    "last",
    "latest",
    "adjclose",
    "price",
    "value",
];
const CONTRACT: &[&str] = &["contract", "symbol", "ticker"];
/// How vendors write a day with no value, once all but letters and digits is taken out.
const NO_VALUE: [&str; 5] = ["", "na", "nan", "null", "nd"];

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

/// The closes of `month`. Every row's date is read, since any may show the others' spelling.
pub fn read(stream: Stream, hints: &Hints, month: Month, warnings: &mut Vec<String>) -> Result<Vec<Close>> {
    let fits = |header: &Header| header.find(DATE).is_some() && close_column(header).is_some();
    let mut closes = Vec::new();
    for mut table in Table::all(stream, hints, "a date column and a close column", fits)? {
        let column = |names| table.header.column(names).map_err(|cause| table.fault(cause));
        let (date, contract, _) = (column(DATE)?, column(CONTRACT)?, column(CLOSE)?);
        let close = close_column(&table.header).unwrap_or_default();
        table.numeric = vec![close];
        while table.advance()? {
            let Some((day, _)) = table.date(date)? else {
                let cause = format!("{} is not a date such as 2008-10-24", quoted(table.row.cell(date)));
                if table.row.cell(date).first().is_some_and(u8::is_ascii_digit) {
                    return Err(table.fault(cause));
                }
                table.set_aside(cause);
                continue;
            };
            table.confirm()?;
            if Month::of(day) != month {
                table.learn_mark(close);
            } else if !NO_VALUE.contains(&simplified(table.row.cell(close)).as_str()) {
                let value = table.decimal(close)?.normalize();
                // A close is in cents; more than four places is the noise of a float on its way here.
                let value = if value.scale() > 4 { value.round_dp(2) } else { value };
                Points::new(value).map_err(|cause| table.fault(format!("the close {cause}")))?;
                closes.push(Close {
                    line: table.line,
                    date: day,
                    contract: tidy(&table.text(contract)),
                    value,
                });
            }
        }
        warnings.extend(table.footer_warning());
    }
    Ok(closes)
}
