//! CME and CBOT equity-index price limits, checked in a nanosecond or two.
//!
//! [`SoftwareGate`] is a table of limits that you fill yourself. [`SharedGate`] reads the table
//! that `limitgate serve` keeps up to date. Both give the verdicts that the card would.
//!
//! ```
//! use limitgate::{Entry, Limits, Order, Side, Slot, SoftwareGate, State, Verdict};
//!
//! let es = Slot::new(0).expect("within the table");
//! let limits = Limits::new("855.25".parse()?, "975".parse()?);
//! let mut gate = SoftwareGate::default();
//! gate.load(&[(es, Entry::new(State::Open, Some(limits)))]);
//!
//! assert_eq!(gate.check(Order::limit(es, Side::Sell, "855.25".parse()?)), Verdict::Accept);
//! assert_eq!(gate.check(Order::limit(es, Side::Sell, "855".parse()?)), Verdict::BelowLimit);
//! # Ok::<(), limitgate::PriceError>(())
//! ```
#![warn(missing_docs)]

mod cli;
mod engine;
mod error;
mod event;
mod gate;
mod input;
mod journal;
mod limits;
mod market;
mod output;
mod price;
mod rulebook;
mod serve;
mod shared;
mod symbol;
mod time;
#[cfg(all(test, feature = "sim"))]
mod wire_tests;

pub use gate::{BatchPath, Entry, Limits, Order, Side, Slot, SoftwareGate, State, Verdict};
pub use price::{Price, PriceError};
pub use shared::{Contract, SharedGate};

/// The `limitgate` program. Not part of the library's interface.
#[doc(hidden)]
pub use cli::main;

/// The parsers' entry points, for `fuzz/`.
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzz;
