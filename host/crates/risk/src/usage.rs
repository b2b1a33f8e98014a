//! How each account stands, for people.

use crate::account::{Account, NO_LIMIT, SECOND, Sums};
use crate::amount::Amount;
use crate::contracts::{Stake, towards};
use crate::ids::AccountId;
use crate::limits::Limit;
use crate::operate::Position;
use crate::risk::Risk;
use limitgate_gate::{Price, Side, Verdict};

/// How much of one limit is in use. A limit on each order has no use between orders.
#[derive(Clone, Debug, PartialEq)]
pub struct Use {
    /// Such as `ES` or `ES.options`. It is empty for the account's own limits.
    pub product: String,
    pub limit: Limit,
    pub used: Option<Amount>,
    /// `None` if it is the instrument's band.
    pub most: Option<Amount>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AccountUse {
    pub name: String,
    /// What its orders are refused for, if it is closed.
    pub closed: Option<Verdict>,
    pub working: i64,
    pub profit: Amount,
    pub uses: Vec<Use>,
}

/// An account's position in one table of the risk file. Sizes are in parts, `scale` to a contract.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exposure<'a> {
    pub account: &'a str,
    pub product: &'a str,
    pub is_options: bool,
    pub scale: i64,
    pub position: i64,
    /// The position if every working buy were to fill, and if every sell were. Options have one worst case.
    pub worst: [i64; 2],
    pub max_position: Option<i64>,
}

/// An order or a side of a quote that is counted as working.
#[derive(Clone, Debug, PartialEq)]
pub struct Resting {
    pub account: String,
    pub id: String,
    pub symbol: String,
    pub side: Side,
    pub qty: i64,
    pub is_good_till: bool,
    pub is_quote: bool,
}

impl Risk {
    fn listed(&self) -> impl Iterator<Item = (&Account, AccountId)> {
        self.accounts.iter().zip((0..).map(AccountId)).filter(|(account, _)| account.limits.is_some())
    }

    pub fn usage(&mut self, now: i64) -> Vec<AccountUse> {
        self.recount_if_needed();
        self.accounts.iter_mut().for_each(|account| _ = account.rate(now));
        let of = |(account, id): (&Account, AccountId)| {
            let reasons = [
                (Verdict::Killed, account.standing.is_killed),
                (Verdict::UnknownPosition, account.needs_reports && account.is_in_doubt()),
                (
                    Verdict::Loss,
                    account.standing.reached_loss.and(account.max_loss).is_some()
                        && account.warns & 1 << Verdict::Loss as u32 == 0,
                ),
            ];
            AccountUse {
                name: account.standing.name.clone(),
                closed: reasons.into_iter().find(|(_, holds)| *holds).map(|(reason, _)| reason),
                working: account.working,
                profit: Amount::of_money(account.profit),
                uses: self.uses(account, id, now),
            }
        };
        self.listed().map(of).collect()
    }

    fn uses(&self, account: &Account, id: AccountId, now: i64) -> Vec<Use> {
        let Some(limits) = &account.limits else { return Vec::new() };
        let repeats = if now - account.run.time < SECOND { account.run.count } else { 0 };
        let used = [account.working, account.sent.len() as i64, repeats]
            .map(Amount::whole)
            .into_iter()
            .chain([Amount::of_money((-account.profit).max(0))]);
        let own =
            Limit::OF_ACCOUNT.into_iter().zip(used).filter(|(limit, _)| limits.maxima.get(*limit).is_some());
        let mut uses: Vec<_> = own
            .map(|(limit, used)| Use {
                product: String::new(),
                limit,
                used: Some(used),
                most: limits.maxima.get(limit),
            })
            .collect();
        for (((product, is_options, maxima), group), place) in limits.tables().zip(&account.groups).zip(0..) {
            let worst = |side: Side| towards(side, group.sums.position) + group.sums.working[side as usize];
            let holdings = account
                .held
                .iter()
                .filter_map(|&contract| self.contracts[contract].holding(id))
                .filter(|holding| holding.group == Some(place));
            for limit in Limit::OF_PRODUCT {
                let used = match limit {
                    Limit::Position if is_options => Some(group.sums.worse_sides),
                    Limit::Position => Some(worst(Side::Buy).max(worst(Side::Sell))),
                    Limit::ContractPosition => Some(
                        holdings
                            .clone()
                            .map(|holding| holding.worse_side() * holding.weight)
                            .max()
                            .unwrap_or(0),
                    ),
                    _ => None,
                };
                if maxima.in_force(limit).is_some() || (limit == Limit::Through && maxima.is_through_band) {
                    let product = format!("{}{}", product.code, if is_options { ".options" } else { "" });
                    uses.push(Use {
                        product,
                        limit,
                        used: used.map(|parts| Amount::of_parts(parts, group.scale)),
                        most: maxima.in_force(limit),
                    });
                }
            }
        }
        uses
    }

    /// One for each table of each account, always in the same order.
    pub fn exposures(&mut self) -> impl Iterator<Item = Exposure<'_>> {
        self.recount_if_needed();
        self.listed().flat_map(|(account, _)| {
            let tables = account.limits.iter().flat_map(|limits| limits.tables());
            tables.zip(&account.groups).map(|((product, is_options, _), group)| {
                let Sums { position, working, worse_sides } = group.sums;
                let (buys, sells) = (working[Side::Buy as usize], working[Side::Sell as usize]);
                Exposure {
                    account: &account.standing.name,
                    product: &product.code,
                    is_options,
                    scale: group.scale,
                    position,
                    worst: if is_options { [worse_sides; 2] } else { [position + buys, position - sells] },
                    max_position: Some(group.max_position).filter(|&most| most != NO_LIMIT),
                }
            })
        })
    }

    /// Each position at its mark, with the trade date's profit so far. An account with none has a row of its own.
    pub fn positions(&mut self) -> Vec<Position> {
        self.recount_if_needed();
        let mut rows = Vec::new();
        for (account, id) in self.listed() {
            let (blank, first) =
                (Position { account: account.standing.name.clone(), ..Position::default() }, rows.len());
            for contract in account.held.iter().map(|&contract| &self.contracts[contract]) {
                rows.extend(contract.holding(id).filter(|holding| holding.stake != Stake::default()).map(
                    |holding| Position {
                        symbol: contract.symbol(),
                        qty: holding.stake.position.clamp(i32::MIN.into(), i32::MAX.into()) as i32,
                        price: Price::from_nanos(contract.mark(&holding.stake)),
                        profit: Some(Amount::of_money(holding.profit)),
                        ..blank.clone()
                    },
                ));
            }
            rows.extend((rows.len() == first).then_some(blank));
        }
        rows
    }

    /// The working orders of an account, or with no name of all.
    pub fn resting(&self, account: &str) -> impl Iterator<Item = Resting> {
        let own = self
            .orders
            .iter()
            .filter(move |(_, order)| account.is_empty() || self.account_name(order.account) == account);
        own.map(|(_, order)| Resting {
            account: self.account_name(order.account).into(),
            id: order.name.to_string(),
            symbol: self.contracts[order.contract].symbol(),
            side: order.side,
            qty: order.counted(),
            is_good_till: order.is_good_till,
            is_quote: order.quote_set.is_some(),
        })
    }

    /// Each account, and whether its kill switch is thrown.
    pub fn switches(&self) -> impl Iterator<Item = (&str, bool)> {
        self.listed().map(|(account, _)| (account.standing.name.as_str(), account.standing.is_killed))
    }
}
