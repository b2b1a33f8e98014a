//! Thresholds: how they are computed, and the limit prices that they give.

mod average;
mod formula;
mod prices;
mod thresholds;

pub use average::{Average, Close, Closes};
pub(crate) use formula::daily_thresholds;
pub use formula::{Working, daily, monthly, quarterly};
pub use prices::{Rounder, daily_step, round_fixing};
pub use thresholds::{ThresholdTable, Thresholds};
