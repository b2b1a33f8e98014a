//! What every reader of events has in common, and the wrappers that change how one is read.

pub(crate) mod background;
pub(crate) mod fills;
mod log;
mod reader;
pub(crate) mod reordered;
pub(crate) mod unsorted;

pub(crate) use log::Log;
pub use reader::{Context, Source};
