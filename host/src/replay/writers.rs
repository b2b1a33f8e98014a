//! Hands what happens in a replay to its summary and its output files.

use jiff::civil::Date;
use limitgate_engine::firm::SharedRisk;
use limitgate_engine::{Batch, Observer, State};
use limitgate_files::input::Stop;
use limitgate_files::output::report::{Report, TradeDate};
use limitgate_files::output::sink::Rows;
use limitgate_files::output::summary::Summary;
use limitgate_gate::{Order, Quote, Slot, Verdict, reference};
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{Bar, Change, Market, Time};
use limitgate_records::text;
use limitgate_records::{Error, Result};
use std::collections::BTreeSet;

const MOST_EXPLAINED: usize = 10;

#[derive(Default)]
pub struct Writers {
    pub summary: Summary,
    pub rows: Vec<Box<dyn Rows>>,
    pub report: Option<Report>,
    pub stop: Stop,
    /// The rules, which say where each trade date ends, and the one that the replay has reached.
    pub(super) rulebook: Option<Rulebook>,
    today: TradeDate,
    /// The slots whose want of limits has been explained.
    explained: BTreeSet<Slot>,
    /// The trade dates on which anything was judged or quoted, in order.
    days: Vec<Date>,
    /// The first write that failed.
    failure: Option<Error>,
}

impl Writers {
    pub(super) fn check(&mut self) -> Result<()> {
        self.stop.check().map_err(Error::input)?;
        self.failure.take().map_or(Ok(()), Err)
    }

    #[inline]
    fn write(&mut self, write: impl Fn(&mut dyn Rows) -> Result<()>) {
        if let Err(error) = self.rows.iter_mut().try_for_each(|rows| write(&mut **rows)) {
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

    /// Begins the trade date of `time`, if that is a new one.
    #[inline]
    fn reach(&mut self, time: Time) {
        if let Some(rulebook) = self.rulebook.as_ref().filter(|_| time >= self.today.span.end) {
            self.today = TradeDate::containing(rulebook, time);
            self.summary.changes.begin_day();
            self.report.iter_mut().for_each(|report| report.begin_day(self.today.clone()));
        }
    }

    /// There is an order or a price on the present trade date.
    #[inline]
    fn keep_day(&mut self, state: &State) {
        self.reach(state.market().now());
        if self.days.last() != Some(&self.today.date) {
            self.days.push(self.today.date);
            self.summary.changes.mark_day_busy();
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
        self.report.iter_mut().for_each(|report| report.judged(batch));
        self.write(|rows| rows.judged(batch));
    }

    fn changed(&mut self, change: Change) {
        self.write(|rows| rows.changed(&change));
        // A summary shows the close with the day that it ends.
        if change.time != self.today.span.end {
            self.reach(change.time);
        }
        self.report.iter_mut().for_each(|report| report.change(&change));
        self.summary.changes.keep(change);
    }

    fn warned(&mut self, warning: String) {
        text::warn(&warning);
        self.summary.warnings.push(warning);
    }

    #[inline]
    fn quoted(&mut self, state: &State, slot: Slot, quote: Quote) {
        self.keep_day(state);
        self.report.iter_mut().for_each(|report| report.quote(state, slot, quote));
    }

    fn bar(&mut self, state: &State, slot: Slot, name: &str, bar: Bar) {
        self.keep_day(state);
        self.summary.bars += 1;
        match reference::verdict(state.entry(slot), false, Order::trade(slot, bar.low)) {
            _ if slot == Slot::UNKNOWN => self.summary.refusals.count_unknown(state, name),
            Verdict::NoLimits => self.explain(state, slot, name),
            _ => {}
        }
        self.report.iter_mut().for_each(|report| report.bar(state, slot, bar));
    }

    fn accounts_stand(&mut self, time: Time, accounts: &SharedRisk) {
        if let Some(report) = &mut self.report {
            report.sum_up_accounts(time, accounts);
        }
    }

    fn accounts_moved(&mut self, time: Time, accounts: &SharedRisk) {
        self.reach(time);
        self.report.iter_mut().for_each(|report| report.accounts(time, accounts));
    }
}
