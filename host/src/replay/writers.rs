//! Hands what happens in a replay to its summary and its output files.

use jiff::civil::Date;
use limitgate_engine::{Batch, Observer, State};
use limitgate_files::output::file::Output;
use limitgate_files::output::report::Report;
use limitgate_files::output::rows::{Timeline, Verdicts};
use limitgate_files::output::summary::Summary;
use limitgate_gate::{Order, Quote, Slot, Verdict, reference};
use limitgate_market::{Bar, Change, Market};
use limitgate_records::text;
use limitgate_records::{Error, Result};
use std::collections::BTreeSet;

const MOST_EXPLAINED: usize = 10;

#[derive(Default)]
pub struct Writers {
    pub summary: Summary,
    pub verdicts: Option<Verdicts>,
    pub timeline: Option<Timeline>,
    pub report: Option<(Report, Output)>,
    /// The slots whose want of limits has been explained.
    explained: BTreeSet<Slot>,
    /// The trade dates on which anything was judged or quoted, in order.
    days: Vec<Date>,
    /// The first write that failed.
    failure: Option<Error>,
}

impl Writers {
    pub(super) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    fn keep_failure(&mut self, written: Option<Result<()>>) {
        if let Some(Err(error)) = written {
            self.failure.get_or_insert(error);
        }
    }

    pub(super) fn noted(&mut self, note: String) {
        text::note(&note);
        self.summary.notes.push(note);
    }

    fn explain(&mut self, state: &State, slot: Slot, name: &str) {
        if self.explained.len() < MOST_EXPLAINED && self.explained.insert(slot) {
            state
                .why_no_limits(slot)
                .into_iter()
                .for_each(|why| self.warned(format!("{name} is no_limits: {why}")));
        }
    }

    #[inline]
    fn keep_day(&mut self, state: &State) {
        let date = state.market().trade_date();
        if self.days.last() != Some(&date) {
            self.days.push(date);
        }
    }

    pub(super) fn warn_of_missed_halts(&mut self, market: &Market) {
        for time in std::mem::take(&mut self.days).into_iter().filter_map(|date| market.missed_halt(date)) {
            let when = time.chicago().strftime("%H:%M on %Y-%m-%d");
            self.warned(format!(
                "the stock market halted at {when}, and the input has no halt on that day; add the day's status records"
            ));
        }
    }
}

impl Observer for Writers {
    #[inline]
    fn judged(&mut self, batch: &Batch) {
        let unlimited = self.summary.unlimited();
        self.summary.count(batch);
        if self.summary.unlimited() != unlimited && self.explained.len() < MOST_EXPLAINED {
            for (event, slot, _) in batch.rows().filter(|&(.., verdict)| verdict == Verdict::NoLimits) {
                self.explain(batch.state, slot, batch.symbols.name(event.symbol));
            }
        }
        self.keep_day(batch.state);
        self.report.iter_mut().for_each(|(report, _)| report.trades(batch));
        let written = self.verdicts.as_mut().map(|verdicts| verdicts.write(batch));
        self.keep_failure(written);
    }

    fn changed(&mut self, change: Change) {
        self.report.iter_mut().for_each(|(report, _)| report.change(&change));
        let written = self.timeline.as_mut().map(|timeline| timeline.write(&change));
        self.keep_failure(written);
        self.summary.keep(change);
    }

    fn warned(&mut self, warning: String) {
        text::warn(&warning);
        self.summary.warnings.push(warning);
    }

    #[inline]
    fn quoted(&mut self, state: &State, slot: Slot, quote: Quote) {
        self.keep_day(state);
        self.report.iter_mut().for_each(|(report, _)| report.quote(state, slot, quote));
    }

    fn bar(&mut self, state: &State, slot: Slot, name: &str, bar: Bar) {
        self.keep_day(state);
        self.summary.bars += 1;
        match reference::verdict(state.entry(slot), false, Order::trade(slot, bar.low)) {
            _ if slot == Slot::UNKNOWN => self.summary.refusals.count_unknown(state, name),
            Verdict::NoLimits => self.explain(state, slot, name),
            _ => {}
        }
        self.report.iter_mut().for_each(|(report, _)| report.bar(state, slot, bar));
    }
}
