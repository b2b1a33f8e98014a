//! The table as other processes are to see it in shared memory.

use crate::state::State;
use limitgate_gate::shared::{Key, Table};
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Entry, Row, Slot, SoftwareGate, Verdict};

impl State {
    /// Changes whenever [`shared_table`](Self::shared_table) may have.
    pub fn shared_revision(&self, gate: &SoftwareGate) -> ([u64; 3], Option<Verdict>) {
        ([gate.revision(), self.table().revision(), self.market().key_revision()], self.refusal())
    }

    /// The strikes that stand apart from their series are listed among the exceptions. If those do not fit,
    /// the series shows the strictest of them all.
    pub fn shared_table(&self, gate: &SoftwareGate) -> Table {
        let market = self.market();
        let mut slots = Vec::new();
        let mut exceptions = Vec::new();
        let in_use = self.table().slots().count();
        for ((slot, contract), &row) in self.contracts().zip(gate.rows()) {
            let key = match Shape::parse(&contract.name) {
                _ if !contract.is_named() => Key::NONE,
                Some(Shape::Option(..)) if market.feed_decides() => Key::strike(&contract.name),
                _ => Key::contract(&contract.name),
            };
            let apart = market.options_set_apart(contract);
            let shared = self.entry(slot).copied().unwrap_or_default();
            let packed = |entry: &Entry| gate.row_of(entry).packed_with(entry);
            if in_use + exceptions.len() + apart.len() <= Slot::COUNT {
                slots.push((key, row.packed_with(&shared)));
                exceptions.extend(apart.iter().map(|(name, entry)| (Key::strike(name), packed(entry))));
            } else {
                let strictest = apart.iter().fold(shared, |strictest, &(_, entry)| strictest.stricter(entry));
                slots.push((key, packed(&strictest)));
            }
        }
        if let Some(refusal) = self.refusal() {
            for (_, row) in slots.iter_mut().chain(&mut exceptions) {
                *row = Row::refusing(refusal).packed_with(&Entry::default());
            }
        }
        Table { slots, exceptions, year: market.trade_date().year() }
    }
}
