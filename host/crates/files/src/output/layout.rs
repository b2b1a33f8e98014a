//! Chooses the writer of a verdicts file or a timeline file.

use super::file::Output;
use super::rows::{Timeline, Verdicts};
use super::sink::Rows;
use limitgate_records::Result;
use limitgate_records::rows::RowFormat;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Layout {
    Csv,
    Jsonl,
    Parquet,
}

#[derive(Clone, Copy)]
pub enum Content {
    /// With `has_accounts`, there is a risk file.
    Verdicts {
        has_accounts: bool,
    },
    Timeline,
}

/// Unless a layout is `chosen`, the file's name gives it.
pub fn create(path: &Path, chosen: Option<Layout>, content: Content) -> Result<Box<dyn Rows>> {
    let format = match chosen {
        Some(Layout::Csv) => RowFormat::Csv,
        Some(Layout::Jsonl) => RowFormat::Jsonl,
        None if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("parquet")) => {
            RowFormat::of(path)
        }
        _ => return parquet(path, content),
    };
    Ok(match content {
        Content::Verdicts { has_accounts } => {
            Box::new(Verdicts::new(Output::create(path)?, format, has_accounts))
        }
        Content::Timeline => Box::new(Timeline::new(Output::create(path)?, format)),
    })
}

#[cfg(feature = "parquet")]
fn parquet(path: &Path, content: Content) -> Result<Box<dyn Rows>> {
    let file = Box::new(super::parquet::ParquetFile::new(Output::create(path)?));
    Ok(match content {
        Content::Verdicts { has_accounts } => Box::new(super::arrow::Verdicts::new(file, has_accounts)),
        Content::Timeline => Box::new(super::arrow::Timeline::new(file)),
    })
}

#[cfg(not(feature = "parquet"))]
fn parquet(path: &Path, _: Content) -> Result<Box<dyn Rows>> {
    Err(limitgate_records::Error::input(crate::NO_PARQUET).at(path.display()))
}
