//! `limitgate limits`.

use super::rules::Rules;
use limitgate_files::input::stream::Stream;
use limitgate_files::input::{self, Hints};
use limitgate_files::output::limits::{Format, Sheet, render};
use limitgate_files::output::text::{print, warn};
use limitgate_files::{Error, Result};
use limitgate_gate::symbol::Month;
use limitgate_market::MonthDates;
use limitgate_market::Points;
use limitgate_market::limits::{self, Average, Rounder, Thresholds, Working, round_fixing};
use limitgate_market::rulebook::{Choices, Edition, ProductId, Rulebook, Term};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  limitgate limits --product YM --period 2008Q4 --closes djia.csv --format csv > limits.csv
  limitgate limits --product NKD --period 2008-01 --settlement 15250
  limitgate limits --product ES --period 2025-04-07 --fixing 5110.25 --index-close 5074.08
  limitgate limits --table published.txt")]
pub struct Arguments {
    /// A product's code, such as ES or YM
    #[arg(long, required_unless_present = "table")]
    product: Option<String>,
    /// A quarter (2008Q4), a month (2008-01) or a trade date (2025-04-07)
    #[arg(long, required_unless_present = "table")]
    period: Option<Term>,
    /// For a quarter: daily closes, with the month before it
    #[arg(long, value_name = "FILE", requires = "product")]
    closes: Option<PathBuf>,
    /// Average the closes even if a trading day has none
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
    /// For a trade date: the cash index's close of the day before
    #[arg(long, value_name = "PRICE", requires = "product", conflicts_with = "closes")]
    index_close: Option<Points>,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    rules: Rules,
    #[command(flatten)]
    hints: Hints,
}

fn sheet(term: Term, product: &str, thresholds: Thresholds) -> Sheet {
    Sheet {
        term,
        product: product.into(),
        name: None,
        thresholds,
        average: None,
        steps: Vec::new(),
        published: None,
        prices: None,
    }
}

pub fn run(arguments: Arguments) -> Result<()> {
    let rulebook = arguments.rules.rulebook(Choices::default(), &arguments.hints)?;
    let mut table = input::limits::Reader::new(&rulebook, &arguments.hints);
    table.term = arguments.period;
    arguments.table.iter().try_for_each(|path| table.read(Stream::open(path)?))?;
    table.warnings.iter().for_each(|warning| warn(warning));
    table.lines.retain(|line| arguments.period.is_none_or(|term| line.term == term));
    let sheets = match &arguments.product {
        None if table.lines.is_empty() => {
            return Err(Error::input("the table has no thresholds for that --period"));
        }
        None => table.lines.iter().map(|line| sheet(line.term, &line.product, line.thresholds)).collect(),
        Some(code) => {
            let only = table
                .lines
                .first()
                .map(|line| line.term)
                .filter(|&term| table.lines.iter().all(|line| line.term == term));
            let term = arguments
                .period
                .or(only)
                .ok_or_else(|| Error::input("the table has several periods; choose one with --period"))?;
            vec![one_product(&arguments, &rulebook, &code.to_ascii_uppercase(), term, &table.thresholds)?]
        }
    };
    print(render(&sheets, arguments.format))
}

fn one_product(
    arguments: &Arguments,
    rulebook: &Rulebook,
    code: &str,
    term: Term,
    table: &limits::ThresholdTable,
) -> Result<Sheet> {
    let (edition, product) = rulebook
        .nearest_with(code, term)
        .ok_or_else(|| Error::Input(rulebook.why_no_thresholds(code, term)))?;
    if rulebook.choices.edition.is_none()
        && !edition.covers(term.first_day())
        && !edition.covers(term.last_day())
    {
        warn(&format!(
            "no edition had this rule in force in {term}; this is the formula of edition {}",
            edition.name
        ));
    }
    let published = table.get(term, edition.leader(product));
    if arguments.table.is_some() && published.is_none() {
        return Err(Error::input(format!("the table has no thresholds of {code} for {term}")));
    }
    let (computed, needs) = match (term, arguments) {
        (Term::Quarter(_), Arguments { fixing: None, index_close: None, .. }) => {
            (quarterly(arguments, rulebook, edition, product, term)?, "--closes or --table")
        }
        (Term::Month(_), Arguments { fixing: None, index_close: None, closes: None, .. }) => {
            let settlement = arguments.settlement.filter(|_| published.is_none());
            (
                settlement
                    .map(|price| limits::monthly(edition, product, price).map(|working| (working, None)))
                    .transpose()
                    .map_err(Error::Input)?,
                "--settlement",
            )
        }
        (Term::Day(day), Arguments { settlement: None, closes: None, .. }) => {
            if !rulebook.calendar.trades_on(day) {
                return Err(Error::input(format!(
                    "{day} is no trading day; the next trade date is {}",
                    rulebook.calendar.from(day)
                )));
            }
            (
                arguments
                    .index_close
                    .map(|close| limits::daily(edition, product, close).map(|working| (working, None)))
                    .transpose()
                    .map_err(Error::Input)?,
                "--index-close",
            )
        }
        _ => {
            return Err(Error::input(
                "--closes goes with a quarter, --settlement with a quarter or a month, and --fixing and --index-close with a day",
            ));
        }
    };
    let mut sheet = match (computed, published) {
        (Some((Working { thresholds, steps }, average)), _) => {
            Sheet { steps, average, published, ..sheet(term, code, thresholds) }
        }
        (None, Some(thresholds)) => sheet(term, code, thresholds),
        (None, None) => {
            return Err(Error::input(format!("the thresholds of {code} for {term} need {needs}")));
        }
    };
    sheet.name = Some(edition[product].name.clone());
    let fixing = arguments
        .fixing
        .map(|fixing| round_fixing(edition, product, fixing))
        .transpose()
        .map_err(Error::Input)?;
    sheet.prices = fixing.or(arguments.settlement).map(|reference| {
        (reference, Rounder { tick: edition[product].tick }.all(reference, sheet.thresholds))
    });
    Ok(sheet)
}

fn quarterly(
    arguments: &Arguments,
    rulebook: &Rulebook,
    edition: &Edition,
    product: ProductId,
    term: Term,
) -> Result<Option<(Working, Option<Average>)>> {
    let Some(path) = &arguments.closes else { return Ok(None) };
    let (month, stream, mut warnings) =
        (Month::of(term.first_day()).plus(-1), Stream::open(path)?, Vec::new());
    rulebook.calendar.require(month.first_day())?;
    let name = stream.name.clone();
    let closes = input::closes::read(stream, &arguments.hints, month, &mut warnings)?;
    warnings.iter().for_each(|warning| warn(warning));
    let average = limits::average(edition, &rulebook.calendar, product, month, &closes, arguments.allow_gaps);
    let average = average.map_err(|cause| Error::Input(cause).at(name))?;
    Ok(Some((limits::quarterly(edition, product, average.value).map_err(Error::Input)?, Some(average))))
}
