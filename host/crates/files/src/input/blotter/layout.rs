//! Whether a blotter's rows are orders or fills, by its header.

use super::columns::*;
use crate::input::table::contract::ASSET_CLASS;
use crate::input::table::records::{FILL_TIME, has_time_other_than};
use crate::input::table::words::side_named;
use crate::input::table::{Header, Table};
use limitgate_records::Result;

/// Whether a column gives each row's kind, such as an order, a cancel or a fill. An action may be only a side.
fn tells_rows_apart(table: &mut Table) -> Result<bool> {
    let header = &table.header;
    if header.find(MESSAGE_TYPE).or(header.find(REPORTED)).is_some() {
        return Ok(true);
    }
    let Some(action) = header.find(ACTION).filter(|_| header.find(SIDE).is_some()) else { return Ok(false) };
    let is_a_side = |cell: &[u8]| side_named(cell).is_some() || cell == b"0";
    let first =
        table.evidence(|row| Some(row.cell(action)).filter(|cell| !cell.is_empty()).map(is_a_side))?;
    Ok(first != Some(true))
}

/// Whether it has what only one execution has: its id, or no size or no time but its own.
fn has_rows_of_executions(header: &Header) -> bool {
    let has = |names: &[&str]| header.find(names).is_some();
    has(FILL_ID)
        || (has(FILL_QTY) && !has(QTY))
        || (has(FILL_TIME) && !has_time_other_than(header, FILL_TIME))
}

/// Whether each row is a fill. A table of orders must say what has become of each, so one that has no status and
/// has a fill's own columns is of fills, even if it repeats each one's order.
pub fn is_of_fills(table: &mut Table) -> Result<bool> {
    let tells_rows_apart = tells_rows_apart(table)?;
    let header = &table.header;
    let has = |names: &[&str]| header.find(names).is_some();
    if header.is_chosen("price") {
        return Ok(false);
    } else if !has(LIMIT_PRICE) && !has(PLAIN_PRICE) {
        return Ok(true);
    } else if tells_rows_apart || !(has(FILL_PRICE) || has(PLAIN_PRICE)) {
        return Ok(false);
    }
    let has_costs = !has(LIMIT_PRICE) && (has(COSTS) || has(FILL_ID));
    Ok(match has(STATUS) {
        true => has_costs && (!has(TYPE) || has(ASSET_CLASS)),
        false => has_costs || has_rows_of_executions(header),
    })
}
