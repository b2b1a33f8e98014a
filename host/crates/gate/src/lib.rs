//! The gate: a table of price limits, and a verdict for each order. It knows no rules, and it is
//! all that an order path has to link.
//!
//! [`SoftwareGate`] is a table that you fill yourself. [`SharedGate`] reads the table that
//! `limitgate serve` keeps up to date. Both give the verdicts that the card would.
//!
//! ```
//! use limitgate_gate::{Entry, Limits, Order, Side, Slot, SoftwareGate, State, Verdict};
//!
//! let es = Slot::new(0).expect("within the table");
//! let limits = Limits::new("855.25".parse()?, "975".parse()?);
//! let mut gate = SoftwareGate::default();
//! gate.load(&[(es, Entry::new(State::Open, Some(limits)))]);
//!
//! assert_eq!(gate.check(Order::limit(es, Side::Sell, "855.25".parse()?)), Verdict::Accept);
//! assert_eq!(gate.check(Order::limit(es, Side::Sell, "855".parse()?)), Verdict::BelowLimit);
//! # Ok::<(), limitgate_gate::PriceError>(())
//! ```
//!
//! Items that this documentation hides serve limitgate's other crates, and may change in any release.
#![warn(missing_docs)]

mod doubt;
mod entry;
mod full_order;
mod order;
mod price;
#[doc(hidden)]
pub mod reference;
mod row;
#[doc(hidden)]
pub mod shared;
mod simd;
mod software;
#[allow(missing_docs)]
mod specs;
#[doc(hidden)]
pub mod symbol;
mod verdict;

pub use entry::{Entry, Limits, State};
pub use full_order::{FullOrder, OrderKind, TimeInForce};
pub use order::{Order, Side, Slot};
pub use price::{Price, PriceError};
pub use shared::reader::{Contract, SharedGate};
pub use simd::path::BatchPath;
pub use software::SoftwareGate;
pub use verdict::{ByVerdict, Verdict};

#[doc(hidden)]
pub use {
    doubt::Doubt,
    entry::{Lock, Quote, Report, Role},
    full_order::Ruling,
    order::Class,
    price::write_fraction,
    row::Row,
    specs::{Currency, Specs, StatedSpecs, Strike},
};
