//! Tests an order against the limits of each account on its path. It changes nothing.

mod checks;
mod covered;
mod effect;
mod gauges;
mod level;
mod money;
mod pace;
mod path;
mod positions;
mod self_match;
mod survey;

pub use effect::Ticket;
pub(crate) use effect::{FirstSide, Judged};
pub(crate) use level::Breaches;
pub(crate) use path::Refusal;
pub(super) use path::rank;
