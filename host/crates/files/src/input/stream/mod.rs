//! A file's bytes, before any reader has them.

pub(crate) mod fix_separator;
pub(crate) mod identify;
mod open;

pub use open::{Bytes, Format, Stream};

pub use identify::is_limits_file;
