//! Runs a long call on a thread of its own, so that Python's other threads go on and Ctrl-C stops it.

use crate::errors::raised;
use arrow_pyarrow::{PyArrowType, Table};
use limitgate::embedded::Call;
use limitgate_files::input::{Stop, arrow};
use limitgate_records::Result;
use limitgate_records::text::{Told, collect_told};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const BETWEEN_CHECKS: Duration = Duration::from_millis(50);
/// A job that does not end so soon after it is stopped is waiting for a pipe, and is left to do that.
const TO_STOP: Duration = Duration::from_secs(2);

/// A command's words, and the tables that they name.
#[derive(FromPyObject)]
pub struct Given {
    words: Vec<OsString>,
    tables: Vec<(PathBuf, PyArrowType<Table>)>,
}

/// Returns the job's outcome, with the notes and the warnings that the command would have printed.
pub fn run<T: Send + 'static>(
    python: Python,
    Given { words, tables }: Given,
    job: impl FnOnce(&Call) -> Result<T> + Send + 'static,
) -> PyResult<(T, Told)> {
    let frame = |(name, PyArrowType(table)): (PathBuf, PyArrowType<Table>)| {
        let (batches, schema) = table.into_inner();
        (name, arrow::frame(&schema, batches))
    };
    let (stop, (sender, outcome)) = (Stop::default(), channel());
    let call = Call { words, frames: tables.into_iter().map(frame).collect(), stop: stop.clone() };
    let thread = std::thread::Builder::new().name("limitgate".into()).spawn(move || {
        let done = collect_told(|| job(&call));
        // The tables go back to Python before the caller can go on, and perhaps end the interpreter.
        drop(call);
        sender.send(done).ok();
    })?;
    python.detach(move || {
        loop {
            match outcome.recv_timeout(BETWEEN_CHECKS) {
                Ok((done, told)) => return Ok((done.map_err(raised)?, told)),
                Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(
                    thread.join().expect_err("a job that ends well sends its outcome"),
                ),
                Err(RecvTimeoutError::Timeout) => Python::attach(|python| python.check_signals())
                    .inspect_err(|_| {
                        stop.request();
                        outcome.recv_timeout(TO_STOP).ok();
                    })?,
            }
        }
    })
}
