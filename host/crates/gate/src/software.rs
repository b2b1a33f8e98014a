//! The gate in software.

use crate::row::Rows;
use crate::simd::pairs::Pairs;
use crate::simd::path::{self, BatchPath};
use crate::{Entry, FullOrder, Lock, Order, Quote, Report, Role, Row, Side, Slot, Verdict, reference};

use limitgate_abi::GROUPS;

/// A table of limits that gives the card's verdicts. Every slot starts closed.
///
/// A check makes no allocation, takes no lock and makes no system call.
pub struct SoftwareGate {
    rows: Box<Rows>,
    pairs: Box<Pairs>,
    contracts: Vec<SlotState>,
    groups: [Lock; GROUPS],
    reports: Vec<Report>,
    path: BatchPath,
    /// Counts changes to the rows.
    revision: u64,
}

#[derive(Clone, Copy, Default)]
struct SlotState {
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
            pairs: Pairs::new(&rows),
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
            self.slot_mut(slot).entry = entry;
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

    /// Judges a whole order, with its stop price and its other side.
    #[inline]
    pub fn check_order(&self, order: &FullOrder<Slot>) -> Verdict {
        let entry = || Some(self.contracts.get(order.instrument.index())?.entry);
        order.judge(order.instrument, entry, |part| self.check(part)).verdict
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
        let done = path::check(path, (&self.rows, &self.pairs), self.contracts.len(), orders, verdicts);
        let rest = orders[done..].iter().zip(&mut verdicts[done..]);
        match path {
            BatchPath::Reference => rest.for_each(|(&order, verdict)| *verdict = self.check_plainly(order)),
            _ => rest.for_each(|(&order, verdict)| *verdict = self.check(order)),
        }
    }

    fn check_plainly(&self, order: Order) -> Verdict {
        match self.contracts.get(order.slot().index()) {
            Some(state) => reference::verdict(Some(&state.entry), self.stopped(&state.entry), order),
            None => {
                reference::verdict((order.slot() != Slot::UNKNOWN).then_some(&Entry::default()), false, order)
            }
        }
    }

    #[doc(hidden)]
    pub fn rows(&self) -> &[Row] {
        &self.rows[..self.contracts.len()]
    }

    #[doc(hidden)]
    pub fn contracts(&self) -> impl Iterator<Item = (Slot, Entry, Quote)> {
        Slot::all().zip(&self.contracts).map(|(slot, state)| (slot, state.entry, state.quote))
    }

    #[doc(hidden)]
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Takes a lock that was seen elsewhere, as a quote at the limit or an empty side.
    /// Returns that quote, if the lock was news.
    #[doc(hidden)]
    pub fn adopt(&mut self, report: Report) -> Option<Quote> {
        let state = self.slot_mut(report.slot);
        let limits = state.entry.limits.filter(|_| *state.lock.side(report.side) != report.locked)?;
        let limit = if report.side == Side::Sell { limits.low } else { limits.high };
        *state.quote.side(report.side) = report.locked.then_some(limit);
        let quote = state.quote;
        self.rejudge(report.slot);
        Some(quote)
    }

    /// Replaces a contract's standing quote.
    #[doc(hidden)]
    pub fn set_quote(&mut self, slot: Slot, quote: Quote) {
        self.slot_mut(slot).quote = quote;
        self.rejudge(slot);
    }

    /// Moves the reports made since the last call to the end of `into`.
    #[doc(hidden)]
    #[inline]
    pub fn take_reports(&mut self, into: &mut Vec<Report>) {
        into.append(&mut self.reports);
    }

    /// The row that an entry would have in this table, given the locks of the groups.
    #[doc(hidden)]
    pub fn row_of(&self, entry: &Entry) -> Row {
        Row::new(Some(entry), self.stopped(entry))
    }

    fn slot_mut(&mut self, slot: Slot) -> &mut SlotState {
        if slot.index() >= self.contracts.len() {
            self.contracts.resize(slot.index() + 1, SlotState::default());
        }
        &mut self.contracts[slot.index()]
    }

    fn stopped(&self, entry: &Entry) -> bool {
        matches!(entry.role, Role::Follows(group) if self.groups[usize::from(group)].any())
    }

    fn rebuild(&mut self, slot: Slot) {
        self.rows[slot.index()] = self.row_of(&self.contracts[slot.index()].entry);
        self.pairs.set(slot.index(), &self.rows[slot.index()]);
        self.revision += 1;
    }

    fn rejudge(&mut self, slot: Slot) {
        let state = &mut self.contracts[slot.index()];
        let mut lock = reference::lock(&state.entry, state.quote);
        let mut before = std::mem::replace(&mut state.lock, lock);
        let role = state.entry.role;
        // A lock may change what `row_of` gives for an entry that has no slot.
        self.revision += u64::from(lock != before);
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
