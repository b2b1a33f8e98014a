//! A table of closes and fixings as a replay's references. Each is stamped at its day's stock market close.

use super::{CLOSE, CONTRACT, FIXING, day_of_row, has_no_value, value_of};
use crate::input::Context;
use crate::input::source::unsorted;
use crate::input::symbols::vendors::{Known, Meaning, meaning};
use crate::input::table::numbers::without_noise;
use crate::input::table::{ABSENT, Header, Table};
use jiff::civil::Date;
use limitgate_engine::{Event, Kind, Marking, Origin, Place};
use limitgate_gate::Price;
use limitgate_gate::symbol::{Outright, tidy};
use limitgate_market::rulebook::Rulebook;
use limitgate_market::{DecimalPrice, News, Points, Time};
use limitgate_records::Result;

const DATE: &[&str] = &["date", "tradedate", "observationdate", "day"];
const INDEX_CLOSE: &[&str] = &["indexclose", "cashclose", "index"];

/// The columns that are named for their series, as FRED's and a spreadsheet's are.
fn series(header: &Header) -> impl Iterator<Item = usize> {
    let is_code = |name: &str| {
        name.starts_with(|first: char| first == '^' || first.is_ascii_uppercase())
            && name.bytes().skip(1).all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
    };
    (0..header.spelt().len()).filter(move |&at| Some(at) != header.find(DATE) && is_code(&header.spelt()[at]))
}

pub fn has_fixings(header: &Header) -> bool {
    header.find(DATE).and(header.find(&FIXING[..2])).is_some()
}

pub fn fits(header: &Header) -> bool {
    let has_close = header.find(&CLOSE[..CLOSE.len() - 2]).or(header.find(INDEX_CLOSE)).is_some();
    let is_series = header.names().len() > 1 && series(header).count() + 1 == header.names().len();
    has_fixings(header)
        || (header.find(DATE).is_some() && header.find(&["time"]).is_none() && (has_close || is_series))
}

fn index_named(symbol: &str, rulebook: &Rulebook) -> Option<String> {
    let name = match meaning(symbol, rulebook) {
        Some(Meaning::Name(name)) => name,
        _ => tidy(symbol),
    };
    Some(name).filter(|name| rulebook.is_index(name))
}

/// Whether the user has named a table of daily bars as an index's, of which only the closes are of use.
pub fn is_of_an_index(table: &Table, context: &Context) -> bool {
    let named = table.hints.symbol.as_deref().zip(context.rulebook.as_ref());
    fits(&table.header) && named.is_some_and(|(symbol, rulebook)| index_named(symbol, rulebook).is_some())
}

/// The contract that a symbol means for the trade date after `day`, and the index of its product.
fn resolve(symbol: &str, day: Date, rulebook: &Rulebook) -> (String, Option<String>) {
    let served = rulebook.calendar.after(day);
    let Ok(edition) = rulebook.edition_on(served) else { return (symbol.into(), None) };
    let name = match meaning(symbol, rulebook) {
        _ if let Some(index) = index_named(symbol, rulebook) => index,
        Some(Meaning::Continuous(code, ahead)) if let Some(product) = edition.product(&code) => {
            format!("{code}{}", edition.primary_on(&rulebook.calendar, product, served).plus(3 * ahead))
        }
        Some(Meaning::Name(name)) => name,
        _ => tidy(symbol),
    };
    let index = Outright::parse(&name)
        .and_then(|future| edition.leader(edition.product(future.product)?).index.clone());
    (name, index)
}

/// What a column's values are of.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Fixing,
    Close,
    IndexClose,
    /// The close of the index that the column is named for.
    Series,
}

fn columns(table: &Table, rulebook: &Rulebook, has_contracts: bool) -> Vec<(usize, Holds)> {
    let header = &table.header;
    let named: Vec<_> =
        series(header).filter(|&at| index_named(&header.spelt()[at], rulebook).is_some()).collect();
    let (fixing, index_close) = (header.find(FIXING), header.find(INDEX_CLOSE));
    // As `limits` reads it, a plain close beside the fixings of one contract is that of the index.
    let is_of_index = |&at: &usize| {
        fixing.is_some()
            && index_close.is_none()
            && named.is_empty()
            && !has_contracts
            && header.names()[at] == "close"
    };
    let close =
        header.find(CLOSE).map(|at| (at, if is_of_index(&at) { Holds::IndexClose } else { Holds::Close }));
    let others = [index_close.map(|at| (at, Holds::IndexClose)), close, fixing.map(|at| (at, Holds::Fixing))];
    named.iter().map(|&at| (at, Holds::Series)).chain(others.into_iter().flatten()).collect()
}

/// A product with no rule here may settle at any price, and in any fraction of a point.
fn reference(table: &mut Table, column: usize, holds: Holds, is_of_rules: bool) -> Result<Option<Kind>> {
    if holds == Holds::Fixing {
        return Ok(value_of(table, column, true)?.map(|value| Kind::News(News::Fixing(value))));
    } else if is_of_rules || has_no_value(table.row.cell(column)) {
        return Ok(value_of(table, column, false)?.map(|value| Kind::News(News::Settle(value))));
    }
    let value = without_noise(table.decimal(column)?.normalize());
    let price = Price::from_decimal(value).map_err(|cause| table.cell_fault(column, cause))?;
    Ok(Some(match Points::try_from(price) {
        Ok(points) => Kind::News(News::Settle(points)),
        Err(_) => Kind::Marking(Marking::Settlement(price, None)),
    }))
}

pub fn read(mut table: Table, context: &mut Context) -> Result<Vec<Event>> {
    let (mut events, Some(rulebook)) = (Vec::new(), context.rulebook.clone()) else { return Ok(Vec::new()) };
    let date = table.header.column(DATE).map_err(|cause| table.fault(cause))?;
    let contract =
        table.header.column(&[CONTRACT, &["product"]].concat()).map_err(|cause| table.fault(cause))?;
    let columns = columns(&table, &rulebook, contract != ABSENT);
    let needs_symbol = columns.iter().any(|&(_, holds)| holds != Holds::Series);
    if columns.is_empty() || (needs_symbol && contract == ABSENT && table.hints.symbol.is_none()) {
        let remedy = format!(
            "pass --symbol {}=SPX or the like, or give it to `limitgate limits` with --closes",
            table.name
        );
        return Err(table.fault(format!("these closes or fixings name no contract or index; {remedy}")));
    }
    table.numeric = columns.iter().map(|&(at, _)| at).collect();
    while table.advance()? {
        let Some(day) = day_of_row(&mut table, date)?.filter(|&day| rulebook.calendar.trades_on(day)) else {
            continue;
        };
        let edition = rulebook.edition_on(day).unwrap_or(&rulebook.editions()[0]);
        let Ok(time) = Time::new(edition.stock_close_on(&rulebook.calendar, day).0) else { continue };
        let symbol =
            table.hints.symbol.clone().filter(|_| contract == ABSENT).unwrap_or_else(|| table.text(contract));
        let (own, index) = resolve(&symbol, day, &rulebook);
        for &(column, holds) in &columns {
            let name = match holds {
                Holds::Fixing | Holds::Close => Some(own.clone()),
                Holds::IndexClose => index.clone(),
                Holds::Series => index_named(&table.header.spelt()[column], &rulebook),
            };
            let Some(name) = name else { continue };
            let is_of_rules = rulebook.is_index(&name)
                || Outright::parse(&name).is_some_and(|future| edition.product(future.product).is_some());
            let Some(kind) = reference(&mut table, column, holds, is_of_rules)? else { continue };
            let symbol = context.symbols.intern(name.as_bytes()).map_err(|cause| table.fault(cause))?;
            let place = Place::new(context.input, table.line);
            let event = Event { origin: Origin::Typed, place, ..Event::new(time, symbol, kind) };
            unsorted::push(&mut events, event).map_err(|cause| table.fault(cause))?;
        }
    }
    let describe = |&(at, holds): &(usize, Holds)| {
        let what = ["the fixing", "the close", "the index's close", "that index's close"][holds as usize];
        format!("{} is {what}", table.header.spelt()[at])
    };
    let roles: Vec<_> = columns.iter().map(describe).collect();
    context.notes.push(format!(
        "{}: read as references, each for the trade date after its own; {}",
        table.name,
        roles.join(", ")
    ));
    context.warnings.extend(table.footer_warning());
    context.has_read_references = true;
    Ok(events)
}
