//! All that earlier processes have left in the log, and the ledger that it comes to.

use crate::losses::{Loss, Missing};
use crate::sessions::{KeptSession, kept_sessions};
use limitgate_engine::topics::{LEDGER, LOSS, SNAPSHOT, SWITCHES};
use limitgate_log::{Entry, Record, entries};
use limitgate_risk::{Event, Harm, Ledger, Switches};
use std::collections::BTreeMap;

/// Why the positions that were kept cannot be believed.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Trouble {
    #[error("the machine stopped while the server ran, so the last orders may not have been kept")]
    EndLost,
    #[error("some of the ledger's records are damaged or lost; each kill is as it was")]
    Damaged,
    #[error(
        "some of the ledger's records are damaged or lost, and those of its kills too, so every account is killed"
    )]
    KillsLost,
}

#[derive(Default)]
pub struct Past {
    /// The file's, and then those of the ring's records that had not reached it.
    pub(crate) frames: Vec<u8>,
}

#[derive(Default)]
struct Reading {
    ledger: Ledger,
    /// An event is missing, so none after it can be applied.
    is_broken: bool,
    has_lost_end: bool,
    switches: Switches,
    /// How many records may have had newer switches than those. Each change of them is written twice.
    missed_switches: u32,
}

impl Past {
    /// `now` is in seconds since 1970.
    pub fn sessions(&self, now: i64) -> BTreeMap<String, KeptSession> {
        kept_sessions(&self.frames, now)
    }

    /// After trouble, the ledger is as it last stood whole, with every account in doubt.
    pub fn ledger(&self) -> (Ledger, Option<Trouble>) {
        let mut reading = Reading::default();
        for entry in entries(&self.frames) {
            match (Missing::of(&entry), entry) {
                (Some(missing), _) => reading.miss(&missing),
                (None, Entry::Record(record)) => reading.take(record),
                (None, _) => {}
            }
        }
        let Reading { mut ledger, is_broken, has_lost_end, switches, missed_switches } = reading;
        if !is_broken {
            return (ledger, has_lost_end.then_some(Trouble::EndLost));
        }
        let switches = (missed_switches < 2).then_some(switches);
        let trouble = if switches.is_some() { Trouble::Damaged } else { Trouble::KillsLost };
        ledger.apply(&Event::Harmed(Harm::Damaged(switches).into()));
        (ledger, Some(trouble))
    }
}

impl Reading {
    fn miss(&mut self, missing: &Missing) {
        self.is_broken |= missing.topics.has(LEDGER) || missing.topics.has(SNAPSHOT);
        if missing.topics.has(SWITCHES) {
            self.missed_switches += if missing.is_one { 1 } else { 2 };
        }
    }

    fn take(&mut self, Record { topic, bytes, .. }: Record) {
        match topic {
            LEDGER if !self.is_broken => self.is_broken = self.ledger.replay(bytes).is_err(),
            SNAPSHOT => match Ledger::restore(bytes) {
                Ok(ledger) => {
                    self.ledger = ledger;
                    self.is_broken = false;
                }
                Err(_) => self.is_broken = true,
            },
            SWITCHES => match borsh::from_slice(bytes) {
                Ok(switches) => {
                    self.switches = switches;
                    self.missed_switches = 0;
                }
                Err(_) => self.missed_switches += 1,
            },
            LOSS if borsh::from_slice(bytes).ok() == Some(Loss::End) => {
                self.has_lost_end |= !self.ledger.limits().accounts.is_empty();
                self.ledger.apply(&Event::Harmed(Harm::EndLost.into()));
            }
            _ => {}
        }
    }
}
