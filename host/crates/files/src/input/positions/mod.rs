//! A table of positions.

use crate::input::Hints;
use crate::input::stream::Stream;
use crate::input::table::words::position_size;
use crate::input::table::{ABSENT, Header, Table};
use limitgate_gate::Price;
use limitgate_gate::symbol::tidy;
use limitgate_records::Result;
use limitgate_risk::{Amount, Position};
use std::collections::HashSet;

const MOST_ROWS: usize = 100_000;
const COLUMNS: [&[&str]; 6] = [
    &["symbol", "contract"],
    &["qty", "quantity", "position", "netposition", "netqty", "net"],
    &["price", "avgprice", "averageprice", "settlement"],
    &["account", "accountid", "acct"],
    &["side"],
    &["profit"],
];

fn fits(header: &Header) -> bool {
    COLUMNS[..3].iter().all(|names| header.find(names).is_some())
}

pub fn read(stream: Stream, hints: &Hints) -> Result<Vec<Position>> {
    let (mut rows, mut seen) = (Vec::new(), HashSet::new());
    for mut table in Table::all(stream, hints, "the columns symbol, qty and price", fits)? {
        let mut columns = [ABSENT; COLUMNS.len()];
        for (column, names) in columns.iter_mut().zip(COLUMNS) {
            *column = table.header.column(names).map_err(|cause| table.fault(cause))?;
        }
        table.numeric = vec![columns[2]];
        while table.advance()? {
            if table.is_comment() {
                continue;
            }
            table.confirm()?;
            table.require_version_1()?;
            let row = position(&mut table, columns)?;
            if !seen.insert((row.account.clone(), row.symbol.clone())) {
                return Err(
                    table.fault("this account has had a row for this contract already; add the two up")
                );
            } else if rows.len() == MOST_ROWS {
                return Err(table.fault(format!("a table has at most {MOST_ROWS} positions")));
            }
            rows.push(row);
        }
    }
    Ok(rows)
}

/// A row with an account and no contract says that the account has no position.
fn position(table: &mut Table, [symbol, qty, price, account, side, profit]: [usize; 6]) -> Result<Position> {
    let blank =
        Position { account: table.text(account), symbol: tidy(&table.text(symbol)), ..Position::default() };
    let is_empty = |table: &Table, column: usize| table.row.cell(column).is_empty();
    let size =
        if blank.symbol.is_empty() && is_empty(table, qty) { 0 } else { position_size(table, qty, side)? };
    if blank.symbol.is_empty() {
        return if size == 0 { Ok(blank) } else { Err(table.fault("the position has no symbol; add it")) };
    }
    let price = table.price(price)?.or((size == 0).then_some(Price::from_nanos(0)));
    let price = price
        .ok_or_else(|| table.fault("the position has no price, which its loss is counted from; add it"))?;
    let earlier = (!is_empty(table, profit)).then(|| table.signed(profit)).transpose()?;
    let earlier = earlier.map(|sum| {
        Amount::parse(&sum.to_string()).ok_or_else(|| table.cell_fault(profit, "has over 9 decimal places"))
    });
    Ok(Position { qty: size, price, profit: earlier.transpose()?, ..blank })
}
