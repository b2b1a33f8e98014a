//! The state of all accounts, and the few changes that every other change is made of.

use crate::account::{Account, Standing, Sums};
use crate::contracts::{ContractId, Contracts, Holding, Leg, Prices, Products, Stake, Terms, side_of};
use crate::ids::{AccountId, StreamId};
use crate::limits::Settings;
use crate::orders::{OrderId, Orders, Working};
use crate::record::{Log, Record, Traded};
use crate::stream::{Request, Stream};
use crate::{Finding, Tick};
use compact_str::CompactString;
use foldhash::{HashMap, HashSet};
use limitgate_gate::{Side, Specs, Verdict};
use std::borrow::Cow;

#[derive(Default)]
pub struct Risk {
    /// Every order is sent whatever its verdict, and so is counted.
    pub is_observing: bool,
    /// The orders are past ones, so reports may come of those that are refused.
    pub is_replay: bool,
    /// How many fills of refused orders have been left out.
    pub fills_left_out: u64,
    pub(crate) contracts: Contracts,
    pub(crate) accounts: Vec<Account>,
    pub(crate) by_name: HashMap<CompactString, AccountId>,
    pub(crate) default: Option<AccountId>,
    pub(crate) orders: Orders,
    pub(crate) streams: Vec<Stream>,
    /// By their ids: this trade date's fills, and those of the one before.
    pub(crate) fills: [HashMap<u64, Traded>; 2],
    /// In a replay: the orders that have been refused, by their scope and their name.
    pub(crate) refused: HashSet<(u64, CompactString)>,
    /// What the second side of a quote or a cross is to be answered.
    pub(crate) second_side: Option<Finding>,
    /// The last message that has counted towards a rate, if it can hold several orders.
    pub(crate) counted_message: Option<(Option<StreamId>, u32)>,
    /// The start of the trade date.
    pub(crate) day: i64,
    pub(crate) settings: Settings,
    pub(crate) opening: u32,
    pub(crate) run: String,
    pub(crate) log: Log,
    /// A definition has changed what the sums rest on.
    pub(crate) needs_recount: bool,
    /// The accounts that have reached their loss since these were last taken.
    pub(crate) losers: Vec<AccountId>,
    pub(crate) has_cuts: bool,
    /// Limits are raised to fit each order, in place of refusing it.
    pub(crate) is_survey: bool,
    /// Steps with each change of a price, a definition or a kill switch.
    pub(crate) revision: u64,
    /// Steps each time that limits are put in force.
    pub limits_revision: u64,
}

/// What callers tell of the market.
impl Risk {
    /// It has no account until it is given limits.
    pub fn new(products: Products) -> Self {
        let mut risk = Self::default();
        risk.contracts.products = products;
        risk
    }

    /// Makes room, so that no order and no fill allocates until there are many. More would not stay in the cache.
    pub fn reserve(&mut self) {
        self.orders.reserve(7 << 11);
        self.fills[0].reserve(7 << 14);
    }

    pub fn define(&mut self, name: &str, terms: &Terms) {
        let id = self.contracts.find(name);
        self.needs_recount |= self.contracts.define(id, terms);
        self.revision += 1;
    }

    /// Changes a contract's market prices, and tests the loss of each account that holds it.
    #[inline]
    pub fn set_prices(&mut self, name: &str, change: impl FnOnce(&mut Prices)) {
        let id = self.contracts.find(name);
        let before = self.contracts[id].prices;
        change(&mut self.contracts[id].prices);
        if self.contracts[id].prices != before {
            self.revision += 1;
            self.recount_if_needed();
            for place in 0..self.contracts[id].holdings.len() {
                if self.contracts[id].holdings[place].stake.position != 0 {
                    let account = self.mark(id, place);
                    self.test_loss(account);
                }
            }
        }
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// All that is known of a contract's own prices and sizes.
    pub fn facts(&mut self, name: &str) -> (Prices, Tick, Specs) {
        let id = self.contracts.find(name);
        (self.contracts[id].prices, self.contracts[id].tick, self.contracts[id].specs)
    }

    pub fn account_name(&self, account: AccountId) -> &str {
        &self.accounts[account.0 as usize].standing.name
    }

    /// The account of this name, or with no name the default one.
    #[inline]
    pub fn account_named(&self, name: &str) -> Option<AccountId> {
        if name.is_empty() { self.default } else { self.by_name.get(name).copied() }
    }
}

impl Risk {
    /// The place of an account's holding among the contract's, which is made if there is none.
    #[inline]
    pub(crate) fn hold(&mut self, account: AccountId, contract: ContractId) -> usize {
        let found = self.contracts[contract].holdings.iter().position(|holding| holding.account == account);
        found.unwrap_or_else(|| self.add_holding(account, contract))
    }

    #[cold]
    fn add_holding(&mut self, id: AccountId, contract: ContractId) -> usize {
        let (account, held) = (&mut self.accounts[id.0 as usize], &mut self.contracts[contract]);
        let (group, weight) = account.assign(held);
        account.held.push(contract);
        held.holdings.push(Holding { account: id, group, weight, ..Holding::default() });
        if !std::mem::replace(&mut held.is_logged, true) {
            self.log.add(|| Record::Contract(contract, Cow::Borrowed(&held.name)));
        }
        held.holdings.len() - 1
    }

    /// Makes the holdings that an order in this contract needs.
    #[inline]
    pub(crate) fn hold_legs(&mut self, account: AccountId, contract: ContractId) {
        self.hold(account, contract);
        for place in 0..self.contracts[contract].legs.len() {
            let leg = self.contracts[contract].legs[place].contract;
            if leg != contract {
                self.hold(account, leg);
            }
        }
    }

    /// What one of a spread comes to in a table, if the leg at `place` is the first of those in that table.
    #[inline]
    pub(crate) fn net(&self, account: AccountId, legs: &[Leg], place: usize, own: &Holding) -> i64 {
        if legs.len() == 1 {
            return legs[0].ratio * own.weight;
        }
        let alike = |leg: &Leg| {
            Some(
                leg.ratio
                    * self.contracts[leg.contract]
                        .holding(account)
                        .filter(|other| other.group == own.group)?
                        .weight,
            )
        };
        if legs[..place].iter().any(|leg| alike(leg).is_some()) {
            0
        } else {
            legs.iter().filter_map(alike).sum()
        }
    }

    /// Adds so much of an order to the account's sums, or with a negative size takes it out.
    #[inline]
    fn count(&mut self, id: AccountId, contract: ContractId, side: Side, qty: i64) {
        let own = &mut self.contracts[contract];
        if let ([Leg { contract: only, ratio: 1 }], Some(holding)) =
            (&*own.legs, own.holdings.iter_mut().find(|holding| holding.account == id))
            && *only == contract
        {
            let account = &mut self.accounts[id.0 as usize];
            account.change(holding, |holding| holding.working[side as usize] += qty);
            holding.group.into_iter().for_each(|group| {
                account.groups[group as usize].sums.working[side as usize] += qty * holding.weight
            });
        } else {
            self.count_by_legs(id, contract, side, qty);
        }
    }

    #[inline(never)]
    fn count_by_legs(&mut self, id: AccountId, contract: ContractId, side: Side, qty: i64) {
        for place in 0..self.contracts[contract].legs.len() {
            let leg = self.contracts[contract].legs[place];
            let held = self.hold(id, leg.contract);
            let net = self.net(
                id,
                &self.contracts[contract].legs,
                place,
                &self.contracts[leg.contract].holdings[held],
            );
            let (account, holding) =
                (&mut self.accounts[id.0 as usize], &mut self.contracts[leg.contract].holdings[held]);
            account.change(holding, |holding| {
                holding.working[side_of(side, leg.ratio) as usize] += qty * leg.ratio.abs()
            });
            if let Some(group) = holding.group {
                account.groups[group as usize].sums.working[side_of(side, net) as usize] += qty * net.abs();
            }
        }
    }

    /// Adds an order. The caller has made its holdings.
    #[inline]
    pub(crate) fn add_order(&mut self, order: Working) -> OrderId {
        self.count(order.account, order.contract, order.side, order.counted());
        self.accounts[order.account.0 as usize].working += 1;
        let id = self.orders.insert(order);
        self.orders
            .get(id)
            .into_iter()
            .for_each(|order| self.log.add(|| Record::Order(id.place, Cow::Borrowed(order))));
        id
    }

    /// Changes an order, if it is still working. It is gone once it counts for nothing and awaits no answer.
    pub(crate) fn change_order(&mut self, id: OrderId, change: impl FnOnce(&mut Working)) {
        let Some(order) = self.orders.get_mut(id) else { return };
        let (before, was_unsure) = (order.counted(), order.is_unsure);
        change(order);
        if order.unanswered == 0 {
            (order.asked, order.counts_both) = (0, false);
        }
        let (Working { account, contract, side, stream, .. }, after) = (&*order, order.counted());
        let (account, contract, side, is_gone) =
            (*account, *contract, *side, after == 0 && order.unanswered == 0);
        if let Some(stream) = stream {
            let unsure = &mut self.streams[stream.0 as usize].unsure;
            *unsure = *unsure + u32::from(order.is_unsure && !is_gone) - u32::from(was_unsure);
        }
        if is_gone {
            self.orders.remove(id);
            self.accounts[account.0 as usize].working -= 1;
            self.log.add(|| Record::Gone(id.place));
        } else {
            self.log.add(|| Record::Order(id.place, Cow::Borrowed(order)));
        }
        if after != before {
            self.count(account, contract, side, after - before);
        }
    }

    /// Changes a position, and marks it. The caller tests the loss.
    pub(crate) fn change_stake(
        &mut self,
        id: AccountId,
        contract: ContractId,
        change: impl FnOnce(&mut Stake),
    ) {
        let place = self.hold(id, contract);
        let holding = &mut self.contracts[contract].holdings[place];
        self.accounts[id.0 as usize].change(holding, |holding| change(&mut holding.stake));
        self.log.add(|| Record::Holding(contract, id, holding.stake));
        self.mark(contract, place);
    }

    /// `price` is in billionths. A spread that is not reported by its legs moves each at its own mark, and the
    /// first takes up the difference.
    pub(crate) fn trade(&mut self, account: AccountId, contract: ContractId, (qty, price): Traded) {
        let legs = self.contracts[contract].legs.len();
        let mut rest = i128::from(qty) * i128::from(price);
        for place in (0..legs).rev() {
            let leg = self.contracts[contract].legs[place];
            let (held, moved) = (self.hold(account, leg.contract), qty * leg.ratio);
            let own = &self.contracts[leg.contract];
            let mark = if legs == 1 { price } else { own.mark(&own.holdings[held].stake) };
            let cost = if place == 0 { rest } else { i128::from(moved) * i128::from(mark) };
            rest -= cost;
            self.change_stake(account, leg.contract, |stake| {
                (stake.position, stake.cost, stake.last) =
                    (stake.position + moved, stake.cost.saturating_add(cost), mark)
            });
        }
        self.test_loss(account);
    }

    fn mark(&mut self, contract: ContractId, place: usize) -> AccountId {
        let contract = &mut self.contracts[contract];
        let profit = contract.profit(&contract.holdings[place].stake);
        let holding = &mut contract.holdings[place];
        self.accounts[holding.account.0 as usize].profit +=
            profit - std::mem::replace(&mut holding.profit, profit);
        holding.account
    }

    pub(crate) fn test_loss(&mut self, id: AccountId) {
        let account = &mut self.accounts[id.0 as usize];
        let loss = -account.profit;
        account.worst_loss = account.worst_loss.max(loss);
        if account.standing.reached_loss.is_none() && account.max_loss.is_some_and(|most| loss >= most) {
            let only_warns = account.warns & 1 << Verdict::Loss as u32 != 0 || self.is_observing;
            let cancels = !only_warns && account.limits.as_ref().is_some_and(|limits| limits.cancels_on_loss);
            self.change_standing(id, |standing| standing.reached_loss = Some(loss));
            self.losers.push(id);
            if cancels {
                self.cut_sessions(Some(id));
            }
        }
    }

    /// Marks the connections of an account, or of all, to be dropped.
    pub(crate) fn cut_sessions(&mut self, account: Option<AccountId>) {
        let is_own = |other: AccountId| account.is_none_or(|own| own == other);
        let with_orders: HashSet<u32> = self
            .orders
            .iter()
            .filter(|(_, order)| is_own(order.account))
            .filter_map(|(_, order)| Some(order.stream?.0))
            .collect();
        for (stream, place) in self.streams.iter_mut().zip(0..).filter(|(stream, _)| stream.connections > 0) {
            stream.must_cut |=
                with_orders.contains(&place) || stream.routes.iter().any(|&(_, other)| is_own(other));
            self.has_cuts |= stream.must_cut;
        }
    }

    pub(crate) fn change_standing(&mut self, id: AccountId, change: impl FnOnce(&mut Standing)) {
        let standing = &mut self.accounts[id.0 as usize].standing;
        change(standing);
        self.revision += 1;
        self.log.add(|| Record::Account(id, Cow::Borrowed(standing)));
    }

    #[inline]
    pub(crate) fn await_answer(&mut self, id: StreamId, request: Request) {
        self.log.add(|| Record::Sent(id, Cow::Borrowed(&request)));
        let stream = &mut self.streams[id.0 as usize];
        stream.highest = stream.highest.max(request.number);
        stream.requests.push_back(request);
    }

    /// Takes out the oldest of a stream's unanswered requests that `is_answered` picks.
    pub(crate) fn take_request(
        &mut self,
        id: StreamId,
        is_answered: impl Fn(&Request) -> bool,
    ) -> Option<Request> {
        let requests = &mut self.streams[id.0 as usize].requests;
        let place = requests.iter().position(is_answered)?;
        self.log.add(|| Record::Answered(id, place as u32));
        requests.remove(place)
    }

    #[inline]
    pub(crate) fn recount_if_needed(&mut self) {
        if self.needs_recount {
            self.recount();
        }
    }

    /// Works out every sum again from the holdings and the orders.
    #[cold]
    pub(crate) fn recount(&mut self) {
        self.needs_recount = false;
        for id in (0..self.accounts.len() as u32).map(AccountId) {
            let account = &mut self.accounts[id.0 as usize];
            account.groups.iter_mut().for_each(|group| group.sums = Sums::default());
            (account.working, account.profit) = (0, 0);
            for contract in account.held.clone() {
                let place = self.hold(id, contract);
                let (account, held) = (&mut self.accounts[id.0 as usize], &mut self.contracts[contract]);
                let ((group, weight), stake) = (account.assign(held), held.holdings[place].stake);
                held.holdings[place] = Holding { account: id, group, weight, ..Holding::default() };
                account.change(&mut held.holdings[place], |holding| holding.stake = stake);
                self.mark(contract, place);
            }
        }
        self.streams.iter_mut().for_each(|stream| stream.unsure = 0);
        let orders = std::mem::take(&mut self.orders);
        for (_, order) in orders.iter() {
            self.hold_legs(order.account, order.contract);
            self.count(order.account, order.contract, order.side, order.counted());
            self.accounts[order.account.0 as usize].working += 1;
            order
                .stream
                .iter()
                .for_each(|stream| self.streams[stream.0 as usize].unsure += u32::from(order.is_unsure));
        }
        self.orders = orders;
    }
}
