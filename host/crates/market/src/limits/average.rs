//! Closes by day, and P, their average over the month before a quarter.

use crate::month::MonthDates;
use crate::rulebook::{Calendar, Edition, ProductId};
use crate::time::Time;
use jiff::civil::Date;
use limitgate_gate::symbol::{Month, Outright};
use rust_decimal::Decimal;
use std::collections::BTreeMap;

/// One row of a file of closes.
pub struct Close {
    pub line: u64,
    pub date: Date,
    /// Empty unless the file has a contract column.
    pub contract: String,
    pub value: Decimal,
}

pub struct Average {
    pub value: Decimal,
    /// The closes used: the day, the contract if there was a choice, and the value.
    pub days: Vec<(Date, String, Decimal)>,
    /// Trading days with no close.
    pub gaps: Vec<Date>,
    /// The rows that were left out since their day was no trading day: the line, and the day.
    pub skipped: Vec<(u64, Date)>,
    /// What the closes ought to be of.
    pub of: String,
}

impl Average {
    fn of<'a>(closes: impl Iterator<Item = &'a Close>, of: String) -> Self {
        let days: Vec<_> = closes.map(|close| (close.date, close.contract.clone(), close.value)).collect();
        let value =
            days.iter().map(|(_, _, value)| value).sum::<Decimal>() / Decimal::from(days.len().max(1));
        Self { value, days, gaps: Vec::new(), skipped: Vec::new(), of }
    }
}

/// Two different values for one day are an error.
fn by_day<'a>(closes: impl Iterator<Item = &'a Close>) -> Result<BTreeMap<Date, &'a Close>, String> {
    let mut by_day = BTreeMap::<Date, &Close>::new();
    for close in closes {
        let (line, date) = (close.line, close.date);
        let first = by_day.entry(date).or_insert(close);
        if first.value != close.value {
            let (one, other) = (first.value.normalize(), close.value.normalize());
            return Err(format!(
                "{date} has two closes, {one} on line {} and {other} on line {line}; keep one",
                first.line
            ));
        }
    }
    Ok(by_day)
}

/// The rows of a file of closes, read for one product.
#[derive(Clone, Copy)]
pub struct Closes<'a> {
    pub edition: &'a Edition,
    pub calendar: &'a Calendar,
    pub product: ProductId,
    pub rows: &'a [Close],
}

impl<'a> Closes<'a> {
    /// The average over a calendar month.
    pub fn average(self, month: Month, allow_gaps: bool) -> Result<Average, String> {
        let calendar = self.calendar;
        let (rows, of) = self.choose(|date| Month::of(date) == month);
        let (traded, skipped): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|row| calendar.trades_on(row.date));
        let by_day = by_day(traded.into_iter())?;
        let name = month.first_day().strftime("%B %Y");
        let days =
            month.first_day().series(jiff::Span::new().days(1)).take_while(|&day| Month::of(day) == month);
        let trading: Vec<_> = days.filter(|&day| calendar.trades_on(day)).collect();
        let gaps: Vec<_> = trading.iter().copied().filter(|day| !by_day.contains_key(day)).collect();
        if by_day.is_empty() && skipped.is_empty() {
            return Err(format!("there are no closes of {of} for {name}, the month before the quarter"));
        }
        if by_day.keys().is_sorted_by(|a, b| a.until(**b).is_ok_and(|span| span.get_days() >= 4)) {
            let (count, all, first) =
                (by_day.len(), trading.len(), gaps.first().map(Date::to_string).unwrap_or_default());
            return Err(format!(
                "{name} has {count} of its {all} closes and lacks {first}: these are weekly or monthly rows; export daily ones"
            ));
        }
        if !gaps.is_empty() && !allow_gaps {
            let list = gaps.iter().map(Date::to_string).collect::<Vec<_>>().join(", ");
            return Err(format!(
                "there is no close for {list}; add it, or pass --allow-gaps to average the rest"
            ));
        }
        let skipped = skipped.iter().map(|row| (row.line, row.date)).collect();
        Ok(Average { gaps, skipped, ..Average::of(by_day.into_values(), of) })
    }

    /// The average of the last `count` rows before `date`. They are of a foreign index, whose
    /// holidays the calendar does not know, so only a long gap can be seen.
    pub fn average_before(self, date: Date, count: usize) -> Result<Average, String> {
        const LONGEST_HOLIDAY: i32 = 11;
        let by_day = by_day(self.rows.iter().filter(|row| row.date < date && row.contract_is_index()))?;
        let rows: Vec<_> =
            by_day.into_values().rev().take(count).collect::<Vec<_>>().into_iter().rev().collect();
        let dates = rows.iter().map(|row| row.date).chain([date]);
        let is_daily =
            dates.is_sorted_by(|a, b| a.until(*b).is_ok_and(|span| span.get_days() <= LONGEST_HOLIDAY));
        match rows.len() == count && is_daily {
            true => Ok(Average::of(rows.into_iter(), "the index".into())),
            false => Err(format!("the index's last {count} daily closes before {date} are needed; add them")),
        }
    }

    /// The close of one day: the index's if the product has one, and else the primary future's.
    pub fn close_on(self, date: Date) -> Result<Option<Decimal>, String> {
        Ok(by_day(self.choose(|day| day == date).0.into_iter())?.get(&date).map(|close| close.value))
    }

    /// The fixing that serves `trade_date`: of its primary month, if the rows name their contracts.
    pub fn fixing_for(self, trade_date: Date) -> Result<Option<Decimal>, String> {
        let (edition, date) = (self.edition, self.calendar.before(trade_date));
        let primary = edition.primary_on(self.calendar, self.product, trade_date);
        let codes = [&edition[self.product].code, &edition.leader(self.product).code];
        let is_wanted = |row: &&Close| match Outright::parse(&row.contract) {
            _ if row.date != date => false,
            _ if row.contract.is_empty() || codes.contains(&&row.contract) => true,
            Some(name) => {
                codes.iter().any(|code| *code == name.product) && name.month(date.year()) == primary
            }
            None => false,
        };
        Ok(by_day(self.rows.iter().filter(is_wanted))?.get(&date).map(|close| close.value))
    }

    /// The rows that count on the days that are `wanted`, and what they are closes of.
    fn choose(self, wanted: impl Fn(Date) -> bool) -> (Vec<&'a Close>, String) {
        let Self { edition, calendar, product, rows } = self;
        let (leader, mut rows): (_, Vec<_>) =
            (edition.leader(product), rows.iter().filter(|row| wanted(row.date)).collect());
        let has = |code: &str| {
            rows.iter().any(|row| Outright::parse(&row.contract).is_some_and(|name| name.product == code))
        };
        let has_futures = !rows.iter().all(|row| row.contract_is_index());
        if let Some(index) = &leader.index {
            let is_named = has_futures || rows.iter().any(|row| row.contract == *index);
            rows.retain(|row| !is_named || row.contract == *index);
            return (rows, format!("the {index}"));
        }
        // An E-mini settles at its standard contract's price, to its own tick.
        let code =
            leader.standard.as_deref().filter(|code| has(code) || !has(&leader.code)).unwrap_or(&leader.code);
        let is_primary = |row: &Close| {
            let primary = edition.primary(
                calendar,
                product,
                row.date,
                Time(edition.close_on(calendar, row.date).0 - 1),
            );
            Outright::parse(&row.contract)
                .is_some_and(|name| name.product == code && name.month(row.date.year()) == primary)
        };
        rows.retain(|row| !has_futures || is_primary(row));
        (rows, format!("the primary {code} future"))
    }
}

impl Close {
    /// Whether it names no future.
    fn contract_is_index(&self) -> bool {
        Outright::parse(&self.contract).is_none()
    }
}
