//! What one route counts, for the status and the metrics.

use limitgate_gate::{ByVerdict, Verdict};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// The upper bounds of the buckets of delay, in microseconds. One more bucket has no bound.
pub const DELAY_BOUNDS: [u64; 9] = [2, 5, 10, 20, 50, 100, 250, 1000, 10_000];

/// A number that one thread writes, and any may read.
#[derive(Default)]
pub struct Count(AtomicU64);

impl Count {
    #[inline]
    pub(super) fn add(&self, more: u64) {
        self.set(self.get() + more);
    }

    #[inline]
    pub(super) fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }

    #[inline]
    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub struct Counts {
    /// By the verdict's number. Each side of a quote's entry counts as an order.
    pub verdicts: ByVerdict<Count>,
    /// Connections that are open, and those of them with an established session.
    pub connected: Count,
    pub established: Count,
    /// Connections ever accepted, and those that the gateway ended because of a fault.
    pub accepted: Count,
    pub faults: Count,
    /// From reading orders to having sent them or their rejects, by bucket.
    pub delays: [Count; DELAY_BOUNDS.len() + 1],
    pub delay_nanos: Count,
    /// The last of the server's pings that its thread has answered.
    pub(super) pings: Count,
}

impl Counts {
    pub(super) fn note_delay(&self, delay: Duration) {
        let nanos = delay.as_nanos() as u64;
        self.delays[DELAY_BOUNDS.partition_point(|&micros| micros * 1000 < nanos)].add(1);
        self.delay_nanos.add(nanos);
    }

    /// How many orders and cancels have passed, and how many have not.
    pub fn passed_and_refused(&self) -> [u64; 2] {
        [true, false].map(|passes| {
            let alike = Verdict::ALL.into_iter().filter(|verdict| verdict.passes() == passes);
            alike.map(|verdict| self.verdicts[verdict as usize].get()).sum()
        })
    }
}
