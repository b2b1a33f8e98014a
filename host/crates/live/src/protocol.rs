//! What a client's lines ask for, and the replies that refuse them.

use compact_str::CompactString;
use limitgate_engine::{Event, Kind, Symbols};
use limitgate_gate::Verdict;
use limitgate_market::Time;
use limitgate_records::judged::Judged;
use limitgate_records::text::printable;
use limitgate_records::{Error, EventReader, Result};
use limitgate_risk::{Amount, Position};
use serde_json::{Value, json};
use std::sync::Arc;

const NAME: &str = "the connection";
const ONLY_ORDERS: &str =
    "this socket takes only orders, cancels and queries of the status; send other events to --socket";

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
    Positions,
    /// The working orders of an account, or with no name of all.
    Orders(String),
    /// All the positions of the accounts that these name.
    NewPositions(Vec<Position>),
}

/// What a line gets back. A verdict is the reply that must be quick, so it is never made into a [`Value`].
#[expect(clippy::large_enum_variant, reason = "a verdict is the usual reply, and must not allocate")]
pub enum Reply {
    Verdict(Judged),
    Other(Value),
}

impl Reply {
    /// Whether it says that the market has changed, and so must wait for the journal's disk. The answer to
    /// an order, a cancel or a query never waits.
    pub(crate) fn acknowledges(&self) -> bool {
        match self {
            Self::Verdict(judged) => judged.event == "trade",
            Self::Other(value) => {
                value["ok"] == true && value["time"].is_string() && value["query"].is_null()
            }
        }
    }

    pub fn json(self) -> Value {
        match self {
            Self::Verdict(judged) => judged.json(),
            Self::Other(value) => value,
        }
    }
}

pub struct Parser {
    pub(crate) access: Access,
    /// The connection's name in the audit trail, and its user's.
    pub(crate) name: Arc<str>,
    pub(crate) user: CompactString,
    reader: Box<dyn EventReader>,
    line: u64,
}

impl Parser {
    /// For a client with no name, which may send anything.
    pub fn new(reader: Box<dyn EventReader>) -> Self {
        let (access, name, user, line) = Default::default();
        Self { access, name, user, reader, line }
    }

    pub(crate) fn named(self, access: Access, name: &str, user: CompactString) -> Self {
        Self { access, name: name.into(), user, ..self }
    }

    /// An event is stamped `now`, whatever time the line gives.
    pub(crate) fn parse(&mut self, line: &[u8], now: Time, symbols: &mut Symbols) -> Result<Line> {
        self.line += 1;
        let number = self.line;
        let fault = |cause: &str| Error::at_line(NAME, number, cause);
        if let Some(request) = request(line) {
            let is_allowed = |line: &Line| self.access == Access::Full || matches!(line, Line::Status);
            return Some(request.map_err(|cause| fault(&cause))?)
                .filter(is_allowed)
                .ok_or_else(|| fault(ONLY_ORDERS));
        }
        let event = self.reader.read(line, number, now, symbols);
        self.reader.take_warnings().iter().for_each(|warning| tracing::warn!(event = "input", "{warning}"));
        match event? {
            Some(event)
                if self.access == Access::Full || matches!(event.kind, Kind::Order { .. } | Kind::Cancel) =>
            {
                Ok(Line::Event(event))
            }
            Some(_) => Err(fault(ONLY_ORDERS)),
            None => Ok(Line::Header),
        }
    }
}

/// What a line asks for, if it is no event. An event may have a key named `query` among its own.
fn request(line: &[u8]) -> Option<Result<Line, String>> {
    memchr::memmem::find(line, b"\"query\"")?;
    let mut object: serde_json::Map<String, Value> = serde_json::from_slice(line).ok()?;
    let (query, account, rows) = (object.remove("query")?, object.remove("account"), object.remove("set"));
    object.is_empty().then(|| match (query.as_str(), rows) {
        (Some("status"), _) => Ok(Line::Status),
        (Some("orders"), _) => {
            Ok(Line::Orders(account.as_ref().and_then(Value::as_str).unwrap_or_default().into()))
        }
        (Some("positions"), None) => Ok(Line::Positions),
        (Some("positions"), Some(rows)) => {
            let rows = rows.as_array().and_then(|rows| rows.iter().map(position).collect());
            rows.map(Line::NewPositions)
                .ok_or_else(|| "set is a list of positions, as this query gives them".into())
        }
        _ => Err("a query is \"status\", \"positions\" or \"orders\"".into()),
    })
}

fn position(row: &Value) -> Option<Position> {
    Some(Position {
        account: row["account"].as_str()?.into(),
        symbol: limitgate_gate::symbol::tidy(row["symbol"].as_str()?),
        qty: row["qty"].as_i64()?.try_into().ok()?,
        price: row["price"].as_str()?.parse().ok()?,
        profit: if row["profit"].is_null() { None } else { Some(Amount::parse(row["profit"].as_str()?)?) },
    })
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
