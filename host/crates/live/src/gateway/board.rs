//! Where the server leaves the table for the gateway's threads, which read it with no lock.

use crate::clock::Clock;
use crate::feed::Backlog;
use arc_swap::{ArcSwap, Guard};
use limitgate_engine::catalog::IdTable;
use limitgate_engine::firm::Accounts;
use limitgate_gate::{Doubt, Verdict};
use limitgate_market::Time;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::time::{Duration, Instant};

/// The longest that a table is believed once the server has gone quiet.
const LEASE: Duration = Duration::from_secs(1);

pub struct Board {
    table: ArcSwap<IdTable>,
    pub origin: Instant,
    /// In nanoseconds from `origin`.
    good_until: AtomicU64,
    clock: Clock,
    /// `None` if the server hears no feed.
    backlog: Option<Arc<Backlog>>,
    /// `None` unless the firm has limits of its own.
    pub accounts: Option<Arc<Accounts>>,
    /// No order is refused, whatever its verdict.
    pub is_observing: bool,
}

/// The table at one instant.
pub struct View {
    pub table: Guard<Arc<IdTable>>,
    /// What every order gets whatever the table says, and why.
    pub refusal: Option<(Verdict, &'static str)>,
    pub time: Time,
}

impl Board {
    /// It is stale until it is first [vouched for](Self::vouch).
    pub fn new(clock: Clock, backlog: Option<Arc<Backlog>>) -> Self {
        Self {
            table: ArcSwap::default(),
            origin: Instant::now(),
            good_until: AtomicU64::new(0),
            clock,
            backlog,
            accounts: None,
            is_observing: false,
        }
    }

    pub fn publish(&self, table: IdTable) {
        self.table.store(Arc::new(table));
    }

    pub fn vouch(&self, good_for: Duration) {
        self.good_until.store((self.origin.elapsed() + good_for.min(LEASE)).as_nanos() as u64, Release);
    }

    /// The table for an order that was read at `now`. It waits a moment if packets came before the order.
    #[inline]
    pub(super) fn view(&self, now: Instant) -> View {
        let is_behind = self.backlog.as_ref().is_some_and(|backlog| !backlog.wait_until_read(now));
        // The lease is read first, so that the table is at least as new as the one that it is for.
        let has_run_out = now.duration_since(self.origin).as_nanos() as u64 >= self.good_until.load(Acquire);
        let stale = is_behind
            .then(|| Doubt::Behind.words())
            .or(has_run_out.then_some("the table of limits is not up to date"));
        View { refusal: stale.map(|cause| (Verdict::Stale, cause)), ..self.glance(now) }
    }

    #[inline]
    pub(crate) fn table(&self) -> Guard<Arc<IdTable>> {
        self.table.load()
    }

    /// The table for what passes whatever it says, which waits for nothing.
    #[inline]
    pub(super) fn glance(&self, now: Instant) -> View {
        View { table: self.table.load(), refusal: None, time: self.clock.at(now) }
    }
}
