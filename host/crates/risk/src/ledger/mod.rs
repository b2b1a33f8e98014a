//! What each account has at stake: its positions, its working orders and what it is unsure of.
//!
//! `parts` are the lists that a ledger is made of. `apply` changes them, an event at a time. `judge` and `views`
//! only read them.

mod apply;
mod judge;
mod parts;
mod snapshot;
mod state;
mod views;

pub(crate) use judge::Judged;
pub use judge::Ticket;
pub(crate) use parts::{Asked, Order, Quote, Scope, Stake, Traded};
pub use snapshot::Unreadable;
pub use state::{Ledger, Notice};
pub use views::{AccountRoom, AccountUse, CardTerms, Exposure, Pool, Position, Resting, Room, Use};
