//! What every reader of events has in common.

use super::log::Log;
use limitgate_engine::{Event, Symbols};
use limitgate_market::rulebook::Rulebook;
use limitgate_records::Result;

/// What the inputs share.
#[derive(Clone)]
pub struct Context {
    pub symbols: Symbols,
    pub warnings: Vec<String>,
    /// How an input was understood, where it could have meant something else.
    pub notes: Vec<String>,
    /// Says which symbols are of which products, and when each day closes.
    pub rulebook: Option<Rulebook>,
    /// The position of the input being read.
    pub input: usize,
    /// Events to read at a time: few enough to stay in the cache.
    pub chunk: usize,
    /// Captures give each whole frame too.
    pub keeps_frames: bool,
    /// There is a risk file, so the exchange's reports are read too, and a kill may be of one account.
    pub has_accounts: bool,
    /// The input being read is a table of references, and has given all of them.
    pub(crate) has_read_references: bool,
    /// The FIX logs that have just been read, whose prices may not be in points.
    pub(crate) fix_logs: Vec<Log>,
    /// What is added to the times of captures whose clock was never set.
    pub(crate) capture_offset: Option<i128>,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            symbols: Symbols::default(),
            warnings: Vec::new(),
            notes: Vec::new(),
            rulebook: None,
            input: 0,
            chunk: 512,
            keeps_frames: false,
            has_accounts: false,
            has_read_references: false,
            fix_logs: Vec::new(),
            capture_offset: None,
        }
    }
}

pub trait Source: Send {
    /// Appends about [`Context::chunk`] events. Returns whether there may be more.
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool>;
}
