//! The audit trail of a live server: the verdicts file, with more columns after the released ones.

use super::rows::{RowFormat, columns, limits, side_name};
use super::text::{csv_cell, json_line};
use compact_str::CompactString;
use limitgate_engine::{Batch, Event};
use limitgate_gate::{Limits, Price, Side, Slot, Verdict};
use limitgate_market::Time;
use limitgate_market::time::TimeWriter;
use serde_json::json;
use std::sync::Arc;

pub const CSV_HEADER: &str =
    "time,event,id,symbol,verdict,reason,low,high,session,side,price,qty,stop,generation\n";

/// One order, cancel or trade. Making one allocates nothing, unless its id or its symbol is long.
#[derive(Clone, Debug)]
pub struct Judged {
    pub time: Time,
    pub event: &'static str,
    pub id: CompactString,
    pub symbol: CompactString,
    pub verdict: Verdict,
    pub limits: Option<Limits>,
    pub session: Arc<str>,
    pub side: Option<Side>,
    pub price: Option<Price>,
    pub qty: Option<u32>,
    pub stop: Option<Price>,
    /// That of the table which judged it.
    pub generation: u64,
}

impl Judged {
    /// An order of which nothing is known but its verdict.
    #[inline]
    pub fn new(time: Time, verdict: Verdict, session: Arc<str>, generation: u64) -> Self {
        let (id, symbol, limits, side, price, qty, stop) = Default::default();
        Self {
            time,
            event: "order",
            id,
            symbol,
            verdict,
            limits,
            session,
            side,
            price,
            qty,
            stop,
            generation,
        }
    }

    /// An event that an engine has judged. The caller knows its session and its generation.
    pub fn of(batch: &Batch, (event, slot, verdict): (&Event, Slot, Verdict)) -> Self {
        let (side, price, qty) = event.kind.terms();
        Self {
            event: event.kind.judged_as().unwrap_or_default(),
            id: event.id.text(),
            symbol: batch.symbols.name(event.symbol).into(),
            limits: limits(batch, slot),
            side,
            price,
            qty,
            ..Self::new(event.time, verdict, Arc::default(), 0)
        }
    }
}

/// Writes rows. CSV takes a short path, since the writer may share a processor with the orders.
pub struct TrailRows {
    format: RowFormat,
    time_writer: TimeWriter,
}

impl TrailRows {
    pub fn new(format: RowFormat) -> Self {
        Self { format, time_writer: TimeWriter::default() }
    }

    pub fn write(&mut self, row: &Judged, out: &mut Vec<u8>) {
        let ((verdict, reason), [low, high]) = (columns(row.verdict), Limits::sides(row.limits));
        if self.format == RowFormat::Jsonl {
            let object = json!({
                "time": row.time.to_string(), "event": row.event, "id": row.id, "symbol": row.symbol,
                "verdict": verdict, "reason": reason, "low": low, "high": high, "session": row.session, "side": row.side,
                "price": row.price, "qty": row.qty, "stop": row.stop, "generation": row.generation,
            });
            return out.extend_from_slice(json_line(&object).as_bytes());
        }
        self.time_writer.write(row.time, out);
        let mut cells = Cells(out);
        cells
            .plain(row.event)
            .text(&row.id)
            .text(&row.symbol)
            .plain(verdict)
            .plain(reason.unwrap_or_default());
        // A session's name has only letters, digits, and marks that are safe in a cell.
        cells.price(low).price(high).plain(&row.session);
        cells.plain(side_name(row.side));
        cells.price(row.price).number(row.qty.map(u64::from)).price(row.stop).number(Some(row.generation));
        out.push(b'\n');
    }
}

/// Appends cells, each after its comma.
struct Cells<'a>(&'a mut Vec<u8>);

impl Cells<'_> {
    fn plain(&mut self, text: &str) -> &mut Self {
        self.0.push(b',');
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    fn text(&mut self, text: &str) -> &mut Self {
        csv_cell(text, self.plain("").0);
        self
    }

    fn price(&mut self, price: Option<Price>) -> &mut Self {
        self.plain("");
        price.into_iter().for_each(|price| price.write(self.0));
        self
    }

    fn number(&mut self, number: Option<u64>) -> &mut Self {
        let mut digits = itoa::Buffer::new();
        self.plain(number.map_or("", |number| digits.format(number)))
    }
}
