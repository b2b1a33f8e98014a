//! The live gate's journal: one file per trade date, which stands alone.
//!
//! After its first line, each line is eight hex digits, a space and JSON. The digits are the
//! CRC-32 of all the JSON so far, so a lost line shows as surely as a damaged one. The first
//! record holds the choice of rules, and the rest are events.

mod reader;
mod record;
mod writer;

pub use reader::Reader;
pub(crate) use record::Encoder;
pub use writer::Writer;
