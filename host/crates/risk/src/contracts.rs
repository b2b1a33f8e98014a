//! Each contract's terms and market prices, and what each account holds of it.

use crate::ids::AccountId;
use crate::ticks::{Multiples, Tick};
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::symbol::{Shape, tidy};
use limitgate_gate::{Price, Side, Specs};
use serde::{Deserialize, Serialize};

/// What the rules say of a product's futures, for a contract with no definition.
#[derive(Clone, Copy, Debug, Default)]
pub struct Product {
    pub tick: Option<Price>,
    pub multiplier: Option<Price>,
}

#[derive(Clone, Debug, Default)]
pub struct Products {
    pub futures: HashMap<String, Product>,
    /// The product that each class of options is on.
    pub options: HashMap<String, String>,
}

/// What a definition says of a contract.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terms {
    /// Of an option, the product of its future. `None` leaves it to the symbol.
    pub product: Option<CompactString>,
    pub is_option: bool,
    /// Its security group, by which quotes are cancelled.
    pub group: CompactString,
    pub tick: Tick,
    pub specs: Specs,
    /// Each leg, and how many of it one spread buys. A leg that it sells has a negative count.
    pub legs: Vec<(String, i8)>,
    /// In nanoseconds since 1970.
    pub expiry: Option<i64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Prices {
    pub bid: Option<Price>,
    pub ask: Option<Price>,
    /// The trade date's last trade.
    pub last: Option<Price>,
}

impl Prices {
    /// The market price for an order on this side.
    #[inline]
    pub(crate) fn market(&self, side: Side) -> Option<Price> {
        if side == Side::Buy { self.ask.or(self.bid) } else { self.bid.or(self.ask) }.or(self.last)
    }
}

pub(crate) type ContractId = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leg {
    pub contract: ContractId,
    pub ratio: i64,
}

/// What a restart needs of a holding. Prices are in billionths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stake {
    pub position: i64,
    /// The sum of each size times its price, since the start of the trade date.
    pub cost: i128,
    /// The price of its last fill, or that it opened at.
    pub last: i64,
    /// The position that was carried over from the trade date before, and its price.
    pub carried: (i64, i64),
    /// Profit that was made before the position was set.
    pub earlier_profit: i128,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Holding {
    pub account: AccountId,
    /// The place of the account's table that limits it. `None` if it may not be traded.
    pub group: Option<u32>,
    /// How many of that table's parts one contract counts for.
    pub weight: i64,
    /// By side: every working order, and every spread's leg.
    pub working: [i64; 2],
    pub stake: Stake,
    /// As it was last marked, in billionths of billionths.
    pub profit: i128,
}

/// A position as it counts on one side: a long one for buys, and a short one for sells.
#[inline]
pub(crate) fn towards(side: Side, position: i64) -> i64 {
    if side == Side::Buy { position } else { -position }
}

/// The side on which `count` of a leg trades, for an order on `side`.
#[inline]
pub(crate) fn side_of(side: Side, count: i64) -> Side {
    if (side == Side::Buy) == (count > 0) { Side::Buy } else { Side::Sell }
}

impl Holding {
    #[inline]
    pub fn worst(&self, side: Side) -> i64 {
        towards(side, self.stake.position) + self.working[side as usize]
    }

    #[inline]
    pub fn worse_side(&self) -> i64 {
        self.worst(Side::Buy).max(self.worst(Side::Sell))
    }
}

pub(crate) struct Contract {
    pub prices: Prices,
    pub tick: Tick,
    pub multiples: Multiples,
    pub specs: Specs,
    pub is_option: bool,
    /// An outright is its own only leg.
    pub legs: Box<[Leg]>,
    pub holdings: Vec<Holding>,
    /// With its years in full.
    pub name: CompactString,
    pub product: CompactString,
    pub group: CompactString,
    pub expiry: Option<i64>,
    /// The log has its name.
    pub is_logged: bool,
}

impl Contract {
    #[inline]
    pub fn holding(&self, account: AccountId) -> Option<&Holding> {
        self.holdings.iter().find(|holding| holding.account == account)
    }

    /// The price that a holding is marked at, in billionths.
    pub fn mark(&self, stake: &Stake) -> i64 {
        let exit = if stake.position > 0 { Side::Sell } else { Side::Buy };
        self.prices.market(exit).map_or(stake.last, Price::nanos)
    }

    pub fn profit(&self, stake: &Stake) -> i128 {
        let points = (i128::from(stake.position) * i128::from(self.mark(stake))).saturating_sub(stake.cost);
        let multiplier = self.specs.multiplier.map_or(0, Price::nanos);
        // Far past any limit, and so small that the sum over all contracts cannot overflow.
        const MOST: i128 = i128::MAX >> 24;
        points.saturating_mul(multiplier.into()).saturating_add(stake.earlier_profit).clamp(-MOST, MOST)
    }

    pub fn symbol(&self) -> String {
        Shape::parse(&self.name).map_or_else(|| self.name.to_string(), Shape::exchange_name)
    }
}

#[derive(Default)]
pub(crate) struct Contracts {
    pub all: Vec<Contract>,
    /// By every spelling that has been met.
    by_name: HashMap<CompactString, ContractId>,
    pub products: Products,
    /// The trade date's, which gives a short year its meaning.
    pub year: i16,
}

impl std::ops::Index<ContractId> for Contracts {
    type Output = Contract;

    #[inline]
    fn index(&self, id: ContractId) -> &Contract {
        &self.all[id as usize]
    }
}

impl std::ops::IndexMut<ContractId> for Contracts {
    #[inline]
    fn index_mut(&mut self, id: ContractId) -> &mut Contract {
        &mut self.all[id as usize]
    }
}

impl Contracts {
    pub fn set_year(&mut self, year: i16) {
        if std::mem::replace(&mut self.year, year) != year {
            self.by_name.retain(|name, &mut id| self.all[id as usize].name == name);
        }
    }

    /// A contract that has had no definition takes its terms from its symbol and its product.
    #[inline]
    pub fn find(&mut self, name: &str) -> ContractId {
        match self.by_name.get(name) {
            Some(&id) => id,
            None => self.add(name),
        }
    }

    #[cold]
    fn add(&mut self, spelling: &str) -> ContractId {
        let tidied = tidy(spelling.trim());
        let name: CompactString =
            Shape::parse(&tidied).map_or_else(|| spelling.into(), |shape| shape.full_name(self.year).into());
        let id = self.by_name.get(&name).copied().unwrap_or_else(|| {
            let id = self.all.len() as ContractId;
            let (prices, tick, specs, is_option, legs, holdings, product, group, expiry, is_logged) =
                Default::default();
            self.by_name.insert(name.clone(), id);
            self.all.push(Contract {
                multiples: Multiples::default(),
                prices,
                tick,
                specs,
                is_option,
                legs,
                holdings,
                name,
                product,
                group,
                expiry,
                is_logged,
            });
            self.define(id, &Terms::default());
            id
        });
        self.by_name.insert(spelling.into(), id);
        id
    }

    /// Returns whether anything changed that the accounts' sums rest on.
    pub fn define(&mut self, id: ContractId, terms: &Terms) -> bool {
        let name = self[id].name.clone();
        let shape = Shape::parse(&name);
        let spelt = match shape {
            Some(Shape::Option(series, ..)) => {
                Some(self.products.options.get(series.product).map_or(series.product, String::as_str))
            }
            other => other.map(Shape::product),
        };
        let product: CompactString = terms.product.as_deref().or(spelt).unwrap_or_default().into();
        let of_rules = self.products.futures.get(product.as_str()).copied();
        let legs: Box<[Leg]> = match name.split_once('-').filter(|_| matches!(shape, Some(Shape::Spread(..))))
        {
            _ if !terms.legs.is_empty() => terms
                .legs
                .iter()
                .map(|(leg, ratio)| Leg { contract: self.find(leg), ratio: (*ratio).into() })
                .collect(),
            Some((near, far)) => {
                // An equity-index calendar spread buys its far month. CME's others buy the near one.
                let near_ratio = if of_rules.is_some() { -1 } else { 1 };
                [
                    Leg { contract: self.find(near), ratio: near_ratio },
                    Leg { contract: self.find(far), ratio: -near_ratio },
                ]
                .into()
            }
            None => [Leg { contract: id, ratio: 1 }].into(),
        };
        let (contract, of_rules) = (&mut self[id], of_rules.unwrap_or_default());
        let is_option = terms.is_option || matches!(shape, Some(Shape::Option(..)));
        let specs = Specs { multiplier: terms.specs.multiplier.or(of_rules.multiplier), ..terms.specs };
        let has_changed = (&contract.legs, &contract.product, contract.is_option, contract.specs.multiplier)
            != (&legs, &product, is_option, specs.multiplier);
        contract.tick = match (terms.tick, of_rules.tick, shape) {
            (Tick::Unknown, Some(tick), Some(Shape::Future(_))) if !is_option => Tick::Fixed(tick),
            (tick, ..) => tick,
        };
        (contract.legs, contract.product, contract.is_option, contract.specs) =
            (legs, product, is_option, specs);
        contract.multiples = Multiples::of(contract.tick);
        (contract.group, contract.expiry) = (terms.group.clone(), terms.expiry);
        has_changed && !contract.holdings.is_empty()
    }
}
