//! The columns of an event file, which are also the keys of a JSON event.

/// Each column's name, then the others that it goes by.
pub const COLUMNS: [&[&str]; 22] = [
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
    &["mitigated"],
    &["fillid"],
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
