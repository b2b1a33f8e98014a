//! The firm's own limits, and what each account has at stake. It has no I/O and no clock, and it knows
//! nothing of Globex's messages.
//!
//! A [`Risk`] is told of contracts, of market prices and of the exchange's [`Report`]s, and it judges each
//! order that the exchange's rules would take. If asked, it writes each change as bytes, from which another
//! can be restored. `docs/risk.md` has the arithmetic.
//!
//! This is a part of `limitgate`, and its interface may change in any release.

mod account;
mod allowances;
mod amount;
mod breach;
mod contracts;
mod file;
mod ids;
mod judge;
mod limits;
mod operate;
mod orders;
mod record;
mod reports;
mod restore;
mod risk;
mod sessions;
mod stream;
mod succession;
mod survey;
mod ticks;
mod usage;

pub use allowances::{AccountRoom, CardTerms, Pool, Room};
pub use amount::Amount;
pub use breach::{Breach, Finding};
pub use contracts::{Prices, Product, Products, Terms};
pub use file::FileError;
pub use ids::{AccountId, StreamId};
pub use judge::Ticket;
pub use limits::{AccountLimits, Limit, Maxima, ProductLimits, RiskLimits};
pub use operate::{NotKnown, Position};
pub use reports::{Fill, OrderName, Report, Source};
pub use restore::Unreadable;
pub use risk::Risk;
pub use stream::Pulled;
pub use ticks::{KNOWN_TABLES, Tick};
pub use usage::{AccountUse, Exposure, Resting, Use};
