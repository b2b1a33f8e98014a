//! What a definition says of a contract, apart from its limits and a fixed tick.

use crate::Price;
use std::fmt::{self, Display};

/// A currency's code of three letters, as in tag 15.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
pub struct Currency([u8; 3]);

impl Currency {
    pub const USD: Self = Self(*b"USD");
    pub const JPY: Self = Self(*b"JPY");

    /// `None` unless the code is three letters, of either case.
    pub fn new(code: &[u8]) -> Option<Self> {
        let letters: [u8; 3] = code.try_into().ok()?;
        let is_sound = letters.iter().all(u8::is_ascii_alphabetic);
        is_sound.then(|| Self(letters.map(|letter| letter.to_ascii_uppercase())))
    }

    pub fn letters(self) -> [u8; 3] {
        self.0
    }
}

impl Default for Currency {
    fn default() -> Self {
        Self::USD
    }
}

impl Display for Currency {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&String::from_utf8_lossy(&self.0))
    }
}

impl TryFrom<String> for Currency {
    type Error = &'static str;

    fn try_from(code: String) -> Result<Self, Self::Error> {
        Self::new(code.as_bytes()).ok_or("a currency is three letters, such as USD")
    }
}

impl From<Currency> for String {
    fn from(currency: Currency) -> Self {
        currency.to_string()
    }
}

/// What an option gives the right to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
pub struct Strike {
    /// In its future's points.
    pub price: Price,
    pub is_call: bool,
}

/// Journals store this as it is: fields may be added, never changed. Older ones have tag 1147 as `multiplier`,
/// which is not read, since that tag alone does not say what a point is worth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
pub struct Specs {
    /// MinTradeVol and MaxTradeVol.
    pub least_qty: u32,
    pub most_qty: Option<u32>,
    /// What one point is worth, if the definition leaves no doubt of it.
    pub point_value: Option<Price>,
    pub currency: Option<Currency>,
    /// MaxPriceVariation, in points.
    pub band: Option<Price>,
    /// Tag 6350.
    pub tick_table: Option<u8>,
    pub strike: Option<Strike>,
}

/// A definition's own fields, with its prices in points. In its sizes and its table, zero and the highest number
/// both stand for none.
#[derive(Clone, Copy, Default)]
pub struct StatedSpecs {
    pub least_qty: u32,
    pub most_qty: u32,
    pub tick: Option<Price>,
    /// Tag 1146: what one tick is worth.
    pub tick_value: Option<Price>,
    /// Tag 1147: a number of bushels or barrels, a face value, or an index's multiplier.
    pub units: Option<Price>,
    pub currency: Option<Currency>,
    pub band: Option<Price>,
    pub tick_table: u8,
    pub strike: Option<Strike>,
}

impl StatedSpecs {
    /// A price is in whole money for each unit, or else in cents or percent. Tag 1146 shows which, though it is
    /// sometimes wrong, and then agrees with neither.
    fn point_value(&self) -> Option<Price> {
        let units = self.units?.nanos();
        let tick = i128::from(self.tick?.nanos());
        let tick_value = i128::from(self.tick_value?.nanos()) * 1_000_000_000;
        let is_borne_out = |&value: &i64| value > 0 && tick > 0 && i128::from(value) * tick == tick_value;
        [units, units / 100].into_iter().find(is_borne_out).map(Price::from_nanos)
    }
}

impl From<StatedSpecs> for Specs {
    fn from(stated: StatedSpecs) -> Self {
        let size = |qty: u32| Some(qty).filter(|qty| (1..i32::MAX as u32).contains(qty));
        Self {
            least_qty: size(stated.least_qty).unwrap_or(0),
            most_qty: size(stated.most_qty),
            point_value: stated.point_value(),
            currency: stated.currency,
            band: stated.band.filter(|band| band.nanos() > 0),
            tick_table: Some(stated.tick_table).filter(|table| (1..i8::MAX as u8).contains(table)),
            strike: stated.strike,
        }
    }
}

impl Specs {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_has_a_value_only_where_the_two_tags_bear_each_other_out() {
        for (product, tick, tick_value, units, expected) in [
            ("an index", "0.25", "12.5", "50", Some("50")),
            ("soybean oil, in cents", "0.01", "6", "60000", Some("600")),
            ("a note, in percent", "0.015625", "15.625", "100000", Some("1000")),
            ("corn, whose tag 1146 is wrong", "0.25", "1", "5000", None),
            ("an option", "0.05", "0", "50", None),
            ("a spread", "0.25", "0", "0", None),
        ] {
            let stated = StatedSpecs {
                tick: tick.parse().ok(),
                tick_value: tick_value.parse().ok(),
                units: units.parse().ok(),
                ..StatedSpecs::default()
            };
            let found = Specs::from(stated).point_value.map(|value| value.to_string());
            assert_eq!(found.as_deref(), expected, "{product}");
        }
    }
}
