//! limitgate's errors as Python's exceptions.

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::{PyErr, create_exception};
use std::fmt::Display;

create_exception!(
    limitgate,
    InputError,
    PyValueError,
    "An input cannot be used. The message says where, and why."
);

pub fn bad_input(cause: impl Display) -> PyErr {
    InputError::new_err(limitgate_records::text::printable(&cause.to_string()).into_owned())
}

pub fn raised(error: limitgate_records::Error) -> PyErr {
    if error.is_bad_input() { bad_input(error) } else { PyOSError::new_err(error.to_string()) }
}
