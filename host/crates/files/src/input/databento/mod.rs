//! Databento's records: as DBN, and as its CSV and JSON exports.

pub mod csv;
pub mod dbn;
pub mod json;
mod meaning;
mod order_book;
mod order_ids;
