//! P, the average daily close over the month before a quarter.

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
    /// What the closes ought to be of.
    pub of: String,
}

pub fn average(
    edition: &Edition,
    calendar: &Calendar,
    product: ProductId,
    month: Month,
    closes: &[Close],
    allow_gaps: bool,
) -> Result<Average, String> {
    let in_month: Vec<_> = closes.iter().filter(|close| Month::of(close.date) == month).collect();
    let (wanted, of) = choose(edition, calendar, product, &in_month);
    let mut by_day = BTreeMap::<Date, &Close>::new();
    for &close in in_month.iter().filter(|close| wanted(close)) {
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

    let name = month.first_day().strftime("%B %Y");
    let days = month.first_day().series(jiff::Span::new().days(1)).take_while(|&day| Month::of(day) == month);
    let trading: Vec<_> = days.filter(|&day| calendar.trades_on(day)).collect();
    let gaps: Vec<_> = trading.iter().copied().filter(|day| !by_day.contains_key(day)).collect();
    let spread_out = by_day.keys().is_sorted_by(|a, b| a.until(**b).is_ok_and(|span| span.get_days() >= 4));
    if by_day.is_empty() {
        return Err(format!("there are no closes of {of} for {name}, the month before the quarter"));
    }
    if spread_out {
        let (count, all, first) =
            (by_day.len(), trading.len(), gaps.first().map(Date::to_string).unwrap_or_default());
        return Err(format!(
            "{name} has {count} of its {all} closes and lacks {first}: these are weekly or monthly rows; export daily ones"
        ));
    }
    if let Some(close) = by_day.values().find(|close| !calendar.trades_on(close.date)) {
        return Err(format!(
            "line {}: {} was not a trading day; remove the row, or open the day with --calendar",
            close.line, close.date
        ));
    }
    if !gaps.is_empty() && !allow_gaps {
        let list = gaps.iter().map(Date::to_string).collect::<Vec<_>>().join(", ");
        return Err(format!(
            "there is no close for {list}; add it, or pass --allow-gaps to average the rest"
        ));
    }
    let days: Vec<_> =
        by_day.values().map(|close| (close.date, close.contract.clone(), close.value)).collect();
    let value = days.iter().map(|(_, _, value)| value).sum::<Decimal>() / Decimal::from(days.len());
    Ok(Average { value, days, gaps, of })
}

type Filter<'a> = Box<dyn Fn(&Close) -> bool + 'a>;

/// Which rows count, and what they are closes of.
fn choose<'a>(
    edition: &'a Edition,
    calendar: &'a Calendar,
    product: ProductId,
    closes: &[&Close],
) -> (Filter<'a>, String) {
    let leader = edition.leader(product);
    let has = |code: &str| {
        closes.iter().any(|close| Outright::parse(&close.contract).is_some_and(|name| name.product == code))
    };
    let futures = closes.iter().any(|close| Outright::parse(&close.contract).is_some());
    if let Some(index) = &leader.index {
        let named = futures || closes.iter().any(|close| close.contract == *index);
        return (Box::new(move |close| !named || close.contract == *index), format!("the {index}"));
    }
    // An E-mini settles at its standard contract's price, to its own tick.
    let code =
        leader.standard.as_deref().filter(|code| has(code) || !has(&leader.code)).unwrap_or(&leader.code);
    let is_primary = move |close: &Close| {
        let primary = edition.primary(
            calendar,
            product,
            close.date,
            Time(edition.close_on(calendar, close.date).0 - 1),
        );
        Outright::parse(&close.contract)
            .is_some_and(|name| name.product == code && name.month(close.date.year()) == primary)
    };
    (Box::new(move |close| !futures || is_primary(close)), format!("the primary {code} future"))
}
