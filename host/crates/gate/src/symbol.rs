//! How contracts are spelt.

use crate::Price;
use std::fmt::{self, Display};

const MONTH_CODES: &[u8; 12] = b"FGHJKMNQUVXZ";

/// A contract month, counted from the year 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month(i32);

impl Month {
    /// `month` is 1 for January.
    pub fn new(year: i32, month: i32) -> Self {
        Self(year * 12 + month - 1)
    }

    pub fn plus(self, months: i32) -> Self {
        Self(self.0 + months)
    }

    pub fn year(self) -> i32 {
        self.0.div_euclid(12)
    }

    /// 1 for January.
    pub fn number(self) -> i32 {
        self.0.rem_euclid(12) + 1
    }

    /// March, June, September or December: this month if it is one, else the next.
    pub fn quarterly(self) -> Self {
        Self(self.0 + 2 - self.0.rem_euclid(3))
    }

    /// Such as `H9`.
    pub fn short(self) -> String {
        format!("{}{}", MONTH_CODES[self.0.rem_euclid(12) as usize] as char, self.0 / 12 % 10)
    }
}

/// Such as `H2009`.
impl Display for Month {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", &self.short()[..1], self.0 / 12)
    }
}

/// A future as spelt: `ESH9`, `ESH09` or `ESH2009`.
#[derive(Clone, Copy, Debug)]
pub struct Outright<'a> {
    pub product: &'a str,
    month: i32,
    year: i32,
    digits: u32,
}

impl<'a> Outright<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let (digits, year) = ((text.len() - stem.len()) as u32, text[stem.len()..].parse().ok()?);
        let month = MONTH_CODES.iter().position(|code| Some(code) == stem.as_bytes().last())? as i32;
        let product = &stem[..stem.len() - 1];
        let sound = !product.is_empty() && product.bytes().all(|byte| byte.is_ascii_alphanumeric());
        (sound && matches!((digits, year), (1 | 2, _) | (4, 1970..2200))).then_some(Self {
            product,
            month,
            year,
            digits,
        })
    }

    /// A short year means the first such year from `trade_year` on.
    pub fn month(self, trade_year: i16) -> Month {
        let from = i32::from(trade_year);
        let year = if self.digits == 4 {
            self.year
        } else {
            from + (self.year - from).rem_euclid(10_i32.pow(self.digits))
        };
        Month(year * 12 + self.month)
    }
}

/// What a symbol's spelling says it is.
#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    Future(Outright<'a>),
    /// `ESF9 P800`: the series, `C` or `P`, and the strike.
    Option(Outright<'a>, char, Price),
    /// `ESH9-ESM9`.
    Spread(Outright<'a>, Outright<'a>),
}

impl<'a> Shape<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        if let Some((series, rest)) = text.split_once(' ') {
            let (right, strike) =
                rest.trim_start().split_at_checked(1).filter(|(right, _)| matches!(*right, "C" | "P"))?;
            let strike = strike.parse().ok().filter(|strike: &Price| strike.nanos() > 0)?;
            return Some(Self::Option(Outright::parse(series)?, right.chars().next()?, strike));
        }
        match text.split_once('-') {
            Some((near, far)) => Some(Self::Spread(Outright::parse(near)?, Outright::parse(far)?)),
            None => Outright::parse(text).map(Self::Future),
        }
    }

    pub fn product(self) -> &'a str {
        let (Self::Future(first) | Self::Option(first, ..) | Self::Spread(first, _)) = self;
        first.product
    }

    /// A future's name with a year of one digit, as traders write it; any other name as it is.
    pub fn short(name: &str) -> String {
        match Outright::parse(name) {
            Some(future) if future.digits == 4 => format!("{}{}", future.product, future.month(0).short()),
            _ => name.to_owned(),
        }
    }

    /// The symbol with each year in full, which is the same however it was spelt.
    pub fn full_name(self, trade_year: i16) -> String {
        self.spell(|month| month.to_string(), trade_year)
    }

    /// The symbol with years of one digit, as CME spells it.
    pub fn exchange_name(self) -> String {
        self.spell(Month::short, 0)
    }

    /// As [`full_name`](Self::full_name), but all the strikes of a series have one name.
    pub fn table_name(self, trade_year: i16) -> String {
        match self {
            Self::Option(series, ..) => Self::Future(series).full_name(trade_year) + " C1",
            other => other.full_name(trade_year),
        }
    }

    fn spell(self, month: impl Fn(Month) -> String, trade_year: i16) -> String {
        let leg = |leg: Outright| format!("{}{}", leg.product, month(leg.month(trade_year)));
        match self {
            Self::Future(future) => leg(future),
            Self::Option(series, right, strike) => format!("{} {right}{strike}", leg(series)),
            Self::Spread(near, far) => format!("{}-{}", leg(near), leg(far)),
        }
    }
}

/// Contracts and plain words match in any letter case; anything else is kept as it was typed.
pub fn tidy(text: &str) -> String {
    let upper = text.to_ascii_uppercase();
    let plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if plain || Shape::parse(&upper).is_some() { upper } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_year_is_the_first_such_year_from_the_trade_dates_on() {
        let table_name = |text| Shape::parse(text).map(|shape| shape.table_name(2009));
        for (text, name) in
            [("ESH9", "ESH2009"), ("ESH09", "ESH2009"), ("ER2Z8", "ER2Z2018"), ("M2KH2008", "M2KH2008")]
        {
            assert_eq!(table_name(text).unwrap(), name);
        }
        assert_eq!(table_name("ESF9 P800"), table_name("ESF09 C812.5"));
        assert_eq!(table_name("ESH9-ESH0").unwrap(), "ESH2009-ESH2010");
        for text in ["ES", "H9", "ESA9", "ESH009", "ESH9 X800", "ESH9 P", "ESH9-", "é9"] {
            assert_eq!(table_name(text), None, "{text}");
        }
    }
}
