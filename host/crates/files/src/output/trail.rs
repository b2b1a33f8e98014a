//! The audit trail of a live server: the verdicts file, with more columns after the released ones.

use super::judged::{Judged, columns, side_name};
use super::rows::RowFormat;
use super::text::{csv_cell, json_line};
use limitgate_gate::{Limits, Price};
use limitgate_market::time::TimeWriter;
use serde_json::json;

pub const CSV_HEADER: &str =
    "time,event,id,symbol,verdict,reason,low,high,session,side,price,qty,stop,generation\n";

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
