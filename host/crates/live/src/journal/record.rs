//! One line of a journal.

use compact_str::CompactString;
use limitgate_engine::Kind;
use limitgate_market::Time;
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
