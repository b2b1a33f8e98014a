//! A reader or a writer for each file format. Readers make events and tables; they apply no rule.
//!
//! This is a part of `limitgate`, and its interface may change in any release.

pub mod input;
pub mod output;

#[cfg(not(feature = "parquet"))]
const NO_PARQUET: &str =
    "this build has no Parquet; use CSV, or install limitgate with --features parquet or with pip";
