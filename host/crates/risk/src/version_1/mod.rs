//! Reads version 1 of the accounts' log into a ledger.

mod limits;
mod migration;
mod records;

pub use migration::{Migrated, migrate};
pub use records::FIRST_LINE;
