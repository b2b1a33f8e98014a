//! The types of the columns, and where a batch of them goes.

use crate::output::file::Output;
use arrow_array::builder::{Decimal128Builder, TimestampNanosecondBuilder};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::DataType;
use limitgate_gate::Price;
use limitgate_records::{Error, Result};
use std::sync::mpsc::Sender;

/// The rows in a batch.
pub const BATCH: usize = 1 << 16;
/// It holds every price exactly.
pub const PRICE: DataType = DataType::Decimal128(19, 9);

/// It is given at least one batch, though that may be empty.
pub trait Sink {
    fn take(&mut self, batch: RecordBatch) -> Result<()>;
    /// Returns the file, if there is one.
    fn finish(self: Box<Self>) -> Result<Option<Output>>;
}

impl Sink for Sender<RecordBatch> {
    fn take(&mut self, batch: RecordBatch) -> Result<()> {
        self.send(batch).map_err(|_| Error::ClosedPipe)
    }

    fn finish(self: Box<Self>) -> Result<Option<Output>> {
        Ok(None)
    }
}

pub fn times() -> TimestampNanosecondBuilder {
    TimestampNanosecondBuilder::new().with_timezone("America/Chicago")
}

pub fn prices() -> Decimal128Builder {
    Decimal128Builder::new().with_data_type(PRICE)
}

#[inline]
pub fn decimal(price: Option<Price>) -> Option<i128> {
    price.map(|price| price.nanos().into())
}

/// An empty cell of a text file is a null.
#[inline]
pub fn unless_empty(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

pub fn batch(columns: impl IntoIterator<Item = (&'static str, ArrayRef)>) -> RecordBatch {
    RecordBatch::try_from_iter_with_nullable(columns.into_iter().map(|(name, values)| (name, values, true)))
        .expect("every column is given a value for each row")
}
