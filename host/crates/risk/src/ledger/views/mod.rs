//! What a ledger shows to people, and to a card.

mod allowances;
mod usage;

pub use allowances::{AccountRoom, CardTerms, Pool, Room};
pub use usage::{AccountUse, Exposure, Position, Resting, Use};
