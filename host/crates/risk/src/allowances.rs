//! The limits in the form that a card enforces: fixed terms for each class of contracts, and the room that is
//! left in each sum which an order adds to. `docs/cable.md` says where that is stricter than the checks here.

use crate::account::{Account, Group, NO_LIMIT};
use crate::contracts::{Contract, ContractId, Holding, Leg, side_of, towards};
use crate::ids::AccountId;
use crate::limits::{Limit, RiskLimits};
use crate::risk::Risk;
use limitgate_gate::{Price, Side, Verdict};

/// A sum that is limited. A table is named by its place among its account's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pool {
    /// In contracts. The flag is that of the short side.
    Contract(ContractId, bool),
    /// These two are in the table's parts.
    Product(u32, bool),
    Options(u32),
}

/// How much an order may add to a sum, and how much would only reduce a position. `None` is any amount.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Room {
    pub within_limit: Option<i64>,
    pub reducing: Option<i64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AccountRoom {
    pub is_killed: bool,
    pub is_in_doubt: bool,
    pub is_at_loss: bool,
    pub working: Option<i64>,
    pub messages: Option<i64>,
}

/// What an account may do on one side of a contract. A limit that is left out, or only warns, is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CardTerms {
    pub takes_market_orders: bool,
    pub lacks_market: bool,
    pub most_traded: Option<i64>,
    pub most: Option<i64>,
    /// Of a spread.
    pub most_by_value: Option<i64>,
    /// Of an outright: the most that its size times its price may be, in billionths of points.
    pub most_value: Option<i128>,
    pub most_through: Option<i128>,
    pub may_reduce: bool,
    /// What one contract adds to. A pool is always in the same one of the two places.
    pub draws: [Option<(Pool, i64)>; 2],
}

impl Account {
    fn enforces(&self, verdict: Verdict) -> bool {
        self.warns & 1 << verdict as u32 == 0
    }

    fn limit(&self, verdict: Verdict, most: i64) -> Option<i64> {
        (most != NO_LIMIT && self.enforces(verdict)).then_some(most)
    }
}

impl RiskLimits {
    /// Why a card cannot enforce them, if it cannot.
    pub fn unfit_for_a_card(&self, sessions: &[&str]) -> Option<String> {
        let is_used = |own: &&crate::AccountLimits| {
            own.is_default || own.sessions.iter().any(|name| sessions.contains(&name.as_str()))
        };
        self.accounts.iter().filter(is_used).find_map(|own| {
            let has_repeats =
                own.maxima.get(Limit::Repeats).is_some() && !own.warn.contains(&Verdict::Repeated);
            let cause = match (own.parties.is_empty(), has_repeats) {
                (false, _) => "tell parties apart; give the account a session of its own",
                (_, true) => "enforce max_repeats; leave that out, or add \"repeated\" to warn",
                _ => return None,
            };
            Some(format!("account {}: the card in a cable cannot {cause}", own.name))
        })
    }
}

impl Risk {
    /// The account that takes a session's orders.
    pub fn account_of_session(&self, session: &str) -> Option<AccountId> {
        let lists_it = |account: &Account| {
            account.limits.as_ref().is_some_and(|own| own.sessions.iter().any(|name| name == session))
        };
        self.accounts.iter().position(lists_it).map(|place| AccountId(place as u32)).or(self.default)
    }

    /// Contracts with the same answer have the same terms in all these accounts. `None` if none may trade it.
    /// An option that one of them holds may stand apart, so that an order which reduces it can be told.
    pub fn class_of(
        &mut self,
        name: &str,
        accounts: &[AccountId],
        may_stand_apart: bool,
    ) -> Option<(String, bool)> {
        self.recount_if_needed();
        let id = self.contracts.find(name);
        let contract = &self.contracts[id];
        let first = &self.contracts[contract.legs[0].contract];
        let may_trade = |&id: &AccountId| {
            let account = &self.accounts[id.0 as usize];
            account.assign(first).0.is_some() || !account.enforces(Verdict::NotPermitted)
        };
        let is_held =
            |&account: &AccountId| contract.holding(account).is_some_and(|held| held.stake.position != 0);
        let has_options = contract.legs.iter().any(|leg| self.contracts[leg.contract].is_option);
        let stands_apart = !has_options || (may_stand_apart && accounts.iter().any(is_held));
        let class = || {
            let leg = |leg: &Leg| {
                let own = &self.contracts[leg.contract];
                format!("{} {} {}", own.product, own.is_option, leg.ratio.abs())
            };
            format!("{:?} {:?}", contract.legs.iter().map(leg).collect::<Vec<_>>(), contract.specs)
        };
        accounts
            .iter()
            .any(may_trade)
            .then(|| (if stands_apart { contract.name.to_string() } else { class() }, stands_apart))
    }

    /// `None` if the account may not trade it, or a card cannot count it. Unless it `stands_apart`, the terms are of its class.
    pub fn card_terms(
        &mut self,
        id: AccountId,
        name: &str,
        side: Side,
        stands_apart: bool,
    ) -> Option<CardTerms> {
        self.recount_if_needed();
        let own = self.contracts.find(name);
        let (account, contract) = (&self.accounts[id.0 as usize], &self.contracts[own]);
        let mut terms = CardTerms {
            takes_market_orders: !account.limits.as_ref()?.bars_market_orders
                || !account.enforces(Verdict::NotPermitted),
            most_traded: contract
                .specs
                .most_qty
                .map(i64::from)
                .filter(|_| account.enforces(Verdict::BadSize)),
            ..CardTerms::default()
        };
        let table = |leg: &Leg| {
            let (at, weight) = account.assign(&self.contracts[leg.contract]);
            Some((*leg, at?, weight))
        };
        let Some(legs) = contract.legs.iter().map(table).collect::<Option<Vec<_>>>() else {
            return Some(terms).filter(|_| !account.enforces(Verdict::NotPermitted));
        };
        for &(leg, at, weight) in &legs {
            let (group, traded) = (&account.groups[at as usize], &self.contracts[leg.contract]);
            let most = account.limit(Verdict::OrderSize, group.max_order).map(|most| most / weight);
            terms.most = terms.most.into_iter().chain(most).min();
            let market = (legs.len() > 1)
                .then(|| traded.prices.market(side_of(side, leg.ratio)).filter(|_| stands_apart));
            limit_value(&mut terms, account, group, traded, market.map(|price| (price, leg.ratio.abs())));
        }
        let (first, at, weight) = legs[0];
        let group = &account.groups[at as usize];
        if (group.max_through.is_some() || group.is_through_band) && account.enforces(Verdict::ThroughMarket)
        {
            terms.most_through = group.max_through.or(contract.specs.band.map(|band| band.nanos().into()));
            terms.lacks_market |= terms.most_through.is_none() && account.enforces(Verdict::NoMarket);
        }
        let is_short = |leg: Leg| side_of(side, leg.ratio) == Side::Sell;
        let of_contract = |leg: Leg| Some((Pool::Contract(leg.contract, is_short(leg)), leg.ratio.abs()));
        let is_one_table = legs.iter().all(|&(_, other, _)| other == at);
        (terms.draws, terms.may_reduce) = match legs[..] {
            _ if group.is_options && is_one_table => {
                let sum = legs.iter().map(|(leg, _, weight)| leg.ratio.abs() * weight).sum();
                let may_reduce = stands_apart && legs.len() == 1;
                ([of_contract(first).filter(|_| may_reduce), Some((Pool::Options(at), sum))], may_reduce)
            }
            [_] if is_short(first) => ([Some((Pool::Product(at, true), weight)), of_contract(first)], true),
            [_] => ([of_contract(first), Some((Pool::Product(at, false), weight))], true),
            [_, (second, _, other)] if is_one_table && first.ratio * weight + second.ratio * other == 0 => {
                let [long, short] = if is_short(first) { [second, first] } else { [first, second] };
                ([of_contract(long), of_contract(short)], true)
            }
            _ => {
                let is_limited = |&(_, at, _): &(Leg, u32, i64)| {
                    account
                        .limit(Verdict::Position, account.groups[at as usize].max_contract_position)
                        .is_some()
                };
                return Some(terms).filter(|_| !legs.iter().any(is_limited));
            }
        };
        Some(terms)
    }

    pub fn room(&self, id: AccountId, pool: Pool) -> Room {
        let account = &self.accounts[id.0 as usize];
        let side = |is_short: bool| if is_short { Side::Sell } else { Side::Buy };
        let limit = |at: u32, most: fn(&Group) -> i64| {
            account.limit(Verdict::Position, most(account.groups.get(at as usize)?))
        };
        let sums = |at: u32| account.groups.get(at as usize).map(|group| group.sums).unwrap_or_default();
        match pool {
            Pool::Contract(contract, is_short) => {
                let contract = &self.contracts[contract];
                let ((at, weight), worst) = (
                    account.assign(contract),
                    contract.holding(id).map_or(0, |held| held.worst(side(is_short))),
                );
                let most = at.and_then(|at| limit(at, |group| group.max_contract_position));
                Room { within_limit: most.map(|most| most / weight - worst), reducing: Some(-worst) }
            }
            Pool::Product(at, is_short) => {
                let worst =
                    towards(side(is_short), sums(at).position) + sums(at).working[side(is_short) as usize];
                Room {
                    within_limit: limit(at, |group| group.max_position).map(|most| most - worst),
                    reducing: None,
                }
            }
            // Options have no counters of their own, so the one that is nearest to its limit binds them all.
            Pool::Options(at) => {
                let (in_all, in_one) =
                    (limit(at, |group| group.max_position), limit(at, |group| group.max_contract_position));
                let in_one = in_one.filter(|&most| in_all.is_none_or(|in_all| most < in_all)).map(|most| {
                    let held =
                        account.held.iter().filter_map(|&contract| self.contracts[contract].holding(id));
                    let worst = |held: &Holding| held.worse_side() * held.weight;
                    most - held.filter(|held| held.group == Some(at)).map(worst).max().unwrap_or(0)
                });
                let within_limit =
                    in_all.map(|most| most - sums(at).worse_sides).into_iter().chain(in_one).min();
                Room { within_limit, reducing: None }
            }
        }
    }

    /// `now` is in nanoseconds.
    pub fn account_room(&mut self, id: AccountId, now: i64) -> AccountRoom {
        self.recount_if_needed();
        let account = &mut self.accounts[id.0 as usize];
        let sent = account.rate(now);
        AccountRoom {
            is_killed: account.standing.is_killed,
            is_in_doubt: account.needs_reports && account.is_in_doubt(),
            is_at_loss: account.standing.reached_loss.is_some()
                && account.max_loss.is_some()
                && account.enforces(Verdict::Loss),
            working: account
                .limit(Verdict::WorkingOrders, account.max_working)
                .map(|most| most - account.working),
            messages: account.limit(Verdict::Rate, account.max_rate).map(|most| most - sent),
        }
    }
}

/// `as_leg` is a leg's market price and its count, or `None` for an outright.
fn limit_value(
    terms: &mut CardTerms,
    account: &Account,
    group: &Group,
    traded: &Contract,
    as_leg: Option<(Option<Price>, i64)>,
) {
    let multiplier = traded.specs.multiplier.map(|multiplier| i128::from(multiplier.nanos()).abs().max(1));
    let lacks_price = group.max_value.is_some() && as_leg.is_some_and(|(price, _)| price.is_none());
    let lacks_multiplier = multiplier.is_none() && (group.max_value.is_some() || account.max_loss.is_some());
    terms.lacks_market |= (lacks_price || lacks_multiplier) && account.enforces(Verdict::NoMarket);
    let Some((most, multiplier)) =
        group.max_value.zip(multiplier).filter(|_| account.enforces(Verdict::OrderValue))
    else {
        return;
    };
    match as_leg {
        None => terms.most_value = Some(most / multiplier),
        Some((price, count)) => {
            let each = price.map_or(0, |price| i128::from(price.nanos()).abs() * i128::from(count));
            let most = (most / multiplier).checked_div(each).and_then(|most| most.try_into().ok());
            terms.most_by_value = terms.most_by_value.into_iter().chain(most).min();
        }
    }
}
