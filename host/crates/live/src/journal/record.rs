//! The lines of a journal.

use compact_str::CompactString;
use limitgate_engine::{Event, Kind, State, Symbol};
use limitgate_market::Time;
use limitgate_market::rulebook::Choices;
use limitgate_records::JOURNAL_MAGIC;
use serde::{Deserialize, Serialize};

pub const VERSION: &str = "1";

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub time: Time,
    #[serde(default, skip_serializing_if = "CompactString::is_empty")]
    pub symbol: CompactString,
    #[serde(default, skip_serializing_if = "CompactString::is_empty")]
    pub id: CompactString,
    pub event: Kind,
}

pub fn checksum(so_far: u32, json: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(so_far);
    hasher.update(json);
    hasher.finalize()
}

/// Makes a journal's lines, each of whose checksums follows from all before it.
#[derive(Default)]
pub struct Encoder {
    /// The lines that have not been taken yet.
    pub pending: Vec<u8>,
    sum: u32,
}

impl Encoder {
    /// Carries on after records with this checksum.
    pub fn after(sum: u32) -> Self {
        Self { pending: Vec::new(), sum }
    }

    /// Begins the file of the market's trade date, on which no event has come yet.
    pub fn opening(state: &State, choices: &Choices) -> Self {
        let mut encoder = Self { pending: format!("{JOURNAL_MAGIC}{VERSION}\n").into(), sum: 0 };
        encoder.push(choices);
        let memory = Kind::Recall(Box::new(state.memory()));
        encoder.append(&Event::new(state.market().day_start(), Symbol::NONE, memory), "");
        encoder
    }

    pub fn append(&mut self, event: &Event, symbol: &str) {
        self.push(&Record {
            time: event.time,
            symbol: symbol.into(),
            id: event.id.text(),
            event: event.kind.clone(),
        });
    }

    fn push(&mut self, record: &impl Serialize) {
        let json = serde_json::to_string(record).expect("every map in a record has keys that are text");
        self.sum = checksum(self.sum, json.as_bytes());
        self.pending.extend_from_slice(format!("{:08x} {json}\n", self.sum).as_bytes());
    }
}
