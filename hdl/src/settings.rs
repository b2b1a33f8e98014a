//! Numbers that depend on the options of a build.
//!
//! rust-hdl prints a constant by name, and the printer gives each of these names its value. The
//! values here are what the blocks see if they are run as Rust.

pub const IDENTITY: usize = limitgate_abi::IDENTITY as usize;
pub const WIRE_IDENTITY: usize = limitgate_abi::wire::IDENTITY as usize;
pub const VERSION: usize = limitgate_abi::VERSION as usize;
pub const CAPACITY: usize = 1024;
pub const FEATURES: usize = limitgate_abi::feature::ILINK | limitgate_abi::feature::MDP;
pub const HASH_HIGH: usize = 0;
pub const HASH_LOW: usize = 0;
pub const CLOCK_KHZ: usize = 156_250;
pub const BIT_CLOCKS: usize = 52;
pub const WIRE_CAPACITY_LOW: usize = 0;
pub const WIRE_CAPACITY_HIGH: usize = 0;
pub const WINDOW: usize = 4096;
pub const ROW_BITS: usize = 9;
pub const LAST_ROW: usize = 511;
pub const CLASS_BITS: usize = 6;
pub const LAST_CLASS: usize = 63;
pub const ALL_ACCOUNTS: usize = 15;
