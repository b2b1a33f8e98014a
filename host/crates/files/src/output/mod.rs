//! Writers, one file per format. Text from an input stays text in all of them.

pub mod capture;
mod chart;
pub mod file;
pub mod limits;
pub mod refusals;
pub mod report;
pub mod rows;
mod series;
pub mod summary;

/// How a summary is printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
}
