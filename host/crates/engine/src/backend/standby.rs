//! A card with the software gate standing by, for the live server.
//!
//! Both are told everything. The card answers while it can be trusted; if it fails, the same call
//! is answered by software, whose locks are already up to date.

use super::card::CardGate;
use super::gate::{Binding, Gate, Load};
use crate::error::GateError;
use limitgate_abi::record::Notice;
use limitgate_gate::reference::lock;
use limitgate_gate::{Entry, Order, Quote, Report, Slot, SoftwareGate, Verdict};
use limitgate_globex::SecurityId;
use std::collections::BTreeMap;

type Result<T> = std::result::Result<T, GateError>;

#[derive(Default)]
pub struct Standby {
    software: SoftwareGate,
    card: Option<CardGate>,
    /// All that a card attached later must be told.
    loads: BTreeMap<Slot, Load>,
    bindings: BTreeMap<SecurityId, Binding>,
    failure: Option<GateError>,
    adopted: Vec<(Slot, Quote)>,
    /// The card is then given a quote only when that makes or ends a lock, or the slot's entry changes, and its
    /// notices are not read. This spares a slow link.
    pub is_in_a_cable: bool,
    withheld: BTreeMap<Slot, Quote>,
}

/// What a card says of itself and of its own feed.
pub struct CardReading {
    pub notices: Vec<Notice>,
    pub has_lost_notices: bool,
    pub has_gap: bool,
    pub is_killed: bool,
}

impl Standby {
    /// Gives a freshly wiped card all that software holds.
    pub fn copy_to(&self, card: &mut CardGate) -> Result<()> {
        let quoted = self.software.contracts().filter(|&(.., quote)| quote != Quote::default());
        for (slot, _, quote) in quoted {
            card.set_quote(slot, quote)?;
        }
        card.commit(&self.loads.values().copied().collect::<Vec<_>>())?;
        self.bindings.iter().try_for_each(|(&security, &binding)| card.bind(security, Some(binding)))
    }

    /// From now on a freshly wiped card answers.
    pub fn attach(&mut self, mut card: CardGate) -> Result<()> {
        self.copy_to(&mut card).map(|()| self.card = Some(card))
    }

    /// Closes the card, and goes on without it.
    pub fn detach(&mut self) {
        self.card = None;
    }

    pub fn has_card(&self) -> bool {
        self.card.is_some()
    }

    pub fn software(&self) -> &SoftwareGate {
        &self.software
    }

    /// Why the card was given up, if it has been since the last call.
    pub fn take_failure(&mut self) -> Option<GateError> {
        self.failure.take()
    }

    /// Feeds the watchdog, and reads the card. `None` if there is none, or it has just failed.
    pub fn read_card(&mut self) -> Option<CardReading> {
        let reads_notices = !self.is_in_a_cable;
        self.on_card(|gate| {
            gate.keep_alive()?;
            let mut notices = Vec::new();
            let has_lost_notices = reads_notices && gate.card().notices(&mut notices)?;
            let status = gate.card().status()?;
            Ok(CardReading {
                notices,
                has_lost_notices,
                has_gap: status.locks_unknown,
                is_killed: status.killed,
            })
        })
    }

    /// Tells the card that its locks are right again, and the number of its feed's next packet.
    pub fn restore(&mut self, sequence: u32) {
        self.on_card(|gate| Ok(gate.card().restore(sequence)?));
    }

    /// Gives the card software's quotes in place of its own.
    pub fn replace_quotes(&mut self) {
        let quotes: Vec<_> = self.software.contracts().map(|(slot, _, quote)| (slot, quote)).collect();
        self.on_card(|card| quotes.iter().try_for_each(|&(slot, quote)| card.set_quote(slot, quote)));
    }

    pub fn set_killed(&mut self, is_killed: bool) {
        self.on_card(|gate| Ok(if is_killed { gate.card().kill() } else { gate.card().release() }?));
    }

    /// Dropping a card that has failed closes it, if it can still be reached.
    pub fn on_card<T>(&mut self, work: impl FnOnce(&mut CardGate) -> Result<T>) -> Option<T> {
        work(self.card.as_mut()?).map_err(|error| (self.card, self.failure) = (None, Some(error))).ok()
    }
}

/// The card's verdict stands, unless it passes what software does not.
fn agreed(card: Verdict, software: Verdict) -> Result<Verdict> {
    match (card.passes(), software) {
        // A lock in the card's own feed may have ended since it was last polled.
        (true, Verdict::Halted) => Ok(software),
        (true, _) if card != software => {
            Err(GateError::Disagreement { card: card.name(), software: software.name() })
        }
        _ => Ok(card),
    }
}

impl Gate for Standby {
    fn commit(&mut self, loads: &[Load]) -> Result<()> {
        self.loads.extend(loads.iter().map(|&load| (load.slot, load)));
        for (slot, quote) in
            loads.iter().filter_map(|load| self.withheld.remove_entry(&load.slot)).collect::<Vec<_>>()
        {
            self.on_card(|card| card.set_quote(slot, quote));
        }
        self.on_card(|card| card.commit(loads));
        self.software.commit(loads)
    }

    fn set_quote(&mut self, slot: Slot, quote: Quote) -> Result<()> {
        let keeps_lock = |(_, entry, last): (Slot, Entry, Quote)| lock(&entry, last) == lock(&entry, quote);
        if self.is_in_a_cable && self.software.contracts().nth(slot.index()).is_some_and(keeps_lock) {
            self.withheld.insert(slot, quote);
        } else {
            self.withheld.remove(&slot);
            self.on_card(|card| card.set_quote(slot, quote));
        }
        self.software.set_quote(slot, quote);
        Ok(())
    }

    fn reserve(&mut self, security: SecurityId) -> Result<bool> {
        Ok(self.on_card(|card| card.reserve(security)).unwrap_or(true))
    }

    fn bind(&mut self, security: SecurityId, binding: Option<Binding>) -> Result<()> {
        let before = match binding {
            Some(binding) => self.bindings.insert(security, binding),
            None => self.bindings.remove(&security),
        };
        if before != binding {
            self.on_card(|card| card.bind(security, binding));
        }
        Ok(())
    }

    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<()> {
        self.software.check_all(orders, verdicts);
        self.on_card(|card| {
            let mut found = verdicts.to_vec();
            card.judge(orders, &mut found)?;
            verdicts
                .iter_mut()
                .zip(found)
                .try_for_each(|(ours, theirs)| agreed(theirs, *ours).map(|verdict| *ours = verdict))
        });
        Ok(())
    }

    fn take_reports(&mut self, into: &mut Vec<Report>) -> Result<()> {
        let mut found = Vec::new();
        let from_card = self.on_card(|card| card.take_reports(&mut found)).is_some();
        let latest: BTreeMap<_, _> =
            found.iter().map(|report| ((report.slot, report.side as u8), *report)).collect();
        for report in latest.into_values() {
            self.adopted.extend(self.software.adopt(report).map(|quote| (report.slot, quote)));
        }
        // Software's own reports count too: a lock that a faulty card missed must still halt.
        into.extend(found.into_iter().filter(|_| from_card));
        self.software.take_reports(into);
        Ok(())
    }

    fn take_quotes(&mut self) -> Vec<(Slot, Quote)> {
        std::mem::take(&mut self.adopted)
    }
}
