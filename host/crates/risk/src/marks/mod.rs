//! Works out each instrument's market price and its mark. `docs/risk.md` has the rules.
//!
//! It knows nothing of accounts. Its owner tells it each piece of news, and then gives the ledger the prices of
//! the instruments that have changed.

mod black;
mod book;
mod months;
mod news;
mod options;
mod sensitivity;
mod state;

pub use news::PriceNews;
pub(crate) use state::{Marks, OptionTerms, Relation};
