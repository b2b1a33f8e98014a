//! The symbols in events: how vendors spell them, and which of them a user wants.

pub(crate) mod filter;
pub mod spellings;
pub(crate) mod vendors;
