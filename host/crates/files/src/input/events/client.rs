//! A live client's lines: JSON objects, or CSV rows after a header.

use super::jsonl::Objects;
use super::parser::Events;
use crate::input::table::rows::Row;
use crate::input::table::{Header, Table};
use crate::input::{Context, Hints, Mark};
use limitgate_engine::{Event, Symbols};
use limitgate_market::Time;
use limitgate_records::{Error, EventReader, Result};

const NAME: &str = "the connection";

#[derive(Default)]
pub struct ClientLines {
    objects: Option<Objects>,
    rows: Option<Events>,
    /// It holds the server's symbols while a line is read.
    context: Context,
}

impl EventReader for ClientLines {
    fn read(&mut self, line: &[u8], number: u64, now: Time, symbols: &mut Symbols) -> Result<Option<Event>> {
        std::mem::swap(symbols, &mut self.context.symbols);
        let event = self.event(line, number, now);
        std::mem::swap(symbols, &mut self.context.symbols);
        event
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.context.warnings)
    }
}

impl ClientLines {
    pub fn boxed() -> Box<dyn EventReader> {
        Box::new(Self::default())
    }

    /// For a server with a risk file.
    pub fn boxed_with_accounts() -> Box<dyn EventReader> {
        let mut lines = Self::default();
        lines.context.has_accounts = true;
        Box::new(lines)
    }

    fn event(&mut self, line: &[u8], number: u64, now: Time) -> Result<Option<Event>> {
        let context = &mut self.context;
        // The lines after this one cannot be read to learn its decimal mark.
        let hints = Hints { decimal: Some(Mark::Point), ..Hints::default() };
        let fault = |cause: &str| Error::at_line(NAME, number, cause);
        if line.starts_with(b"{") {
            let objects = match &mut self.objects {
                Some(objects) => objects,
                none => none.insert(Objects::new(NAME, &hints)?),
            };
            return objects.parse(line, number, Some(now), context).map(Some);
        }
        let mut row = Row::default();
        if row.split(line, b',').map_err(|cause| fault(&cause))? {
            return Err(fault("a quote is never closed"));
        }
        match &mut self.rows {
            Some(rows) => {
                (rows.table.row, rows.table.line) = (row, number);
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
