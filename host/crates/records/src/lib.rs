//! What the live gate and `replay` have in common: the rows that they write of verdicts and of the timeline,
//! and the errors that end a run. Text from an input stays text in every row.
//!
//! This is a part of `limitgate`, and its interface may change in any release.

mod error;
pub mod judged;
mod lines;
mod path;
pub mod rows;
pub mod text;
pub mod trail;
pub mod trail_header;

pub use error::{Error, Result, damaged};
pub use lines::{EventReader, JOURNAL_MAGIC, LONGEST_LINE};
pub use path::resolved;
