//! The table of limits. Each is one row, with its key, its reason and its unit.

use crate::amount::Amount;
use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_gate::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Limit {
    Working,
    Rate,
    Repeats,
    Loss,
    Order,
    Value,
    Through,
    Position,
    ContractPosition,
    Stress,
    Delta,
    Traded,
    /// These three replace their like for a spread of futures.
    SpreadOrder,
    SpreadValue,
    SpreadThrough,
}

impl Limit {
    pub const OF_ACCOUNT: [Self; 5] = [Self::Working, Self::Rate, Self::Repeats, Self::Loss, Self::Stress];
    pub const OF_OPTIONS: [Self; 6] =
        [Self::Order, Self::Value, Self::Through, Self::Position, Self::ContractPosition, Self::Traded];
    pub const OF_FUTURES: [Self; 7] = {
        use Limit::*;
        [Order, Value, Through, Position, ContractPosition, Delta, Traded]
    };
    pub const OF_SPREADS: [Self; 3] = [Self::SpreadOrder, Self::SpreadValue, Self::SpreadThrough];

    /// Those of a product's options, or else of its futures and their spreads.
    pub fn of_table(is_options: bool) -> impl Iterator<Item = Self> {
        let lists: [&[Self]; 2] =
            if is_options { [&Self::OF_OPTIONS, &[]] } else { [&Self::OF_FUTURES, &Self::OF_SPREADS] };
        lists.into_iter().flatten().copied()
    }

    /// Its key in the file, under its account or its product.
    pub fn key(self) -> &'static str {
        self.row().0
    }

    /// Its key in the very table that has it.
    pub fn own_key(self) -> &'static str {
        self.key().trim_start_matches("spreads.")
    }

    /// What an order that breaks it is answered.
    pub fn verdict(self) -> Verdict {
        self.row().1
    }

    /// What it counts.
    pub fn unit(self) -> &'static str {
        self.row().2
    }

    fn row(self) -> (&'static str, Verdict, &'static str) {
        match self {
            Self::Working => ("max_working", Verdict::WorkingOrders, "working orders and sides of quotes"),
            Self::Rate => ("max_rate", Verdict::Rate, "messages in one second"),
            Self::Repeats => ("max_repeats", Verdict::Repeated, "like orders in a row"),
            Self::Loss => ("max_loss", Verdict::Loss, "lost in a trade date"),
            Self::Order => ("max_order", Verdict::OrderSize, "contracts in one order"),
            Self::Value => ("max_value", Verdict::OrderValue, "as the value of one order"),
            Self::Through => ("max_through", Verdict::ThroughMarket, "points through the market"),
            Self::Position => ("max_position", Verdict::Position, "contracts in all, at worst"),
            Self::ContractPosition => {
                ("max_contract_position", Verdict::Position, "of any one contract, at worst")
            }
            Self::Stress => {
                ("max_stress", Verdict::Stress, "lost if each product moved against it, at worst")
            }
            Self::Delta => ("max_delta", Verdict::Delta, "futures, with each option at its delta, at worst"),
            Self::Traded => ("max_traded", Verdict::Traded, "contracts filled in one minute"),
            Self::SpreadOrder => ("spreads.max_order", Verdict::OrderSize, "spreads in one order"),
            Self::SpreadValue => {
                ("spreads.max_value", Verdict::OrderValue, "as the value of one order's largest leg")
            }
            Self::SpreadThrough => {
                ("spreads.max_through", Verdict::ThroughMarket, "points through the market")
            }
        }
    }
}

/// The limits that one table of the file sets.
#[derive(Clone, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Maxima {
    values: [Option<Amount>; 15],
    /// A bit for each limit that is the instrument's own MaxPriceVariation.
    bands: u16,
}

impl Maxima {
    pub fn get(&self, limit: Limit) -> Option<Amount> {
        self.values[limit as usize]
    }

    /// Whether the limit is the instrument's own MaxPriceVariation, and so has no value here.
    pub fn is_band(&self, limit: Limit) -> bool {
        self.bands & 1 << limit as u16 != 0
    }

    pub fn has(&self, limit: Limit) -> bool {
        self.in_force(limit).is_some() || self.is_band(limit)
    }

    /// With a contract's position limited by the product's, unless it has a limit of its own.
    pub fn in_force(&self, limit: Limit) -> Option<Amount> {
        self.get(limit).or(self.get(Limit::Position).filter(|_| limit == Limit::ContractPosition))
    }

    pub fn set(&mut self, limit: Limit, value: Option<Amount>) {
        self.values[limit as usize] = value;
        self.bands &= !(1 << limit as u16);
    }

    pub(crate) fn set_band(&mut self, limit: Limit) {
        self.values[limit as usize] = None;
        self.bands |= 1 << limit as u16;
    }

    pub(super) fn settings(&self) -> impl Iterator<Item = (&'static str, String)> {
        Limit::OF_ACCOUNT.into_iter().chain(Limit::of_table(false)).filter_map(|limit| {
            let value = if self.is_band(limit) { "band".into() } else { self.get(limit)?.to_string() };
            Some((limit.key(), value))
        })
    }
}
