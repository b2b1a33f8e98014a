//! A Parquet file as a frame.

use super::arrow::{Batches, frame_from};
use super::frame::Frame;
use super::panics::contained;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ParquetRecordBatchReaderBuilder};
use std::fmt::Display;
use std::fs::File;
use std::sync::{Arc, Mutex};

const BATCH: usize = 4096;
const DAMAGED: &str = "it is damaged";

fn unreadable(error: impl Display) -> String {
    format!("this is no sound Parquet file ({error}); copy or write it again")
}

/// Its index is at its end, so it cannot be read as a stream.
pub fn frame(file: File) -> Result<Frame, String> {
    let loaded = contained(|| ArrowReaderMetadata::load(&file, Default::default()));
    let metadata = loaded.ok_or_else(|| unreadable(DAMAGED))?.map_err(unreadable)?;
    let (schema, turn) = (metadata.schema().clone(), Arc::default());
    Ok(frame_from(&schema, move || {
        batches(&file, metadata.clone(), Arc::clone(&turn))
            .unwrap_or_else(|cause| Box::new([Err(cause)].into_iter()))
    }))
}

/// The file's readers share one position in it, so each reads only while it holds `turn`.
fn batches(file: &File, metadata: ArrowReaderMetadata, turn: Arc<Mutex<()>>) -> Result<Batches, String> {
    let file = file.try_clone().map_err(unreadable)?;
    let built = contained(|| {
        ParquetRecordBatchReaderBuilder::new_with_metadata(file, metadata).with_batch_size(BATCH).build()
    });
    let mut reader = built.ok_or_else(|| unreadable(DAMAGED))?.map_err(unreadable)?;
    Ok(Box::new(std::iter::from_fn(move || {
        let _turn = turn.lock();
        match contained(|| reader.next()) {
            Some(batch) => Some(batch?.map_err(unreadable)),
            None => Some(Err(unreadable(DAMAGED))),
        }
    })))
}
