//! Section 7: the close, and the late open that a halt or a lock then brings.

use super::{Day, Market};
use crate::error::Result;

impl Market {
    pub(super) fn close(&mut self) -> Result<()> {
        let next = Day::containing(&self.rulebook, self.now)?;
        self.report_differences(true);
        let edition = self.edition();
        let troubled = |code: &String| {
            edition.product(code).is_some_and(|product| {
                self.all_months_halted(product)
                    || self.family(product).ladder.halts()
                    || self.lock(product).any()
            })
        };
        let late = edition
            .ids()
            .filter(|&product| edition[product].late_open_follows.as_ref().is_some_and(troubled));
        self.memory.late = late.map(|product| edition[product].code.clone()).collect();
        // An older reference is never used.
        self.memory.references.retain(|&date, _| date >= next.date);
        self.day = next;
        self.begin_day();
        Ok(())
    }
}
