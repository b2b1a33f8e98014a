//! A client's lines (JSON objects, or CSV rows after a header), and the replies that refuse them.

use compact_str::CompactString;
use limitgate_engine::{Event, Kind};
use limitgate_files::input::events::Events;
use limitgate_files::input::jsonl::Objects;
use limitgate_files::input::rows::Row;
use limitgate_files::input::table::{Header, Table};
use limitgate_files::input::{Context, Hints, Mark};
use limitgate_files::output::judged::Judged;
use limitgate_files::output::text::printable;
use limitgate_files::{Error, Result};
use limitgate_gate::Verdict;
use limitgate_market::Time;
use serde_json::{Value, json};
use std::sync::Arc;

const NAME: &str = "the connection";

/// What a client may send.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Access {
    #[default]
    Full,
    /// Only orders, cancels and queries, so that it cannot loosen the gate.
    Orders,
}

/// What a line asks for.
pub enum Line {
    Event(Event),
    Header,
    Status,
}

/// What a line gets back. A verdict is the reply that must be quick, so it is never made into a [`Value`].
pub enum Reply {
    Verdict(Judged),
    Other(Value),
}

impl Reply {
    pub fn json(self) -> Value {
        match self {
            Self::Verdict(judged) => judged.json(),
            Self::Other(value) => value,
        }
    }
}

#[derive(Default)]
pub struct Parser {
    pub(crate) access: Access,
    /// The connection's name in the audit trail, and its user's.
    pub(crate) name: Arc<str>,
    pub(crate) user: CompactString,
    objects: Option<Objects>,
    rows: Option<Events>,
    line: u64,
}

impl Parser {
    pub fn new(access: Access, name: &str, user: CompactString) -> Self {
        Self { access, name: name.into(), user, ..Self::default() }
    }

    /// An event is stamped `now`, whatever time the line gives.
    pub fn parse(&mut self, line: &[u8], now: Time, context: &mut Context) -> Result<Line> {
        self.line += 1;
        let number = self.line;
        let fault = |cause: &str| Error::at_line(NAME, number, cause);
        match query(line) {
            Some(query) if query == "status" => return Ok(Line::Status),
            Some(_) => return Err(fault("the only query is \"status\"")),
            None => {}
        }
        match self.event(line, now, context)? {
            Some(event)
                if self.access == Access::Full || matches!(event.kind, Kind::Order { .. } | Kind::Cancel) =>
            {
                Ok(Line::Event(event))
            }
            Some(_) => Err(fault(
                "this socket takes only orders, cancels and queries; send other events to --socket",
            )),
            None => Ok(Line::Header),
        }
    }

    /// Reads a line that is no query. A header is no event.
    pub fn event(&mut self, line: &[u8], now: Time, context: &mut Context) -> Result<Option<Event>> {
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

/// What a line asks about, if it is a query. An event may have a key of that name among its own.
fn query(line: &[u8]) -> Option<Value> {
    memchr::memmem::find(line, b"\"query\"")?;
    let mut object: serde_json::Map<String, Value> = serde_json::from_slice(line).ok()?;
    object.remove("query").filter(|_| object.is_empty())
}

/// The reply to a line that could not be taken. It reads as a rejection, in case it was an order.
pub fn refusal(cause: &str) -> Value {
    json!({ "verdict": "reject", "reason": Verdict::Malformed, "error": printable(cause) })
}

/// The reply once the gate is closed for good: only a cancel still passes, and a query is still answered.
pub fn withdrawn(reply: Reply, why: &str) -> Reply {
    let mut reply = reply.json();
    if reply["event"] != "cancel" && reply["query"].is_null() {
        reply.as_object_mut().map(|reply| reply.shift_remove("ok"));
        (reply["verdict"], reply["reason"], reply["error"]) =
            (json!("reject"), json!(Verdict::Closed), json!(why));
    }
    Reply::Other(reply)
}
