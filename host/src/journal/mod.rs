//! The live gate's journal: one file per trade date, which stands alone.
//!
//! After its first line, each line is eight hex digits, a space and JSON. The digits are the
//! CRC-32 of all the JSON so far, so a lost line shows as surely as a damaged one. The first
//! record holds the choice of rules, and the rest are events.

mod reader;
mod writer;

pub use reader::Reader;
pub use writer::Writer;

use crate::event::Kind;
use crate::time::Time;
use compact_str::CompactString;
use serde::{Deserialize, Serialize};

/// The first line, before the version.
pub const MAGIC: &str = "limitgate journal ";
const VERSION: &str = "1";

#[derive(Serialize, Deserialize)]
struct Record {
    time: Time,
    #[serde(default, skip_serializing_if = "CompactString::is_empty")]
    symbol: CompactString,
    #[serde(default, skip_serializing_if = "CompactString::is_empty")]
    id: CompactString,
    event: Kind,
}

fn checksum(so_far: u32, json: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(so_far);
    hasher.update(json);
    hasher.finalize()
}
