//! Tables as people save them, and the values in their cells. Most formats are built on these.

pub(crate) mod dates;
pub(crate) mod digits;
mod header;
pub(crate) mod numbers;
mod reader;
pub(crate) mod records;
pub mod rows;
pub(crate) mod wall;
pub(crate) mod words;
mod xlsx;

pub use reader::{ABSENT, Header, Table, simplified};
