//! The table that `limitgate serve --shared` keeps up to date.

use crate::values::Terms;
use limitgate::{SharedGate, Verdict};
use pyo3::prelude::*;
use std::io;
use std::path::PathBuf;

#[pyclass(frozen, module = "limitgate._native")]
pub struct Table(SharedGate);

#[pymethods]
impl Table {
    #[new]
    fn new(path: PathBuf) -> io::Result<Self> {
        SharedGate::open(&path).map(Self).map_err(|cause| {
            io::Error::new(
                cause.kind(),
                format!("{}: {cause}; start limitgate serve with --shared", path.display()),
            )
        })
    }

    fn check(&self, symbol: &str, terms: Terms) -> PyResult<&'static str> {
        let order = terms.order(())?;
        let verdict = match self.0.contract(symbol) {
            Some(contract) => self.0.check_order(&order.convert(contract, Some)),
            None if self.0.generation().is_none() => Verdict::Stale,
            None => Verdict::UnknownSymbol,
        };
        Ok(verdict.name())
    }
}
