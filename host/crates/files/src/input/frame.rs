//! A table whose cells are apart already, as those of Parquet and Arrow are.
//!
//! Each cell is spelt as a text file would have it, so one reader serves both. A frame has no titles,
//! comments or footers, and its rows are counted from 0.

use std::fmt::{self, Debug};
use std::ops::Range;
use std::sync::Arc;

/// A frame's rows, in order.
pub trait Cells: Send {
    /// Appends the next row's cells to `text`, and their places in it to `cells`. Returns whether there was one.
    fn next(&mut self, text: &mut Vec<u8>, cells: &mut Vec<Range<usize>>) -> Result<bool, String>;
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// Its type is a float or a decimal, though a whole value is spelt with no decimal mark.
    pub is_fractional: bool,
}

#[derive(Clone)]
pub struct Frame {
    pub columns: Vec<Column>,
    /// Each call begins again at the first row.
    pub rows: Arc<dyn Fn() -> Box<dyn Cells> + Send + Sync>,
}

impl Debug for Frame {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.columns.fmt(out)
    }
}
