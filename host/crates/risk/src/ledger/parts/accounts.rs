//! The accounts, each with its limits in the form that a check needs.

use super::counters::{Counter, Counters, NO_LIMIT};
use crate::amount::Amount;
use crate::breach::Cause;
use crate::event::{Definition, Holds};
use crate::ids::{AccountId, ContractId, CounterId, HoldingId};
use crate::limits::{AccountLimits, Limit, Maxima, ProductLimits};
use crate::slab::Slab;
use borsh::{BorshDeserialize, BorshSerialize};
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::{Price, Side, Verdict};
use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

pub const SECOND: i64 = 1_000_000_000;

/// One table of the file: a product's futures, or its options. Sizes are in parts, `scale` to a contract.
#[derive(Clone)]
pub struct Table {
    pub scale: i64,
    pub max_order: i64,
    pub max_contract_position: i64,
    /// In billionths of billionths.
    pub max_value: Option<i128>,
    /// In billionths of points.
    pub max_through: Option<i128>,
    pub is_through_band: bool,
    /// The net of all its contracts. It has the `max_position` of futures.
    pub net: CounterId,
    /// Only of options: the sum of each contract's worse side, with their `max_position`.
    pub gross: Option<CounterId>,
}

fn in_parts(maxima: &Maxima, limit: Limit, scale: i64) -> i64 {
    maxima.in_force(limit).map_or(NO_LIMIT, |most| most.parts(scale))
}

impl Table {
    fn new(product: &ProductLimits, is_options: bool, maxima: &Maxima, counters: &mut Counters) -> Self {
        let scale = product.scale();
        let max_position = in_parts(maxima, Limit::Position, scale);
        let net = Counter::new(if is_options { NO_LIMIT } else { max_position }, None);
        Self {
            scale,
            max_order: in_parts(maxima, Limit::Order, scale),
            max_contract_position: in_parts(maxima, Limit::ContractPosition, scale),
            max_value: maxima.get(Limit::Value).map(Amount::money),
            max_through: maxima.get(Limit::Through).map(|most| most.0),
            is_through_band: maxima.is_through_band,
            net: counters.add(net),
            gross: is_options.then(|| counters.add(Counter::new(max_position, None))),
        }
    }

    /// The counter that `max_position` binds.
    pub fn position(&self) -> CounterId {
        self.gross.unwrap_or(self.net)
    }

    pub fn limits_through(&self) -> bool {
        self.max_through.is_some() || self.is_through_band
    }
}

/// An account's limits. One that the file does not list has none.
#[derive(Clone)]
pub struct Rules {
    pub limits: Option<Box<AccountLimits>>,
    /// In the order of [`AccountLimits::tables`].
    pub tables: Vec<Table>,
    pub max_working: i64,
    pub max_rate: i64,
    pub max_repeats: i64,
    pub max_loss: Option<i128>,
    pub bars_market_orders: bool,
    pub has_loose_replaces: bool,
    /// Some limit rests on the exchange's reports.
    pub needs_reports: bool,
    /// A bit for each reason that only warns.
    pub warns: u32,
}

impl Default for Rules {
    fn default() -> Self {
        Self::new(None, &mut Counters::default())
    }
}

impl Rules {
    pub fn new(limits: Option<Box<AccountLimits>>, counters: &mut Counters) -> Self {
        let none = AccountLimits::default();
        let own = limits.as_deref().unwrap_or(&none);
        let mut tables = Vec::new();
        for (product, is_options, maxima) in own.tables() {
            tables.push(Table::new(product, is_options, maxima, counters));
        }
        Self {
            tables,
            max_working: in_parts(&own.maxima, Limit::Working, 1),
            max_rate: in_parts(&own.maxima, Limit::Rate, 1),
            max_repeats: in_parts(&own.maxima, Limit::Repeats, 1),
            max_loss: own.maxima.get(Limit::Loss).map(Amount::money),
            bars_market_orders: own.bars_market_orders,
            has_loose_replaces: own.has_loose_replaces,
            needs_reports: own.needs_reports(),
            warns: own.warn.iter().fold(0, |bits, &reason| bits | 1 << reason as u32),
            limits,
        }
    }

    /// Whether this reason refuses an order, and does not only warn.
    #[inline]
    pub fn enforces(&self, reason: Verdict) -> bool {
        self.warns & 1 << reason as u32 == 0
    }

    /// The place of the table that limits an outright, and how many of its parts one contract counts for.
    pub fn table_of(&self, contract: &Definition) -> Option<(u16, i64)> {
        for ((product, is_options, _), place) in self.limits.as_ref()?.tables().zip(0..=u16::MAX) {
            if is_options == contract.is_option
                && let Some(parts) = product.weight(&contract.product)
            {
                return Some((place, parts));
            }
        }
        None
    }
}

/// The last orders that passed, as far back as they were alike.
#[derive(Clone, Default, BorshSerialize, BorshDeserialize)]
pub struct Run {
    pub terms: Option<(HoldingId, Side, Option<Price>, u32)>,
    pub count: i64,
    pub time: i64,
}

#[derive(Clone, Default, BorshSerialize, BorshDeserialize)]
pub struct Account {
    pub name: CompactString,
    pub holds: Holds,
    /// Reports are lost that no retransmission can bring back.
    pub needs_positions: bool,
    /// An operator has given its positions on this trade date.
    pub is_stated: bool,
    /// The file has dropped it on this trade date, and no other account has yet taken its place.
    pub lacks_heir: bool,
    /// When its messages of the last second passed, if it has a `max_rate`.
    pub sent: VecDeque<i64>,
    pub run: Run,
    /// The contract and the price of the last fill of a spread's leg, on this trade date.
    pub last_leg: Option<(ContractId, i64)>,
    #[borsh(skip)]
    pub rules: Rules,
    /// What its sessions leave in doubt.
    #[borsh(skip)]
    pub gap: Option<Cause>,
    /// A report that has not come could be a fill, so its profit is not known.
    #[borsh(skip)]
    pub lacks_reports: bool,
    /// How many orders and sides of quotes it has.
    #[borsh(skip)]
    pub working: i64,
    /// In billionths of billionths.
    #[borsh(skip)]
    pub profit: i128,
    /// How many of its holdings that leaves out, for lack of a multiplier or a rate.
    #[borsh(skip)]
    pub unvalued: i32,
    #[borsh(skip)]
    pub holdings: Vec<HoldingId>,
}

impl Account {
    pub fn is_listed(&self) -> bool {
        self.rules.limits.is_some()
    }

    /// Why its orders are `unknown_position`, if they are.
    #[inline]
    pub fn doubt(&self) -> Option<Cause> {
        match self.rules.needs_reports {
            false => None,
            true if self.needs_positions => Some(Cause::PositionsLost),
            true => self.gap,
        }
    }

    /// The loss that it has reached, and its limit, while that holds it.
    #[inline]
    pub fn loss_hold(&self) -> Option<(i128, i128)> {
        self.holds.reached_loss.zip(self.rules.max_loss)
    }

    /// Whether it may only reduce, since its loss is limited and is not known.
    pub fn lacks_profit(&self) -> bool {
        self.unvalued > 0 && self.rules.max_loss.is_some() && self.rules.enforces(Verdict::NoMarket)
    }

    pub fn is_past_its_loss(&self) -> bool {
        self.rules.max_loss.is_some_and(|most| -self.profit >= most)
    }

    /// How many messages have passed later than a second ago.
    pub fn rate(&self, now: i64) -> i64 {
        let old = self.sent.partition_point(|&time| now.saturating_sub(time) >= SECOND);
        (self.sent.len() - old) as i64
    }

    /// So that no order allocates, unless the rate is higher than any session's.
    pub fn make_room_for_rate(&mut self, max_rate: i64) {
        if max_rate != NO_LIMIT {
            self.sent.reserve((max_rate.min(1 << 14) as usize).saturating_sub(self.sent.len()));
        }
    }

    #[inline]
    pub fn note_message(&mut self, now: i64) {
        if self.rules.max_rate != NO_LIMIT {
            while self.sent.pop_front_if(|time| now.saturating_sub(*time) >= SECOND).is_some() {}
            self.sent.push_back(now);
        }
    }
}

#[derive(Clone, BorshSerialize, BorshDeserialize)]
pub struct Accounts {
    pub all: Slab<AccountId, Account>,
    /// Those that the file lists.
    #[borsh(skip)]
    pub by_name: HashMap<CompactString, AccountId>,
    /// The same, in lower case. `None` where two names differ only in case.
    #[borsh(skip)]
    by_lower_case: HashMap<CompactString, Option<AccountId>>,
    #[borsh(skip)]
    pub default: Option<AccountId>,
}

impl Default for Accounts {
    fn default() -> Self {
        let mut all = Slab::default();
        assert_eq!(all.insert(Account::default()), AccountId::UNASSIGNED);
        Self { all, by_name: HashMap::default(), by_lower_case: HashMap::default(), default: None }
    }
}

impl Accounts {
    /// The listed account of this name, in any letter case, or with no name the default one.
    #[inline]
    pub fn named(&self, name: &str) -> Option<AccountId> {
        if name.is_empty() {
            return self.default;
        }
        self.by_name
            .get(name)
            .copied()
            .or_else(|| *self.by_lower_case.get(&CompactString::from_str_to_lowercase(name))?)
    }

    /// To be called when the file lists other accounts.
    pub fn index_names(&mut self) {
        self.by_name = self.listed().map(|(id, account)| (account.name.clone(), id)).collect();
        self.by_lower_case.clear();
        for (name, &id) in &self.by_name {
            self.by_lower_case.entry(name.to_lowercase()).and_modify(|only| *only = None).or_insert(Some(id));
        }
    }

    pub fn add(&mut self, name: &str) -> AccountId {
        self.all.insert(Account { name: name.into(), ..Account::default() })
    }

    /// Every account that has had a name, whether or not the file lists it.
    pub fn by_any_name(&self) -> HashMap<CompactString, AccountId> {
        let named = self.all.iter().filter(|(id, _)| *id != AccountId::UNASSIGNED);
        named.map(|(id, account)| (account.name.clone(), id)).collect()
    }

    pub fn listed(&self) -> impl Iterator<Item = (AccountId, &Account)> {
        self.all.iter().filter(|(_, account)| account.is_listed())
    }
}

impl Index<AccountId> for Accounts {
    type Output = Account;

    #[inline]
    fn index(&self, id: AccountId) -> &Account {
        &self.all[id]
    }
}

impl IndexMut<AccountId> for Accounts {
    #[inline]
    fn index_mut(&mut self, id: AccountId) -> &mut Account {
        &mut self.all[id]
    }
}
