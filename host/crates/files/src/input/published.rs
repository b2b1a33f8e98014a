//! The exchange's published table of a quarter's thresholds, prose and all.

use super::numbers::{self, Number};
use super::table::{Header, Table, simplified};
use crate::error::Result;
use limitgate_market::quoted;

use limitgate_market::rulebook::{Rulebook, Term};

/// How each column's name begins: the contracts, then the band and the three levels.
const COLUMNS: [&str; 5] = ["contract", "overnight", "10", "20", "30"];

fn columns(header: &Header) -> Option<Vec<usize>> {
    COLUMNS.iter().map(|start| header.names().iter().position(|name| name.starts_with(start))).collect()
}

pub fn fits(header: &Header) -> bool {
    columns(header).is_some()
}

/// The quarter in a title such as "Price Limits for 2nd Quarter 2008".
fn quarter(title: &str) -> Option<Term> {
    let words: Vec<_> =
        title.split(|letter: char| !letter.is_alphanumeric()).map(str::to_ascii_lowercase).collect();
    let names =
        [["1st", "first", "q1"], ["2nd", "second", "q2"], ["3rd", "third", "q3"], ["4th", "fourth", "q4"]];
    let number = names.iter().position(|names| words.iter().any(|word| names.contains(&word.as_str())))? + 1;
    words.iter().filter(|word| word.len() == 4).find_map(|year| format!("{year}Q{number}").parse().ok())
}

/// A name without its trade marks, which may be spelt out.
fn bare(name: &str) -> String {
    simplified(
        ["(R)", "(TM)", "[R]", "[TM]"]
            .iter()
            .fold(name.to_owned(), |name, mark| name.replace(mark, ""))
            .as_bytes(),
    )
}

/// `term` is for a table whose title does not say. `add` takes each row, with its term and its product.
pub fn read(
    table: &mut Table,
    rulebook: &Rulebook,
    term: Option<Term>,
    mut add: impl FnMut(&mut Table, Term, &str) -> Result<()>,
) -> Result<()> {
    let columns = columns(&table.header).unwrap_or_default();
    table.numeric = columns[1..].to_vec();
    let term = table.titles.iter().rev().find_map(|title| quarter(title)).or(term).ok_or_else(|| {
        table.fault("the table has no title such as \"2nd Quarter 2008\"; add one, or pass --period to `limitgate limits`")
    })?;
    let products: Vec<_> = rulebook.published().map(|(name, code)| (bare(name), code.to_owned())).collect();
    while table.advance()? {
        let name = table.text(columns[0]);
        let has_number = |&column: &usize| numbers::read(&table.text(column)) != Number::None;
        match products.iter().find(|(known, _)| *known == bare(&name)) {
            Some((_, code)) => {
                table.confirm()?;
                add(table, term, code)?;
            }
            None if columns[1..].iter().all(has_number) => {
                return Err(table.fault(format!(
                    "no product has the row {}; give one that name as `published` in a --rules file",
                    quoted(name)
                )));
            }
            None => {}
        }
    }
    Ok(())
}
