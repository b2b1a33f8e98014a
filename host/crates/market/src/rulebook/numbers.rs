//! The small numbers of an edition, each of which is checked as it is read.

use crate::points::Points;
use limitgate_gate::Price;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

/// A step of the ladder: 1, 2 or 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u8")]
pub struct Level(u8);

impl Level {
    pub const ALL: [Self; 3] = [Self(1), Self(2), Self(3)];
    pub const FIRST: Self = Self(1);
    pub const LAST: Self = Self(3);

    pub fn next(self) -> Self {
        Self(self.0 + 1).min(Self::LAST)
    }

    pub fn number(self) -> u8 {
        self.0
    }

    /// This level's one of three.
    pub fn of<T: Copy>(self, three: [T; 3]) -> T {
        three[usize::from(self.0 - 1)]
    }
}

impl TryFrom<u8> for Level {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        (1..=3).contains(&number).then_some(Self(number)).ok_or("a level is 1, 2 or 3")
    }
}

/// A percentage, above 0 and under 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "Points")]
pub struct Percent(Points);

impl Percent {
    pub fn of(self, value: Decimal) -> Decimal {
        value * self.0.decimal() / Decimal::ONE_HUNDRED
    }

    /// Whether `to` is this much of `from` away from it, or more.
    pub fn spans(self, from: Price, to: Price) -> bool {
        let whole = |price: Price| u128::from(price.nanos().unsigned_abs());
        from != to
            && u128::from(from.nanos().abs_diff(to.nanos())) * 100_000_000_000
                >= whole(from) * whole(self.0.price())
    }
}

impl TryFrom<Points> for Percent {
    type Error = &'static str;

    fn try_from(points: Points) -> Result<Self, Self::Error> {
        (points.decimal() < Decimal::ONE_HUNDRED).then_some(Self(points)).ok_or("a percentage is under 100")
    }
}

impl std::fmt::Display for Percent {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}%", self.0)
    }
}
