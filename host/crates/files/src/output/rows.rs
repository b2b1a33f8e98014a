//! The verdicts file and the timeline file, as CSV or JSON Lines.

use super::file::Output;
use super::judged::{Judged, columns, limits};
use super::text::{csv_cell, json_line};
use crate::error::Result;
use limitgate_engine::Batch;
use limitgate_engine::{Event, Id};
use limitgate_gate::{Limits, Slot, Verdict};
use limitgate_market::Change;
use limitgate_market::time::TimeWriter;
use serde_json::{Value, json};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum RowFormat {
    Csv,
    Jsonl,
}

impl RowFormat {
    pub fn of(path: &Path, chosen: Option<Self>) -> Self {
        let is_json = path.extension().is_some_and(|end| {
            ["jsonl", "ndjson", "json"].iter().any(|known| end.eq_ignore_ascii_case(known))
        });
        chosen.unwrap_or(if is_json { Self::Jsonl } else { Self::Csv })
    }
}

pub struct Verdicts {
    pub output: Output,
    format: RowFormat,
    time_writer: TimeWriter,
    /// The last row's limits, and its text from them on.
    tail: (Option<Limits>, Vec<u8>),
}

impl Verdicts {
    pub fn new(mut output: Output, format: RowFormat) -> Self {
        if format == RowFormat::Csv {
            output.buffer.extend_from_slice(b"time,event,id,symbol,verdict,reason,low,high\n");
        }
        Self { output, format, time_writer: TimeWriter::default(), tail: (None, b",,\n".into()) }
    }

    pub fn write(&mut self, batch: &Batch) -> Result<()> {
        for row in batch.rows() {
            match self.format {
                RowFormat::Csv => self.write_csv(batch, row),
                RowFormat::Jsonl => {
                    Judged::of(batch, row).write_json(&mut self.time_writer, &mut self.output.buffer)
                }
            }
        }
        self.output.spill()
    }

    fn write_csv(&mut self, batch: &Batch, (event, slot, verdict): (&Event, Slot, Verdict)) {
        let (out, (verdict, reason), limits) =
            (&mut self.output.buffer, columns(verdict), limits(batch, slot));
        self.time_writer.write(event.time, out);
        [",", event.kind.judged_as().unwrap_or_default(), ","]
            .iter()
            .for_each(|text| out.extend_from_slice(text.as_bytes()));
        match &event.id {
            Id::Number(number) => out.extend_from_slice(itoa::Buffer::new().format(*number).as_bytes()),
            id => csv_cell(&id.text(), out),
        }
        out.push(b',');
        csv_cell(batch.symbols.name(event.symbol), out);
        [",", verdict, ",", reason.unwrap_or_default()]
            .iter()
            .for_each(|text| out.extend_from_slice(text.as_bytes()));
        if self.tail.0 != limits {
            let [low, high] =
                Limits::sides(limits).map(|side| side.map(|price| price.to_string()).unwrap_or_default());
            self.tail = (limits, format!(",{low},{high}\n").into());
        }
        out.extend_from_slice(&self.tail.1);
    }
}

pub fn change_json(change: &Change) -> Value {
    let (now, [low, high]) = (change.condition, Limits::sides(change.condition.limits));
    json!({
        "time": change.time.to_string(), "product": change.product, "symbol": change.symbol, "change": change.what.name(),
        "state": now.state, "level": now.level, "lock": now.lock.name(), "low": low, "high": high, "price": change.price,
        "until": change.until.map(|until| until.to_string()), "cause": change.cause, "rule": change.rule,
    })
}

pub struct Timeline {
    pub output: Output,
    format: RowFormat,
}

impl Timeline {
    pub fn new(mut output: Output, format: RowFormat) -> Self {
        if format == RowFormat::Csv {
            output.buffer.extend_from_slice(
                b"time,product,symbol,change,state,level,lock,low,high,price,until,cause,rule\n",
            );
        }
        Self { output, format }
    }

    pub fn write(&mut self, change: &Change) -> Result<()> {
        write_row(&change_json(change), self.format, &mut self.output.buffer);
        self.output.spill()
    }
}

/// Appends an object as a line of JSON, or its values as a row of CSV.
fn write_row(row: &Value, format: RowFormat, out: &mut Vec<u8>) {
    if format == RowFormat::Jsonl {
        return out.extend_from_slice(json_line(row).as_bytes());
    }
    for value in row.as_object().into_iter().flat_map(|row| row.values()) {
        match value {
            Value::Null => {}
            Value::String(text) => csv_cell(text, out),
            number => csv_cell(&number.to_string(), out),
        }
        out.push(b',');
    }
    out.pop();
    out.push(b'\n');
}
