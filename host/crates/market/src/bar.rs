//! A bar of prices.

use crate::time::Time;
use limitgate_gate::Price;

/// The extremes of the trades from an event's time until `end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bar {
    pub end: Time,
    pub low: Price,
    pub high: Price,
}
