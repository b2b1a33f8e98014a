//! Prices as Globex sends them, and the factor that turns them into points.

use limitgate_gate::{Limits, Price};
use std::fmt::{self, Display};

const ONE: i128 = 1_000_000_000;

/// A price as it is on the wire, in units of 1e-9. ES at 4755.25 is 475525 here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WirePrice(i64);

/// How many decimal places the prices of a message have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Places {
    /// MDP's templates from before schema 9.
    Seven,
    Nine,
}

impl WirePrice {
    /// A mantissa with nine decimal places. The greatest value means that there is no price.
    #[inline]
    pub fn new(mantissa: i64) -> Option<Self> {
        (mantissa != i64::MAX).then_some(Self(mantissa))
    }

    #[inline]
    pub(crate) fn with_places(mantissa: i64, places: Places) -> Option<Self> {
        let price = Self::new(mantissa)?;
        Some(if places == Places::Nine { price } else { Self(clamp(i128::from(mantissa) * 100)) })
    }

    /// The mantissa that stands for this price, or for none.
    pub fn mantissa(price: Option<Self>) -> i64 {
        price.map_or(i64::MAX, |price| price.0)
    }
}

impl Display for WirePrice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Price::from_nanos(self.0).fmt(out)
    }
}

/// The two ends of the range mean "no limit" or "no price", so a price never becomes either.
#[inline]
fn clamp(nanos: i128) -> i64 {
    nanos.clamp(i128::from(i64::MIN + 1), i128::from(i64::MAX - 1)) as i64
}

/// Tag 9787: a price on the wire times this is the price in points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DisplayFactor(i64);

impl DisplayFactor {
    pub const ONE: Self = Self(ONE as i64);

    /// `None` unless it is above zero and at most 1. CME has no larger factor, so one is a fault in
    /// its source, and a wrong factor would move every limit.
    pub fn new(factor: Price) -> Option<Self> {
        (1..=Self::ONE.0).contains(&factor.nanos()).then_some(Self(factor.nanos()))
    }

    pub fn value(self) -> Price {
        Price::from_nanos(self.0)
    }

    /// A price that falls between two units of 1e-9 points takes the odd one. A limit on a tick is
    /// an even number of units, so the result is on the same side of it as the exact price is.
    #[inline]
    pub fn to_points(self, price: WirePrice) -> Price {
        // The whole units and the fraction are scaled apart, since a division of 128 bits is slow.
        let one = ONE as i64;
        let (whole, fraction) = (price.0.div_euclid(one), price.0.rem_euclid(one) * self.0);
        let below = i128::from(whole) * i128::from(self.0) + i128::from(fraction / one);
        Price::from_nanos(clamp(below | i128::from(fraction % one != 0)))
    }

    /// The greatest price on the wire that is not over `price`.
    pub fn to_wire(self, price: Price) -> WirePrice {
        WirePrice(clamp(self.divide(price.nanos().into())))
    }

    /// The least and the greatest mantissa that lie within `limits`.
    pub fn wire_limits(self, limits: Limits) -> [i64; 2] {
        let [low, high] = Limits::sides(Some(limits));
        let fit = |nanos: i128| nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        [
            low.map_or(i64::MIN, |low| fit(-self.divide(-i128::from(low.nanos())))),
            high.map_or(i64::MAX, |high| fit(self.divide(high.nanos().into()))),
        ]
    }

    /// The limits in points of two prices from the wire, where no price is no limit.
    pub fn limits(self, low: Option<WirePrice>, high: Option<WirePrice>) -> Limits {
        Limits::new(
            low.map_or(Price::MIN, |low| self.to_points(low)),
            high.map_or(Price::MAX, |high| self.to_points(high)),
        )
    }

    /// Rounds down.
    fn divide(self, nanos: i128) -> i128 {
        (nanos * ONE).div_euclid(self.0.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn factor(text: &str) -> DisplayFactor {
        DisplayFactor::new(text.parse().unwrap()).unwrap()
    }

    /// The first two are the examples on CME's page "MDP 3.0 - CME Globex Pricing".
    #[test]
    fn a_wire_price_times_its_factor_is_points() {
        for (wire, of, points) in [
            ("113700", "0.01", "1137"),
            ("9886.5", "0.01", "98.865"),
            ("35847", "1", "35847"),
            ("-2300", "0.01", "-23"),
        ] {
            let wire = WirePrice::new(wire.parse::<Price>().unwrap().nanos()).unwrap();
            assert_eq!(factor(of).to_points(wire).to_string(), points);
            assert_eq!(factor(of).to_wire(points.parse().unwrap()), wire);
        }
        assert_eq!(WirePrice::with_places(2_077_750_000_000, Places::Seven).unwrap().to_string(), "207775");
        assert_eq!(["0", "-1", "100000"].map(|text| DisplayFactor::new(text.parse().unwrap())), [None; 3]);
    }

    #[test]
    fn a_price_that_does_not_scale_exactly_stays_on_its_own_side_of_a_limit() {
        let mut rng = fastrand::Rng::with_seed(9787);
        for _ in 0..100_000 {
            let factor = factor(["1", "0.01", "0.0001", "0.03"][rng.usize(..4)]);
            let limit = Price::from_nanos(rng.i64(-9000..9000) * 250_000_000);
            let [low, high] = factor.wire_limits(Limits::new(limit, limit));
            let wire = WirePrice(low + rng.i64(-300..300));
            let exact = (i128::from(wire.0) * i128::from(factor.0)).cmp(&(i128::from(limit.nanos()) * ONE));
            assert_eq!(factor.to_points(wire).cmp(&limit), exact, "{wire} at {factor:?}");
            assert_eq!((wire.0 < low, wire.0 > high), (exact.is_lt(), exact.is_gt()));
        }
    }
}
