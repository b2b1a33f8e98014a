//! A risk file.

use crate::input::Hints;
use crate::input::stream::Stream;
use limitgate_records::{Error, Result};
use limitgate_risk::RiskLimits;
use std::path::Path;

/// `is_product` says whether a code is that of a product.
pub fn read_limits(path: &Path, is_product: &dyn Fn(&str) -> bool) -> Result<RiskLimits> {
    let stream = Stream::open(path, &Hints::default())?;
    let name = stream.name.clone();
    let text = String::from_utf8_lossy(&stream.whole()?).replace("\r\n", "\n").replace('\r', "\n");
    RiskLimits::parse(&text, is_product)
        .map_err(|error| Error::at_line(&name, error.line as u64, error.cause))
}
