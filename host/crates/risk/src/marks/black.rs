//! Black's model of an option on a future. It is the only code here that uses floats.
//!
//! A premium is not discounted, and an American option is taken for a European one. The model only carries a
//! real price from one quote to the next, so both errors mostly cancel out.

use crate::prices::WHOLE_DELTA;
use implied_vol::{DefaultSpecialFn, ImpliedBlackVolatility, PriceBlackScholes, SpecialFn};
use limitgate_gate::{Price, Strike};

const NANOS_IN_A_POINT: f64 = 1e9;
const NANOS_IN_A_YEAR: f64 = 365.0 * 24.0 * 3600.0 * 1e9;

/// An option, at one moment and one price of its future.
#[derive(Clone, Copy)]
pub struct Black {
    pub strike: Strike,
    pub future: Price,
    /// In nanoseconds.
    pub time_left: i64,
}

/// For a year.
#[derive(Clone, Copy)]
pub struct Volatility(f64);

fn points(price: Price) -> f64 {
    price.nanos() as f64 / NANOS_IN_A_POINT
}

/// What the option would be worth if it were exercised now.
pub fn intrinsic_value(strike: Strike, future: Price) -> Price {
    let gain = future.nanos().saturating_sub(strike.price.nanos());
    Price::from_nanos(if strike.is_call { gain } else { gain.saturating_neg() }.max(0))
}

impl Black {
    fn years_left(self) -> f64 {
        self.time_left.max(0) as f64 / NANOS_IN_A_YEAR
    }

    /// `None` if no volatility gives this premium, as none does while the future is at or under zero.
    pub fn implied_volatility(self, premium: Price) -> Option<Volatility> {
        if premium <= intrinsic_value(self.strike, self.future) || self.time_left <= 0 {
            return Some(Volatility(0.0));
        }
        let problem = ImpliedBlackVolatility::builder()
            .option_price(points(premium))
            .forward(points(self.future))
            .strike(points(self.strike.price))
            .expiry(self.years_left())
            .is_call(self.strike.is_call)
            .build()?;
        problem.calculate::<DefaultSpecialFn>().filter(|volatility| volatility.is_finite()).map(Volatility)
    }

    /// In millionths. `None` with no volatility, or no time left.
    pub fn delta(self, volatility: Volatility) -> Option<i64> {
        let deviation = volatility.0 * self.years_left().sqrt();
        let distance = (points(self.future) / points(self.strike.price)).ln() / deviation + deviation / 2.0;
        let of_call =
            Some(distance).filter(|distance| distance.is_finite()).map(DefaultSpecialFn::norm_cdf)?;
        let delta = if self.strike.is_call { of_call } else { of_call - 1.0 };
        Some((delta * WHOLE_DELTA as f64).round() as i64)
    }

    pub fn premium(self, volatility: Volatility) -> Option<Price> {
        if volatility.0 == 0.0 || self.time_left <= 0 {
            return Some(intrinsic_value(self.strike, self.future));
        }
        let problem = PriceBlackScholes::builder()
            .volatility(volatility.0)
            .forward(points(self.future))
            .strike(points(self.strike.price))
            .expiry(self.years_left())
            .is_call(self.strike.is_call)
            .build()?;
        let premium = problem.calculate::<DefaultSpecialFn>();
        premium.is_finite().then(|| Price::from_nanos((premium * NANOS_IN_A_POINT).round() as i64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: i64 = 3600 * 1_000_000_000;

    fn price(text: &str) -> Price {
        text.parse().unwrap()
    }

    /// The last column is from QuantLib 1.44: `blackFormulaImpliedStdDev`, and then `blackFormula`.
    #[test]
    fn a_premium_moves_as_quantlib_says() {
        for (is_call, strike, premium, future, hours, later_future, later_hours, expected) in [
            (false, "5110", "10", "5110.25", 1776, "5060.25", 1776, "49.982297"),
            (false, "4800", "85.5", "5110.25", 1776, "4910.25", 1764, "149.188839"),
            (true, "5200", "120.75", "5110.25", 1776, "5160", 1776, "143.242935"),
            (true, "6000", "0.35", "5110.25", 720, "5400", 696, "4.725857"),
            (false, "5400", "310", "5110.25", 240, "5300", 216, "162.75061"),
            (true, "5110", "6.5", "5110.25", 6, "5112", 3, "5.578452"),
            (false, "60", "2.31", "61.5", 1080, "55.25", 1080, "5.828525"),
        ] {
            let strike = Strike { price: price(strike), is_call };
            let before = Black { strike, future: price(future), time_left: hours * HOUR };
            let after = Black { strike, future: price(later_future), time_left: later_hours * HOUR };
            let found = after.premium(before.implied_volatility(price(premium)).unwrap()).unwrap();
            assert!(found.nanos().abs_diff(price(expected).nanos()) <= 1000, "{found} is not {expected}");
        }
    }

    #[test]
    fn an_impossible_premium_implies_no_volatility() {
        let strike = Strike { price: price("20"), is_call: true };
        for (future, premium) in [("25", "26"), ("-37.63", "1"), ("0", "1")] {
            let option = Black { strike, future: price(future), time_left: 100 * HOUR };
            assert!(option.implied_volatility(price(premium)).is_none(), "{premium} at {future}");
        }
    }
}
