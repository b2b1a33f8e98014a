//! A card with the software gate standing by, for the live server.
//!
//! Both are told everything. The card answers while it can be trusted; if it fails, the same call
//! is answered by software, whose locks are already up to date.

use super::{CardGate, Entry, Gate, Order, Quote, Report, Row, Slot, SoftwareGate, Verdict};
use crate::error::{Error, Result};
use limitgate_abi::record::Notice;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Standby {
    software: SoftwareGate,
    card: Option<CardGate>,
    bindings: BTreeMap<u32, Slot>,
    /// The kill switch, which holds in software too if the card then fails.
    killed: bool,
    /// The answer to every order once the gate has been shut.
    shut: Option<Verdict>,
    /// Why the card was given up, for the server to take.
    pub failure: Option<String>,
    /// Quotes that stand for locks which the card found in its own feed, for the server to take.
    pub adopted: Vec<(Slot, Quote)>,
}

/// What a card has learnt from its own feed.
#[derive(Default)]
pub struct News {
    pub notices: Vec<Notice>,
    pub lost: bool,
}

impl Standby {
    /// Gives a freshly wiped card all that software holds.
    pub fn attach(&mut self, mut card: CardGate) -> Result<()> {
        let held: Vec<_> = self.software.contracts().collect();
        held.iter().try_for_each(|&(slot, _, quote)| card.quote(slot, quote))?;
        card.commit(&held.iter().map(|&(slot, entry, _)| (slot, entry)).collect::<Vec<_>>())?;
        self.bindings.iter().try_for_each(|(&security, &slot)| card.bind(security, slot))?;
        self.card = Some(card);
        Ok(())
    }

    pub fn has_card(&self) -> bool {
        self.card.is_some()
    }

    pub fn has_securities(&self) -> bool {
        !self.bindings.is_empty()
    }

    /// Closes the gate for good, on the card too.
    pub fn shut(&mut self, verdict: Verdict) {
        (self.shut, self.card) = (Some(verdict), None);
    }

    /// What is answered in place of every verdict but a cancel's, if anything is.
    pub fn refusal(&self) -> Option<Verdict> {
        self.shut.or(self.killed.then_some(Verdict::Killed))
    }

    /// Changes whenever [`rows`](Self::rows) does.
    pub fn revision(&self) -> (u64, Option<Verdict>) {
        (self.software.revision(), self.refusal())
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let rows =
            self.software.rows().iter().copied().chain(std::iter::repeat(Row::refusing(Verdict::Closed)));
        rows.map(|row| self.refusal().map_or(row, Row::refusing))
    }

    /// Feeds the watchdog, and reads the kill switch and the feed's news.
    pub fn tend(&mut self) -> News {
        let mut news = News::default();
        let status = self.on_card(|card| {
            card.keep_alive()?;
            news.lost = card.card().notices(&mut news.notices)?;
            Ok(card.card().status()?)
        });
        if let Some(status) = status {
            self.killed = status.killed;
            news.lost |= status.locks_unknown;
        }
        news
    }

    pub fn restore(&mut self, sequence: u32) {
        self.on_card(|card| Ok(card.card().restore(sequence)?));
    }

    /// Dropping a card that has failed closes it, if it can still be reached.
    fn on_card<T>(&mut self, work: impl FnOnce(&mut CardGate) -> Result<T>) -> Option<T> {
        work(self.card.as_mut()?)
            .map_err(|error| (self.card, self.failure) = (None, Some(error.to_string())))
            .ok()
    }
}

impl Gate for Standby {
    fn commit(&mut self, updates: &[(Slot, Entry)]) -> Result<()> {
        self.on_card(|card| card.commit(updates));
        self.software.commit(updates)
    }

    fn quote(&mut self, slot: Slot, quote: Quote) -> Result<()> {
        self.on_card(|card| card.quote(slot, quote));
        self.software.quote(slot, quote)
    }

    /// An id that does not fit is the sender's error, and no fault of the card's.
    fn bind(&mut self, security: u32, slot: Slot) -> Result<()> {
        self.bindings.insert(security, slot);
        let bound = self.on_card(|card| match card.bind(security, slot) {
            Err(Error::Failure(cause)) => Err(Error::Failure(cause)),
            other => Ok(other),
        });
        bound.unwrap_or(Ok(()))
    }

    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<()> {
        self.software.check_all(orders, verdicts);
        let answered = self.on_card(|card| {
            let mut found = verdicts.to_vec();
            card.judge(orders, &mut found)?;
            for (ours, theirs) in verdicts.iter_mut().zip(found) {
                match (theirs.passes(), *ours) {
                    // A lock in the card's own feed may have ended since it was last polled.
                    (true, Verdict::Halted) => {}
                    (true, ours) if ours != theirs => {
                        return Err(Error::Failure(format!(
                            "the card answered {} where software answers {}",
                            theirs.name(),
                            ours.name()
                        )));
                    }
                    _ => *ours = theirs,
                }
            }
            Ok(())
        });
        if let (None, Some(refusal)) = (answered, self.refusal()) {
            orders
                .iter()
                .zip(verdicts)
                .for_each(|(&order, verdict)| *verdict = Row::refusing(refusal).check(order));
        }
        Ok(())
    }

    fn reports(&mut self, into: &mut Vec<Report>) -> Result<()> {
        let mut found = Vec::new();
        let from_card = self.on_card(|card| card.reports(&mut found)).is_some();
        let latest: BTreeMap<_, _> =
            found.iter().map(|report| ((report.slot, report.side as u8), *report)).collect();
        for report in latest.into_values() {
            self.adopted.extend(self.software.adopt(report).map(|quote| (report.slot, quote)));
        }
        // Software's own reports count too: a lock that a faulty card missed must still halt.
        into.extend(found.into_iter().filter(|_| from_card));
        self.software.reports(into)
    }
}
