//! The lists that a ledger is made of. Each keeps its own indexes, and knows nothing of events.
//!
//! A snapshot stores these types in Borsh's encoding. A field that it skips is worked out again from the others.

mod accounts;
mod contracts;
mod counters;
mod fills;
mod holdings;
mod orders;
mod sessions;

pub use accounts::{Account, Accounts, Rules, SECOND, Table};
pub use contracts::{Contract, Contracts, PointValue};
pub use counters::{Charge, Counter, Counters, NO_LIMIT};
pub use fills::{Fills, Traded};
pub use holdings::{Holding, Holdings, Plan, PlannedLeg, Stake};
pub use orders::{Order, Orders, Quote, Scope, Waiting};
pub use sessions::{
    Asked, Correction, Label, PullAnswer, Session, Sessions, SpreadFill, Statement, Stream, Unseen,
};
