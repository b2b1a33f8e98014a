//! The gate in software.

use super::simd::{self, BatchPath, Rows};
use super::{Entry, Gate, Lock, Order, Quote, Report, Role, Row, Side, Slot, Verdict, reference};
use crate::error::Result;
use limitgate_abi::GROUPS;

/// A table of limits that gives the card's verdicts. Every slot starts closed.
///
/// A check makes no allocation, takes no lock and makes no system call.
pub struct SoftwareGate {
    rows: Box<Rows>,
    contracts: Vec<Held>,
    groups: [Lock; GROUPS],
    reports: Vec<Report>,
    path: BatchPath,
    /// Counts changes to the rows.
    revision: u64,
}

#[derive(Clone, Copy, Default)]
struct Held {
    entry: Entry,
    quote: Quote,
    lock: Lock,
}

impl Default for SoftwareGate {
    fn default() -> Self {
        let mut rows = Box::new([Row::new(Some(&Entry::default()), false); _]);
        rows[Slot::UNKNOWN.index()] = Row::new(None, false);
        let path = BatchPath::available()[0];
        Self {
            rows,
            contracts: Vec::new(),
            groups: Default::default(),
            reports: Vec::new(),
            path,
            revision: 0,
        }
    }
}

impl SoftwareGate {
    /// Replaces these entries.
    pub fn load(&mut self, updates: &[(Slot, Entry)]) {
        for &(slot, entry) in updates {
            self.held(slot).entry = entry;
            self.rebuild(slot);
        }
        for &(slot, _) in updates {
            self.rejudge(slot);
        }
    }

    /// Judges one order.
    #[inline]
    pub fn check(&self, order: Order) -> Verdict {
        self.rows[order.slot().index()].check(order)
    }

    /// Judges many, on the fastest path that this processor has.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn check_all(&self, orders: &[Order], verdicts: &mut [Verdict]) {
        self.check_all_on(self.path, orders, verdicts);
    }

    /// As [`check_all`](Self::check_all), on a path of your choice. One that this processor
    /// lacks falls back to the scalar path.
    pub fn check_all_on(&self, path: BatchPath, orders: &[Order], verdicts: &mut [Verdict]) {
        assert_eq!(orders.len(), verdicts.len(), "one verdict per order");
        let done = simd::check(path, &self.rows, self.contracts.len(), orders, verdicts);
        let rest = orders[done..].iter().zip(&mut verdicts[done..]);
        match path {
            BatchPath::Reference => rest.for_each(|(&order, verdict)| *verdict = self.check_plainly(order)),
            _ => rest.for_each(|(&order, verdict)| *verdict = self.check(order)),
        }
    }

    fn check_plainly(&self, order: Order) -> Verdict {
        match self.contracts.get(order.slot().index()) {
            Some(held) => reference::verdict(Some(&held.entry), self.stopped(&held.entry), order),
            None => {
                reference::verdict((order.slot() != Slot::UNKNOWN).then_some(&Entry::default()), false, order)
            }
        }
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows[..self.contracts.len()]
    }

    pub(crate) fn contracts(&self) -> impl Iterator<Item = (Slot, Entry, Quote)> {
        Slot::all().zip(&self.contracts).map(|(slot, held)| (slot, held.entry, held.quote))
    }

    pub(crate) fn revision(&self) -> u64 {
        self.revision
    }

    /// Takes a lock that was seen elsewhere, as a quote at the limit or an empty side.
    /// Returns that quote, if the lock was news.
    pub(crate) fn adopt(&mut self, report: Report) -> Option<Quote> {
        let held = self.held(report.slot);
        let limits = held.entry.limits.filter(|_| *held.lock.side(report.side) != report.locked)?;
        let limit = if report.side == Side::Sell { limits.low } else { limits.high };
        *held.quote.side(report.side) = report.locked.then_some(limit);
        let quote = held.quote;
        self.rejudge(report.slot);
        Some(quote)
    }

    fn held(&mut self, slot: Slot) -> &mut Held {
        if slot.index() >= self.contracts.len() {
            self.contracts.resize(slot.index() + 1, Held::default());
        }
        &mut self.contracts[slot.index()]
    }

    fn stopped(&self, entry: &Entry) -> bool {
        matches!(entry.role, Role::Follows(group) if self.groups[usize::from(group)].any())
    }

    fn rebuild(&mut self, slot: Slot) {
        let entry = &self.contracts[slot.index()].entry;
        self.rows[slot.index()] = Row::new(Some(entry), self.stopped(entry));
        self.revision += 1;
    }

    fn rejudge(&mut self, slot: Slot) {
        let held = &mut self.contracts[slot.index()];
        let mut lock = reference::lock(&held.entry, held.quote);
        let mut before = std::mem::replace(&mut held.lock, lock);
        let role = held.entry.role;
        for side in [Side::Buy, Side::Sell] {
            if lock.side(side) != before.side(side) {
                self.reports.push(Report { slot, side, locked: *lock.side(side) });
            }
        }
        if let Role::Leads(group) = role
            && std::mem::replace(&mut self.groups[usize::from(group)], lock).any() != lock.any()
        {
            for slot in Slot::all().take(self.contracts.len()) {
                if self.contracts[slot.index()].entry.role == Role::Follows(group) {
                    self.rebuild(slot);
                }
            }
        }
    }
}

impl Gate for SoftwareGate {
    fn commit(&mut self, updates: &[(Slot, Entry)]) -> Result<()> {
        self.load(updates);
        Ok(())
    }

    fn quote(&mut self, slot: Slot, quote: Quote) -> Result<()> {
        self.held(slot).quote = quote;
        self.rejudge(slot);
        Ok(())
    }

    fn judge(&mut self, orders: &[Order], verdicts: &mut [Verdict]) -> Result<()> {
        self.check_all(orders, verdicts);
        Ok(())
    }

    fn reports(&mut self, into: &mut Vec<Report>) -> Result<()> {
        into.append(&mut self.reports);
        Ok(())
    }
}
