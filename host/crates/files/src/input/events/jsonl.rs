//! Events as JSON Lines: one object per line, whose keys are the event file's columns.

use super::columns::{COLUMNS, resembled};
use super::parser::{Events, Lookalike};
use crate::input::source::fills;
use crate::input::stream::Stream;
use crate::input::table::rows::{Lines, MOST_CELLS, Row};
use crate::input::table::{Header, Table, simplified};
use crate::input::{Context, Hints, Source};
use compact_str::CompactString;
use limitgate_engine::Event;
use limitgate_market::Time;
use limitgate_records::{Error, Result};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;

/// An object's pairs, repeats included. Values stay text, so that no price passes through a float.
pub(crate) struct Pairs<'a>(pub Vec<(CompactString, &'a RawValue)>);

impl<'de> Visitor<'de> for Pairs<'de> {
    type Value = Self;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(pair) = map.next_entry()? {
            self.0.push(pair);
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Pairs<'de> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self(Vec::with_capacity(COLUMNS.len())))
    }
}

impl<'a> Pairs<'a> {
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let pairs: Self = serde_json::from_str(text).map_err(|error| {
            format!("each line must be one JSON object: {}", error.to_string().replace("line 1 ", ""))
        })?;
        if pairs.0.len() > MOST_CELLS {
            Err(format!("an object has at most {MOST_CELLS} keys"))
        } else {
            Ok(pairs)
        }
    }
}

/// A value as a table would have it.
pub(crate) fn cell_of(value: &RawValue) -> Cow<'_, str> {
    let raw = value.get();
    match raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) if !text.contains('\\') => text.into(),
        Some(_) => serde_json::from_str::<String>(raw).map_or(raw.into(), Cow::Owned),
        None => if raw == "null" { "" } else { raw }.into(),
    }
}

/// Parses objects, one at a time.
pub struct Objects(Events);

impl Objects {
    pub fn new(name: &str, hints: &Hints) -> Result<Self> {
        let mut names = Row::default();
        COLUMNS.iter().for_each(|column| names.push(column[0].as_bytes()));
        // One more cell, which is never empty, stands for the value of any misspelt key.
        names.push(b"other");
        Events::new(Table::unread(name, Header::of(&names), hints)).map(Self)
    }

    pub fn parse(
        &mut self,
        line: &[u8],
        number: u64,
        now: Option<Time>,
        context: &mut Context,
    ) -> Result<Event> {
        let (table, lookalikes, text) =
            (&mut self.0.table, &mut self.0.lookalikes, String::from_utf8_lossy(line));
        lookalikes.clear();
        table.line = number;
        let Pairs(pairs) = Pairs::parse(&text).map_err(|cause| table.fault(cause))?;
        let mut cells = [const { None::<Cow<str>> }; COLUMNS.len()];
        for (key, value) in pairs {
            let is_simple = key.bytes().all(|byte| byte.is_ascii_lowercase());
            let key = if is_simple { key } else { simplified(key.as_bytes()).into() };
            let Some(column) = COLUMNS.iter().position(|names| names.contains(&key.as_str())) else {
                let resembles = resembled(&key).filter(|_| value.get() != "null");
                lookalikes.extend(resembles.map(|resembles| Lookalike {
                    name: key.into(),
                    resembles,
                    column: COLUMNS.len(),
                }));
                continue;
            };
            let cell = cell_of(value);
            if cells[column].replace(cell.clone()).is_some_and(|earlier| earlier != cell) {
                return Err(table.fault(format!("{} is given twice; keep one", COLUMNS[column][0])));
            }
        }
        table.row.clear();
        cells.iter().for_each(|cell| table.row.push(cell.as_deref().unwrap_or_default().as_bytes()));
        table.row.push(b"?");
        self.0.parse(now, context)
    }
}

/// The next line that is not blank, with its number.
pub(crate) fn next_object(lines: &mut Lines, name: &str) -> Result<Option<(u64, Vec<u8>)>> {
    loop {
        let number = lines.number + 1;
        match lines.next_line().map_err(|cause| Error::at_line(name, number, cause))?.map(<[u8]>::trim_ascii)
        {
            None => return Ok(None),
            Some([]) => {}
            Some(line) => {
                let line = line.to_vec();
                lines.note_data();
                return Ok(Some((number, line)));
            }
        }
    }
}

pub struct JsonLines {
    lines: Lines,
    objects: Objects,
}

impl JsonLines {
    pub fn new(stream: Stream, hints: &Hints) -> Result<Self> {
        Ok(Self {
            objects: Objects::new(&stream.name, hints)?,
            lines: Lines::new(stream.bytes, stream.buffer),
        })
    }
}

impl Source for JsonLines {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        fills::read_whole_spreads(into, context, |into, context| self.read_lines(into, context))
    }
}

impl JsonLines {
    fn read_lines(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        while into.len() < context.chunk {
            let Some((number, line)) = next_object(&mut self.lines, &self.objects.0.table.name)? else {
                return Ok(false);
            };
            into.push(self.objects.parse(&line, number, None, context)?);
        }
        Ok(true)
    }
}
