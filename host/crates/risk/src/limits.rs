//! What a risk file says.

use crate::amount::Amount;
use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_gate::{Currency, Price, Verdict};
use std::collections::{BTreeMap, BTreeSet};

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
}

impl Limit {
    pub const OF_ACCOUNT: [Self; 4] = [Self::Working, Self::Rate, Self::Repeats, Self::Loss];
    pub const OF_PRODUCT: [Self; 5] =
        [Self::Order, Self::Value, Self::Through, Self::Position, Self::ContractPosition];

    /// Its key in the file.
    pub fn key(self) -> &'static str {
        self.row().0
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
        }
    }
}

/// The limits that one table of the file sets.
#[derive(Clone, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Maxima {
    pub(crate) values: [Option<Amount>; 9],
    /// `max_through` is the instrument's own MaxPriceVariation.
    pub is_through_band: bool,
}

impl Maxima {
    pub fn get(&self, limit: Limit) -> Option<Amount> {
        self.values[limit as usize]
    }

    /// With a contract's position limited by the product's, unless it has a limit of its own.
    pub fn in_force(&self, limit: Limit) -> Option<Amount> {
        self.get(limit).or(self.get(Limit::Position).filter(|_| limit == Limit::ContractPosition))
    }

    pub fn set(&mut self, limit: Limit, value: Option<Amount>) {
        self.values[limit as usize] = value;
    }

    fn settings(&self) -> impl Iterator<Item = (&'static str, String)> {
        let all = Limit::OF_ACCOUNT.into_iter().chain(Limit::OF_PRODUCT);
        let band = self.is_through_band.then(|| (Limit::Through.key(), "band".into()));
        all.filter_map(|limit| Some((limit.key(), self.get(limit)?.to_string()))).chain(band)
    }
}

#[derive(Clone, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct ProductLimits {
    pub code: String,
    /// Other products, each with how many of it count as one of this.
    pub includes: Vec<(String, u32)>,
    pub futures: Maxima,
    /// `None` if its options may not be traded.
    pub options: Option<Maxima>,
}

impl ProductLimits {
    /// How many parts one contract has, so that each included product is a whole number of them.
    pub(crate) fn scale(&self) -> i64 {
        let mut counts: Vec<i64> = self.includes.iter().map(|&(_, count)| count.into()).collect();
        counts.sort_unstable_by(|a, b| b.cmp(a));
        counts
            .into_iter()
            .fold(1, |scale, count| if scale % count == 0 { scale } else { scale.saturating_mul(count) })
    }

    /// How many of those parts a contract of this product counts for.
    pub(crate) fn weight(&self, product: &str) -> Option<i64> {
        let included = || self.includes.iter().find(|(code, _)| code == product).map(|&(_, count)| count);
        let count = if self.code == product { 1 } else { included()? };
        Some(self.scale() / i64::from(count))
    }
}

#[derive(Clone, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct AccountLimits {
    pub name: String,
    /// Each is an iLink session's id and its firm's, such as `ABC123`.
    pub sessions: Vec<String>,
    /// If there are any, only the orders with these PartyDetailsListReqIDs are the account's.
    pub parties: Vec<u64>,
    pub is_default: bool,
    pub cancels_on_loss: bool,
    pub bars_market_orders: bool,
    /// `strict_replaces` is false: every replace counts as the larger of the old size and the new.
    pub has_loose_replaces: bool,
    /// The reasons that only warn.
    pub warn: Vec<Verdict>,
    pub maxima: Maxima,
    pub products: Vec<ProductLimits>,
}

impl AccountLimits {
    /// Each product's table of futures, and then of options if it has one.
    pub fn tables(&self) -> impl Iterator<Item = (&ProductLimits, bool, &Maxima)> {
        self.products.iter().flat_map(|product| {
            let options = product.options.as_ref().map(|options| (product, true, options));
            [(product, false, &product.futures)].into_iter().chain(options)
        })
    }

    /// Whether any of its limits rests on the exchange's reports.
    pub(crate) fn needs_reports(&self) -> bool {
        [Limit::Working, Limit::Loss].iter().any(|&limit| self.maxima.get(limit).is_some())
            || self.tables().any(|(.., maxima)| maxima.in_force(Limit::ContractPosition).is_some())
    }

    fn settings(&self) -> Vec<(String, String)> {
        let list = |items: Vec<String>| items.join(" ");
        let flag = |is_set: bool, word: &str| if is_set { word.to_owned() } else { String::new() };
        let own = [
            ("account", "listed".to_owned()),
            ("sessions", self.sessions.join(" ")),
            ("parties", list(self.parties.iter().map(u64::to_string).collect())),
            ("default", flag(self.is_default, "true")),
            ("cancel_on_loss", flag(self.cancels_on_loss, "true")),
            ("market_orders", flag(self.bars_market_orders, "false")),
            ("strict_replaces", flag(self.has_loose_replaces, "false")),
            ("warn", list(self.warn.iter().map(|reason| reason.name().into()).collect())),
        ];
        let mut all: Vec<_> = own
            .into_iter()
            .chain(self.maxima.settings())
            .map(|(key, value)| (key.to_owned(), value))
            .collect();
        for (product, is_options, maxima) in self.tables() {
            let table = format!("products.{}{}", product.code, if is_options { ".options" } else { "" });
            let includes = product.includes.iter().filter(|_| !is_options);
            all.extend(includes.map(|(code, count)| (format!("{table}.includes.{code}"), count.to_string())));
            all.extend(maxima.settings().map(|(key, value)| (format!("{table}.{key}"), value)));
            all.push((table, "listed".into()));
        }
        all.retain(|(_, value)| !value.is_empty());
        all
    }
}

#[derive(Clone, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct RiskLimits {
    /// That of every sum of money in the file, and what one unit of each other currency is worth in it.
    pub currency: Currency,
    pub rates: BTreeMap<Currency, Amount>,
    /// By product. One that any account gives serves them all.
    pub multipliers: BTreeMap<String, Price>,
    pub accounts: Vec<AccountLimits>,
}

/// A setting that differs between two files. A value is empty where a file lacks the key.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub account: String,
    pub key: String,
    pub old: String,
    pub new: String,
}

impl RiskLimits {
    /// Every setting's value, by its account and its key. Those of the whole file have no account.
    fn settings(&self) -> BTreeMap<(&str, String), String> {
        let mut settings = BTreeMap::new();
        if self.currency != Currency::default() {
            settings.insert(("", "currency".into()), self.currency.to_string());
        }
        for (currency, rate) in &self.rates {
            settings.insert(("", format!("rates.{currency}")), rate.to_string());
        }
        for (product, multiplier) in &self.multipliers {
            settings.insert(("", format!("products.{product}.multiplier")), multiplier.to_string());
        }
        for account in &self.accounts {
            for (key, value) in account.settings() {
                settings.insert((account.name.as_str(), key), value);
            }
        }
        settings
    }

    pub fn differences_from(&self, earlier: &Self) -> Vec<Difference> {
        let old = earlier.settings();
        let new = self.settings();
        let keys: BTreeSet<_> = old.keys().chain(new.keys()).collect();
        let mut differences = Vec::new();
        for key in keys.into_iter().filter(|key| old.get(*key) != new.get(*key)) {
            differences.push(Difference {
                account: key.0.into(),
                key: key.1.clone(),
                old: old.get(key).cloned().unwrap_or_default(),
                new: new.get(key).cloned().unwrap_or_default(),
            });
        }
        differences
    }
}
