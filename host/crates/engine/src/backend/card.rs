//! The gate on a card, real or simulated. The hardware alone compares and detects locks.

use super::gate::{Binding, Gate, Load};
use super::records::{self, slot_number};
use crate::error::GateError;
use limitgate_abi::{NO_SLOT, NO_UNITS_SLOT};
use limitgate_driver::{Bus, Card, Error::LookupFull};
use limitgate_gate::{Order, Quote, Report, Side, Slot, Verdict};
use limitgate_globex::SecurityId;
use limitgate_globex::mdp::{GAP_WAIT, SILENCE};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

type Result<T> = std::result::Result<T, GateError>;

/// How long the card stays open once its host stops feeding the watchdog.
const LEASE: Duration = Duration::from_secs(1);

pub struct CardGate {
    card: Card<Box<dyn Bus>>,
    leased: Instant,
    /// Someone has asked for the table to outlive this process.
    kept: bool,
    /// The slots that the card holds as closed because they are stale.
    stale: BTreeSet<Slot>,
}

impl CardGate {
    /// Takes the card over, and wipes it.
    pub fn new(mut card: Card<Box<dyn Bus>>) -> Result<Self> {
        if card.identity().capacity != Slot::COUNT {
            return Err(GateError::WrongImage(card.identity().capacity));
        }
        card.clear()?;
        card.time_feed(GAP_WAIT, SILENCE)?;
        card.lease(LEASE)?;
        Ok(Self { card, leased: Instant::now(), kept: false, stale: BTreeSet::new() })
    }

    pub fn card(&mut self) -> &mut Card<Box<dyn Bus>> {
        &mut self.card
    }

    /// Feeds the watchdog, if it is time to.
    pub fn keep_alive(&mut self) -> Result<()> {
        if self.leased.elapsed() > LEASE / 10 {
            self.leased = Instant::now();
            self.card.lease(LEASE)?;
        }
        Ok(())
    }

    /// Leaves the table in force for this long after the gate is dropped.
    pub fn keep_for(&mut self, time: Duration) -> Result<()> {
        self.kept = true;
        Ok(self.card.lease(time)?)
    }
}

/// A replay's limits must not judge live orders for even the rest of the lease.
impl Drop for CardGate {
    fn drop(&mut self) {
        if !self.kept {
            // If the card cannot be reached, its watchdog does the same.
            self.card.lease(Duration::ZERO).ok();
        }
    }
}

impl Gate for CardGate {
    fn reserve(&mut self, security: SecurityId) -> Result<bool> {
        match self.card.bind(security, NO_SLOT) {
            Err(LookupFull { .. }) => Ok(false),
            bound => Ok(bound.map(|()| true)?),
        }
    }

    /// An id with no place is an unknown one to the card, which refuses its orders.
    fn bind(&mut self, security: SecurityId, binding: Option<Binding>) -> Result<()> {
        let slot = match binding {
            None => return Ok(self.card.unbind(security)?),
            Some(Binding::Slot(slot, _)) => slot_number(slot),
            Some(Binding::UnknownUnits) => NO_UNITS_SLOT,
        };
        match self.card.bind(security, slot) {
            Err(LookupFull { .. }) => Ok(()),
            bound => Ok(bound?),
        }
    }

    fn commit(&mut self, loads: &[Load]) -> Result<()> {
        for load in loads {
            match load.entry.stale() {
                Some(_) => self.stale.insert(load.slot),
                None => self.stale.remove(&load.slot),
            };
        }
        let record = |load: &Load| {
            (
                slot_number(load.slot),
                records::entry(&load.entry),
                records::wire_limits(&load.entry, load.factor),
            )
        };
        self.card.load_with_wire_limits(&loads.iter().map(record).collect::<Vec<_>>())?;
        self.keep_alive()
    }

    fn set_quote(&mut self, slot: Slot, quote: Quote) -> Result<()> {
        self.card.send(records::quote(slot, Side::Buy, quote.bid))?;
        self.card.send(records::quote(slot, Side::Sell, quote.ask))?;
        self.keep_alive()
    }

    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<()> {
        for (&order, verdict) in orders.iter().zip(verdicts) {
            self.keep_alive()?;
            *verdict = match Verdict::from_code(self.card.send(records::order(order))?.verdict) {
                Verdict::Closed if self.stale.contains(&order.slot()) => Verdict::Stale,
                verdict => verdict,
            };
        }
        Ok(())
    }

    fn take_reports(&mut self, into: &mut Vec<Report>) -> Result<()> {
        let mut found = Vec::new();
        self.card.reports(&mut found)?;
        into.extend(found.iter().filter_map(|record| {
            let side = if record.sell { Side::Sell } else { Side::Buy };
            Some(Report { slot: Slot::new(record.slot as usize)?, side, locked: record.locked })
        }));
        Ok(())
    }
}
