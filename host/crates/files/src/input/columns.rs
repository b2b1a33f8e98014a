//! The columns of an event file, which are also the keys of a JSON event.

use super::digits::whole_number;
use super::table::simplified;
use limitgate_engine::{Id, decode};
use limitgate_gate::{Side, TimeInForce};

/// Each column's name, then the others that it goes by.
pub const COLUMNS: [&[&str]; 20] = [
    &["time", "timestamp", "datetime"],
    &["event"],
    &["symbol", "contract"],
    &["side"],
    &["price", "px", "limitprice", "limitpx", "lmtprice", "lmtpx", "orderprice", "orderpx", "prc"],
    &["qty", "quantity", "size"],
    &["id", "orderid"],
    &["bid", "bidprice", "bidpx"],
    &["ask", "offer", "askprice", "askpx", "offerprice", "offerpx"],
    &["level"],
    &["state"],
    &["low", "lowlimit", "lowerlimit", "lowlimitprice"],
    &["high", "highlimit", "upperlimit", "highlimitprice"],
    &["confirm"],
    &["stop", "stopprice", "stoppx"],
    &["tif", "timeinforce"],
    &["account"],
    &["orderkind"],
    &["otherprice"],
    // The audit trail's, for a message that could not be judged.
    &["reason"],
];

/// The prices that an event may leave out. Were one of them misspelt, it would pass for absent:
/// a limit order would become a market order, a stop would go unjudged, and a band would lose a side.
const OPTIONAL: [&str; 6] = ["price", "stop", "bid", "ask", "low", "high"];

/// The optional column that this name is a spelling of, or is one slip of the fingers away from.
pub fn resembled(name: &str) -> Option<&'static str> {
    let is_near = |known: &&str| match known.len() {
        ..=2 => *known == name,
        // A different letter makes another short word, such as "mid" or "lot".
        3 => name.len() == 3 && known.chars().all(|letter| name.contains(letter)),
        4 if *known == "stop" => {
            name.len() == 4 && known.chars().all(|letter| name.contains(letter)) && name.starts_with("st")
        }
        4..=7 => strsim::osa_distance(known, name) <= 1,
        _ => strsim::osa_distance(known, name) <= 1 && name.starts_with(&known[..1]),
    };
    let of_optional = || COLUMNS.iter().filter(|names| OPTIONAL.contains(&names[0]));
    let exact = COLUMNS.iter().find(|names| names.contains(&name));
    exact
        .or_else(|| of_optional().find(|names| names.iter().any(is_near)))
        .map(|names| names[0])
        .filter(|column| OPTIONAL.contains(column))
}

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
        _ => Id::Text(decode(cell).into()),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_slip_resembles_its_column_and_another_word_does_not() {
        let slips = [
            ("prcie", "price"),
            ("pric", "price"),
            ("limitpirce", "price"),
            ("aks", "ask"),
            ("hihg", "high"),
            ("limitpx", "price"),
            ("stpo", "stop"),
        ];
        for (name, column) in slips {
            assert_eq!(super::resembled(name), Some(column), "{name}");
        }
        for name in ["mid", "lot", "midprice", "account", "trader", "step", "spot", "side", "id", "tif"] {
            assert_eq!(super::resembled(name), None, "{name}");
        }
    }
}
