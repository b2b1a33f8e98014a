//! limitgate's own events: as a table, as JSON Lines, and as a live client's lines.

pub(crate) mod client;
mod columns;
pub mod jsonl;
mod parser;
mod word;

pub use parser::{Events, parse_time};
