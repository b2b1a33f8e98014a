//! The delta and the stress of what an account has, worked out afresh.

use super::black;
use super::marks::{Marks, points};
use crate::accounts::worst_case::Stakes;
use crate::contracts::{self, CONTRACTS, ContractId, NANOS, NEAR};

/// The delta of one future.
pub const WHOLE_DELTA: i128 = 10_000_000;

/// Each value that a figure may have, for one of each contract. There are two where an option has no volatility.
pub struct Weights([[i128; 2]; contracts::COUNT]);

/// An option, with its volatility.
struct Priced {
    right: f64,
    strike: f64,
    years: f64,
    volatility: f64,
}

/// What the weights of the outrights rest on.
pub struct Market<'a> {
    marks: &'a Marks,
    options: [Option<Priced>; contracts::COUNT],
}

impl<'a> Market<'a> {
    pub fn new(marks: &'a Marks) -> Self {
        let priced = |contract: ContractId| {
            let (right, strike) = CONTRACTS[contract].option?;
            let (volatility, years) = marks.volatility(contract)?;
            Some(Priced { right: right as f64, strike: points(strike * NANOS), years, volatility })
        };
        Self { marks, options: std::array::from_fn(priced) }
    }

    /// How far one of an outright may move, if nothing is known but that its future has moved by `distance`.
    fn blindly(contract: ContractId, distance: i128) -> [i128; 2] {
        CONTRACTS[contract].option.map_or([distance; 2], |(right, _)| [0, i128::from(right) * distance])
    }

    /// With a side of -1, a short delta is positive.
    pub fn deltas(&self, side: i64) -> Weights {
        Weights::of_outrights(|contract| {
            let each = match &self.options[contract] {
                Some(Priced { right, strike, years, volatility }) => {
                    let delta =
                        black::delta(*right, *strike, points(self.marks.mark(NEAR)), *years, *volatility);
                    [(delta * 1e6).round() as i128; 2]
                }
                None => Self::blindly(contract, 1_000_000),
            };
            each.map(|each| each * i128::from(side * CONTRACTS[contract].tenths))
        })
    }

    /// In billionths of a dollar, if each future moved by so many percent.
    pub fn losses(&self, percent: i64) -> Weights {
        Weights::of_outrights(|contract| {
            let future = self.marks.mark(if CONTRACTS[contract].option.is_some() { NEAR } else { contract });
            let distance = future * percent / 100;
            let gains = match &self.options[contract] {
                Some(Priced { right, strike, years, volatility }) => {
                    let premium =
                        |future: i64| black::premium(*right, *strike, points(future), *years, *volatility);
                    [((premium(future + distance) * 1e9).round() - (premium(future) * 1e9).round()) as i128;
                        2]
                }
                None => Self::blindly(contract, distance.into()),
            };
            gains.map(|gain| -gain * i128::from(CONTRACTS[contract].multiplier))
        })
    }
}

impl Weights {
    /// A spread's is the sum of its legs'.
    fn of_outrights(weight: impl Fn(ContractId) -> [i128; 2]) -> Self {
        let own: [[i128; 2]; contracts::COUNT] =
            std::array::from_fn(|id| if CONTRACTS[id].is_outright() { weight(id) } else { [0; 2] });
        Self(CONTRACTS.each_ref().map(|contract| {
            [0, 1].map(|case| {
                let of_legs: i128 =
                    contract.legs.iter().map(|&(leg, ratio)| i128::from(ratio) * own[leg][case]).sum();
                of_legs - i128::from(contract.delta) * own[NEAR][case] / 100
            })
        }))
    }

    /// The most that the sum can come to, whichever orders fill. The stakes have no covered's futures among them.
    pub fn worst(&self, stakes: &Stakes) -> i128 {
        let of_contract = |id: ContractId| {
            let ends = [stakes.positions[id] + stakes.buys[id], stakes.positions[id] - stakes.sells[id]];
            let cases = self.0[id].into_iter().flat_map(|weight| ends.map(|end| weight * i128::from(end)));
            cases.max().unwrap_or(0)
        };
        (0..contracts::COUNT).map(of_contract).sum()
    }
}
