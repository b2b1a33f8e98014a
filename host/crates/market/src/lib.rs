//! The market knows every rule. It takes time, news and lock reports, and answers with an entry
//! for each contract and a timeline. It has no clock and no I/O, and it knows nothing of slots, so a
//! replay, the live gate and a backtester all share it.
//!
//! ```
//! use limitgate_market::limits::ThresholdTable;
//! use limitgate_market::rulebook::{Choices, Rulebook};
//! use limitgate_market::{Market, News, Time};
//!
//! let nine = Time::at(jiff::civil::date(2025, 4, 7), jiff::civil::time(9, 0, 0, 0));
//! let mut market = Market::new(Rulebook::new(Choices::default())?, ThresholdTable::default(), nine)?;
//! while market.due() <= nine {
//!     market.step()?;
//!     while market.react() {
//!         market.take_entries();
//!     }
//! }
//! market.pass(nine);
//! market.apply(&News::Settle("5074.08".parse()?), "SPX");
//! market.apply(&News::Fixing("5110.25".parse()?), "ESM5");
//!
//! let limits = market.entry_of("ESM5").and_then(|entry| entry.shown());
//! assert_eq!(limits.map(|limits| limits.to_string()).as_deref(), Some("4755.25 and up"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This is a part of `limitgate`, and its interface may change in any release.

mod bar;
mod cause;
pub mod channels;
mod checks;
mod contracts;
mod day;
mod enforced;
mod error;
mod feed;
mod feed_limits;
pub mod limits;
mod listing;
mod market;
mod memory;
mod month;
mod news;
mod points;
mod reconcile;
mod references;
pub mod rulebook;
mod rules;
mod state;
pub mod time;
mod timeline;

pub use bar::Bar;
pub use contracts::{ContractId, Key};
pub use day::{day_close, day_start, trade_date};
pub use error::{Error, Result, quoted};
pub use market::{Market, Outdated};
pub use memory::Memory;
pub use month::MonthDates;
pub use news::{DatedReference, Definition, GroupStatus, News};
pub use points::{DecimalPrice, Points};
pub use reconcile::Source;
pub use time::Time;
pub use timeline::{Change, Condition, What};
