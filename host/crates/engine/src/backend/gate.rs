//! What the software gate and a card have in common.

use crate::error::GateError;
use limitgate_gate::{Entry, Order, Quote, Report, Slot, SoftwareGate, Verdict};
use limitgate_globex::{DisplayFactor, SecurityId};

/// An entry for a slot.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub slot: Slot,
    pub entry: Entry,
    /// That of the security ids which lead to the slot, if any do.
    pub factor: Option<DisplayFactor>,
}

impl From<(Slot, Entry)> for Load {
    fn from((slot, entry): (Slot, Entry)) -> Self {
        Self { slot, entry, factor: None }
    }
}

/// What a security id means to a card's front ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binding {
    Slot(Slot, DisplayFactor),
    /// Its orders are refused, since their prices cannot be read.
    UnknownUnits,
}

pub trait Gate {
    /// Puts the entries in force at one instant, and judges their standing quotes again.
    fn commit(&mut self, loads: &[Load]) -> Result<(), GateError>;
    /// Replaces a contract's standing quote.
    fn set_quote(&mut self, slot: Slot, quote: Quote) -> Result<(), GateError>;
    /// Gives each order its verdict.
    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<(), GateError>;
    /// Appends the reports made since the last call.
    fn take_reports(&mut self, into: &mut Vec<Report>) -> Result<(), GateError>;
    /// Quotes that stand for the locks which a card has found in its own feed.
    fn take_quotes(&mut self) -> Vec<(Slot, Quote)> {
        Vec::new()
    }
    /// Keeps a place for a security id, and returns whether there was one.
    fn reserve(&mut self, _security: SecurityId) -> Result<bool, GateError> {
        Ok(true)
    }
    /// Tells the front ends, if there are any, what a security id means. `None` forgets it.
    fn bind(&mut self, _security: SecurityId, _binding: Option<Binding>) -> Result<(), GateError> {
        Ok(())
    }
}

impl Gate for SoftwareGate {
    fn commit(&mut self, loads: &[Load]) -> Result<(), GateError> {
        self.load(&loads.iter().map(|load| (load.slot, load.entry)).collect::<Vec<_>>());
        Ok(())
    }

    #[inline]
    fn set_quote(&mut self, slot: Slot, quote: Quote) -> Result<(), GateError> {
        SoftwareGate::set_quote(self, slot, quote);
        Ok(())
    }

    #[inline]
    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<(), GateError> {
        self.check_all(orders, verdicts);
        Ok(())
    }

    #[inline]
    fn take_reports(&mut self, into: &mut Vec<Report>) -> Result<(), GateError> {
        SoftwareGate::take_reports(self, into);
        Ok(())
    }
}
