//! How the engine says what has happened.

use crate::event::Event;
use crate::firm::{FirmRow, SharedRisk};
use crate::state::State;
use crate::symbols::Symbols;
use limitgate_gate::{Order, Quote, Slot, Verdict};
use limitgate_market::{Bar, Change, Time};

/// Events that have been judged together, under one table.
pub struct Batch<'a> {
    pub(crate) events: &'a [Event],
    pub(crate) positions: &'a [u32],
    pub orders: &'a [Order],
    pub verdicts: &'a [Verdict],
    pub state: &'a State,
    pub symbols: &'a Symbols,
    /// With a risk file, a batch has one row, and this is the rest of it.
    pub firm: Option<&'a FirmRow>,
}

impl Batch<'_> {
    pub fn rows(&self) -> impl Iterator<Item = (&Event, Slot, Verdict)> {
        let judged = self.positions.iter().zip(self.orders).zip(self.verdicts);
        judged.map(|((&position, order), &verdict)| (&self.events[position as usize], order.slot(), verdict))
    }
}

/// An observer cannot fail, so that it never leaves an event half applied. One that writes to a
/// file keeps its error until its owner asks.
pub trait Observer {
    fn judged(&mut self, batch: &Batch);
    fn changed(&mut self, change: Change);
    fn warned(&mut self, warning: String);
    /// Called for every quote.
    fn quoted(&mut self, _state: &State, _slot: Slot, _quote: Quote) {}
    /// Called for every bar. The slot is [`Slot::UNKNOWN`] if the rules have no such contract.
    fn bar(&mut self, _state: &State, _slot: Slot, _name: &str, _bar: Bar) {}
    /// Called after each event that may have moved a position or a working order.
    fn accounts_moved(&mut self, _time: Time, _risk: &SharedRisk) {}
    /// Called before each scheduled change, such as the close.
    fn accounts_stand(&mut self, _time: Time, _risk: &SharedRisk) {}
    /// Called for a standing quote that has begun to matter: it made or ended a lock, or its limits
    /// have changed. These quotes alone, each put before the event that was running, rebuild every lock.
    fn quote_mattered(&mut self, _name: &str, _quote: Quote) {}
}
