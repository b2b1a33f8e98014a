//! The table in shared memory: `serve` publishes it, and trading processes read it.
//!
//! There are two banks. The writer fills the spare one and then steps the generation, so a
//! reader never waits, and tries again only if the generation moved while it read.

mod ffi;
mod map;
mod reader;
mod writer;

pub use reader::{Contract, SharedGate};
pub use writer::Publisher;

use crate::gate::Slot;
use rustix::time::{ClockId, clock_gettime};
use std::sync::atomic::AtomicU64;

/// "LGATSHM1": the last character is the layout's version.
const MAGIC: u64 = u64::from_le_bytes(*b"LGATSHM1");
/// The longest that the table is believed after a heartbeat, in nanoseconds.
const LEASE: u64 = 1_000_000_000;

#[repr(C)]
struct Layout {
    magic: AtomicU64,
    /// Its lowest bit is the live bank.
    generation: AtomicU64,
    /// On the monotonic clock.
    good_until: AtomicU64,
    /// The trade date's, which gives a short year its meaning.
    year: AtomicU64,
    spare: [AtomicU64; 4],
    banks: [[Place; Slot::COUNT]; 2],
}

#[repr(C)]
struct Place {
    /// The hash of the contract's name; zero if there is none.
    key: AtomicU64,
    row: [AtomicU64; 3],
}

/// FNV-1a, which unlike the standard library's hash is the same in every build.
fn key(name: &str) -> u64 {
    name.bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
        .max(1)
}

/// Linux answers the coarse clock from the vDSO on every clock source, with no system call.
#[inline]
fn now() -> u64 {
    #[cfg(target_os = "linux")]
    let now = clock_gettime(ClockId::MonotonicCoarse);
    #[cfg(not(target_os = "linux"))]
    let now = clock_gettime(ClockId::Monotonic);
    now.tv_sec as u64 * 1_000_000_000 + now.tv_nsec as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gate::Row;
    use crate::{Entry, Limits, Price, Side, State, Verdict};
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::time::Duration;

    fn band(low: i64, high: i64) -> Row {
        Row::new(
            Some(&Entry::new(
                State::Open,
                Some(Limits::new(Price::from_nanos(low), Price::from_nanos(high))),
            )),
            false,
        )
    }

    #[test]
    fn a_reader_never_sees_half_an_update() {
        let folder = tempfile::tempdir().unwrap();
        let mut publisher = Publisher::create(&folder.path().join("table")).unwrap();
        // 25 is outside both bands, but inside one's low with the other's high.
        let mut publish = |turn: usize| {
            publisher.publish(
                [(Some("ESH2009"), [band(10, 20), band(30, 40), band(0, 5)][turn % 3])].into_iter(),
                2009,
            );
            publisher.beat(Duration::MAX);
        };
        publish(0);
        let (gate, done) = (SharedGate::open(folder.path().join("table")).unwrap(), AtomicBool::new(false));
        let contract = gate.contract("esh9").unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| (0..).take_while(|_| !done.load(Relaxed)).for_each(publish));
            let mut seen = [0; Verdict::ALL.len()];
            while seen[Verdict::BelowLimit as usize].min(seen[Verdict::AboveLimit as usize]) < 1_000_000 {
                seen[gate.check(contract, Side::Buy, Some(Price::from_nanos(25))) as usize] += 1;
            }
            done.store(true, Relaxed);
            assert_eq!(seen[Verdict::Accept as usize], 0);
        });
    }

    #[test]
    fn a_contract_is_followed_to_a_new_slot_and_never_mistaken_for_another() {
        let folder = tempfile::tempdir().unwrap();
        let mut publisher = Publisher::create(&folder.path().join("table")).unwrap();
        publisher.publish([(Some("ESH2009"), band(0, 9))].into_iter(), 2009);
        let gate = SharedGate::open(folder.path().join("table")).unwrap();
        let (contract, five) = (gate.contract("ESH9").unwrap(), Some(Price::from_nanos(5)));
        assert_eq!(gate.check(contract, Side::Buy, five), Verdict::Stale, "there has been no heartbeat");
        publisher.beat(Duration::MAX);
        assert_eq!(gate.check(contract, Side::Buy, five), Verdict::Accept);
        publisher.publish([(Some("NQH2009"), band(0, 9)), (Some("ESH2009"), band(7, 9))].into_iter(), 2009);
        assert_eq!(gate.check(contract, Side::Buy, five), Verdict::BelowLimit);
        for _ in 0..2 {
            publisher.publish([(Some("NQH2009"), band(0, 9))].into_iter(), 2009);
            assert_eq!(gate.check(contract, Side::Buy, five), Verdict::UnknownSymbol);
        }
        assert!(Publisher::create(&folder.path().join("table")).is_err(), "one writer at a time");
        drop(publisher);
        assert_eq!(gate.check(contract, Side::Buy, five), Verdict::Stale);
    }
}
