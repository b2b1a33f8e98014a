//! Databento's JSON export. Each record is flattened into the row that its CSV export would have.

use super::csv::Export;
use crate::input::events::jsonl::{Pairs, cell_of, next_object};
use crate::input::stream::Stream;
use crate::input::table::rows::{Lines, Row};
use crate::input::table::{Header, Table};
use crate::input::{Context, Hints, Mark, Source};
use compact_str::CompactString;
use limitgate_engine::Event;
use limitgate_records::Result;
use serde_json::value::RawValue;

pub struct JsonExport {
    lines: Lines,
    export: Export,
}

impl JsonExport {
    /// Whether a file of JSON Lines that begins with these bytes is Databento's.
    pub fn fits(head: &[u8]) -> bool {
        let has = |key: &str| memchr::memmem::find(head, format!("\"{key}\"").as_bytes()).is_some();
        has("rtype") && has("instrument_id") && !has("event")
    }

    pub fn new(stream: Stream, hints: &Hints) -> Result<Self> {
        let hints = Hints { decimal: Some(Mark::Point), ..hints.clone() };
        let export = Export::new(Table::unread(&stream.name, Header::default(), &hints))?;
        Ok(Self { export, lines: Lines::new(stream.bytes, stream.buffer) })
    }
}

/// The record's keys and values. The header's are its own, and the best level's are numbered 00.
fn flattened(line: &str) -> Result<Vec<(CompactString, &RawValue)>, String> {
    let mut fields = Vec::new();
    for (key, value) in Pairs::parse(line)?.0 {
        match key.as_str() {
            "hd" => fields.extend(Pairs::parse(value.get())?.0),
            "levels" => {
                let levels: Vec<Pairs> =
                    serde_json::from_str(value.get()).map_err(|_| "levels is not a list of objects")?;
                let best = levels.into_iter().take(1).flat_map(|level| level.0);
                fields.extend(best.map(|(key, value)| (key + "_00", value)));
            }
            _ => fields.push((key, value)),
        }
    }
    Ok(fields)
}

impl Source for JsonExport {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        while into.len() < context.chunk {
            let table = &mut self.export.table;
            let Some((number, line)) = next_object(&mut self.lines, &table.name)? else { return Ok(false) };
            table.line = number;
            let line = String::from_utf8_lossy(&line);
            let fields = flattened(&line).map_err(|cause| table.fault(cause))?;
            table.row.clear();
            fields.iter().for_each(|(_, value)| table.row.push(cell_of(value).as_bytes()));
            if !table.header.spelt().iter().eq(fields.iter().map(|(key, _)| key)) {
                let mut keys = Row::default();
                fields.iter().for_each(|(key, _)| keys.push(key.as_bytes()));
                self.export.set_header(Header::of(&keys));
            }
            self.export.take(into, context)?;
        }
        Ok(true)
    }
}
