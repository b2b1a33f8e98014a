//! Readers, one folder per format. Each knows its format by content, never by file name.
//!
//! `stream`, `table`, `source` and `symbols` are no formats: they hold what the readers share.

mod bars;
mod blotter;
pub mod calendar;
mod capture;
pub mod channels;
pub mod closes;
pub mod config;
mod databento;
pub mod events;
mod fix;
mod hints;
pub mod instruments;
pub mod limits;
mod merge;
mod panics;
pub mod positions;
pub mod risk;
mod source;
pub mod stream;
mod symbols;
pub mod table;

pub use events::client::ClientLines;
pub use hints::{DateOrder, ForFile, Hints, Mark, Pass, Renaming, Units};
pub use merge::Merge;
pub use source::{Context, Source};
pub use symbols::filter::Filter;
pub use symbols::spellings;
