//! Registers, record layouts and codes of the limitgate core, written once.
//!
//! The hardware, the driver, the C header and the manual's tables all come from here.
#![no_std]

mod codes;
pub mod ilink;
pub mod lookup;
pub mod mdp;
pub mod record;
pub mod reg;
pub mod serial;

pub use codes::{CODES, control, kind, priced, state, verdict};

/// The `ID` register: "LGAT" in ASCII.
pub const IDENTITY: u32 = 0x4c47_4154;
/// The `VERSION` register: major in the high half, minor in the low. A minor step only adds.
pub const VERSION: u32 = 0x0001_0000;
/// Size of the register window, in bytes.
pub const WINDOW: usize = 0x1000;
/// Clocks from an event's handshake to its answer's, with no back-pressure.
pub const LATENCY: usize = 4;
/// Lock groups: sets of options that stop while one contract is locked.
pub const GROUPS: usize = 16;
/// The slot of a contract that is not in the table.
pub const NO_SLOT: u16 = u16::MAX;
/// Clocks in one unit of the `LEASE` register.
pub const LEASE_CLOCKS: u64 = 1024;

/// A number with a name, for generated code and tables.
#[derive(Clone, Copy, Debug)]
pub struct Named {
    /// The constant's name.
    pub name: &'static str,
    /// Its value.
    pub value: usize,
    /// Its doc comment.
    pub doc: &'static str,
}

/// Declares constants, and lists them in `ALL`.
macro_rules! named {
    ($($(#[doc = $doc:literal])+ $name:ident = $value:expr;)+) => {
        $($(#[doc = $doc])+ pub const $name: usize = $value;)+
        /// Every named number of this module.
        pub const ALL: &[$crate::Named] = &[
            $($crate::Named { name: stringify!($name), value: $name, doc: concat!($($doc),+) }),+
        ];
    };
}
pub(crate) use named;
