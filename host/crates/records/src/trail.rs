//! The audit trail of a live server: the verdicts file, with more columns after those of `replay`.

use crate::judged::{columns, side_name};
use crate::rows::RowFormat;
use crate::text::{csv_cell, json_string};
use crate::trail_header::JSON_START;
use compact_str::CompactString;
use limitgate_engine::firm::Row;
use limitgate_gate::{Limits, OrderKind, Price, TimeInForce};
use limitgate_market::Time;
use limitgate_market::time::TimeWriter;

/// Makes the log's rows into text.
pub struct TrailRows {
    format: RowFormat,
    time_writer: TimeWriter,
}

impl TrailRows {
    pub fn new(format: RowFormat) -> Self {
        Self { format, time_writer: TimeWriter::default() }
    }

    pub fn write(&mut self, row: &Row<CompactString>, out: &mut Vec<u8>) {
        match self.format {
            RowFormat::Csv => Line::<true>(out).row(row, &mut self.time_writer),
            RowFormat::Jsonl => Line::<false>(out).row(row, &mut self.time_writer),
        }
    }
}

/// A row that is being written. Each format has its own copy of the code, since every order has a row.
struct Line<'a, const IS_CSV: bool>(&'a mut Vec<u8>);

impl<const IS_CSV: bool> Line<'_, IS_CSV> {
    fn row(&mut self, row: &Row<CompactString>, time_writer: &mut TimeWriter) {
        let (verdict, reason) = row.verdict.map(columns).unwrap_or_default();
        let [low, high] = Limits::sides(row.limits);
        let terms = row.terms;
        let breach = row.breach.map(|breach| breach.explain(&row.refuser));
        time_writer.write(Time(row.time), self.json(JSON_START).json("\"").0);
        self.json("\"");
        self.word("event", if terms.kind == Some(OrderKind::Replace) { "replace" } else { &row.event });
        self.text("id", &row.id);
        self.text("symbol", &row.symbol);
        self.word("verdict", verdict);
        self.word("reason", reason.unwrap_or_default());
        self.price("low", low);
        self.price("high", high);
        self.text("session", &row.session);
        self.word("side", side_name(terms.side));
        self.price("price", terms.price);
        self.number("qty", terms.qty.map(u64::from));
        self.price("stop", terms.stop);
        self.number("generation", Some(row.generation));
        self.text("trader", &row.trader);
        self.word("tif", terms.tif.map_or("", TimeInForce::name));
        self.text("account", &row.account);
        self.word("order_kind", terms.kind.map_or("", OrderKind::name));
        self.price("other_price", terms.other_price);
        self.word("warning", &row.warning);
        self.text("detail", breach.as_deref().unwrap_or(&row.detail));
        self.end();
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
    fn absent(&mut self, name: &str) -> &mut Self {
        self.key(name).json("null")
    }

    /// One of the program's own words, which needs no escape. An empty one is absent.
    #[inline(always)]
    fn word(&mut self, name: &str, word: &str) -> &mut Self {
        if word.is_empty() {
            return self.absent(name);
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
        let Some(price) = price else { return self.absent(name) };
        price.write(self.key(name).json("\"").0);
        self.json("\"")
    }

    #[inline(always)]
    fn number(&mut self, name: &str, number: Option<u64>) -> &mut Self {
        let Some(number) = number else { return self.absent(name) };
        self.key(name).0.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        self
    }
}
