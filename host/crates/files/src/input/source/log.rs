//! What is kept of a FIX log that has been read, until the units of its prices are known.

use crate::input::Units;
use foldhash::HashMap;
use limitgate_engine::{Event, Symbol};
use limitgate_market::Points;

#[derive(Clone)]
pub struct Log {
    pub(crate) name: String,
    pub(crate) input: usize,
    pub(crate) units: Units,
    /// The user has said, or the references have shown. Until then, the units go by how the log is written.
    pub(crate) is_certain: bool,
    /// For each contract: its first event's time and place, with its usual price as a trade's.
    pub(crate) samples: Vec<Event>,
    /// The display factor of each contract that the replay has come to.
    pub(crate) factors: HashMap<Symbol, Option<Points>>,
}
