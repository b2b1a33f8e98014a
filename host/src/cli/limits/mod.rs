//! `limitgate limits`.

mod calculator;

use super::rules::Rules;
use calculator::Calculator;
use limitgate_files::input::stream::Stream;
use limitgate_files::input::{self, Hints};
use limitgate_files::output::limits::{Format, Sheet, render};
use limitgate_files::output::text::{note, print, warn};
use limitgate_files::{Error, Result};
use limitgate_market::Points;
use limitgate_market::rulebook::{Choices, Rulebook, Term};
use std::mem::discriminant;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate limits --product ES --period 2025-04-07 --fixing 5110.25 --index-close 5074.08
  limitgate limits --product ES --from 2025-04-01 --to 2025-04-30 --closes spx.csv --fixings fixings.csv
  limitgate limits --product YM --from 2008Q1 --to 2012Q4 --closes djia.csv --format csv > limits.csv
  limitgate limits --product NKD --period 2008-01 --settlement 15250
  limitgate limits --table notice.html")]
pub struct Arguments {
    /// A product's code, such as ES or YM
    #[arg(long, required_unless_present = "table")]
    product: Option<String>,
    /// A quarter (2008Q4), a month (2008-01) or a trade date (2025-04-07)
    #[arg(long, required_unless_present_any = ["table", "from"])]
    period: Option<Term>,
    /// The first period of a range, which gets a row for each
    #[arg(long, value_name = "PERIOD", requires = "to", conflicts_with_all = ["period", "settlement", "fixing", "index_close"])]
    from: Option<Term>,
    /// The last period of the range
    #[arg(long, value_name = "PERIOD", requires = "from")]
    to: Option<Term>,
    /// Daily closes: with the month before a quarter, or the index's of the day before a trade date
    #[arg(long, value_name = "FILE", requires = "product")]
    closes: Option<PathBuf>,
    /// For trade dates: daily fixings, each under the date on which it was set
    #[arg(long, value_name = "FILE", requires = "product", conflicts_with_all = ["fixing", "settlement"])]
    fixings: Option<PathBuf>,
    /// Go on even if a trading day has no close or no fixing
    #[arg(long, requires = "closes")]
    allow_gaps: bool,
    /// The exchange's published table, or a limits file; with --closes, the two are compared
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Shows the limit prices around it; for a month, it also picks the tier
    #[arg(long, value_name = "PRICE", requires = "product", conflicts_with = "fixing")]
    settlement: Option<Points>,
    /// For a trade date: the fixing of the day before
    #[arg(long, value_name = "PRICE", requires = "product")]
    fixing: Option<Points>,
    /// For a trade date: the cash index's close of the day before; for today's Nikkei, its average
    #[arg(long, value_name = "PRICE", requires = "product", conflicts_with = "closes")]
    index_close: Option<Points>,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    rules: Rules,
    #[command(flatten)]
    hints: Hints,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let rulebook = arguments.rules.rulebook(Choices::default(), &arguments.hints)?;
    let range = arguments.from.zip(arguments.to).map(|(from, to)| range(from, to, &rulebook)).transpose()?;
    let chosen = range.clone().or(arguments.period.map(|term| vec![term]));
    let mut table = input::limits::Reader::new(&rulebook, &arguments.hints);
    table.term = arguments.period;
    arguments.table.iter().try_for_each(|path| table.read(Stream::open(path)?))?;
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
            Calculator::new(&arguments, &rulebook, &code.to_ascii_uppercase(), &table.thresholds, &terms)?
                .sheets(&terms)?
        }
    };
    arguments.hints.require_columns_found()?;
    for sheet in sheets.iter().filter(|_| arguments.format != Format::Json) {
        sheet.note.iter().for_each(|text| note(&format!("{} {}: {text}", sheet.product, sheet.term)));
    }
    print(render(&sheets, arguments.format, range.is_some()))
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
