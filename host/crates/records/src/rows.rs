//! The two formats of rows, and the timeline's rows in each.

use crate::text::{csv_cell, json_line};
use limitgate_gate::Limits;
use limitgate_market::Change;
use serde_json::{Value, json};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RowFormat {
    Csv,
    Jsonl,
}

impl RowFormat {
    pub fn of(path: &Path) -> Self {
        let is_json = path.extension().is_some_and(|end| {
            ["jsonl", "ndjson", "json"].iter().any(|known| end.eq_ignore_ascii_case(known))
        });
        if is_json { Self::Jsonl } else { Self::Csv }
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

/// What a timeline begins with.
pub fn timeline_header(format: RowFormat) -> &'static [u8] {
    match format {
        RowFormat::Csv => b"time,product,symbol,change,state,level,lock,low,high,price,until,cause,rule\n",
        RowFormat::Jsonl => b"",
    }
}

/// Appends a row of the timeline.
pub fn write_change(change: &Change, format: RowFormat, out: &mut Vec<u8>) {
    let row = &change_json(change);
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
