//! Works out one product's thresholds and limit prices, period by period.

use super::arguments::Arguments;
use jiff::civil::Date;
use limitgate_files::input::closes::{self, Wanted};
use limitgate_files::input::stream::Stream;
use limitgate_files::output::limits::Sheet;
use limitgate_gate::symbol::Month;
use limitgate_market::limits::{
    self, Average, Close, Closes, Rounder, ThresholdTable, Working, round_fixing,
};
use limitgate_market::rulebook::{Edition, Formula, ProductId, Rulebook, Term};
use limitgate_market::{MonthDates, Points};
use limitgate_records::text::{note, warn};
use limitgate_records::{Error, Result};
use std::ops::RangeInclusive;
use std::path::Path;

const MISMATCH: &str = "--closes goes with a quarter or a day, --settlement with a quarter or a month, and --fixing, --fixings and --index-close with a day";

/// A file of closes or of fixings, in order of date.
struct Values {
    name: String,
    rows: Vec<Close>,
    /// They were wanted as fixings, and are settlements.
    are_settlements: bool,
}

impl Values {
    fn read(path: &Path, arguments: &Arguments, wanted: Wanted, span: RangeInclusive<Date>) -> Result<Self> {
        let stream = Stream::open(path, &arguments.hints)?;
        let name = stream.name.clone();
        let mut found = closes::read(stream, &arguments.hints, wanted, span)?;
        found.notes.iter().for_each(|text| note(text));
        found.warnings.iter().for_each(|text| warn(text));
        if let Some(column) = &found.stand_in {
            let effect = "the limits are off by as much as a settlement and its fixing differ";
            if !arguments.allow_settlement && !found.is_chosen {
                let remedy = "give CME's fixings, name their column with --column fixing=NAME, or pass --allow-settlement";
                return Err(Error::input(format!(
                    "{name} has no fixing column, and with {column} in its place {effect}; {remedy}"
                )));
            }
            warn(&format!("{name} has no fixing column, so {column} stands in; {effect}"));
        }
        found.rows.sort_by_key(|row| row.date);
        Ok(Self { name, rows: found.rows, are_settlements: found.stand_in.is_some() })
    }

    fn fault(&self, cause: String) -> Error {
        Error::Input(cause).at(&self.name)
    }
}

/// One period, with the rules that it falls under.
#[derive(Clone, Copy)]
struct Period<'a> {
    term: Term,
    rulebook: &'a Rulebook,
    edition: &'a Edition,
    product: ProductId,
}

impl<'a> Period<'a> {
    fn new(rulebook: &'a Rulebook, code: &str, term: Term) -> Result<Self> {
        let missing = || Error::Input(rulebook.why_no_thresholds(code, term));
        let (edition, product) = rulebook.nearest_with(code, term).ok_or_else(missing)?;
        Ok(Self { term, rulebook, edition, product })
    }

    fn formula(self) -> &'a Formula {
        &self.edition.rule(self.product).formula
    }

    /// The days whose closes it may need. Offsets hold for the three months from a quarterly month,
    /// and come from the weeks before that.
    fn days(self) -> RangeInclusive<Date> {
        let month = Month::of(self.term.first_day());
        let before = |month: Month, count: i32| {
            month.plus(-count).first_day()..=month.plus(-1).first_day().last_of_month()
        };
        match (self.term, self.formula()) {
            (Term::Day(day), _) => self.rulebook.calendar.before(day)..=self.rulebook.calendar.before(day),
            (_, Formula::Offsets { closes, .. }) => {
                before(month.plus(-2).quarterly(), 1 + i32::from(closes.get() / 15))
            }
            _ => before(month, 1),
        }
    }

    fn closes(self, values: &'a Values) -> Closes<'a> {
        let after = |date: Date| values.rows.partition_point(|row| row.date <= date);
        let first = values.rows.partition_point(|row| row.date < *self.days().start());
        let rows = &values.rows[first..after(*self.days().end())];
        Closes { edition: self.edition, calendar: &self.rulebook.calendar, product: self.product, rows }
    }

    fn is_in_force(self) -> bool {
        let days = [self.term.first_day(), self.term.last_day()];
        self.rulebook.choices.edition.is_some() || days.iter().any(|&day| self.edition.covers(day))
    }
}

pub struct Calculator<'a> {
    arguments: &'a Arguments,
    rulebook: &'a Rulebook,
    code: &'a str,
    table: &'a ThresholdTable,
    closes: Option<Values>,
    fixings: Option<Values>,
}

impl<'a> Calculator<'a> {
    /// Reads the closes and the fixings that `terms` need. They are in order, and there is at least one.
    pub fn new(
        arguments: &'a Arguments,
        rulebook: &'a Rulebook,
        code: &'a str,
        table: &'a ThresholdTable,
        terms: &[Term],
    ) -> Result<Self> {
        let days = |term: Term| Period::new(rulebook, code, term).map(Period::days);
        let span = *days(terms[0])?.start()..=*days(terms[terms.len() - 1])?.end();
        let read = |path: Option<&Path>, wanted: Wanted| {
            path.map(|path| Values::read(path, arguments, wanted, span.clone())).transpose()
        };
        let closes = read(arguments.closes.as_deref(), Wanted::Closes)?;
        let fixings = read(arguments.fixings.as_deref(), Wanted::Fixings)?;
        Ok(Self { arguments, rulebook, code, table, closes, fixings })
    }

    pub fn sheets(&self, terms: &[Term]) -> Result<Vec<Sheet>> {
        let period = |&term: &Term| Period::new(self.rulebook, self.code, term);
        let periods = terms.iter().map(period).collect::<Result<Vec<_>>>()?;
        for run in
            periods.chunk_by(|a, b| (a.is_in_force(), &a.edition.name) == (b.is_in_force(), &b.edition.name))
        {
            let (first, last) = (run[0], run[run.len() - 1]);
            let when = if run.len() == 1 {
                format!("in {}", first.term)
            } else {
                format!("from {} to {}", first.term, last.term)
            };
            if !first.is_in_force() {
                warn(&format!(
                    "no edition had this rule in force {when}; this is the formula of edition {}",
                    first.edition.name
                ));
            }
        }
        let sheets: Vec<_> =
            periods.into_iter().flat_map(|period| self.sheet(period).transpose()).collect::<Result<_>>()?;
        if sheets.is_empty() {
            Err(Error::input("the files have no close for any of these days"))
        } else {
            Ok(sheets)
        }
    }

    /// `None` for a day whose close is missing, if gaps are allowed.
    fn sheet(&self, period: Period) -> Result<Option<Sheet>> {
        let (Period { term, edition, product, .. }, code) = (period, self.code);
        let published = self.table.get(term, edition.leader(product));
        if self.arguments.table.is_some() && published.is_none() {
            return Err(Error::input(format!("the table has no thresholds of {code} for {term}")));
        }
        let needs = self.check_arguments(period)?;
        let mut sheet = match (self.compute(period, published.is_some())?, published) {
            (Some((Working { thresholds, steps, note }, average)), _) => {
                Sheet { steps, note, average, published, ..Sheet::new(term, code, thresholds) }
            }
            (None, Some(thresholds)) => Sheet::new(term, code, thresholds),
            (None, None) if self.closes.is_some() => return Ok(None),
            (None, None) => {
                return Err(Error::input(format!("the thresholds of {code} for {term} need {needs}")));
            }
        };
        sheet.is_from_settlement = self.fixings.as_ref().is_some_and(|values| values.are_settlements);
        sheet.name = Some(edition[product].name.clone());
        let rounder = Rounder { tick: edition[product].tick };
        sheet.prices = self
            .reference(period)?
            .map(|reference| (reference, rounder.all(period.formula(), reference, sheet.thresholds)));
        Ok(Some(sheet))
    }

    /// Refuses the options that do not suit the period. Returns those that its thresholds need.
    fn check_arguments(&self, period: Period) -> Result<&'static str> {
        let calendar = &self.rulebook.calendar;
        match (period.term, self.arguments) {
            (Term::Quarter(_), Arguments { fixing: None, fixings: None, index_close: None, .. }) => {
                Ok("--closes or --table")
            }
            (Term::Month(_), Arguments { fixings: None, .. }) if period.formula().is_two_way() => {
                Ok("the index's --closes, or their average as --index-close")
            }
            (
                Term::Month(_),
                Arguments { fixing: None, fixings: None, index_close: None, closes: None, .. },
            ) => Ok("--settlement"),
            (Term::Day(day), _) if !calendar.trades_on(day) => Err(Error::input(format!(
                "{day} is no trading day; the next trade date is {}",
                calendar.from(day)
            ))),
            (Term::Day(_), Arguments { settlement: None, .. }) => Ok("--index-close or --closes"),
            _ => Err(Error::input(MISMATCH)),
        }
    }

    /// `None` if there is nothing to compute from.
    fn compute(&self, period: Period, is_published: bool) -> Result<Option<(Working, Option<Average>)>> {
        let Period { term, edition, product, .. } = period;
        let average = self.closes.as_ref().map(|values| self.average(period, values)).transpose()?.flatten();
        let rounded = |average: &Average| Points::new(average.value.round_dp(9)).map_err(Error::Input);
        let working = match term {
            Term::Quarter(_) => {
                average.as_ref().map(|average| limits::quarterly(edition, product, average.value))
            }
            Term::Month(_) if period.formula().is_two_way() => {
                let basis = average.as_ref().map(rounded).transpose()?.or(self.arguments.index_close);
                basis.map(|basis| limits::monthly(edition, product, basis))
            }
            Term::Month(_) => self
                .arguments
                .settlement
                .filter(|_| !is_published)
                .map(|price| limits::monthly(edition, product, price)),
            Term::Day(_) => {
                let found = self
                    .closes
                    .as_ref()
                    .map(|values| self.of_day(period, values, Wanted::Closes))
                    .transpose()?;
                found
                    .flatten()
                    .or(self.arguments.index_close)
                    .map(|close| limits::daily(edition, product, close))
            }
        };
        Ok(working.transpose().map_err(Error::Input)?.map(|working| (working, average)))
    }

    /// `None` for a day, which has no average.
    fn average(&self, period: Period, values: &Values) -> Result<Option<Average>> {
        let (first, last) = period.days().into_inner();
        let average = match (period.term, period.formula()) {
            (Term::Day(_), _) => return Ok(None),
            (_, Formula::Offsets { closes, .. }) => {
                period.closes(values).average_before(Month::of(last).plus(1).first_day(), closes.get().into())
            }
            _ => {
                self.rulebook.calendar.require(first)?;
                period.closes(values).average(Month::of(first), self.arguments.allow_gaps)
            }
        };
        let average = average.map_err(|cause| values.fault(cause))?;
        for (line, date) in &average.skipped {
            warn(&format!("{}, line {line}: {date} is no trading day, so its row is skipped", values.name));
        }
        for gap in average.gaps.iter().filter(|_| self.arguments.from.is_some()) {
            warn(&format!("{}: there is no close for {gap}", values.name));
        }
        Ok(Some(average))
    }

    /// The close or the fixing that serves a trade date. `None` is a gap that the user allows.
    fn of_day(&self, period: Period, values: &Values, wanted: Wanted) -> Result<Option<Points>> {
        let (closes, date) = (period.closes(values), *period.days().start());
        let (what, found) = match wanted {
            Wanted::Closes => ("close", closes.close_on(date)),
            Wanted::Fixings => ("fixing", closes.fixing_for(period.term.first_day())),
        };
        let gap = format!("there is no {what} for {date}, which {} needs", period.term);
        match found.map_err(|cause| values.fault(cause))? {
            Some(value) => Points::new(value).map(Some).map_err(|cause| values.fault(cause)),
            None if self.arguments.allow_gaps => {
                warn(&format!("{}: {gap}", values.name));
                Ok(None)
            }
            None => Err(values.fault(format!("{gap}; add it, or pass --allow-gaps to go on without it"))),
        }
    }

    fn reference(&self, period: Period) -> Result<Option<Points>> {
        let found =
            self.fixings.as_ref().map(|values| self.of_day(period, values, Wanted::Fixings)).transpose()?;
        let fixing = found.flatten().or(self.arguments.fixing);
        let rounded = fixing.map(|fixing| round_fixing(period.edition, period.product, fixing));
        Ok(rounded.transpose().map_err(Error::Input)?.or(self.arguments.settlement))
    }
}
