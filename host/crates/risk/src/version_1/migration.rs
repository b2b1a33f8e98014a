//! Builds a ledger from what the log holds.

use super::limits::limits_of;
use super::records::{self, Contents, Working};
use crate::event::{Claim, Event, Harm, Holds, QuoteIds, StreamName};
use crate::ids::{AccountId, ContractId, OrderId, StreamId};
use crate::ledger::{Asked, Ledger, Order, Quote, Stake, Traded};
use crate::prices::OwnPrice;
use crate::reach::Reach;
use crate::report::{Group, Pulled};
use crate::risk::Risk;
use crate::sender::Sender;
use crate::terms::Products;
use limitgate_gate::Price;
use std::collections::BTreeMap;

pub struct Migrated {
    pub ledger: Ledger,
    /// The note of its last run: `stopped`, or the id of the boot in which that was still running.
    pub run: String,
    /// It could not be read whole, so each account is killed and in doubt.
    pub is_damaged: bool,
}

/// Each of the log's numbers, with today's id for it.
struct Migration {
    risk: Risk,
    accounts: BTreeMap<u32, AccountId>,
    contracts: BTreeMap<u32, ContractId>,
    streams: BTreeMap<u32, StreamId>,
    /// With how each of its replaces counts.
    orders: BTreeMap<records::OrderId, (OrderId, Claim)>,
}

pub fn migrate(products: Products, log: &[u8]) -> Migrated {
    let contents = Contents::read(log);
    let mut risk = Risk::new(products);
    risk.begin_day(contents.day, contents.year, |_| false, |_| None);
    risk.set_limits(limits_of(&contents.settings));
    let mut migration = Migration {
        risk,
        accounts: BTreeMap::new(),
        contracts: BTreeMap::new(),
        streams: BTreeMap::new(),
        orders: BTreeMap::new(),
    };
    let is_damaged = migration.take_all(&contents).is_none() || contents.is_damaged;
    let mut ledger = migration.risk.ledger;
    if is_damaged {
        ledger.apply(&Event::Harmed(Harm::Damaged(None).into()));
    }
    // This works out every sum afresh.
    let ledger = Ledger::restore(&ledger.snapshot()).expect("a snapshot can be read");
    Migrated { ledger, run: contents.run, is_damaged }
}

impl Migration {
    /// `None` if a record names something that the log has not.
    fn take_all(&mut self, contents: &Contents) -> Option<()> {
        self.risk.ledger.opening = contents.opening;
        self.take_accounts(contents);
        for (&number, name) in &contents.contracts {
            self.contracts.insert(number, self.risk.contract(name));
        }
        self.take_stakes(contents)?;
        self.take_streams(contents)?;
        for (&place, order) in &contents.orders {
            self.take_order(place, order)?;
        }
        for (stream, requests) in &contents.requests {
            for request in requests {
                self.take_request(*self.streams.get(stream)?, request)?;
            }
        }
        for fills in [&contents.old_fills, &contents.fills] {
            self.risk.ledger.fills.begin_day();
            for &(hash, (qty, price)) in fills {
                self.risk.ledger.fills.note(hash, 0, Traded { qty, price });
            }
        }
        Some(())
    }

    fn take_accounts(&mut self, contents: &Contents) {
        let accounts = &mut self.risk.ledger.accounts;
        for (&number, standing) in &contents.accounts {
            let id = accounts.by_name.get(standing.name.as_str()).copied();
            let id = id.unwrap_or_else(|| accounts.add(&standing.name));
            let account = &mut accounts[id];
            account.holds = Holds {
                is_killed: standing.is_killed,
                reached_loss: standing.reached_loss,
                ..Holds::default()
            };
            account.needs_positions = standing.needs_positions;
            account.is_stated = standing.is_stated;
            self.accounts.insert(number, id);
        }
    }

    fn take_stakes(&mut self, contents: &Contents) -> Option<()> {
        for ((account, contract), stake) in &contents.stakes {
            let holding = self.risk.holding(*self.accounts.get(account)?, *self.contracts.get(contract)?);
            let records::Stake { position, cost, last, carried, carried_price, earlier_profit } = *stake;
            self.risk.ledger.holdings[holding].stake =
                Stake { position, cost, carried, carried_price, earlier_profit, untested: None };
            if position != 0 {
                let contract = &mut self.risk.ledger.contracts[*self.contracts.get(contract)?];
                contract.prices.mark = Some(Price::from_nanos(last));
                contract.own_price = contract.prices.mark.map(OwnPrice::Fill);
            }
        }
        Some(())
    }

    fn take_streams(&mut self, contents: &Contents) -> Option<()> {
        let ledger = &mut self.risk.ledger;
        let mut in_order: Vec<_> =
            contents.streams.iter().filter(|(_, progress)| !progress.name.is_empty()).collect();
        in_order.sort_by_key(|(_, progress)| progress.day);
        for (&number, progress) in in_order {
            let name = StreamName {
                name: progress.name.clone(),
                label: progress.session.clone(),
                segment: String::new(),
            };
            let id = ledger.add_stream(&name);
            let stream = &mut ledger.sessions.streams[id];
            stream.next = progress.next;
            stream.missing = progress.missing.clone();
            stream.day = progress.day;
            let session = &mut ledger.sessions.all[stream.session];
            session.was_cut_off = progress.was_cut_off;
            if !progress.missing.is_empty() {
                session.last_order_before_gap = contents.orders.len() as u64;
            }
            for early in &progress.early {
                ledger.accounts[*self.accounts.get(&early.account)?].needs_positions = true;
            }
            self.streams.insert(number, id);
        }
        Some(())
    }

    fn take_order(&mut self, place: u32, old: &Working) -> Option<()> {
        let account = *self.accounts.get(&old.account)?;
        let holding = self.risk.holding(account, *self.contracts.get(&old.contract)?);
        let stream = match old.stream {
            Some(number) => Some(*self.streams.get(&number)?),
            None => None,
        };
        let ledger = &mut self.risk.ledger;
        let session = stream.map(|stream| ledger.sessions.of_stream(stream));
        // Only the largest of an order's replaces was kept, so each of them is taken to be as large.
        let claim = match old.is_unmitigated || old.left == 0 {
            true => Claim {
                beside: old.asked.saturating_sub((old.left > 0).into()),
                size_in_all: 0,
                is_unmitigated: true,
                ..Claim::default()
            },
            false => Claim { size_in_all: old.asked.saturating_add(old.filled), ..Claim::default() },
        };
        let entry = old.name.rsplit('/').next().and_then(|entry| entry.parse().ok()).unwrap_or(0);
        let parties = ledger.accounts[account].rules.limits.as_ref().map(|limits| &limits.parties);
        let price = (old.price != 0).then_some(Price::from_nanos(old.price));
        let mut order = Order {
            sender: Sender {
                party: parties.and_then(|parties| parties.first().copied()).unwrap_or(0),
                ..Sender::default()
            },
            reach: price.map_or(Reach::NONE, |price| Reach::of_limit(old.side, price)),
            number: old.number,
            left: old.left,
            filled: old.filled,
            heard: stream
                .filter(|_| old.heard > 0)
                .map_or(0, |stream| ledger.sessions.streams[stream].rank(old.heard)),
            price,
            quote: old.quote_set.filter(|_| stream.is_some()).map(|set| Quote {
                entry,
                set,
                group: Group::default(),
            }),
            is_unmitigated: old.is_unmitigated,
            is_good_till: old.is_good_till,
            ..ledger.blank_order(holding, old.side, old.name.as_str().into(), session)
        };
        // A session's requests bring their own claims.
        for _ in (0..old.unanswered).filter(|_| stream.is_none()) {
            order.ask(claim);
        }
        self.orders.insert(records::OrderId { place, serial: old.serial }, (ledger.add_order(order), claim));
        Some(())
    }

    /// A request whose order has ended is left out.
    fn take_request(&mut self, stream: StreamId, request: &records::Request) -> Option<()> {
        let name = request.name.as_str().into();
        let asked = match &request.asked {
            records::Asked::New(old) => self.orders.get(old).map(|&(order, _)| Asked::New { order, name }),
            records::Asked::Replace(old) => {
                self.orders.get(old).map(|&(order, claim)| Asked::Replace { order, name, claim })
            }
            &records::Asked::Quote { ref order, entry, qty } => match self.orders.get(order) {
                Some(&(order, _)) => {
                    let set = self.risk.ledger.orders[order].quote?.set;
                    let ids = QuoteIds { quote: request.name.parse().ok()?, entry, set };
                    Some(Asked::Quote { order, ids, qty, claim: Claim { beside: qty, ..Claim::default() } })
                }
                None => None,
            },
            records::Asked::Pull(pulled) => {
                Some(Asked::Pull { quote: request.name.parse().ok()?, pulled: self.pulled(pulled) })
            }
        };
        let Some(asked) = asked else { return Some(()) };
        let ledger = &mut self.risk.ledger;
        if let Some((order, claim)) = asked.claim() {
            ledger.orders.get_mut(order).ask(claim);
        }
        ledger.sessions.ask(stream, request.number, asked);
        Some(())
    }

    fn pulled(&mut self, pulled: &records::Pulled) -> Pulled {
        match pulled {
            records::Pulled::All => Pulled::All,
            records::Pulled::Contract(symbol) => Pulled::Contract(self.risk.contract(symbol)),
            records::Pulled::Group(group) => Pulled::Group(Group::new(group)),
            &records::Pulled::Set(set, side) => Pulled::Set(set, side),
        }
    }
}
