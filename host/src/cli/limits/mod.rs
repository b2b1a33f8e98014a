//! `limitgate limits`.

mod arguments;
mod calculator;

pub use arguments::Arguments;

use calculator::Calculator;
use limitgate_files::input;
use limitgate_files::input::stream::Stream;
use limitgate_files::output::limits::{Format, Sheet, render};
use limitgate_market::rulebook::{Choices, Rulebook, Term};
use limitgate_records::text::{note, print, warn};
use limitgate_records::{Error, Result};
use std::mem::discriminant;

pub fn run(arguments: Arguments) -> Result<()> {
    print(rendered(&arguments)?)
}

pub fn rendered(arguments: &Arguments) -> Result<String> {
    let rulebook = arguments.rules.rulebook(Choices::default(), &arguments.hints)?;
    let range = arguments.from.zip(arguments.to).map(|(from, to)| range(from, to, &rulebook)).transpose()?;
    let chosen = range.clone().or(arguments.period.map(|term| vec![term]));
    let mut table = input::limits::Reader::new(&rulebook, &arguments.hints);
    table.term = arguments.period;
    arguments.table.iter().try_for_each(|path| table.read(Stream::open(path, &arguments.hints)?))?;
    table.warnings.iter().for_each(|warning| warn(warning));
    table.lines.retain(|line| chosen.as_ref().is_none_or(|terms| terms.binary_search(&line.term).is_ok()));
    let sheets = match &arguments.product {
        None if table.lines.is_empty() => {
            return Err(Error::input("the table has no thresholds for that --period"));
        }
        None => {
            table.lines.iter().map(|line| Sheet::new(line.term, &line.product, line.thresholds)).collect()
        }
        Some(code) => {
            let first = table.lines.first().map(|line| line.term);
            let only = first.filter(|&term| table.lines.iter().all(|line| line.term == term));
            let terms = chosen
                .or(only.map(|term| vec![term]))
                .ok_or_else(|| Error::input("the table has several periods; choose one with --period"))?;
            Calculator::new(arguments, &rulebook, &code.to_ascii_uppercase(), &table.thresholds, &terms)?
                .sheets(&terms)?
        }
    };
    arguments.hints.require_all_used()?;
    for sheet in sheets.iter().filter(|_| arguments.format != Format::Json) {
        sheet.note.iter().for_each(|text| note(&format!("{} {}: {text}", sheet.product, sheet.term)));
    }
    Ok(render(&sheets, arguments.format, range.is_some()))
}

/// The periods from one to the other, in order. Of days, only the trading days count.
fn range(from: Term, to: Term, rulebook: &Rulebook) -> Result<Vec<Term>> {
    if discriminant(&from) != discriminant(&to) {
        return Err(Error::input("--from and --to must both be quarters, both months or both days"));
    } else if from > to {
        return Err(Error::input(format!("--from {from} is after --to {to}; swap them")));
    }
    rulebook.calendar.require(from.first_day())?;
    rulebook.calendar.require(to.first_day())?;
    let all = std::iter::successors(Some(from), |&term| (term < to).then(|| term.next()));
    let terms: Vec<_> =
        all.filter(|&term| !matches!(term, Term::Day(day) if !rulebook.calendar.trades_on(day))).collect();
    match terms.is_empty() {
        true => Err(Error::input(format!("there is no trading day from {from} to {to}"))),
        false => Ok(terms),
    }
}
