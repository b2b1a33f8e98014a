//! How data vendors and brokers spell contracts and indexes.

use crate::input::table::dates;
use limitgate_gate::Price;
use limitgate_gate::symbol::{Month, Outright, Shape};

const VENUES: [&str; 12] =
    ["CME", "CBOT", "CBT", "ECBOT", "GLOBEX", "GLBX", "XCME", "XCBT", "CMEMINI", "INDEX", "COMDTY", "FUT"];
/// Product codes of vendors' own: CQG's, then Bloomberg's.
const ROOTS: [(&str, &str); 8] = [
    ("EP", "ES"),
    ("ENQ", "NQ"),
    ("DM", "YM"),
    ("FA", "EMD"),
    ("HWA", "MES"),
    ("HWB", "MNQ"),
    ("HWI", "MYM"),
    ("HWR", "M2K"),
];
const INDEXES: [(&str, &str); 6] =
    [("GSPC", "SPX"), ("INX", "SPX"), ("SP500", "SPX"), ("DJI", "DJIA"), ("INDU", "DJIA"), ("IXIC", "COMP")];
/// What follows a product's code to mean its front month, and its second.
const CONTINUOUS: [&[&str]; 2] = [
    &[
        "",
        "=F",
        "1!",
        "1",
        "A",
        "C1",
        "#",
        "#C",
        "#F",
        "*0",
        "00",
        ".C.0",
        ".V.0",
        ".N.0",
        "CONT",
        "CONTINUOUS",
    ],
    &["2!", "2", "C2", ".C.1", ".V.1", ".N.1"],
];

#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    /// A contract or an index, in limitgate's own spelling.
    Name(String),
    /// The primary month of a product, or the quarterly month so many after it.
    Continuous(String, i32),
}

/// What the rules have, which decides between the readings of a symbol.
pub trait Known {
    fn is_product(&self, code: &str) -> bool;
    fn is_option_class(&self, code: &str) -> bool;
    fn is_index(&self, name: &str) -> bool;
}

/// `None` if the symbol is in limitgate's own spelling, or in none that is known.
pub fn meaning(symbol: &str, known: &impl Known) -> Option<Meaning> {
    let is_ours = |name: &str| match Shape::parse(name) {
        Some(Shape::Option(series, ..)) => known.is_option_class(series.product),
        shape => shape.is_some_and(|shape| known.is_product(shape.product())),
    };
    if is_ours(symbol) {
        return None;
    }
    let upper = symbol.trim().to_ascii_uppercase();
    let plain = undecorated(&upper);
    // Bloomberg's "RTY Index" is the cash index; its futures have a month or a number.
    if upper == "RTY INDEX" {
        return Some(Meaning::Name("RUT".into()));
    }
    let index = plain.trim_start_matches(['^', '$', '.']).trim_end_matches(".X");
    let index = INDEXES.iter().find(|(theirs, _)| *theirs == index).map_or(index, |(_, ours)| ours);
    if known.is_index(index) && !known.is_product(plain) {
        return Some(Meaning::Name(index.into())).filter(|_| index != symbol);
    }
    let (contract, strike) = without_strike(plain);
    let found = (2..=contract.len().min(4)).rev().find_map(|length| {
        let (root, rest) = contract.split_at_checked(length)?;
        let code = ROOTS.iter().find(|(theirs, _)| *theirs == root).map_or(root, |(_, ours)| ours);
        let ahead = CONTINUOUS.iter().position(|endings| endings.contains(&rest.trim_start()));
        match &strike {
            Some(strike) if known.is_option_class(code) => {
                Some(Meaning::Name(format!("{code}{} {strike}", month(rest)?)))
            }
            None if known.is_product(code) => {
                // A vendor's bare code may well be a stock's.
                let continuous = ahead
                    .filter(|_| code == root || upper != root)
                    .map(|ahead| Meaning::Continuous(code.into(), ahead as i32));
                continuous.or_else(|| Some(Meaning::Name(format!("{code}{}", month(rest)?))))
            }
            _ => None,
        }
    });
    found.or_else(|| calendar_spread(plain, known).map(Meaning::Name)).or_else(|| {
        Some(Meaning::Name(plain.into())).filter(|_| plain != symbol && Shape::parse(plain).is_some())
    })
}

/// From `ES JUN25-SEP25 CALENDAR`, `ESM5-U5` or `ES JUN25/ES SEP25`.
fn calendar_spread(symbol: &str, known: &impl Known) -> Option<String> {
    let legs = ["SPREAD", "CALENDAR", "CAL"]
        .iter()
        .fold(symbol, |rest, word| rest.trim_end_matches(word).trim_end());
    let future = |leg: &str| match meaning(leg, known) {
        Some(Meaning::Name(name)) => Some(name),
        Some(Meaning::Continuous(..)) => None,
        None => Some(leg.to_owned()),
    };
    let mut cuts =
        legs.match_indices(['-', '/', ':']).take(3).filter(|_| legs.matches(['-', '/', ':']).count() <= 3);
    cuts.find_map(|(at, _)| {
        let (near, far) = (future(legs[..at].trim())?, legs[at + 1..].trim());
        let product = Outright::parse(&near).filter(|near| known.is_product(near.product))?.product;
        let far = month(far).map(|month| format!("{product}{month}")).or_else(|| future(far))?;
        Outright::parse(&far).map(|_| format!("{near}-{far}"))
    })
}

/// Without the marks and the names of venues that stand around it.
fn undecorated(mut symbol: &str) -> &str {
    let is_venue = |word: &str| VENUES.contains(&word.replace('_', "").as_str()) || word.starts_with("CBOT_");
    if let Some((_, rest)) = symbol.split_once(':').filter(|(venue, _)| is_venue(venue)) {
        symbol = rest;
    }
    symbol = symbol
        .strip_prefix("F.US.")
        .or(symbol.strip_prefix("./"))
        .unwrap_or(symbol)
        .trim_start_matches(['/', '@']);
    while let Some((rest, _)) =
        symbol.rsplit_once([' ', '.', ':', '-', '_']).filter(|(_, last)| is_venue(last))
    {
        symbol = rest.trim_end();
    }
    symbol
}

/// Parts an option into its series and a strike such as `P4800`. It reads `ESM5 P4800`,
/// `ESM5P 4800` and `ESM5 4800 Put`.
fn without_strike(symbol: &str) -> (&str, Option<String>) {
    let strike = |right: char, price: &str| Some(format!("{right}{}", price.trim().parse::<Price>().ok()?));
    let right_last =
        [("PUT", 'P'), ("CALL", 'C'), ("P", 'P'), ("C", 'C')].iter().find_map(|&(word, right)| {
            let (series, price) = symbol.strip_suffix(word)?.trim_end().rsplit_once(' ')?;
            Some((series, strike(right, price)?))
        });
    let right_first = || {
        let at = symbol.rfind(['P', 'C'])?;
        let series = Some(symbol[..at].trim_end())
            .filter(|series| series.ends_with(|last: char| last.is_ascii_digit()))?;
        Some((series, strike(symbol[at..].chars().next()?, &symbol[at + 1..])?))
    };
    right_last.or_else(right_first).map_or((symbol, None), |(series, strike)| (series, Some(strike)))
}

/// A month's code and year, from `M5`, `JUN25`, `Jun 2025`, `Jun20'25`, `20JUN25`, `06-25` or `202506`.
fn month(text: &str) -> Option<String> {
    let text = text.trim_start_matches([' ', '-', '_', '.', '/']);
    if Outright::parse(&format!("X{text}")).is_some_and(|name| name.product == "X") {
        return Some(text.into());
    }
    let mut parts = Vec::new();
    let mut rest = text;
    while !rest.is_empty() {
        let (part, after) = dates::word(rest.trim_start_matches('\''))?;
        parts.push(part);
        rest = after;
    }
    let named = |name: &str| dates::named(&dates::MONTHS, name).map(i32::from);
    let (number, year) = match parts[..] {
        [digits] if matches!(digits.len(), 6 | 8) => (digits[4..6].parse().ok()?, &digits[..4]),
        [year, number] if year.len() == 4 && named(year).is_none() => (number.parse().ok()?, year),
        [number, year] => (named(number).or(number.parse().ok())?, year),
        [first, second, year] => (named(first).or(named(second))?, year),
        _ => return None,
    };
    let year = year.parse::<i32>().ok()? + if year.len() == 2 { 2000 } else { 0 };
    ((1..=12).contains(&number) && (1970..2200).contains(&year)).then(|| Month::new(year, number).to_string())
}
