//! The table in shared memory: `serve` publishes it, and trading processes read it.
//!
//! There are two banks. The writer fills the spare one and then steps the generation, so a
//! reader never waits, and tries again only if the generation moved while it read.

mod clock;
mod layout;
mod map;
pub(crate) mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use layout::Key;
pub use writer::{Publisher, Table};
