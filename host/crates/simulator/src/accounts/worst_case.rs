//! The sums that the limits on position bind, worked out afresh from positions and from all that could fill.

use super::limits::ProductLimits;
use crate::contracts::{ByContract, CALL, CONTRACTS, ContractId, FAR, MICRO, NEAR, PUT, Table, UNQUOTED};

/// Each is in tenths of a contract.
#[derive(Clone, Copy, Debug)]
pub enum Measure {
    /// The futures together, on one side.
    Net(i64),
    Contract(ContractId, i64),
    /// The sum of each option's worse side.
    Options,
}

pub const MEASURES: [Measure; 15] = {
    use Measure::{Contract, Net, Options};
    [
        Net(1),
        Net(-1),
        Options,
        Contract(NEAR, 1),
        Contract(NEAR, -1),
        Contract(FAR, 1),
        Contract(FAR, -1),
        Contract(MICRO, 1),
        Contract(MICRO, -1),
        Contract(CALL, 1),
        Contract(CALL, -1),
        Contract(PUT, 1),
        Contract(PUT, -1),
        Contract(UNQUOTED, 1),
        Contract(UNQUOTED, -1),
    ]
};

/// What one account holds, and what could yet fill.
#[derive(Clone, Debug, Default)]
pub struct Stakes {
    pub positions: ByContract,
    pub buys: ByContract,
    pub sells: ByContract,
}

impl Stakes {
    pub fn add_working(&mut self, contract: ContractId, side: i64, qty: i64) {
        self.resize_working(contract, side, 0, qty);
    }

    /// One order has another size. A covered's futures count as orders in the near month.
    pub fn resize_working(&mut self, contract: ContractId, side: i64, old: i64, new: i64) {
        self.working(side)[contract] += new - old;
        self.working(-side)[NEAR] += CONTRACTS[contract].futures(new) - CONTRACTS[contract].futures(old);
    }

    pub fn working(&mut self, side: i64) -> &mut ByContract {
        if side > 0 { &mut self.buys } else { &mut self.sells }
    }

    pub fn cancel_working(&mut self, contract: ContractId, side: i64) {
        self.working(side)[contract] = 0;
    }

    /// The position in the outrights that `is_in` picks, if all that would move it to this side filled.
    fn worst_of(&self, is_in: impl Fn(ContractId) -> bool, side: i64) -> i64 {
        let mut worst = 0;
        for (id, contract) in CONTRACTS.iter().enumerate() {
            let legs = contract.legs.iter().filter(|&&(leg, _)| is_in(leg));
            let moved: i64 = legs.map(|&(leg, ratio)| side * ratio * CONTRACTS[leg].tenths).sum();
            worst += moved * self.positions[id];
            worst += moved.abs() * if moved > 0 { self.buys[id] } else { self.sells[id] };
        }
        worst
    }

    pub fn worst(&self, measure: Measure) -> i64 {
        match measure {
            Measure::Net(side) => self.worst_of(|leg| CONTRACTS[leg].table == Table::Futures, side),
            Measure::Contract(contract, side) => self.worst_of(|leg| leg == contract, side),
            Measure::Options => {
                let worse_side = |option| {
                    self.worst(Measure::Contract(option, 1)).max(self.worst(Measure::Contract(option, -1)))
                };
                [CALL, PUT, UNQUOTED].map(worse_side).iter().sum()
            }
        }
    }
}

impl Measure {
    pub fn limit(self, limits: &ProductLimits) -> i64 {
        let contracts = match self {
            Self::Net(_) => limits.futures.position,
            Self::Options => limits.options.position,
            Self::Contract(id, _) => limits.table(CONTRACTS[id].table).contract_position,
        };
        10 * contracts
    }
}
