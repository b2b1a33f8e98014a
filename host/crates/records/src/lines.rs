//! The lines in which events reach a live server: from a client, or from its journal.

use crate::error::Result;
use limitgate_engine::{Event, Symbols};
use limitgate_market::Time;

/// The first line of a journal, before the version.
pub const JOURNAL_MAGIC: &str = "limitgate journal ";
/// The longest line of events, from a client or in a file.
pub const LONGEST_LINE: usize = 64 << 10;

/// Reads one client's lines, which are in the formats of users' files.
pub trait EventReader {
    /// The event in the line with this number, stamped `now`. A header is no event.
    fn read(&mut self, line: &[u8], number: u64, now: Time, symbols: &mut Symbols) -> Result<Option<Event>>;

    /// What a person should be told, since the last call.
    fn take_warnings(&mut self) -> Vec<String>;
}
