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
    pub fn of_verdict(&mut self, row: &Judged) -> &[u8] {
        let ((verdict, reason), [low, high]) = (columns(row.verdict), Limits::sides(row.limits));
        let event = if row.kind == Some(OrderKind::Replace) { "replace" } else { row.event };
        self.begin(row.time).word("event", event).text("id", &row.id).text("symbol", &row.symbol);
        self.word("verdict", verdict)
            .word("reason", reason.unwrap_or_default())
            .price("low", low)
            .price("high", high);
        self.text("session", &row.session).word("side", side_name(row.side)).price("price", row.price);
        self.number("qty", row.qty.map(u64::from)).price("stop", row.stop);
        self.number("generation", Some(row.generation)).text("trader", &row.trader);
        self.word("tif", row.tif.map_or("", TimeInForce::name)).text("account", &row.account);
        self.word("order_kind", row.kind.map_or("", OrderKind::name))
            .price("other_price", row.other_price)
            .word("warning", row.warning.unwrap_or_default());
        let mut detail = std::mem::take(&mut self.detail);
        detail.clear();
        row.breach.map(|breach| write!(detail, "{breach}"));
        self.text("detail", &detail);
        self.detail = detail;
        self.end()
    }

    pub fn of_action(&mut self, action: &Action) -> &[u8] {
        self.begin(action.time).word("event", action.event).text("id", "").text("symbol", "");
        self.absent(&["verdict", "reason", "low", "high"]).text("session", action.session);
        self.absent(&["side", "price", "qty", "stop"]).number("generation", Some(action.generation));
        self.text("trader", action.user)
            .absent(&["tif"])
            .text("account", action.account)
            .absent(&["order_kind", "other_price", "warning"])
            .text("detail", action.detail)
            .end()
    }

    #[inline]
    fn is_csv(&self) -> bool {
        self.format == RowFormat::Csv
    }

    #[inline]
    fn begin(&mut self, time: Time) -> &mut Self {
        self.row.clear();
        self.json(JSON_START).json("\"");
        self.time_writer.write(time, &mut self.row);
        self.json("\"")
    }

    #[inline]
    fn end(&mut self) -> &[u8] {
        self.json("}").row.push(b'\n');
        &self.row
    }

    /// Appends what only JSON has.
    #[inline]
    fn json(&mut self, marks: &str) -> &mut Self {
        if !self.is_csv() {
            self.row.extend_from_slice(marks.as_bytes());
        }
        self
    }

    #[inline]
    fn key(&mut self, name: &str) -> &mut Self {
        self.row.push(b',');
        self.json("\"").json(name).json("\":")
    }

    #[inline]
    fn absent(&mut self, names: &[&str]) -> &mut Self {
        names.iter().fold(self, |row, name| row.key(name).json("null"))
    }

    /// One of the program's own words, which needs no escape. An empty one is absent.
    #[inline]
    fn word(&mut self, name: &str, word: &str) -> &mut Self {
        if word.is_empty() {
            return self.absent(&[name]);
        }
        self.key(name).json("\"").row.extend_from_slice(word.as_bytes());
        self.json("\"")
    }

    #[inline]
    fn text(&mut self, name: &str, text: &str) -> &mut Self {
        let write = if self.key(name).is_csv() { csv_cell } else { json_string };
        write(text, &mut self.row);
        self
    }

    #[inline]
    fn price(&mut self, name: &str, price: Option<Price>) -> &mut Self {
        let Some(price) = price else { return self.absent(&[name]) };
        price.write(&mut self.key(name).json("\"").row);
        self.json("\"")
    }

    #[inline]
    fn number(&mut self, name: &str, number: Option<u64>) -> &mut Self {
        let Some(number) = number else { return self.absent(&[name]) };
        self.key(name).row.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        self
    }
}
