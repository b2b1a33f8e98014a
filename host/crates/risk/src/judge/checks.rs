//! The checks, in the order in which their reasons are given.

use super::Effect;
use crate::account::{Account, Group, SECOND};
use crate::amount::Amount;
use crate::breach::Breach;
use crate::contracts::{Contract, Holding, Leg, side_of, towards};
use crate::limits::Limit;
use crate::risk::Risk;
use limitgate_gate::{FullOrder, Side, Verdict};

const KILLED: Breach = Breach::Other(Verdict::Killed, "the account's kill switch is thrown");
const NOT_LISTED: Breach =
    Breach::Other(Verdict::NotPermitted, "the account does not list this product, or its options");
const NO_MARKET_ORDERS: Breach =
    Breach::Other(Verdict::NotPermitted, "market_orders is false, and this is one");
const MISSED: Breach = Breach::Other(
    Verdict::UnknownPosition,
    "reports are missing; ask the exchange for them again, or for every order's status",
);
const LOST: Breach = Breach::Other(
    Verdict::UnknownPosition,
    "reports may have been lost; an operator must give the account's positions",
);

/// Stops at the first breach that does not only warn.
struct Tests {
    warns: u32,
    warning: Option<Verdict>,
}

impl Tests {
    #[cold]
    fn fail(&mut self, breach: Breach) -> Result<(), Breach> {
        if self.warns & 1 << breach.verdict() as u32 == 0 {
            return Err(breach);
        }
        self.warning.get_or_insert(breach.verdict());
        Ok(())
    }

    /// `scale` of the parts that `asked` and `most` count make one.
    #[inline(always)]
    fn at_most(&mut self, limit: Limit, group: u32, asked: i64, most: i64, scale: i64) -> Result<(), Breach> {
        if asked <= most {
            return Ok(());
        }
        self.fail(Breach::Over {
            limit,
            group,
            allowed: Amount::of_parts(most, scale),
            asked: Amount::of_parts(asked, scale),
        })
    }
}

/// A leg of an order, with the table that limits it.
#[derive(Clone, Copy)]
struct Limited<'a> {
    place: usize,
    leg: Leg,
    contract: &'a Contract,
    holding: &'a Holding,
    at: u32,
    group: &'a Group,
}

impl Risk {
    #[inline(always)]
    pub(super) fn test(
        &self,
        effect: &Effect,
        order: &FullOrder<&str>,
        now: i64,
    ) -> Result<Option<Verdict>, Breach> {
        let (account, contract) =
            (&self.accounts[effect.account.0 as usize], &self.contracts[effect.contract]);
        let limited = |(place, &leg): (usize, &Leg)| {
            let contract = &self.contracts[leg.contract];
            let holding = contract.holding(effect.account)?;
            Some(Limited {
                place,
                leg,
                contract,
                holding,
                at: holding.group?,
                group: &account.groups[holding.group? as usize],
            })
        };
        let mut tests = Tests { warns: account.warns, warning: None };
        if account.standing.is_killed {
            return Err(KILLED);
        }
        // An outright has a copy of the checks to itself, in which each loop is one step.
        match &*contract.legs {
            [only] if let Some(only) = limited((0, only)) => {
                self.test_legs(effect, order, std::iter::once(only), &mut tests)?
            }
            legs => {
                if legs.iter().enumerate().any(|leg| limited(leg).is_none()) {
                    tests.fail(NOT_LISTED)?;
                }
                self.test_legs(effect, order, legs.iter().enumerate().filter_map(limited), &mut tests)?
            }
        }
        if effect.new_orders > 0 {
            tests.at_most(Limit::Working, 0, account.working + effect.new_orders, account.max_working, 1)?;
        }
        if effect.is_new_message {
            tests.at_most(Limit::Rate, 0, account.sent.len() as i64 + 1, account.max_rate, 1)?;
        }
        if account.run.terms.is_some() && now - account.run.time < SECOND {
            let is_alike = account.run.terms == Some((effect.contract, order.side, order.price, order.qty));
            tests.at_most(
                Limit::Repeats,
                0,
                1 + if is_alike { account.run.count } else { 0 },
                account.max_repeats,
                1,
            )?;
        }
        Ok(tests.warning)
    }

    #[inline(always)]
    fn test_legs<'a>(
        &self,
        effect: &Effect,
        order: &FullOrder<&str>,
        legs: impl Iterator<Item = Limited<'a>> + Clone,
        tests: &mut Tests,
    ) -> Result<(), Breach> {
        let (account, contract) =
            (&self.accounts[effect.account.0 as usize], &self.contracts[effect.contract]);
        test_terms(account, contract, order, tests)?;
        for Limited { holding, at, group, .. } in legs.clone() {
            tests.at_most(
                Limit::Order,
                at,
                i64::from(order.qty) * holding.weight,
                group.max_order,
                group.scale,
            )?;
        }
        test_prices(account, contract, order, legs.clone(), tests)?;
        if account.needs_reports && account.is_in_doubt() {
            return Err(if account.standing.needs_positions { LOST } else { MISSED });
        }
        let added = |leg: Leg| (side_of(order.side, leg.ratio), effect.added * leg.ratio.abs());
        let reduces = |&Limited { leg, holding, .. }: &Limited| {
            let (side, added) = added(leg);
            holding.worst(side) + added <= 0
        };
        if legs.clone().all(|leg| reduces(&leg)) {
            return Ok(());
        }
        if let Some((loss, most)) = account.standing.reached_loss.zip(account.max_loss) {
            tests.fail(Breach::Over {
                limit: Limit::Loss,
                group: 0,
                allowed: Amount::of_money(most),
                asked: Amount::of_money(loss),
            })?;
        }
        // By how much a leg would raise its contract's worse side.
        let raises = |Limited { leg, holding, .. }: Limited| {
            let (side, added) = added(leg);
            (holding.worst(side) + added - holding.worse_side()).max(0) * holding.weight
        };
        for limited @ Limited { place, leg, holding, at, group, .. } in legs.clone() {
            let net = self.net(effect.account, &contract.legs, place, holding);
            if group.is_options {
                let raised: i64 = legs.clone().filter(|other| other.at == at).map(raises).sum();
                tests.at_most(
                    Limit::Position,
                    at,
                    group.sums.worse_sides + raised,
                    group.max_position,
                    group.scale,
                )?;
            } else if net != 0 {
                let side = side_of(order.side, net);
                let worst = towards(side, group.sums.position)
                    + group.sums.working[side as usize]
                    + effect.added * net.abs();
                tests.at_most(Limit::Position, at, worst, group.max_position, group.scale)?;
            }
            if !reduces(&limited) {
                let (side, added) = added(leg);
                tests.at_most(
                    Limit::ContractPosition,
                    at,
                    (holding.worst(side) + added) * holding.weight,
                    group.max_contract_position,
                    group.scale,
                )?;
            }
        }
        Ok(())
    }
}

/// What needs no limit of the file: the kind of order, its tick and its size.
#[inline(always)]
fn test_terms(
    account: &Account,
    contract: &Contract,
    order: &FullOrder<&str>,
    tests: &mut Tests,
) -> Result<(), Breach> {
    if order.price.or(order.stop).is_none()
        && account.limits.as_ref().is_some_and(|limits| limits.bars_market_orders)
    {
        tests.fail(NO_MARKET_ORDERS)?;
    }
    for price in [order.price, order.stop] {
        if let Some(price) = price.filter(|&price| !contract.multiples.has(price))
            && let Some(tick) = contract.tick.at(price).filter(|tick| price.nanos() % tick.nanos() != 0)
        {
            tests.fail(Breach::OffTick { price, tick })?;
        }
    }
    let (least, most) = (contract.specs.least_qty.max(1), contract.specs.most_qty.unwrap_or(u32::MAX));
    if (least..=most).contains(&order.qty) {
        Ok(())
    } else {
        tests.fail(Breach::BadSize { qty: order.qty, least, most })
    }
}

/// The checks that need a market price or a multiplier. One that lacks it is named before any that fails.
#[inline(always)]
fn test_prices<'a>(
    account: &Account,
    contract: &Contract,
    order: &FullOrder<&str>,
    legs: impl Iterator<Item = Limited<'a>> + Clone,
    tests: &mut Tests,
) -> Result<(), Breach> {
    let value_price = |leg: &Limited| match contract.legs.len() {
        1 => order.price.or(order.stop).or(contract.prices.market(order.side)),
        _ => leg.contract.prices.market(side_of(order.side, leg.leg.ratio)),
    };
    for leg @ Limited { at, group, .. } in legs.clone() {
        let lacks = |what: &'static str, limit: Limit| Breach::Lacks { what, limit, group: at };
        if leg.contract.specs.multiplier.is_none()
            && (group.max_value.is_some() || account.max_loss.is_some())
        {
            tests.fail(lacks(
                "multiplier",
                if group.max_value.is_some() { Limit::Value } else { Limit::Loss },
            ))?;
        } else if group.max_value.is_some() && value_price(&leg).is_none() {
            tests.fail(lacks("market price", Limit::Value))?;
        }
    }
    let mut through = None;
    if let Some((price, Limited { at, group, .. })) = order.price.zip(legs.clone().next())
        && (group.max_through.is_some() || group.is_through_band)
    {
        let most = group.max_through.or(contract.specs.band.map(|band| band.nanos().into()));
        match (order.stop.or(contract.prices.market(order.side)), most) {
            (Some(from), Some(most)) => {
                let over = i128::from(price.nanos()) - i128::from(from.nanos());
                through = Some((at, if order.side == Side::Buy { over } else { -over }, most));
            }
            (from, _) => tests.fail(Breach::Lacks {
                what: if from.is_none() { "market price" } else { "band" },
                limit: Limit::Through,
                group: at,
            })?,
        }
    }
    for leg @ Limited { at, group, .. } in legs {
        if let (Some(most), Some(multiplier), Some(price)) =
            (group.max_value, leg.contract.specs.multiplier, value_price(&leg))
        {
            let each =
                u128::from(multiplier.nanos().unsigned_abs()) * u128::from(price.nanos().unsigned_abs());
            let value = each.saturating_mul((u64::from(order.qty) * leg.leg.ratio.unsigned_abs()).into());
            if value > most as u128 {
                let asked = Amount::of_money(value.try_into().unwrap_or(i128::MAX));
                tests.fail(Breach::Over {
                    limit: Limit::Value,
                    group: at,
                    allowed: Amount::of_money(most),
                    asked,
                })?;
            }
        }
    }
    match through {
        Some((group, asked, most)) if asked > most => tests.fail(Breach::Over {
            limit: Limit::Through,
            group,
            allowed: Amount(most),
            asked: Amount(asked),
        }),
        _ => Ok(()),
    }
}
