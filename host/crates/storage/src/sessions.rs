//! The sessions' numbering in the log.

use crate::losses::Missing;
use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_engine::topics::SESSIONS;
use limitgate_log::{Entry, Log, Record, Share, entries, write_frame};
use limitgate_session::Store;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// In seconds. A session lasts a week at most, and its messages may be asked for under the next one.
const KEPT_FOR: i64 = 21 * 24 * 3600;

/// A record of the log: the session's name, and then this.
#[derive(BorshSerialize, BorshDeserialize)]
enum Change<B> {
    /// It begins, at this time in seconds, with these records.
    Begins(i64, B),
    Continues(B),
    /// Some of its records are lost.
    Lost(i64),
}

/// A session as the log has it.
#[derive(Clone, Debug, PartialEq)]
pub struct KeptSession {
    /// In seconds since 1970.
    pub began: i64,
    /// `None` if some are lost.
    pub records: Option<Vec<u8>>,
}

pub struct SessionLog {
    log: Arc<Log>,
    /// Gives the seconds since 1970.
    clock: fn() -> i64,
    scratch: Mutex<Vec<u8>>,
}

impl SessionLog {
    pub fn new(log: Arc<Log>, clock: fn() -> i64) -> Self {
        Self { log, clock, scratch: Mutex::new(Vec::with_capacity(1 << 14)) }
    }

    fn write(&self, name: &str, change: Change<&[u8]>) {
        let mut bytes = self.scratch.lock().expect("no thread has panicked halfway through a record");
        bytes.clear();
        (name, &change).serialize(&mut *bytes).expect("a vector takes every byte");
        // A start that knows of a session can refuse it if its other records have been lost.
        let is_kept = matches!(change, Change::Begins(..)) && self.log.append(SESSIONS, &bytes, Share::ALL);
        if !is_kept {
            self.log.append_or_spill(SESSIONS, &bytes);
        }
    }
}

impl Store for SessionLog {
    fn begin(&self, name: &str, records: &[u8]) {
        self.write(name, Change::Begins((self.clock)(), records));
    }

    fn append(&self, name: &str, records: &[u8]) {
        self.write(name, Change::Continues(records));
    }
}

/// Each session in these frames that is not too old, by its name. Nothing says whose a damaged record was, so
/// every session that had begun by then has lost it.
pub fn kept_sessions(frames: &[u8], now: i64) -> BTreeMap<String, KeptSession> {
    let mut sessions = BTreeMap::new();
    for entry in entries(frames) {
        let is_whole = match entry {
            Entry::Record(record) if record.topic == SESSIONS => {
                take_change(&mut sessions, record.bytes, now).is_some()
            }
            _ => Missing::of(&entry).is_none_or(|missing| !missing.topics.has(SESSIONS)),
        };
        if !is_whole {
            lose_all(&mut sessions);
        }
    }
    sessions.retain(|_, session| now.saturating_sub(session.began) <= KEPT_FOR);
    sessions
}

pub fn lose_all(sessions: &mut BTreeMap<String, KeptSession>) {
    for session in sessions.values_mut() {
        session.records = None;
    }
}

fn take_change(sessions: &mut BTreeMap<String, KeptSession>, bytes: &[u8], now: i64) -> Option<()> {
    let (name, change): (String, Change<Vec<u8>>) = borsh::from_slice(bytes).ok()?;
    let session = sessions.entry(name).or_insert(KeptSession { began: now, records: None });
    match change {
        Change::Begins(began, records) => *session = KeptSession { began, records: Some(records) },
        Change::Lost(began) => *session = KeptSession { began, records: None },
        Change::Continues(more) => {
            if let Some(records) = &mut session.records {
                records.extend(more);
            }
        }
    }
    Some(())
}

/// Each session has two frames, so that damage to one cannot make it a session that was never known.
pub fn write_sessions(out: &mut Vec<u8>, sessions: &BTreeMap<String, KeptSession>, position: u64) {
    for (name, KeptSession { began, records }) in sessions {
        let last = records.as_ref().map_or(Change::Lost(*began), |records| Change::Begins(*began, records));
        for change in [Change::Lost(*began), last] {
            let bytes = borsh::to_vec(&(name, change)).expect("a vector takes every byte");
            write_frame(out, Record { topic: SESSIONS, position, bytes: &bytes });
        }
    }
}
