//! A user's additions to the trading calendar.

use crate::input::Hints;
use crate::input::stream::Stream;
use crate::input::table::{Header, Table};
use jiff::civil::Date;
use limitgate_market::rulebook::DayKind;
use limitgate_records::Result;
use std::collections::BTreeMap;

pub fn read(stream: Stream, hints: &Hints) -> Result<Vec<(Date, DayKind)>> {
    let fits = |header: &Header| header.find(&["date"]).is_some() && header.find(&["kind"]).is_some();
    let mut days = BTreeMap::new();
    for mut table in Table::all(stream, hints, "the columns date and kind", fits)? {
        let column = |name| table.header.column(&[name]).map_err(|cause| table.fault(cause));
        let (date, kind) = (column("date")?, column("kind")?);
        while table.advance()? {
            match (table.date(date)?, DayKind::parse(&table.text(kind))) {
                (Some((day, _)), Some(kind)) => {
                    table.confirm()?;
                    table.require_version_1()?;
                    if days.insert(day, kind).is_some_and(|earlier| earlier != kind) {
                        return Err(table.fault(format!("{day} is listed twice, differently; keep one")));
                    }
                }
                (Some(_), None) => {
                    return Err(
                        table.cell_fault(kind, "is none of open, early, holiday, overnight, short or closed")
                    );
                }
                (None, Some(_)) => return Err(table.cell_fault(date, "is not a date such as 2041-12-25")),
                (None, None) => table.set_aside("the row needs a date and a kind"),
            }
        }
    }
    Ok(days.into_iter().collect())
}
