//! The program, and its commands `limits` and `replay`.

use crate::job::{self, Given};
use arrow_array::RecordBatch;
use arrow_pyarrow::PyArrowType;
use limitgate::embedded::{Call, run_program};
use limitgate_files::output::arrow::{Answers, Timeline, Verdicts};
use limitgate_records::Error;
use limitgate_records::text::Told;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};

type Batches = PyArrowType<Vec<RecordBatch>>;

fn gathered(batches: &Receiver<RecordBatch>) -> Batches {
    PyArrowType(batches.try_iter().collect())
}

#[pyfunction]
pub fn main(python: Python, program: Vec<OsString>, line: Vec<OsString>) -> u8 {
    python.detach(|| run_program(&program, &line))
}

#[pyfunction]
pub fn limits(python: Python, given: Given) -> PyResult<(String, Told)> {
    job::run(python, given, Call::limits)
}

/// The verdicts, the timeline, the summary as JSON and as text, and the page.
type Replayed = (Batches, Batches, String, String, Option<String>);

#[pyfunction]
pub fn replay(python: Python, given: Given) -> PyResult<(Replayed, Told)> {
    job::run(python, given, |call| {
        let [(to_verdicts, verdicts), (to_timeline, timeline)] = [channel(), channel()];
        let (summary, page) = call.replay(true, |_, has_accounts| {
            let verdicts = Verdicts::new(Box::new(to_verdicts), has_accounts);
            Ok(vec![Box::new(verdicts), Box::new(Timeline::new(Box::new(to_timeline)))])
        })?;
        Ok((gathered(&verdicts), gathered(&timeline), summary.json().to_string(), summary.text(), page))
    })
}

/// The answer to each of the `rows` of the table that is named `orders`.
#[pyfunction]
pub fn audit(python: Python, given: Given, orders: PathBuf, rows: usize) -> PyResult<(Batches, Told)> {
    job::run(python, given, move |call| {
        let (sender, answers) = channel();
        call.replay(false, |inputs, has_accounts| {
            let input = inputs.iter().position(|name| *name == orders);
            let input =
                input.ok_or_else(|| Error::input("this is a table of limits").at(orders.display()))?;
            Ok(vec![Box::new(Answers::new(Box::new(sender), input, rows, has_accounts))])
        })?;
        Ok(gathered(&answers))
    })
}
