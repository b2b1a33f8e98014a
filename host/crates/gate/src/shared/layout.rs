//! What the shared file holds. A change that a running reader would misread must step the version in [`MAGIC`].

use crate::Slot;
use std::sync::atomic::AtomicU64;

/// "LGATSHM1": the last character is the layout's version.
pub const MAGIC: u64 = u64::from_le_bytes(*b"LGATSHM1");
/// The longest that the table is believed after a heartbeat, in nanoseconds.
pub const LEASE: u64 = 1_000_000_000;
/// A strike's key leaves this many low bits free, so that a reader can keep a slot in them.
pub const SLOT_BITS: u32 = 16;

#[repr(C)]
pub struct Layout {
    pub magic: AtomicU64,
    /// Its lowest bit is the live bank.
    pub generation: AtomicU64,
    /// On the monotonic clock.
    pub good_until: AtomicU64,
    /// The trade date's, which gives a short year its meaning.
    pub year: AtomicU64,
    /// For each bank, one more than the first place that holds an exception; zero if none does.
    pub exceptions: [AtomicU64; 2],
    /// The inode of the file that the server writes to, which a copy does not have; or zero.
    pub inode: AtomicU64,
    spare: AtomicU64,
    pub banks: [Bank; 2],
}

pub type Bank = [Place; Slot::COUNT];

#[repr(C)]
pub struct Place {
    /// A [`Key`].
    pub key: AtomicU64,
    pub row: [AtomicU64; 3],
}

/// The hash of a name in the table.
///
/// All the strikes of a series share one place. Those that the exchange has set apart have places of their
/// own, as exceptions after the slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(pub(super) u64);

impl Key {
    /// Of a place that no symbol leads to.
    pub const NONE: Self = Self(0);

    /// Of a future, a spread or a series.
    pub fn contract(name: &str) -> Self {
        Self::of_bytes(name.bytes())
    }

    /// This is FNV-1a, which is the same in every build.
    pub fn of_bytes(bytes: impl Iterator<Item = u8>) -> Self {
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(bytes.fold(0xcbf2_9ce4_8422_2325, step).max(1))
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    /// Of one option, by its full name.
    pub fn strike(name: &str) -> Self {
        Self((Self::contract(name).0 << SLOT_BITS).max(1 << SLOT_BITS))
    }
}
