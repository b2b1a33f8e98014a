//! Tests an order against its account's limits. It changes nothing.

mod checks;
mod effect;
mod money;
mod outcome;
mod positions;
mod survey;

pub(crate) use effect::Judged;
pub use effect::Ticket;
