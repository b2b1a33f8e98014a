//! The gate: a table of limits, a verdict per order, and a report when a lock begins or ends.
//! It knows no rules.

mod card;
mod entry;
mod order;
mod reference;
mod row;
pub mod selftest;
mod simd;
mod software;
mod standby;
#[cfg(all(test, feature = "sim"))]
mod tests;
mod verdict;

pub use card::CardGate;
#[cfg(all(test, feature = "sim"))]
pub use card::order_record;
pub use entry::{Entry, Limits, Lock, Quote, Role, State};
pub use order::{Order, Side, Slot};
pub use row::Row;
pub use simd::BatchPath;
pub use software::SoftwareGate;
pub use standby::Standby;
pub use verdict::Verdict;

use crate::error::Result;

/// One side's lock began or ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    pub slot: Slot,
    /// `Sell` is limit offered.
    pub side: Side,
    pub locked: bool,
}

/// What the software gate and a card have in common.
pub trait Gate {
    /// Puts the entries in force at one instant, and judges their standing quotes again.
    fn commit(&mut self, updates: &[(Slot, Entry)]) -> Result<()>;
    /// Replaces a contract's standing quote.
    fn quote(&mut self, slot: Slot, quote: Quote) -> Result<()>;
    /// Gives each order its verdict.
    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<()>;
    /// Appends the reports made since the last call.
    fn reports(&mut self, into: &mut Vec<Report>) -> Result<()>;
    /// Tells the wire's front ends, if there are any, which slot a security id means.
    fn bind(&mut self, _security: u32, _slot: Slot) -> Result<()> {
        Ok(())
    }
}
