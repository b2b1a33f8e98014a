//! An exact number: a size, a count, a distance or a sum of money.

use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_gate::Price;
use rust_decimal::Decimal;
use std::fmt::{self, Display};

pub(crate) const BILLION: i128 = 1_000_000_000;

/// In billionths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, BorshSerialize, BorshDeserialize)]
pub struct Amount(pub(crate) i128);

impl Amount {
    /// The most that a limit may be.
    pub(crate) const MOST: Self = Self(BILLION * BILLION * BILLION);

    /// `None` unless the text is a number of at most nine decimal places.
    pub fn parse(text: &str) -> Option<Self> {
        let number =
            Decimal::from_str_exact(text).or_else(|_| Decimal::from_scientific(text)).ok()?.normalize();
        Some(Self(number.mantissa() * 10_i128.pow(9_u32.checked_sub(number.scale())?)))
    }

    pub fn whole(count: impl Into<i128>) -> Self {
        Self(count.into() * BILLION)
    }

    /// Rounded to two decimal places.
    pub fn in_cents(self) -> Self {
        const CENT: i128 = BILLION / 100;
        Self(self.0.saturating_add(self.0.signum() * CENT / 2) / CENT * CENT)
    }

    /// So many percent more, rounded up to a whole number with two figures that are not zero.
    pub fn with_margin(self, percent: u32) -> Self {
        let whole = (self.0.clamp(0, Self::MOST.0) as u128 * u128::from(100 + percent))
            .div_ceil(100 * BILLION as u128);
        let step = 10_u128.pow(whole.checked_ilog10().unwrap_or(0).saturating_sub(1));
        Self::whole(whole.next_multiple_of(step) as i128).min(Self::MOST)
    }

    /// So many percent of a price's absolute value, in billionths. It is at most 100.
    pub(crate) fn percent_of(self, price: Price) -> i64 {
        (i128::from(price.nanos().saturating_abs()) * self.0 / (100 * BILLION)) as i64
    }

    /// So many parts, of which `scale` make one.
    pub(crate) fn of_parts(parts: impl Into<i128>, scale: i64) -> Self {
        Self(parts.into().saturating_mul(BILLION) / i128::from(scale))
    }

    /// How many whole parts it holds, of which `scale` make one.
    pub(crate) fn parts(self, scale: i64) -> i64 {
        (self.0.saturating_mul(scale.into()) / BILLION).try_into().unwrap_or(i64::MAX)
    }

    /// From a price times a multiplier, which is in billionths of billionths.
    pub(crate) fn of_money(money: i128) -> Self {
        Self(money / BILLION)
    }

    pub(crate) fn money(self) -> i128 {
        self.0.saturating_mul(BILLION)
    }
}

impl From<Price> for Amount {
    fn from(price: Price) -> Self {
        Self(price.nanos().into())
    }
}

impl Display for Amount {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let whole = (self.0 / BILLION).abs();
        let mut fraction = (self.0 % BILLION).abs();
        let mut places = 9;
        write!(out, "{}{whole}", if self.0 < 0 { "-" } else { "" })?;
        while fraction != 0 && fraction % 10 == 0 {
            fraction /= 10;
            places -= 1;
        }
        if fraction == 0 { Ok(()) } else { write!(out, ".{fraction:0places$}") }
    }
}
