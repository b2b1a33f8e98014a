//! A client's lines: JSON objects, or CSV rows after a header.

use crate::error::{Error, Result};
use crate::event::Event;
use crate::input::events::Events;
use crate::input::jsonl::Objects;
use crate::input::rows::Row;
use crate::input::table::{Header, Table};
use crate::input::{Context, Hints, Mark};
use crate::time::Time;

const NAME: &str = "the connection";

#[derive(Default)]
pub struct Parser {
    objects: Option<Objects>,
    rows: Option<Events>,
    line: u64,
}

impl Parser {
    /// The event is stamped `now`, whatever time the line gives. A header is no event.
    pub fn parse(&mut self, line: &[u8], now: Time, context: &mut Context) -> Result<Option<Event>> {
        self.line += 1;
        // One line cannot be settled from the lines after it.
        let hints = Hints { decimal: Some(Mark::Point), ..Hints::default() };
        let fault = |cause: &str| Error::at_line(NAME, self.line, cause);
        if line.starts_with(b"{") {
            let objects = match &mut self.objects {
                Some(objects) => objects,
                none => none.insert(Objects::new(NAME, &hints)?),
            };
            return objects.parse(line, self.line, Some(now), context).map(Some);
        }
        let mut row = Row::default();
        if row.split(line, b',').map_err(|cause| fault(&cause))? {
            return Err(fault("a quote is never closed"));
        }
        match &mut self.rows {
            Some(rows) => {
                (rows.table.row, rows.table.line) = (row, self.line);
                rows.parse(Some(now), context).map(Some)
            }
            None if Header::of(&row).find(&["event"]).is_some() => {
                self.rows = Some(Events::new(Table::unread(NAME, Header::of(&row), &hints))?);
                Ok(None)
            }
            None => Err(fault("send JSON objects, or first a CSV header that names the event column")),
        }
    }
}
