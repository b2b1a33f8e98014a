//! Moves positions, and keeps each account's profit in step with them and with the marks.

use crate::ids::{AccountId, ContractId, HoldingId};
use crate::ledger::parts::{PlannedLeg, PointValue, Stake, Traded};
use crate::ledger::state::Ledger;
use crate::prices::{Basis, OwnPrice, Prices};
use limitgate_gate::Price;

impl Ledger {
    #[inline]
    pub(super) fn set_prices(&mut self, id: ContractId, prices: Prices) {
        let contract = &mut self.contracts[id];
        contract.own_price = None;
        let old = std::mem::replace(&mut contract.prices, prices);
        if old.mark != prices.mark {
            self.follow_mark(id);
        }
    }

    fn follow_mark(&mut self, id: ContractId) {
        self.mark_holders(id);
        // An option's weights rest on its sensitivity, and not on its own mark.
        if !self.contracts[id].terms.is_option && !self.wants.stress_percents.is_empty() {
            self.reweigh_holders(id);
        }
    }

    /// Works out what a point of a contract is worth, by its terms and by the risk file.
    pub(in crate::ledger) fn value_point(&mut self, id: ContractId) {
        let contract = &mut self.contracts[id];
        let value = PointValue(self.limits.point_value(&contract.terms.product, contract.terms.money));
        if std::mem::replace(&mut contract.point_value, value) != value {
            self.mark_holders(id);
            self.reweigh_holders(id);
        }
    }

    fn mark_holders(&mut self, contract: ContractId) {
        for place in 0..self.contracts[contract].holdings.len() {
            self.prefetch_holder(contract, place);
            let holding = self.contracts[contract].holdings[place];
            if self.holdings[holding].stake != Stake::default() {
                self.mark(holding);
                self.note_profit(self.holdings[holding].account);
            }
        }
    }

    #[inline]
    pub(super) fn mark(&mut self, id: HoldingId) {
        let holding = &mut self.holdings[id];
        let profit = holding.stake.profit(&self.contracts[holding.contract]);
        let gain = profit.unwrap_or(0) - std::mem::replace(&mut holding.profit, profit.unwrap_or(0));
        let was_unvalued = std::mem::replace(&mut holding.is_unvalued, profit.is_none());
        let more_unvalued = i32::from(holding.is_unvalued) - i32::from(was_unvalued);
        self.accounts.change_path(holding.account, |account| {
            account.profit += gain;
            account.unvalued += more_unvalued;
        });
    }

    /// Changes a position or its cost. The caller [notes the profit](Self::note_profit) once the state is whole.
    #[inline]
    pub(super) fn change_stake(&mut self, id: HoldingId, change: impl FnOnce(&mut Stake)) {
        let holding = &mut self.holdings[id];
        let before = holding.stake.position;
        change(&mut holding.stake);
        let qty = holding.stake.position - before;
        self.add_position(id, qty);
        self.mark(id);
    }

    /// Leaves a price for the owner's marks. Until they have it, it serves a contract that has no mark.
    #[inline]
    pub(super) fn show_price(&mut self, id: ContractId, own: OwnPrice) {
        let contract = &mut self.contracts[id];
        let (OwnPrice::Fill(price) | OwnPrice::Position(price) | OwnPrice::Guess(price)) = own;
        let is_unmarked = contract.true_mark().is_none();
        if !is_unmarked && !matches!(own, OwnPrice::Fill(_)) {
            return;
        }
        if contract.own_price.replace(own).is_none() {
            self.outbox.own_prices.push(id);
        }
        if is_unmarked && contract.prices.mark_from(Basis::Guess).is_none() {
            contract.prices.mark = Some(price);
            self.follow_mark(id);
        }
    }

    /// Moves a position at a price that says nothing of the market now, such as that of a late report.
    #[inline]
    pub(super) fn trade(&mut self, id: HoldingId, traded: Traded) {
        let contract = self.holdings[id].contract;
        if self.contracts[contract].is_spread() {
            return self.trade_spread(id, traded);
        }
        if self.contracts[contract].prices.mark.is_none() {
            self.show_price(contract, OwnPrice::Guess(Price::from_nanos(traded.price)));
        }
        self.change_stake(id, |stake| stake.trade(traded.qty, traded.cost()));
    }

    /// A fill that has just been made sets the mark. The owner is told if that could take the account to its loss.
    #[inline]
    pub(super) fn trade_now(&mut self, id: HoldingId, traded: Traded) {
        let contract = self.holdings[id].contract;
        self.count_turnover(id, traded.qty);
        if self.contracts[contract].is_spread() {
            return self.trade_spread(id, traded);
        }
        self.show_price(contract, OwnPrice::Fill(Price::from_nanos(traded.price)));
        self.change_stake(id, |stake| stake.trade(traded.qty, traded.cost()));
        let holding = &self.holdings[id];
        let Some(profit) = holding.stake.profit_at(traded.price, &self.contracts[contract]) else { return };
        for id in self.accounts.path(holding.account) {
            let account = &self.accounts[id];
            if let Some(most) = account.rules.max_loss.filter(|_| account.holds.reached_loss.is_none())
                && holding.profit - profit - account.profit >= most
            {
                self.outbox.losses_due.push(id);
            }
        }
    }

    /// As [`trade_leg`](Self::trade_leg), for a fill that has just been made.
    pub(super) fn trade_leg_now(&mut self, account: AccountId, contract: ContractId, traded: Traded) {
        let holding = self.holding(account, contract);
        self.count_turnover(holding, traded.qty);
        self.trade_leg(account, contract, traded);
    }

    /// A leg's price moves no mark, since it may be the last settlement. So a month that has no mark is given one
    /// at the legs' distance from the other's.
    pub(super) fn trade_leg(&mut self, account: AccountId, contract: ContractId, traded: Traded) {
        let holding = self.holding(account, contract);
        self.trade(holding, traded);
        let this = (contract, traded.price);
        if let Some(last) = self.accounts[account].last_leg.replace(this) {
            self.guess_from(this, last);
            self.guess_from(last, this);
        }
    }

    fn guess_from(&mut self, (id, price): (ContractId, i64), (other, other_price): (ContractId, i64)) {
        let [own, other] = [id, other].map(|id| &self.contracts[id]);
        let are_months =
            !own.terms.is_option && !other.terms.is_option && own.terms.product == other.terms.product;
        if let Some(mark) = other.true_mark().filter(|_| are_months) {
            let guess = mark.nanos().saturating_add(price.saturating_sub(other_price));
            self.show_price(id, OwnPrice::Guess(Price::from_nanos(guess)));
        }
    }

    /// A spread that is not reported by its legs has each at its mark, but for one that takes up the difference.
    /// A covered's price is that of its options alone.
    fn trade_spread(&mut self, id: HoldingId, traded: Traded) {
        let legs = self.holdings[id].plan.legs.clone();
        let mark_of = |leg: &PlannedLeg| self.contracts[leg.contract].mark();
        let priced = || legs.iter().filter(|leg| !leg.is_cover());
        let at_marks: i128 = priced().map(|leg| i128::from(leg.ratio) * i128::from(mark_of(leg))).sum();
        let difference = i128::from(traded.price) - at_marks;
        // Of the legs with no mark, it is one that this gives a positive price. With none, it is the far leg.
        let rank = |leg: &&PlannedLeg| {
            let is_unmarked = self.contracts[leg.contract].prices.mark.is_none();
            (is_unmarked, is_unmarked && (leg.ratio > 0) == (difference > 0))
        };
        let taker = priced().max_by_key(rank).map(|leg| leg.contract);
        for leg in &legs {
            let qty = leg.size(traded.qty.abs()) * traded.qty.signum() * i64::from(leg.ratio.signum());
            let own = &self.contracts[leg.contract];
            let extra = if taker == Some(leg.contract) && !leg.is_cover() { difference } else { 0 };
            let cost = Traded { qty, price: own.mark() }.cost() + extra * i128::from(traded.qty);
            if own.prices.mark.is_none() {
                let guess = (extra / i128::from(leg.ratio)).clamp(i64::MIN.into(), i64::MAX.into()) as i64;
                self.show_price(leg.contract, OwnPrice::Guess(Price::from_nanos(guess)));
            }
            self.change_stake(leg.holding, |stake| stake.trade(qty, cost));
        }
    }

    /// The price that a position was given with has been tested, and stands for this one. With none, it fits nothing.
    pub(super) fn reprice(&mut self, id: HoldingId, price: Option<Price>) {
        let account = self.holdings[id].account;
        if price.is_none() {
            self.lose_positions(account);
        }
        self.change_stake(id, |stake| {
            if let Some((given, price)) = stake.untested.take().zip(price) {
                stake.trade(0, Traded { price: price.nanos(), ..given }.cost() - given.cost());
            }
        });
        self.note_profit(account);
    }

    /// Tells the owner if the account, or any above it, may have reached its loss.
    #[inline]
    pub(crate) fn note_profit(&mut self, id: AccountId) {
        for id in self.accounts.path(id) {
            let account = &self.accounts[id];
            if account.holds.reached_loss.is_none() && account.is_past_its_loss() {
                self.outbox.losses_due.push(id);
            }
        }
    }
}
