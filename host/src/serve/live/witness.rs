//! What the server keeps of the engine's verdicts and changes.

use crate::engine::{Batch, Observer};
use crate::error::Result;
use crate::gate::Verdict;
use crate::market::Change;
use crate::output::rows::{Timeline, change_json, verdict_json};
use crate::serve::Log;
use serde_json::Value;

pub struct Witness {
    pub log: Log,
    pub timeline: Option<Timeline>,
    /// A journal is being read back, whose changes were logged when they happened.
    pub recovering: bool,
    pub reply: Option<Value>,
    pub verdicts: [u64; Verdict::ALL.len()],
    pub changes: u64,
}

impl Observer for Witness {
    fn judged(&mut self, batch: &Batch) -> Result<()> {
        for row in batch.rows().filter(|_| !self.recovering) {
            self.verdicts[row.2 as usize] += 1;
            self.reply = Some(verdict_json(batch, row));
        }
        Ok(())
    }

    fn changed(&mut self, change: Change) -> Result<()> {
        self.changes += 1;
        if !self.recovering {
            self.log.info("change", change_json(&change));
        }
        let written = self
            .timeline
            .as_mut()
            .map_or(Ok(()), |timeline| timeline.write(&change).and_then(|()| timeline.output.flush()));
        if let Err(error) = written {
            self.log.error("timeline", &format!("{error}; it is no longer kept"));
            self.timeline = None;
        }
        Ok(())
    }

    fn warned(&mut self, warning: String) {
        self.log.warn("market", &warning);
    }
}
