//! What an operator does, and what the end of a trade date does.

use crate::account::{Account, Standing};
use crate::amount::Amount;
use crate::contracts::{ContractId, Prices, Stake};
use crate::ids::{AccountId, StreamId};
use crate::limits::RiskLimits;
use crate::record::Record;
use crate::risk::Risk;
use limitgate_gate::Price;
use std::borrow::Cow;
use std::collections::BTreeSet;

#[derive(Debug, thiserror::Error)]
pub enum NotKnown {
    #[error("no account is named, and the risk file has no default one; name the account")]
    Default,
    #[error("the risk file has no account {0:?}")]
    Account(String),
    #[error(
        "{0:?} is no future or option of a known product; write it as CME does, such as ESM5, and give a spread by its legs"
    )]
    Contract(String),
}

/// A row of a table of positions.
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    /// Empty for the default one.
    pub account: String,
    /// Empty for a row that only names an account, which may have no position.
    pub symbol: String,
    /// A short position is negative.
    pub qty: i32,
    /// What its profit is counted from.
    pub price: Price,
    /// What the contract has made on this trade date before that.
    pub profit: Option<Amount>,
}

impl Default for Position {
    fn default() -> Self {
        Self {
            account: String::new(),
            symbol: String::new(),
            qty: 0,
            price: Price::from_nanos(0),
            profit: None,
        }
    }
}

impl Risk {
    /// Puts new limits in force. Returns each account, key, old value and new value that differs.
    pub fn set_limits(&mut self, limits: &RiskLimits) -> Vec<[String; 4]> {
        for own in &limits.accounts {
            self.account_or_new(&own.name);
        }
        self.by_name.clear();
        self.limits_revision += 1;
        self.default = None;
        let mut tested = Vec::new();
        for (account, id) in self.accounts.iter_mut().zip((0..).map(AccountId)) {
            let (own, before) =
                (limits.accounts.iter().find(|own| own.name == account.standing.name), account.max_loss);
            account.set_limits(own.cloned());
            self.by_name.extend(own.map(|own| (own.name.as_str().into(), id)));
            self.default = self.default.or(own.filter(|own| own.is_default).and(Some(id)));
            tested.extend((account.max_loss != before).then_some(id));
        }
        self.recount();
        self.route_streams();
        tested.into_iter().for_each(|account| self.test_loss(account));
        let before = std::mem::replace(&mut self.settings, limits.settings());
        self.log.add(|| Record::Settings(Cow::Borrowed(&self.settings)));
        let keys: BTreeSet<_> = before
            .keys()
            .chain(self.settings.keys())
            .filter(|key| before.get(*key) != self.settings.get(*key))
            .collect();
        let change = |key @ (account, name): &(String, String)| {
            let [old, new] =
                [&before, &self.settings].map(|settings| settings.get(key).cloned().unwrap_or_default());
            [account.clone(), name.clone(), old, new]
        };
        keys.into_iter().map(change).collect()
    }

    pub(crate) fn account_or_new(&mut self, name: &str) -> AccountId {
        let known = self.accounts.iter().position(|account| account.standing.name == name);
        known.map(|place| AccountId(place as u32)).unwrap_or_else(|| {
            let id = AccountId(self.accounts.len() as u32);
            self.accounts.push(Account::new(Standing { name: name.into(), ..Standing::default() }));
            self.change_standing(id, |_| {});
            id
        })
    }

    fn required(&mut self, name: &str) -> Result<AccountId, NotKnown> {
        if self.is_survey {
            self.survey_account(name, None);
        }
        self.account_named(name)
            .ok_or_else(|| if name.is_empty() { NotKnown::Default } else { NotKnown::Account(name.into()) })
    }

    /// A release also ends a hold for loss. The loss is tested again with the next fill or mark.
    pub fn set_killed(&mut self, account: &str, is_killed: bool) -> Result<(), NotKnown> {
        let id = self.required(account)?;
        self.change_standing(id, |standing| {
            (standing.is_killed, standing.reached_loss) =
                (is_killed, standing.reached_loss.filter(|_| is_killed))
        });
        Ok(())
    }

    /// Asks for the connections of an account to be dropped, or with no name for all.
    pub fn pull(&mut self, account: &str) -> Result<(), NotKnown> {
        let id = if account.is_empty() { None } else { Some(self.required(account)?) };
        self.cut_sessions(id);
        Ok(())
    }

    /// Takes an operator's word, which ends any doubt of the accounts that the rows name. With `is_whole`, what
    /// else those accounts hold becomes nothing. Nothing changes if a row's account or contract is not known.
    pub fn set_positions(&mut self, rows: &[Position], is_whole: bool) -> Result<(), NotKnown> {
        self.recount_if_needed();
        let accounts = rows.iter().map(|row| self.required(&row.account)).collect::<Result<Vec<_>, _>>()?;
        for (row, account) in rows.iter().zip(&accounts).filter(|(row, _)| !row.symbol.is_empty()) {
            let id = self.contracts.find(&row.symbol);
            let contract = &self.contracts[id];
            let is_known = self.contracts.products.futures.contains_key(contract.product.as_str())
                || contract.specs.multiplier.is_some()
                || self.accounts[account.0 as usize].assign(contract).0.is_some();
            if !is_known || contract.legs.len() > 1 {
                return Err(NotKnown::Contract(row.symbol.clone()));
            }
        }
        let named: BTreeSet<u32> = accounts.iter().map(|account| account.0).collect();
        for account in named.iter().copied().map(AccountId).filter(|_| is_whole) {
            for contract in self.accounts[account.0 as usize].held.clone() {
                self.set_position(account, contract, &Position::default());
            }
        }
        for (row, &account) in rows.iter().zip(&accounts).filter(|(row, _)| !row.symbol.is_empty()) {
            let contract = self.contracts.find(&row.symbol);
            self.set_position(account, contract, row);
        }
        for account in named.into_iter().map(AccountId) {
            self.change_standing(account, |standing| {
                (standing.needs_positions, standing.is_stated) = (false, true)
            });
            self.test_loss(account);
        }
        self.close_stated_gaps(&accounts);
        Ok(())
    }

    /// A contract that is flat before and after keeps what it has made.
    fn set_position(&mut self, account: AccountId, contract: ContractId, row: &Position) {
        let (position, price) = (i64::from(row.qty), row.price.nanos());
        self.change_stake(account, contract, |stake| {
            if position != 0 || stake.position != 0 || row.profit.is_some() {
                let (cost, earlier_profit) =
                    (i128::from(position) * i128::from(price), row.profit.map_or(0, Amount::money));
                *stake = Stake { position, cost, last: price, carried: (0, 0), earlier_profit };
            }
        });
    }

    /// The other accounts of a session that is missing reports can no longer be mended by those.
    fn close_stated_gaps(&mut self, stated: &[AccountId]) {
        for id in (0..self.streams.len() as u32).map(StreamId) {
            let stream = &self.streams[id.0 as usize];
            if stream.has_gap() && stream.routes.iter().any(|(_, account)| stated.contains(account)) {
                for (_, other) in
                    stream.routes.clone().into_iter().filter(|(_, account)| !stated.contains(account))
                {
                    self.change_standing(other, |standing| standing.needs_positions = true);
                }
                self.change_progress(id, |progress| progress.early.clear());
                self.close_gap(id);
            }
        }
    }

    /// As [`set_positions`](Self::set_positions), unless the last start has loaded these very rows: a server
    /// that restarts with the same file must not forget its fills. Returns whether it took them.
    pub fn open_with(&mut self, rows: &[Position]) -> Result<bool, NotKnown> {
        let spell = |row: &Position| {
            format!(
                "{} {} {} {} {:?}\n",
                row.account,
                row.symbol,
                row.qty,
                row.price,
                row.profit.map(|profit| profit.0)
            )
        };
        let fingerprint = crc32fast::hash(rows.iter().map(spell).collect::<String>().as_bytes());
        if fingerprint == self.opening {
            return Ok(false);
        }
        self.set_positions(rows, true)?;
        self.opening = fingerprint;
        self.log.add(|| Record::Opening(fingerprint));
        Ok(true)
    }

    /// Closes every account, those of `limits` too, until an operator gives its positions.
    pub fn lose_all_positions(&mut self, limits: &RiskLimits) {
        limits.accounts.iter().for_each(|own| _ = self.account_or_new(&own.name));
        (0..self.accounts.len() as u32)
            .for_each(|id| self.change_standing(AccountId(id), |standing| standing.needs_positions = true));
    }

    /// The start of the trade date, in nanoseconds since 1970.
    #[inline]
    pub fn day(&self) -> i64 {
        self.day
    }

    /// Day orders end, and each position is carried over at its mark. `has_expired` is asked of each
    /// contract that is held and has no definition, by its name in full.
    pub fn begin_day(&mut self, start: i64, year: i16, has_expired: impl Fn(&str) -> bool) {
        self.recount_if_needed();
        self.day = start;
        self.log.add(|| Record::Day(start, year));
        self.close_streams();
        let is_over = |risk: &Self, id: ContractId| {
            risk.contracts[id]
                .expiry
                .map_or_else(|| has_expired(&risk.contracts[id].name), |expiry| expiry <= start)
        };
        for order in self.orders.ids(|order| !order.is_good_till || is_over(self, order.contract)) {
            self.change_order(order, |order| (order.left, order.unanswered) = (0, 0));
        }
        for account in (0..self.accounts.len() as u32).map(AccountId) {
            for contract in self.accounts[account.0 as usize].held.clone() {
                let (held, is_over) = (&self.contracts[contract], is_over(self, contract));
                let Some(stake) = held
                    .holding(account)
                    .map(|holding| holding.stake)
                    .filter(|stake| *stake != Stake::default())
                else {
                    continue;
                };
                let (position, price) =
                    if is_over || stake.position == 0 { (0, 0) } else { (stake.position, held.mark(&stake)) };
                let cost = i128::from(position) * i128::from(price);
                self.change_stake(account, contract, |stake| {
                    *stake =
                        Stake { position, cost, last: price, carried: (position, price), earlier_profit: 0 }
                });
            }
            self.change_standing(account, |standing| {
                (standing.reached_loss, standing.is_stated) = (None, false)
            });
        }
        self.contracts.all.iter_mut().for_each(|contract| contract.prices = Prices::default());
        self.contracts.set_year(year);
        self.fills.swap(0, 1);
        let room = self.fills[1].capacity();
        self.fills[0].clear();
        self.fills[0].reserve(room);
        self.recount();
        (0..self.accounts.len() as u32).for_each(|account| self.test_loss(AccountId(account)));
    }

    /// Counts each position that was carried over from its settlement or its fixing, where `reference` has one.
    pub fn settle(&mut self, reference: impl Fn(&str) -> Option<Price>) {
        self.recount_if_needed();
        for account in (0..self.accounts.len() as u32).map(AccountId) {
            let mut has_moved = false;
            for contract in self.accounts[account.0 as usize].held.clone() {
                let held = &self.contracts[contract];
                let Some((qty, before)) =
                    held.holding(account).map(|holding| holding.stake.carried).filter(|(qty, _)| *qty != 0)
                else {
                    continue;
                };
                let Some(price) = reference(&held.name).map(Price::nanos).filter(|&price| price != before)
                else {
                    continue;
                };
                has_moved = true;
                self.change_stake(account, contract, |stake| {
                    stake.cost =
                        stake.cost.saturating_add(i128::from(qty) * (i128::from(price) - i128::from(before)));
                    (stake.carried.1, stake.last) =
                        (price, if stake.last == before { price } else { stake.last });
                });
            }
            if has_moved {
                self.test_loss(account);
            }
        }
    }

    /// The accounts that have reached their loss since the last call.
    pub fn take_losers(&mut self) -> Vec<String> {
        std::mem::take(&mut self.losers).into_iter().map(|id| self.account_name(id).into()).collect()
    }
}
