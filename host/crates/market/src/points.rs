//! Distances between prices, and exact arithmetic on them.

use limitgate_gate::{Price, PriceError};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display};
use std::str::FromStr;

const PLACES: u32 = 9;
const ONE: i64 = 1_000_000_000;

/// A [`Price`] as a decimal number, and back.
pub trait DecimalPrice: Sized {
    fn decimal(self) -> Decimal;
    fn from_decimal(value: Decimal) -> Result<Self, PriceError>;
}

impl DecimalPrice for Price {
    fn decimal(self) -> Decimal {
        Decimal::new(self.nanos(), PLACES)
    }

    fn from_decimal(value: Decimal) -> Result<Self, PriceError> {
        let nanos = value.checked_mul(ONE.into()).ok_or(PriceError::TooLarge)?;
        if !nanos.is_integer() {
            return Err(PriceError::TooFine);
        }
        i64::try_from(nanos).map(Self::from_nanos).map_err(|_| PriceError::TooLarge)
    }
}

/// A positive number of index points, up to a billion: a threshold, a tick or a reference.
///
/// The bound is what lets the rules add and subtract these with no way to overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "Price")]
pub struct Points(Price);

impl Points {
    pub fn new(value: Decimal) -> Result<Self, String> {
        Price::from_decimal(value).map_err(|error| format!("{} {error}", value.normalize()))?.try_into()
    }

    pub fn decimal(self) -> Decimal {
        self.0.decimal()
    }

    pub fn price(self) -> Price {
        self.0
    }

    /// The greatest multiple of this step that is not over `value`.
    pub fn floor(self, value: Decimal) -> Decimal {
        (value / self.decimal()).floor() * self.decimal()
    }

    /// The least multiple of this step that is not under `value`.
    pub fn ceil(self, value: Decimal) -> Decimal {
        -self.floor(-value)
    }

    /// The nearest multiple of this step; an exact half rounds up.
    pub fn nearest(self, value: Decimal) -> Decimal {
        self.floor(value + self.decimal() / Decimal::TWO)
    }
}

impl TryFrom<Price> for Points {
    type Error = String;

    fn try_from(price: Price) -> Result<Self, String> {
        match (1..=ONE * ONE).contains(&price.nanos()) {
            true => Ok(Self(price)),
            false => Err(format!("{price} must be above zero, and at most 1000000000")),
        }
    }
}

impl FromStr for Points {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse::<Price>().map_err(|error| format!("{text} {error}"))?.try_into()
    }
}

impl Display for Points {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_price_survives_being_a_decimal() {
        let mut rng = fastrand::Rng::with_seed(2);
        for price in
            (0..10_000).map(|_| rng.i64(..) >> rng.u32(..64)).chain([0, i64::MIN]).map(Price::from_nanos)
        {
            assert_eq!(Price::from_decimal(price.decimal()), Ok(price));
        }
    }
}
