//! Reads a journal. A torn last record is dropped with a warning; other damage is an error.

use super::record::{Record, VERSION, checksum};
use limitgate_engine::{Event, Id, Origin, Place, Symbols};
use limitgate_market::Time;
use limitgate_market::quoted;
use limitgate_market::rulebook::Choices;
use limitgate_records::{Error, JOURNAL_MAGIC, Result, damaged};
use serde::de::{DeserializeOwned, IgnoredAny};
use std::io::{BufRead, BufReader, Read};

const LONGEST_RECORD: u64 = 256 << 20;

pub struct Reader {
    pub choices: Choices,
    /// The length of what has been found sound, and its checksum.
    pub(super) sound: (u64, u32),
    name: String,
    bytes: BufReader<Box<dyn Read + Send>>,
    line: u64,
    torn: bool,
}

impl Reader {
    pub fn new(name: String, bytes: Box<dyn Read + Send>) -> Result<Self> {
        let bytes = BufReader::new(bytes);
        let mut reader =
            Self { choices: Choices::default(), sound: (0, 0), name, bytes, line: 0, torn: false };
        let first = reader.next_line()?;
        match first.strip_prefix(JOURNAL_MAGIC.as_bytes()).map(<[u8]>::trim_ascii) {
            Some(version) if version == VERSION.as_bytes() => reader.sound.0 = first.len() as u64,
            Some(other) => {
                return Err(reader.fault(format!(
                    "this release reads journals of version {VERSION}, not {}; upgrade limitgate",
                    quoted(other)
                )));
            }
            None => return Err(reader.fault("this is not a journal")),
        }
        reader.choices = reader.record()?.ok_or_else(|| reader.damage())?;
        Ok(reader)
    }

    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::at_line(&self.name, self.line, cause)
    }

    fn damage(&self) -> Error {
        self.fault(
            "the journal is damaged; restore it from a copy, or move it away and send the day's events again",
        )
    }

    fn next_line(&mut self) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        self.line += 1;
        self.bytes
            .by_ref()
            .take(LONGEST_RECORD)
            .read_until(b'\n', &mut line)
            .map_err(|error| self.fault(damaged(&error)))?;
        Ok(line)
    }

    fn record<T: DeserializeOwned>(&mut self) -> Result<Option<T>> {
        let line = self.next_line()?;
        let (stated, rest) = line.split_at_checked(9).unwrap_or_default();
        let is_sound = |json: &[u8]| stated == format!("{:08x} ", checksum(self.sound.1, json)).as_bytes();
        if let Some(json) = rest.strip_suffix(b"\n").filter(|json| is_sound(json)) {
            self.sound = (self.sound.0 + line.len() as u64, checksum(self.sound.1, json));
            return serde_json::from_slice(json)
                .map(Some)
                .map_err(|error| self.fault(format!("this release cannot read the record: {error}")));
        }
        // A write that was cut off lacks its line end, or has zeros where a block never reached the disk.
        let cut_off = !line.ends_with(b"\n") || line.windows(8).any(|bytes| bytes == [0; 8]);
        // A sound record with more after it has lost only its line end: that is damage.
        let mut values = serde_json::Deserializer::from_slice(rest).into_iter::<IgnoredAny>();
        let end = values.next().map_or(0, |_| values.byte_offset());
        let runs_on = is_sound(&rest[..end]) && rest[end..].iter().any(|&byte| byte != 0);
        if !cut_off || runs_on || !self.bytes.fill_buf().is_ok_and(<[u8]>::is_empty) {
            return Err(self.damage());
        }
        self.torn = !line.is_empty();
        Ok(None)
    }

    /// The next event, whose place is in the input with this position.
    pub fn next_event(&mut self, input: usize, symbols: &mut Symbols) -> Result<Option<Event>> {
        let Some(Record { time, symbol, id, event }) = self.record()? else { return Ok(None) };
        Ok(Some(Event {
            time: Time::new(time.0).map_err(|cause| self.fault(cause))?,
            symbol: symbols.intern(symbol.as_bytes()).map_err(|cause| self.fault(cause))?,
            id: if id.is_empty() { Id::None } else { Id::Text(id) },
            origin: Origin::Trusted,
            kind: event,
            place: Place::new(input, self.line),
        }))
    }

    /// What a person should be told, once the last event has been read.
    pub fn warning(&self) -> Option<String> {
        let words = "the last record is torn, and was dropped; it was never acknowledged";
        self.torn.then(|| format!("{}, line {}: {words}", self.name, self.line))
    }
}
