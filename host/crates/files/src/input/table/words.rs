//! An order's side, time in force and id, as a cell spells them.

use super::digits::whole_number;
use super::header::simplified;
use super::reader::Table;
use limitgate_engine::Id;
use limitgate_gate::{Side, TimeInForce};
use limitgate_records::Result;

/// The side that a cell names. The numbers are those of FIX.
#[inline]
pub fn side_named(cell: &[u8]) -> Option<Side> {
    let named = |text: &[u8]| match text {
        b"buy" | b"b" | b"bid" | b"bot" | b"bought" | b"1" | b"buytoopen" | b"buytoclose" | b"buytocover"
        | b"bto" | b"btc" => Some(Side::Buy),
        b"sell" | b"s" | b"ask" | b"offer" | b"sld" | b"sold" | b"2" | b"5" | b"selltoopen"
        | b"selltoclose" | b"sellshort" | b"sto" | b"stc" => Some(Side::Sell),
        _ => None,
    };
    // Only words are simplified, since that would take the sign off -1.
    named(cell)
        .or_else(|| named(simplified(cell).as_bytes()).filter(|_| !cell.iter().any(u8::is_ascii_digit)))
}

/// The time in force that a cell names. The numbers are those of FIX.
pub fn tif_named(cell: &[u8]) -> Option<TimeInForce> {
    Some(match simplified(cell).as_str() {
        "" | "day" | "gfd" | "gfs" => TimeInForce::Day,
        "gtc" | "goodtillcancel" | "goodtillcancelled" | "goodtillcanceled" => TimeInForce::Gtc,
        "gtd" | "goodtilldate" => TimeInForce::Gtd,
        "ioc" | "fak" | "immediateorcancel" | "fillandkill" => TimeInForce::Ioc,
        "fok" | "fillorkill" => TimeInForce::Fok,
        code => return TimeInForce::of_fix(code.parse().ok()?),
    })
}

#[inline]
pub fn order_id(cell: &[u8]) -> Id {
    match (cell, whole_number(cell)) {
        (_, Some(number)) => Id::Number(number),
        ([], _) => Id::None,
        _ => Id::Text(String::from_utf8_lossy(cell).into()),
    }
}

/// A whole number of contracts, with its sign.
pub fn contracts(table: &mut Table, column: usize) -> Result<i32> {
    let size = Some(table.signed(column)?)
        .filter(|size| size.is_integer())
        .and_then(|size| i32::try_from(size).ok());
    size.ok_or_else(|| table.cell_fault(column, "is not a whole number of contracts"))
}

/// The side that has opened a position. `None` if the cell is empty, or says that it is flat.
pub fn position_side(table: &Table, column: usize) -> Result<Option<Side>> {
    let cell = table.row.cell(column);
    match simplified(cell).as_str() {
        "" | "flat" => Ok(None),
        "long" | "l" => Ok(Some(Side::Buy)),
        "short" => Ok(Some(Side::Sell)),
        _ => side_named(cell).map(Some).ok_or_else(|| table.cell_fault(column, "is not long or short")),
    }
}

/// A position, of which a short one is negative or has a side that says so.
pub fn position_size(table: &mut Table, qty: usize, side: usize) -> Result<i32> {
    let size = contracts(table, qty)?;
    match position_side(table, side)? {
        Some(Side::Sell) => Ok(-size.saturating_abs()),
        Some(Side::Buy) if size < 0 => {
            Err(table.cell_fault(qty, "is negative, but the position is long; correct one of them"))
        }
        _ => Ok(size),
    }
}
