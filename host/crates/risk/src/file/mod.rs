//! Reads a risk file.

mod accounts;
mod products;
mod root;
mod values;

pub use root::FileError;
