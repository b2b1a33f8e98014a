//! Single values from Python, read as the cells of a file are.

use crate::errors::bad_input;
use limitgate::{FullOrder, Price, Side, Time};
use limitgate_files::input::float::float_text;
use limitgate_files::input::table::numbers::lone_price;
use limitgate_files::input::table::words::{side_named, tif_named};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

/// A float, or anything whose text is a number.
pub fn price(value: &Bound<PyAny>) -> PyResult<Price> {
    let text = value.cast::<PyFloat>().map_or_else(|_| value.to_string(), |float| float_text(float.value()));
    lone_price(&text).map_err(|cause| bad_input(format!("the price {cause}")))
}

pub fn optional_price(value: Option<&Bound<PyAny>>) -> PyResult<Option<Price>> {
    value.map(price).transpose()
}

/// Anything whose text is a time, as that of a `datetime` and of a count of nanoseconds is.
pub fn time(value: &Bound<PyAny>) -> PyResult<Time> {
    let text = value.to_string();
    let hint = "one that daylight saving skips or repeats needs its zone";
    text.parse().map_err(|cause| bad_input(format!("the time {text:?} cannot be read: {cause}; {hint}")))
}

pub fn size(qty: i64) -> PyResult<u32> {
    let size = u32::try_from(qty).ok().filter(|&size| size > 0);
    size.ok_or_else(|| bad_input(format!("the size {qty} is not from 1 to {}", u32::MAX)))
}

pub fn side(word: &str) -> PyResult<Side> {
    side_named(word.as_bytes()).ok_or_else(|| bad_input(format!("the side {word:?} is not buy or sell")))
}

/// The side, the price, the size, the stop price and the time in force.
#[derive(FromPyObject)]
pub struct Terms<'py>(String, Option<Bound<'py, PyAny>>, i64, Option<Bound<'py, PyAny>>, String);

impl Terms<'_> {
    pub fn order<'a, I>(&self, instrument: I) -> PyResult<FullOrder<'a, I>> {
        let Self(side, price, qty, stop, tif) = self;
        let tif = tif_named(tif.as_bytes()).ok_or_else(|| {
            bad_input(format!("the time in force {tif:?} is none of day, gtc, gtd, ioc or fok"))
        })?;
        let plain =
            FullOrder::new(instrument, self::side(side)?, size(*qty)?, optional_price(price.as_ref())?);
        Ok(FullOrder { stop: optional_price(stop.as_ref())?, tif, ..plain })
    }
}
