//! Arrow's record batches as a frame.

mod cells;
mod times;

use super::frame::{Cells, Column, Frame};
use arrow_array::{Array, RecordBatch};
use arrow_buffer::NullBuffer;
use arrow_schema::Schema;
use cells::Speller;
use std::ops::Range;
use std::sync::Arc;

pub(crate) type Batches = Box<dyn Iterator<Item = Result<RecordBatch, String>> + Send>;

/// A table that is in memory.
pub fn frame(schema: &Schema, batches: Vec<RecordBatch>) -> Frame {
    frame_from(schema, move || Box::new(batches.clone().into_iter().map(Ok)))
}

/// Each call of `open` gives all the batches.
pub(crate) fn frame_from(schema: &Schema, open: impl Fn() -> Batches + Send + Sync + 'static) -> Frame {
    let columns = schema.fields().iter().map(|field| Column {
        name: field.name().clone(),
        is_fractional: cells::is_fractional(field.data_type()),
    });
    Frame {
        columns: columns.collect(),
        rows: Arc::new(move || Box::new(Rows { batches: open(), columns: Vec::new(), unread: 0..0 })),
    }
}

struct Rows {
    batches: Batches,
    /// These two are of the present batch.
    columns: Vec<(Option<NullBuffer>, Speller)>,
    unread: Range<usize>,
}

impl Rows {
    #[cold]
    fn next_batch(&mut self) -> Result<bool, String> {
        let Some(batch) = self.batches.next().transpose()? else { return Ok(false) };
        let columns = batch.columns().iter().map(|array| Ok((array.logical_nulls(), cells::speller(array)?)));
        (self.columns, self.unread) = (columns.collect::<Result<_, String>>()?, 0..batch.num_rows());
        Ok(true)
    }
}

impl Cells for Rows {
    fn next(&mut self, text: &mut Vec<u8>, cells: &mut Vec<Range<usize>>) -> Result<bool, String> {
        let row = loop {
            match self.unread.next() {
                Some(row) => break row,
                None if self.next_batch()? => {}
                None => return Ok(false),
            }
        };
        for (nulls, spell) in &mut self.columns {
            let start = text.len();
            if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)) {
                spell(row, text);
            }
            cells.push(start..text.len());
        }
        Ok(true)
    }
}
