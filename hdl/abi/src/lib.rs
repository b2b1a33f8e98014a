//! Registers, record layouts and codes of the limitgate core, written once.
//!
//! The hardware, the driver, the C header and the manual's tables all come from here.
#![no_std]

mod codes;
pub mod ilink;
pub mod lookup;
pub mod mdp;
mod named;
pub mod record;
pub mod reg;
pub mod schema;
pub mod serial;
pub mod sizes;
pub mod wire;

pub use codes::{CODES, control, feature, kind, priced, state, verdict};
pub use named::Named;
pub(crate) use named::named;

/// The `ID` register: "LGAT" in ASCII.
pub const IDENTITY: u32 = 0x4c47_4154;
/// The `VERSION` register: major in the high half, minor in the low. A minor step only adds.
pub const VERSION: u32 = 0x0001_0002;
/// Size of the register window, in bytes.
pub const WINDOW: usize = 0x1000;
/// Clocks from an event's handshake to its answer's, with no back-pressure.
pub const LATENCY: usize = 4;
/// Lock groups: sets of options that stop while one contract is locked.
pub const GROUPS: usize = 16;
/// The slot of a contract that is not in the table.
pub const NO_SLOT: u16 = u16::MAX;
/// The slot to bind a security id to when its display factor is not known.
pub const NO_UNITS_SLOT: u16 = u16::MAX - 1;
/// Clocks in one unit of the `LEASE`, `GAP_WAIT` and `SILENCE` registers.
pub const LEASE_CLOCKS: u64 = 1024;
