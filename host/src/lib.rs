//! CME and CBOT equity-index price limits: the rules as a library, and a check in a nanosecond or two.
//!
//! - [`Rules`] computes thresholds and limit prices.
//! - [`Engine`] runs the rules on your own events and your own clock, as a backtester needs.
//! - [`SoftwareGate`] is a table of limits that you fill yourself.
//! - [`SharedGate`] reads the table that `limitgate serve` keeps up to date.
//! - [`Account`] adds the firm's own limits to that, for a process that tells it of its fills.
//!
//! All give the verdicts that the card would. An order path that needs only the two gates can depend
//! on `limitgate-gate`, which builds in seconds.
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
mod ffi;
mod library;
mod replay;

pub use library::{
    Account, AccountEvent, AccountStanding, Change, Engine, Error, Event, LimitUse, Rules, Standing,
    Thresholds, Time,
};
pub use limitgate_gate::{
    BatchPath, Contract, Entry, FullOrder, Limits, Order, OrderKind, Price, PriceError, SharedGate, Side,
    Slot, SoftwareGate, State, TimeInForce, Verdict,
};

/// The `limitgate` program. Not part of the library's interface.
#[doc(hidden)]
pub use cli::main;

/// The commands as functions, for `python/`. Not part of the library's interface.
#[cfg(feature = "parquet")]
#[doc(hidden)]
pub use cli::embedded;

/// The parsers' entry points, for `fuzz/`.
#[cfg(any(feature = "fuzz", test))]
#[doc(hidden)]
pub mod fuzz;
