//! What each account has of each contract, and the counters that its orders there charge.

use super::contracts::Contract;
use super::counters::Charge;
use super::fills::Traded;
use super::gauges::Bounds;
use crate::event::Leg;
use crate::ids::{AccountId, ContractId, CounterId, HoldingId};
use crate::slab::{Id, Slab};
use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_gate::Side;
use smallvec::SmallVec;
use std::ops::{Index, IndexMut};

/// A position, and what it has cost. Prices are in billionths.
#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Stake {
    pub position: i64,
    /// The sum of each size times its price, since the start of the trade date.
    pub cost: i128,
    /// The position that was carried over from the trade date before, and its price.
    pub carried: i64,
    pub carried_price: i64,
    /// Profit that an operator has given with the position, in billionths of billionths.
    pub earlier_profit: i128,
    /// What an operator has given at a price that there has been no mark to test against.
    pub untested: Option<Traded>,
}

impl Stake {
    pub fn trade(&mut self, qty: i64, cost: i128) {
        self.position += qty;
        self.cost = self.cost.saturating_add(cost);
    }

    /// Adds another account's, in the same contract. Both were carried over at one price.
    pub fn take_in(&mut self, other: Self) {
        self.trade(other.position, other.cost);
        self.carried += other.carried;
        if other.carried != 0 {
            self.carried_price = other.carried_price;
        }
        self.earlier_profit = self.earlier_profit.saturating_add(other.earlier_profit);
        self.untested = self.untested.or(other.untested);
    }

    /// In billionths of billionths. `None` if it needs the value of a point, which is not known.
    #[inline]
    pub fn profit(&self, contract: &Contract) -> Option<i128> {
        self.profit_at(contract.mark(), contract)
    }

    #[inline]
    pub fn profit_at(&self, mark: i64, contract: &Contract) -> Option<i128> {
        // Far past any limit, and so small that the sum over all contracts cannot overflow.
        const MOST: i128 = i128::MAX >> 24;
        let points = (i128::from(self.position) * i128::from(mark)).saturating_sub(self.cost);
        let point_value = match contract.point_value.0 {
            Ok(value) => value.nanos(),
            Err(_) if self.position == 0 && points == 0 => 0,
            Err(_) => return None,
        };
        Some(points.saturating_mul(point_value.into()).saturating_add(self.earlier_profit).clamp(-MOST, MOST))
    }
}

/// An outright that one of a contract trades. An outright is its own only leg.
#[derive(Clone, Copy)]
pub struct PlannedLeg {
    pub holding: HoldingId,
    pub contract: ContractId,
    /// The counter of the account's position in that outright.
    pub counter: CounterId,
    /// How many of its table's parts one of it counts for.
    pub parts: u32,
    /// These two are its [`Leg`]'s.
    pub ratio: i16,
    pub delta: u32,
    /// The place of the account's table that limits it. `None` if it may not be traded.
    pub table: Option<u16>,
}

impl PlannedLeg {
    /// Whether it is a covered's future.
    #[inline]
    pub fn is_cover(&self) -> bool {
        self.delta != 0
    }

    /// How many of it an order of this size trades.
    #[inline]
    pub fn size(&self, qty: i64) -> i64 {
        Leg::size(self.ratio, self.delta, qty)
    }
}

/// All that an order needs, worked out when the holding is made or its limits change.
#[derive(Clone, Default)]
pub struct Plan {
    pub legs: SmallVec<[PlannedLeg; 1]>,
    /// The products' counters come before those of their contracts, as their limits do in a reject.
    /// A covered's futures are not among them: each order's are rounded up, and count in those futures' own holdings.
    pub charges: SmallVec<[Charge; 2]>,
    pub is_spread_of_futures: bool,
    /// It counts in some of its account's gauges.
    pub is_weighed: bool,
}

impl Plan {
    /// Those come last among its legs.
    #[inline]
    pub fn has_covers(&self) -> bool {
        self.legs.last().is_some_and(PlannedLeg::is_cover)
    }
}

/// What an account has of one contract, together with all the accounts under it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub position: i64,
    /// By side: all that may yet fill of the orders in this very contract, and of those in covereds that it covers.
    pub working: [i64; 2],
    /// By side: how much of that is the covereds'.
    pub covers: [i64; 2],
}

impl Totals {
    /// The positions that the orders in this very contract could bring it to.
    #[inline]
    pub fn positions(&self) -> Bounds {
        let own = |side: Side| self.working[side as usize] - self.covers[side as usize];
        Bounds { low: self.position - own(Side::Sell), high: self.position + own(Side::Buy) }
    }
}

#[derive(Clone, Default, BorshSerialize, BorshDeserialize)]
pub struct Holding {
    pub account: AccountId,
    pub contract: ContractId,
    pub stake: Stake,
    /// The parent account's holding of the same contract.
    #[borsh(skip)]
    pub above: Option<HoldingId>,
    #[borsh(skip)]
    pub totals: Totals,
    /// As it was last marked.
    #[borsh(skip)]
    pub profit: i128,
    /// Its profit is not known, for lack of a multiplier or a rate.
    #[borsh(skip)]
    pub is_unvalued: bool,
    #[borsh(skip)]
    pub plan: Plan,
}

#[derive(Clone, Default, BorshSerialize, BorshDeserialize)]
pub struct Holdings {
    pub all: Slab<HoldingId, Holding>,
    /// By the places of the contract and of the account. It is far smaller than a hash table, and so stays in the cache.
    #[borsh(skip)]
    by_owner: Vec<Vec<HoldingId>>,
}

impl Holdings {
    #[inline]
    pub fn find(&self, account: AccountId, contract: ContractId) -> Option<HoldingId> {
        self.by_owner.get(contract.place())?.get(account.place()).copied().filter(|&id| id != HoldingId::NONE)
    }

    /// The holding, and then that of each account above its own.
    #[inline]
    pub fn path(&self, id: HoldingId) -> impl Iterator<Item = HoldingId> {
        std::iter::successors(Some(id), |&id| self[id].above)
    }

    pub fn index(&mut self, id: HoldingId) {
        let Holding { account, contract, .. } = self.all[id];
        self.by_owner.resize_with(self.by_owner.len().max(contract.place() + 1), Vec::new);
        let of_contract = &mut self.by_owner[contract.place()];
        of_contract.resize(of_contract.len().max(account.place() + 1), HoldingId::NONE);
        let twin = std::mem::replace(&mut of_contract[account.place()], id);
        assert_eq!(twin, HoldingId::NONE, "an account has one holding of a contract");
    }

    pub fn remove(&mut self, id: HoldingId) -> Holding {
        let holding = self.all.remove(id);
        assert_eq!(holding.totals.working, [0; 2], "a holding goes only after its orders");
        self.by_owner[holding.contract.place()][holding.account.place()] = HoldingId::NONE;
        holding
    }
}

impl Index<HoldingId> for Holdings {
    type Output = Holding;

    #[inline]
    fn index(&self, id: HoldingId) -> &Holding {
        &self.all[id]
    }
}

impl IndexMut<HoldingId> for Holdings {
    #[inline]
    fn index_mut(&mut self, id: HoldingId) -> &mut Holding {
        &mut self.all[id]
    }
}
