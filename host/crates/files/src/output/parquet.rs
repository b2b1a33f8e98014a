//! Record batches as a Parquet file.

use super::arrow::Sink;
use super::file::Output;
use arrow_array::RecordBatch;
use limitgate_records::{Error, Result};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;

pub struct ParquetFile {
    output: Output,
    /// It is made when the first batch shows the columns.
    writer: Option<ArrowWriter<Vec<u8>>>,
}

fn failed(error: ParquetError) -> Error {
    Error::failure("cannot write Parquet", error)
}

impl ParquetFile {
    pub fn new(output: Output) -> Self {
        Self { output, writer: None }
    }
}

impl Sink for ParquetFile {
    fn take(&mut self, batch: RecordBatch) -> Result<()> {
        let writer = match &mut self.writer {
            Some(writer) => writer,
            none => {
                let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
                none.insert(
                    ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).map_err(failed)?,
                )
            }
        };
        writer.write(&batch).map_err(failed)?;
        // The writer keeps its own count of the bytes that it has given.
        self.output.buffer.append(writer.inner_mut());
        self.output.spill()
    }

    fn finish(mut self: Box<Self>) -> Result<Option<Output>> {
        let rest = self.writer.map(ArrowWriter::into_inner).transpose().map_err(failed)?;
        self.output.buffer.extend(rest.unwrap_or_default());
        Ok(Some(self.output))
    }
}
