//! The gate's real log and its real recovery. What the server's threads do at any time is done here at random.

use crate::disk::Disk;
use crate::terms::{Outcome, require};
use fastrand::Rng;
use limitgate_log::{HEADER_WORDS, Log};
use limitgate_risk::Ledger;
use limitgate_session::Sessions;
use limitgate_storage::{Beginning, Recovered, Replica, SessionLog, Trouble, Writer, create, recover};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

/// It is so small that a few dozen rejects fill it.
const RING_WORDS: usize = 1 << 11;

/// What outlasts the gate's process.
pub struct Machine {
    pub disk: Disk,
    memory: Arc<[AtomicU64]>,
}

fn blank_memory() -> Arc<[AtomicU64]> {
    (0..HEADER_WORDS + RING_WORDS).map(|_| AtomicU64::new(0)).collect()
}

impl Machine {
    pub fn new() -> Self {
        let disk = Disk::default();
        create(disk.clone(), 1, &Beginning::default()).expect("a new disk has room");
        Self { disk, memory: blank_memory() }
    }

    pub fn lose_power(&mut self, rng: &mut Rng) {
        self.disk.contents().lose_power(rng);
        self.memory = blank_memory();
    }
}

/// That of one run of the gate.
pub struct Storage {
    pub log: Arc<Log>,
    pub sessions: Arc<Sessions>,
    /// Why the ledger that it began with cannot be believed.
    pub trouble: Option<Trouble>,
    writer: Writer<Disk>,
    replica: Replica,
}

impl Storage {
    /// With the ledger that earlier runs have left.
    pub fn recover(machine: &Machine) -> Outcome<(Self, Ledger)> {
        let log = Arc::new(Log::open(Box::new(machine.memory.clone())).map_err(|_| "the ring is unsound")?);
        let Recovered { writer, past, cursor, .. } = recover(log.clone(), machine.disk.clone(), 2)
            .map_err(|error| format!("the log is refused: {error:?}"))?;
        let sessions = Arc::new(Sessions::new(Arc::new(SessionLog::new(log.clone(), || 0))));
        for (name, session) in past.sessions(0) {
            sessions.load(&name, session.records.as_deref());
        }
        let (ledger, trouble) = past.ledger();
        let replica = Replica::new(ledger.clone(), cursor);
        Ok((Self { log, sessions, trouble, writer, replica }, ledger))
    }

    /// Each reader may get some way. A write to a full disk fails, and is tried again later.
    pub fn work(&mut self, rng: &mut Rng) {
        if rng.u8(..4) != 0 {
            self.replica.follow(&self.log, self.log.end());
        }
        if rng.u8(..4) != 0 {
            self.writer.store(self.log.end()).ok();
        }
        if rng.u8(..8) == 0 {
            self.writer.sync().ok();
        }
        if rng.u8(..if self.writer.is_long() { 3 } else { 100 }) == 0 {
            self.begin_again();
        }
        self.release();
    }

    pub fn begin_again(&mut self) {
        self.replica.follow(&self.log, self.log.end());
        if let Some(snapshot) = self.replica.snapshot(&self.log) {
            self.writer.begin_again(snapshot, 0).ok();
        }
    }

    /// Every reader gets to the end. A full disk may refuse that.
    pub fn catch_up(&mut self) {
        self.replica.follow(&self.log, self.log.end());
        self.writer.store(self.log.end()).and_then(|()| self.writer.sync()).ok();
        self.release();
    }

    fn release(&self) {
        self.log.release(self.replica.cursor().min(self.writer.cursor()));
    }

    /// The process is killed, perhaps within a record or a write. Returns whether any record was only in its own
    /// memory, as none is unless the disk or the writer has fallen behind.
    pub fn die(&mut self, rng: &mut Rng) -> bool {
        if rng.u8(..4) == 0 {
            let was_full = std::mem::replace(&mut self.writer.disk().contents().is_full, true);
            self.writer.store(self.log.end()).ok();
            self.writer.disk().contents().is_full = was_full;
        }
        if rng.u8(..4) == 0 {
            self.log.claim_and_abandon(rng.usize(..200));
        }
        self.log.unstored_spills() != limitgate_log::Topics::NONE
    }

    /// The process stops of its own accord. Returns whether the disk has had room for all.
    pub fn stop(&mut self) -> bool {
        self.writer.stop().is_ok()
    }

    /// The replica, and a ledger that is made from its snapshot, must be the owner's own in every sum.
    pub fn check_replica(&mut self, own: &Ledger, now: i64) -> Outcome {
        self.replica.follow(&self.log, self.log.end());
        let snapshot = self.replica.ledger().snapshot();
        require(snapshot == own.snapshot(), || "the replica differs from the ledger".into())?;
        let restored = Ledger::restore(&snapshot).map_err(|_| "a snapshot cannot be read")?;
        for other in [self.replica.ledger(), &restored] {
            require(other.usage(now) == own.usage(now) && other.exposures().eq(own.exposures()), || {
                format!("the ledger has {:?}, and a copy of it has {:?}", own.usage(now), other.usage(now))
            })?;
        }
        Ok(())
    }
}
