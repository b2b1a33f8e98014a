//! Arrow's record batches as a frame.

mod cells;
mod rows;
mod times;

use super::frame::{Column, Frame};
use arrow_array::RecordBatch;
use arrow_schema::Schema;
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
    Frame { columns: columns.collect(), rows: Arc::new(move || Box::new(rows::Rows::new(open()))) }
}
