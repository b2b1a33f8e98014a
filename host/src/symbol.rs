//! Symbols: their spelling, and a small number for each one seen.

use foldhash::HashMap;
use jiff::civil::Date;
use std::fmt::{self, Display};

const MONTH_CODES: &[u8; 12] = b"FGHJKMNQUVXZ";
const MOST_SYMBOLS: usize = 1_000_000;
const LONGEST_SYMBOL: usize = 128;

/// A contract month, counted from the year 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month(i32);

impl Month {
    pub fn of(date: Date) -> Self {
        Self(i32::from(date.year()) * 12 + i32::from(date.month()) - 1)
    }

    pub fn plus(self, months: i32) -> Self {
        Self(self.0 + months)
    }

    pub fn first_day(self) -> Date {
        Date::new(self.0.div_euclid(12) as i16, self.0.rem_euclid(12) as i8 + 1, 1).unwrap_or(Date::MAX)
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
    /// `ESF9 P800`. Strikes share an entry, so the strike is not kept.
    Option(Outright<'a>),
    /// `ESH9-ESM9`.
    Spread(Outright<'a>, Outright<'a>),
}

impl<'a> Shape<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        if let Some((future, strike)) = text.split_once(' ') {
            let strike: crate::Price = strike.trim_start().strip_prefix(['C', 'P'])?.parse().ok()?;
            return Outright::parse(future).filter(|_| strike.nanos() > 0).map(Self::Option);
        }
        match text.split_once('-') {
            Some((near, far)) => Some(Self::Spread(Outright::parse(near)?, Outright::parse(far)?)),
            None => Outright::parse(text).map(Self::Future),
        }
    }

    pub fn product(self) -> &'a str {
        let (Self::Future(first) | Self::Option(first) | Self::Spread(first, _)) = self;
        first.product
    }

    /// A future's name with a year of one digit, as traders write it; any other name as it is.
    pub fn short(name: &str) -> String {
        match Outright::parse(name) {
            Some(future) if future.digits == 4 => format!("{}{}", future.product, future.month(0).short()),
            _ => name.to_owned(),
        }
    }

    /// One spelling for all the symbols that share an entry.
    pub fn canonical(self, trade_year: i16) -> String {
        let name = |leg: Outright| format!("{}{}", leg.product, leg.month(trade_year));
        match self {
            Self::Future(future) => name(future),
            Self::Option(future) => name(future) + " C1",
            Self::Spread(near, far) => name(near) + "-" + &name(far),
        }
    }
}

/// Contracts and plain words match in any letter case; anything else is kept as it was typed.
pub fn tidy(text: &str) -> String {
    let upper = text.to_ascii_uppercase();
    let plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if plain || Shape::parse(&upper).is_some() { upper } else { text.to_owned() }
}

/// A symbol's number in [`Symbols`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// The empty symbol, of an event that needs none.
    pub const NONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Every symbol seen.
pub struct Symbols {
    names: Vec<String>,
    by_bytes: HashMap<Box<[u8]>, Symbol>,
    /// The security id of each symbol that stands in for a name not yet known.
    stand_ins: HashMap<Symbol, u32>,
}

impl Default for Symbols {
    fn default() -> Self {
        let by_bytes = [(Box::default(), Symbol::NONE)].into_iter().collect();
        Self { names: vec![String::new()], by_bytes, stand_ins: HashMap::default() }
    }
}

impl Symbols {
    #[inline]
    pub fn intern(&mut self, bytes: &[u8]) -> Result<Symbol, String> {
        match self.by_bytes.get(bytes) {
            Some(&symbol) => Ok(symbol),
            None => self.add(bytes),
        }
    }

    #[cold]
    fn add(&mut self, bytes: &[u8]) -> Result<Symbol, String> {
        if bytes.len() > LONGEST_SYMBOL {
            return Err(format!("a symbol has at most {LONGEST_SYMBOL} bytes"));
        }
        if self.by_bytes.len() >= MOST_SYMBOLS {
            return Err(format!("there are over {MOST_SYMBOLS} different symbols; split the input"));
        }
        let name = tidy(&decode(bytes));
        let symbol = *self.by_bytes.entry(name.as_bytes().into()).or_insert(Symbol(self.names.len() as u32));
        if symbol.index() == self.names.len() {
            self.names.push(name);
        }
        self.by_bytes.insert(bytes.into(), symbol);
        Ok(symbol)
    }

    /// A symbol for a security id, until a definition or a `watch` gives its name.
    pub fn stand_in(&mut self, security: u32) -> Result<Symbol, String> {
        let symbol = self.intern(format!("#{security}").as_bytes())?;
        self.stand_ins.insert(symbol, security);
        Ok(symbol)
    }

    pub fn stand_ins(&self) -> &HashMap<Symbol, u32> {
        &self.stand_ins
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.index()]
    }
}

/// UTF-8 if the bytes are that, else Windows-1252.
pub fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_year_is_the_first_such_year_from_the_trade_dates_on() {
        let canonical = |text| Shape::parse(text).map(|shape| shape.canonical(2009));
        for (text, name) in
            [("ESH9", "ESH2009"), ("ESH09", "ESH2009"), ("ER2Z8", "ER2Z2018"), ("M2KH2008", "M2KH2008")]
        {
            assert_eq!(canonical(text).unwrap(), name);
        }
        assert_eq!(canonical("ESF9 P800"), canonical("ESF09 C812.5"));
        assert_eq!(canonical("ESH9-ESH0").unwrap(), "ESH2009-ESH2010");
        for text in ["ES", "H9", "ESA9", "ESH009", "ESH9 X800", "ESH9 P", "ESH9-", "é9"] {
            assert_eq!(canonical(text), None, "{text}");
        }
    }
}
