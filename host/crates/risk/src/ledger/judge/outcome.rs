//! Stops at the first breach that does not only warn.

use crate::amount::Amount;
use crate::breach::Breach;
use crate::ledger::parts::Rules;
use crate::limits::Limit;
use limitgate_gate::Verdict;

pub(super) struct Outcome<'a> {
    pub rules: &'a Rules,
    /// The first reason that has only warned.
    pub warning: Option<Verdict>,
    /// With this, no limit stops the order, and each breach is listed here.
    pub all: Option<&'a mut Vec<Breach>>,
}

impl Outcome<'_> {
    #[cold]
    pub fn fail(&mut self, breach: Breach) -> Result<(), Breach> {
        if let Some(all) = &mut self.all {
            all.push(breach);
            return Ok(());
        }
        if self.rules.enforces(breach.verdict()) {
            return Err(breach);
        }
        self.warning.get_or_insert(breach.verdict());
        Ok(())
    }

    /// For a limit of the account's own.
    #[inline(always)]
    pub fn count_at_most(&mut self, limit: Limit, asked: i64, most: i64) -> Result<(), Breach> {
        if asked <= most {
            return Ok(());
        }
        self.fail(Breach::over(limit, 0, Amount::whole(most), Amount::whole(asked)))
    }

    /// For a limit of one of its tables, in that table's parts.
    #[inline(always)]
    pub fn parts_at_most(&mut self, limit: Limit, table: u16, asked: i64, most: i64) -> Result<(), Breach> {
        if asked <= most {
            return Ok(());
        }
        let scale = self.rules.tables[usize::from(table)].scale;
        self.fail(Breach::over(limit, table, Amount::of_parts(most, scale), Amount::of_parts(asked, scale)))
    }
}
