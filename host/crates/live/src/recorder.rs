//! What the server keeps of the engine's verdicts and changes.

use limitgate_engine::{Batch, Observer};
use limitgate_gate::{ByVerdict, Quote};
use limitgate_market::Change;
use limitgate_records::judged::Judged;
use limitgate_records::rows::{RowFormat, change_json, write_change};
use tracing::{info, warn};

#[derive(Default)]
pub struct Recorder {
    /// The timeline's format, and its rows that are yet to be written.
    pub timeline: Option<(RowFormat, Vec<u8>)>,
    /// A journal is being read back, whose changes were logged when they happened.
    pub is_recovering: bool,
    /// The events are the feed's, whose trades nobody has asked about.
    pub is_hearing: bool,
    /// The last order, cancel or trade, with no session or generation yet.
    pub judged: Option<Judged>,
    /// The quotes that the journal needs, each with its contract's name.
    pub quotes: Vec<(String, Quote)>,
    pub verdicts: ByVerdict<u64>,
    pub changes: u64,
}

impl Observer for Recorder {
    fn judged(&mut self, batch: &Batch) {
        for row @ (.., verdict) in batch.rows().filter(|_| !self.is_recovering && !self.is_hearing) {
            self.judged = Some(Judged::of(batch, row));
            self.verdicts[verdict as usize] += 1;
        }
    }

    fn changed(&mut self, change: Change) {
        self.changes += 1;
        if !self.is_recovering {
            info!(event = "change", row = %change_json(&change));
        }
        if let Some((format, rows)) = &mut self.timeline {
            write_change(&change, *format, rows);
        }
    }

    fn warned(&mut self, warning: String) {
        warn!(event = "market", "{warning}");
    }

    fn quote_mattered(&mut self, name: &str, quote: Quote) {
        if !self.is_recovering {
            self.quotes.push((name.into(), quote));
        }
    }
}
