//! Tables as people save them, and the values in their cells. Most formats are built on these.

mod body;
pub(crate) mod contract;
pub(crate) mod dates;
pub(crate) mod digits;
mod header;
pub mod numbers;
mod reader;
pub(crate) mod records;
pub mod rows;
pub(crate) mod wall;
pub mod words;
mod xlsx;

pub use reader::{ABSENT, Header, Table, simplified};
