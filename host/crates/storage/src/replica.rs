//! A second ledger, which follows the log. All that a person reads comes from it, and so does each snapshot, so
//! no order waits for either.

use limitgate_engine::topics::{LEDGER, SNAPSHOT, SWITCHES};
use limitgate_log::{Cursor, Log, Record, Topics, write_frame};
use limitgate_risk::Ledger;

pub struct Replica {
    ledger: Ledger,
    cursor: Cursor,
    /// An event could not be applied, so none after it is.
    is_broken: bool,
}

/// The frames that stand for every record of the ledger's up to a cursor.
pub struct Snapshot {
    pub(crate) cursor: Cursor,
    pub(crate) frames: Vec<u8>,
}

impl Snapshot {
    pub(crate) fn of(ledger: &Ledger, cursor: Cursor) -> Self {
        let mut frames = Vec::new();
        let position = cursor.position;
        write_frame(&mut frames, Record { topic: SNAPSHOT, position, bytes: &ledger.snapshot() });
        let switches = borsh::to_vec(&ledger.switches()).expect("a vector takes every byte");
        for _ in 0..2 {
            write_frame(&mut frames, Record { topic: SWITCHES, position, bytes: &switches });
        }
        Self { cursor, frames }
    }
}

impl Replica {
    /// The ledger has every event before the cursor.
    pub fn new(ledger: Ledger, cursor: Cursor) -> Self {
        Self { ledger, cursor, is_broken: false }
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    /// Applies the events up to `until`, unless a record before that is still being written.
    pub fn follow(&mut self, log: &Log, until: Cursor) {
        log.read(&mut self.cursor, until, Topics::NONE.with(LEDGER), |record| {
            self.is_broken = self.is_broken || self.ledger.replay(record.bytes).is_err();
        });
    }

    /// Whether it has had every event so far.
    pub fn is_whole(&self, log: &Log) -> bool {
        !self.is_broken && !log.dropped().has(LEDGER)
    }

    /// `None` unless it is whole.
    pub fn snapshot(&self, log: &Log) -> Option<Snapshot> {
        self.is_whole(log).then(|| Snapshot::of(&self.ledger, self.cursor))
    }
}
