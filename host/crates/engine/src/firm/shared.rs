//! The one owner of the ledger, which every thread that judges orders shares.

use crate::topics::{LEDGER, SWITCHES};
use limitgate_log::Log;
use limitgate_risk::Risk;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard};

/// Whoever has the lock does no I/O and makes no text, so nobody waits long for it.
pub struct SharedRisk {
    risk: Mutex<Risk>,
    log: Option<Arc<Log>>,
}

/// Dropping it appends its events to the log as one record, before the lock is let go.
pub struct LockedRisk<'a> {
    risk: MutexGuard<'a, Risk>,
    log: Option<&'a Log>,
}

impl SharedRisk {
    /// With a log, the risk must be keeping its events.
    pub fn new(risk: Risk, log: Option<Arc<Log>>) -> Self {
        let shared = Self { risk: Mutex::new(risk), log };
        drop(shared.lock());
        shared
    }

    #[inline]
    pub fn lock(&self) -> LockedRisk<'_> {
        let risk = self.risk.lock().expect("no thread has panicked halfway through a change of the ledger");
        LockedRisk { risk, log: self.log.as_deref() }
    }
}

impl Deref for LockedRisk<'_> {
    type Target = Risk;

    #[inline]
    fn deref(&self) -> &Risk {
        &self.risk
    }
}

impl DerefMut for LockedRisk<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Risk {
        &mut self.risk
    }
}

impl Drop for LockedRisk<'_> {
    #[inline]
    fn drop(&mut self) {
        let Some(log) = self.log.filter(|_| !std::thread::panicking()) else { return };
        self.risk.take_events(|events| log.append_or_spill(LEDGER, events));
        if let Some(switches) = self.risk.take_switches() {
            let bytes = borsh::to_vec(&switches).expect("a vector takes every byte");
            log.append_or_spill(SWITCHES, &bytes);
            log.append_or_spill(SWITCHES, &bytes);
        }
    }
}
