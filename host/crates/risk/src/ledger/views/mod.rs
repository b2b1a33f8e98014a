//! What a ledger shows to people, and to a card.

mod allowances;
mod card_fit;
mod usage;

pub use allowances::{AccountRoom, CardTerms, Pool, Room};
pub use usage::{AccountUse, Binding, Exposure, Position, Resting, Use};
