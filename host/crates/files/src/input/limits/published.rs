//! The exchange's published table of a quarter's thresholds, prose and all.

use crate::input::table::numbers::{self, Number};
use crate::input::table::{Header, Table, simplified};
use limitgate_market::quoted;
use limitgate_records::{Error, Result};

use limitgate_market::rulebook::{Rulebook, Term};

/// How each column's name begins: the contracts, then the band and the three levels.
const COLUMNS: [&[&str]; 5] = [&["contract"], &["overnight", "5"], &["10"], &["20"], &["30"]];

fn columns(header: &Header) -> Option<Vec<usize>> {
    let find = |starts: &[&str]| {
        header.names().iter().position(|name| starts.iter().any(|start| name.starts_with(start)))
    };
    COLUMNS.into_iter().map(find).collect()
}

pub fn fits(header: &Header) -> bool {
    columns(header).is_some()
}

/// The quarter in a title such as "Price Limits for 2nd Quarter 2008", or the last in a longer text.
pub fn quarter(title: &str) -> Option<Term> {
    const NAMES: [[&str; 3]; 4] =
        [["1st", "first", "q1"], ["2nd", "second", "q2"], ["3rd", "third", "q3"], ["4th", "fourth", "q4"]];
    let words = title.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let words: Vec<_> = words.map(str::to_ascii_lowercase).collect();
    (0..words.len()).rev().find_map(|at| {
        let number = NAMES.iter().position(|names| names.contains(&words[at].as_str()))? + 1;
        let after = words[at + 1..].iter().take(4);
        let is_quarter =
            words[at].starts_with('q') || after.clone().any(|word| word == "quarter" || word == "qtr");
        let mut years =
            after.chain(at.checked_sub(1).map(|before| &words[before])).filter(|word| word.len() == 4);
        years.find_map(|year| format!("{year}Q{number}").parse().ok()).filter(|_| is_quarter)
    })
}

/// A name without its trade marks, which may be spelt out.
pub fn bare(name: &str) -> String {
    let name = name.to_lowercase();
    let unmarked = ["(r)", "(tm)", "[r]", "[tm]"].iter().fold(name, |name, mark| name.replace(mark, ""));
    simplified(unmarked.as_bytes()).replace("tm", "")
}

pub fn no_title(table: &Table) -> Error {
    table.fault("the table has no title such as \"2nd Quarter 2008\"; add one, or pass --period to `limitgate limits`")
}

pub fn no_product(table: &Table, name: &str) -> Error {
    table.fault(format!(
        "no product has the row {}; give one that name as `published` in a --rules file",
        quoted(name)
    ))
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
    let term =
        table.titles.iter().rev().find_map(|title| quarter(title)).or(term).ok_or_else(|| no_title(table))?;
    let products: Vec<_> = rulebook.published().map(|(name, code)| (bare(name), code.to_owned())).collect();
    while table.advance()? {
        let name = table.text(columns[0]);
        let has_number = |&column: &usize| numbers::read(&table.text(column)) != Number::None;
        match products.iter().find(|(known, _)| *known == bare(&name)) {
            Some((_, code)) => {
                table.confirm()?;
                add(table, term, code)?;
            }
            None if columns[1..].iter().all(has_number) => return Err(no_product(table, &name)),
            None => {}
        }
    }
    Ok(())
}
