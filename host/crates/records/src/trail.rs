//! The audit trail of a live server: the verdicts file, with more columns after those of `replay`.

use crate::judged::{Judged, columns, side_name};
use crate::rows::RowFormat;
use crate::text::{csv_cell, json_string};
use crate::trail_header::JSON_START;
use limitgate_gate::{Limits, OrderKind, Price, TimeInForce};
use limitgate_market::Time;
use limitgate_market::time::TimeWriter;
use std::fmt::Write;

/// What an operator has done: `kill`, `release`, `pull`, `reload` or `positions`; or a `loss` that is reached.
pub struct Action<'a> {
    pub time: Time,
    pub event: &'static str,
    pub session: &'a str,
    pub generation: u64,
    pub user: &'a str,
    pub account: &'a str,
    /// What has changed, in words.
    pub detail: &'a str,
}

/// Makes rows, with no allocation unless a text needs escapes.
pub struct TrailRows {
    pub format: RowFormat,
    time_writer: TimeWriter,
    row: Vec<u8>,
    detail: String,
}

impl TrailRows {
    pub fn new(format: RowFormat) -> Self {
        Self {
            format,
            time_writer: TimeWriter::default(),
            row: Vec::with_capacity(1024),
            detail: String::with_capacity(256),
        }
    }

    #[inline]
    pub fn of_verdict(&mut self, judged: &Judged) -> &[u8] {
        self.detail.clear();
        judged.breach.as_ref().map(|breach| write!(self.detail, "{breach}"));
        let Self { time_writer, row, detail, .. } = self;
        match self.format {
            RowFormat::Csv => Row::<true>::begin(row, time_writer, judged.time).verdict(judged, detail),
            RowFormat::Jsonl => Row::<false>::begin(row, time_writer, judged.time).verdict(judged, detail),
        }
        row
    }

    pub fn of_action(&mut self, action: &Action) -> &[u8] {
        let Self { time_writer, row, .. } = self;
        match self.format {
            RowFormat::Csv => Row::<true>::begin(row, time_writer, action.time).action(action),
            RowFormat::Jsonl => Row::<false>::begin(row, time_writer, action.time).action(action),
        }
        row
    }
}

/// A row that is being written. Each format has its own copy of the code, since an order waits for it.
struct Row<'a, const IS_CSV: bool>(&'a mut Vec<u8>);

impl<'a, const IS_CSV: bool> Row<'a, IS_CSV> {
    #[inline(always)]
    fn begin(bytes: &'a mut Vec<u8>, time_writer: &mut TimeWriter, time: Time) -> Self {
        bytes.clear();
        let mut row = Self(bytes);
        time_writer.write(time, row.json(JSON_START).json("\"").0);
        row.json("\"");
        row
    }

    fn verdict(&mut self, row: &Judged, detail: &str) {
        let ((verdict, reason), [low, high]) = (columns(row.verdict), Limits::sides(row.limits));
        let event = if row.kind == Some(OrderKind::Replace) { "replace" } else { row.event };
        self.word("event", event).text("id", &row.id).text("symbol", &row.symbol);
        self.word("verdict", verdict).word("reason", reason.unwrap_or_default());
        self.price("low", low).price("high", high);
        self.text("session", &row.session).word("side", side_name(row.side)).price("price", row.price);
        self.number("qty", row.qty.map(u64::from)).price("stop", row.stop);
        self.number("generation", Some(row.generation)).text("trader", &row.trader);
        self.word("tif", row.tif.map_or("", TimeInForce::name)).text("account", &row.account);
        self.word("order_kind", row.kind.map_or("", OrderKind::name)).price("other_price", row.other_price);
        self.word("warning", row.warning.unwrap_or_default()).text("detail", detail).end()
    }

    fn action(&mut self, action: &Action) {
        self.word("event", action.event).text("id", "").text("symbol", "");
        self.absent(&["verdict", "reason", "low", "high"]).text("session", action.session);
        self.absent(&["side", "price", "qty", "stop"]).number("generation", Some(action.generation));
        self.text("trader", action.user).absent(&["tif"]).text("account", action.account);
        self.absent(&["order_kind", "other_price", "warning"]).text("detail", action.detail).end()
    }

    #[inline(always)]
    fn end(&mut self) {
        self.json("}").0.push(b'\n');
    }

    /// Appends what only JSON has.
    #[inline(always)]
    fn json(&mut self, marks: &str) -> &mut Self {
        if !IS_CSV {
            self.0.extend_from_slice(marks.as_bytes());
        }
        self
    }

    #[inline(always)]
    fn key(&mut self, name: &str) -> &mut Self {
        self.0.push(b',');
        self.json("\"").json(name).json("\":")
    }

    #[inline(always)]
    fn absent(&mut self, names: &[&str]) -> &mut Self {
        names.iter().fold(self, |row, name| row.key(name).json("null"))
    }

    /// One of the program's own words, which needs no escape. An empty one is absent.
    #[inline(always)]
    fn word(&mut self, name: &str, word: &str) -> &mut Self {
        if word.is_empty() {
            return self.absent(&[name]);
        }
        self.key(name).json("\"").0.extend_from_slice(word.as_bytes());
        self.json("\"")
    }

    #[inline(always)]
    fn text(&mut self, name: &str, text: &str) -> &mut Self {
        if IS_CSV {
            csv_cell(text, self.key(name).0)
        } else {
            json_string(text, self.key(name).0)
        }
        self
    }

    #[inline(always)]
    fn price(&mut self, name: &str, price: Option<Price>) -> &mut Self {
        let Some(price) = price else { return self.absent(&[name]) };
        price.write(self.key(name).json("\"").0);
        self.json("\"")
    }

    #[inline(always)]
    fn number(&mut self, name: &str, number: Option<u64>) -> &mut Self {
        let Some(number) = number else { return self.absent(&[name]) };
        self.key(name).0.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        self
    }
}
