//! The gate on a card, real or simulated. The hardware alone compares and detects locks.

use super::order::Class;
use super::{Entry, Gate, Limits, Order, Quote, Report, Role, Side, Slot, Verdict};
use crate::Price;
use crate::error::{Error, Result};
use limitgate_abi::{NO_SLOT, kind, priced, record};
use limitgate_driver::{Bus, Card};
use std::time::{Duration, Instant};

/// How long the card stays open once its host stops feeding the watchdog.
const LEASE: Duration = Duration::from_secs(1);

pub struct CardGate {
    card: Card<Box<dyn Bus>>,
    leased: Instant,
    /// Someone has asked for the table to outlive this process.
    kept: bool,
}

impl CardGate {
    /// Takes the card over, and wipes it.
    pub fn new(mut card: Card<Box<dyn Bus>>) -> Result<Self> {
        if card.identity().capacity != Slot::COUNT {
            let slots = card.identity().capacity;
            return Err(Error::Failure(format!(
                "the card has {slots} slots, not {}; flash the standard image",
                Slot::COUNT
            )));
        }
        card.clear()?;
        card.lease(LEASE)?;
        Ok(Self { card, leased: Instant::now(), kept: false })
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
    fn bind(&mut self, security: u32, slot: Slot) -> Result<()> {
        self.card.bind(security, slot_number(slot)).map_err(|error| match error {
            limitgate_driver::Error::LookupFull { .. } => Error::input(error),
            other => other.into(),
        })
    }

    fn commit(&mut self, updates: &[(Slot, Entry)]) -> Result<()> {
        let records: Vec<_> =
            updates.iter().map(|(slot, entry)| (slot_number(*slot), entry_record(entry))).collect();
        self.card.load(&records)?;
        self.keep_alive()
    }

    fn quote(&mut self, slot: Slot, quote: Quote) -> Result<()> {
        self.card.send(quote_record(slot, Side::Buy, quote.bid))?;
        self.card.send(quote_record(slot, Side::Sell, quote.ask))?;
        self.keep_alive()
    }

    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<()> {
        for (&order, verdict) in orders.iter().zip(verdicts) {
            self.keep_alive()?;
            *verdict = Verdict::from_code(self.card.send(order_record(order))?.verdict);
        }
        Ok(())
    }

    fn reports(&mut self, into: &mut Vec<Report>) -> Result<()> {
        let mut records = Vec::new();
        self.card.reports(&mut records)?;
        into.extend(records.iter().filter_map(|record| {
            let side = if record.sell { Side::Sell } else { Side::Buy };
            Some(Report { slot: Slot::new(record.slot as usize)?, side, locked: record.locked })
        }));
        Ok(())
    }
}

fn slot_number(slot: Slot) -> u16 {
    if slot == Slot::UNKNOWN { NO_SLOT } else { slot.index() as u16 }
}

pub(super) fn entry_record(entry: &Entry) -> record::Entry {
    let (limits, declared) = (entry.limits.unwrap_or(Limits::ANY), entry.declared.unwrap_or_default());
    record::Entry {
        low: limits.low.nanos() as u64,
        high: limits.high.nanos() as u64,
        state: entry.state as u64,
        limited: entry.limits.is_some(),
        passive: entry.passive,
        leads: matches!(entry.role, Role::Leads(_)),
        follows: matches!(entry.role, Role::Follows(_)),
        group: match entry.role {
            Role::Leads(group) | Role::Follows(group) => group.into(),
            Role::Alone => 0,
        },
        declared: entry.declared.is_some(),
        declared_offered: declared.offered,
        declared_bid: declared.bid,
        spare: 0,
    }
}

fn event_record(kind: usize, slot: Slot, sell: bool, price: Option<Price>) -> record::Event {
    record::Event {
        price: price.map_or(0, |price| price.nanos() as u64),
        kind: kind as u64,
        priced: if price.is_some() { priced::EXACT } else { priced::NONE } as u64,
        sell,
        slot: slot_number(slot).into(),
        ..record::Event::default()
    }
}

pub(super) fn quote_record(slot: Slot, side: Side, price: Option<Price>) -> record::Event {
    event_record(kind::QUOTE, slot, side == Side::Sell, price)
}

pub fn order_record(order: Order) -> record::Event {
    let (kind, price) = match order.class {
        Class::Buy | Class::Sell => (kind::ORDER, Some(order.price)),
        Class::Market => (kind::ORDER, None),
        Class::Trade => (kind::TRADE, Some(order.price)),
        Class::Cancel => (kind::CANCEL, None),
    };
    event_record(kind, order.slot(), order.class == Class::Sell, price)
}
