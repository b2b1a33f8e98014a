//! A client's lines (JSON objects, or CSV rows after a header), and the replies that refuse them.

use limitgate_engine::Event;
use limitgate_files::input::events::Events;
use limitgate_files::input::jsonl::Objects;
use limitgate_files::input::rows::Row;
use limitgate_files::input::table::{Header, Table};
use limitgate_files::input::{Context, Hints, Mark};
use limitgate_files::output::text::printable;
use limitgate_files::{Error, Result};
use limitgate_gate::Verdict;
use limitgate_market::Time;
use serde_json::{Value, json};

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
        // The lines after this one cannot be read to learn its decimal mark.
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

/// The reply to a line that could not be taken. It reads as a rejection, in case it was an order.
pub fn refusal(cause: &str) -> Value {
    json!({ "verdict": "reject", "reason": Verdict::Malformed, "error": printable(cause) })
}

/// The reply once the gate is closed for good: only a cancel still passes.
pub fn withdrawn(mut reply: Value, why: &str) -> Value {
    if reply["event"] != "cancel" {
        reply.as_object_mut().map(|reply| reply.shift_remove("ok"));
        (reply["verdict"], reply["reason"], reply["error"]) =
            (json!("reject"), json!(Verdict::Closed), json!(why));
    }
    reply
}
