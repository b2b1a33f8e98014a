//! The orders and the sides of quotes that are working, with each way of finding one.

use crate::contracts::ContractId;
use crate::ids::{AccountId, StreamId};
use compact_str::CompactString;
use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use limitgate_gate::Side;
use limitgate_gate::shared::Key;
use serde::{Deserialize, Serialize};
use std::hash::BuildHasher;

/// What an order's ids are unique within, such as a session. It is the same in every build.
pub(crate) fn scope_of(kind: &str, name: &str) -> u64 {
    Key::contract(&format!("{kind} {name}")).bits()
}

/// An order's place, and which of the orders that have had that place it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct OrderId {
    pub place: u32,
    pub serial: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Working {
    pub serial: u32,
    pub account: AccountId,
    pub contract: ContractId,
    pub side: Side,
    /// `None` if it came in no session.
    pub stream: Option<StreamId>,
    pub scope: u64,
    /// The firm's id for it.
    pub name: CompactString,
    /// The exchange's id for it, or zero.
    pub number: u64,
    /// What rests, as far as is known.
    pub left: u32,
    /// What it may rest at once its replaces are answered, and how many of those are waiting.
    pub asked: u32,
    pub unanswered: u32,
    /// The fills that have been counted, as the exchange would sum them.
    pub filled: u32,
    /// In billionths. Zero if it has none.
    pub price: i64,
    /// The number of the newest report that has said what is left of it.
    pub heard: u32,
    /// What the newest report says is left; and how many legs must be reported before a spread counts as that.
    pub after_legs: (u32, i16),
    /// `Some` for a side of a quote.
    pub quote_set: Option<u16>,
    /// A replace of it has had no in-flight mitigation. The exchange goes by the first that it takes, which may
    /// be any of them.
    pub is_unmitigated: bool,
    /// What rests may fill before a waiting replace arrives, and is counted beside it.
    pub counts_both: bool,
    pub is_good_till: bool,
    /// Reports of it may have been missed.
    pub is_unsure: bool,
}

impl Working {
    pub fn new(
        account: AccountId,
        contract: ContractId,
        side: Side,
        stream: Option<StreamId>,
        scope: u64,
    ) -> Self {
        let (serial, name, number, left, asked, unanswered, filled, price, heard) = Default::default();
        let (after_legs, quote_set, is_unmitigated, counts_both, is_good_till, is_unsure) =
            Default::default();
        Self {
            serial,
            account,
            contract,
            side,
            stream,
            scope,
            name,
            number,
            left,
            asked,
            unanswered,
            filled,
            price,
            heard,
            after_legs,
            quote_set,
            is_unmitigated,
            counts_both,
            is_good_till,
            is_unsure,
        }
    }

    /// What it counts for in the worst case.
    #[inline]
    pub fn counted(&self) -> i64 {
        if self.counts_both {
            i64::from(self.left) + i64::from(self.asked)
        } else {
            self.left.max(self.asked).into()
        }
    }
}

#[derive(Default)]
pub(crate) struct Orders {
    places: Vec<Option<Working>>,
    free: Vec<u32>,
    serial: u32,
    hasher: RandomState,
    /// Each has a part of its hash beside its place, so that neither a miss nor growing reads an order.
    by_name: HashTable<(u32, u32)>,
    by_number: HashMap<(u64, u64), u32>,
    quotes: HashMap<(u64, ContractId, Side), u32>,
}

/// The table takes bits from both ends of a hash.
#[inline]
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Orders {
    pub fn reserve(&mut self, count: usize) {
        self.places.reserve(count);
        self.free.reserve(count);
        self.by_name.reserve(count, |&(hash, _)| widened(hash));
        self.by_number.reserve(count);
    }

    #[inline]
    pub fn get(&self, id: OrderId) -> Option<&Working> {
        self.places.get(id.place as usize)?.as_ref().filter(|order| order.serial == id.serial)
    }

    /// The caller must not change its name, its number or its being a quote.
    #[inline]
    pub fn get_mut(&mut self, id: OrderId) -> Option<&mut Working> {
        self.places.get_mut(id.place as usize)?.as_mut().filter(|order| order.serial == id.serial)
    }

    pub fn iter(&self) -> impl Iterator<Item = (OrderId, &Working)> {
        let places = self.places.iter().zip(0..);
        places.filter_map(|(order, place)| {
            order.as_ref().map(|order| (OrderId { place, serial: order.serial }, order))
        })
    }

    /// The ids of those that `is_wanted` picks.
    pub fn ids(&self, is_wanted: impl Fn(&Working) -> bool) -> Vec<OrderId> {
        self.iter().filter(|(_, order)| is_wanted(order)).map(|(id, _)| id).collect()
    }

    #[inline]
    fn at(&self, place: u32) -> Option<(OrderId, &Working)> {
        self.places[place as usize].as_ref().map(|order| (OrderId { place, serial: order.serial }, order))
    }

    #[inline]
    fn hash(&self, scope: u64, name: &str) -> u32 {
        self.hasher.hash_one((scope, name)) as u32
    }

    /// The one order with this name. If several have it, it names none of them.
    #[inline]
    pub fn named(&self, scope: u64, name: &str) -> Option<(OrderId, &Working)> {
        let hash = self.hash(scope, name);
        let has_it = |&(own, place): &(u32, u32)| {
            own == hash && self.at(place).is_some_and(|(_, order)| order.scope == scope && order.name == name)
        };
        self.at(self.by_name.find(widened(hash), has_it)?.1)
    }

    #[inline]
    pub fn numbered(&self, scope: u64, number: u64) -> Option<(OrderId, &Working)> {
        self.at(*self.by_number.get(&(scope, number))?)
    }

    #[inline]
    pub fn quote(&self, scope: u64, contract: ContractId, side: Side) -> Option<(OrderId, &Working)> {
        self.at(*self.quotes.get(&(scope, contract, side))?)
    }

    pub fn quotes(&self) -> impl Iterator<Item = (OrderId, &Working)> {
        self.quotes.values().filter_map(|&place| self.at(place))
    }

    #[inline]
    pub fn insert(&mut self, mut order: Working) -> OrderId {
        self.serial = self.serial.wrapping_add(1);
        order.serial = self.serial;
        let place = self.free.pop().unwrap_or_else(|| {
            self.places.push(None);
            self.places.len() as u32 - 1
        });
        self.places[place as usize] = Some(order);
        self.index(place);
        OrderId { place, serial: self.serial }
    }

    /// Takes the orders of a log, each in its place.
    pub fn restored(places: Vec<Option<Working>>, serial: u32) -> Self {
        let mut orders = Self { places, serial, ..Self::default() };
        for place in 0..orders.places.len() as u32 {
            if orders.at(place).is_some() { orders.index(place) } else { orders.free.push(place) }
        }
        orders
    }

    #[inline]
    fn index(&mut self, place: u32) {
        let Some(order) = &self.places[place as usize] else { return };
        if order.quote_set.is_some() {
            self.quotes.insert((order.scope, order.contract, order.side), place);
            return;
        }
        if order.number != 0 {
            self.by_number.insert((order.scope, order.number), place);
        }
        if !order.name.is_empty() {
            let (hash, places) = (self.hash(order.scope, &order.name), &self.places);
            let is_twin = |&(own, other): &(u32, u32)| {
                own == hash
                    && places[other as usize]
                        .as_ref()
                        .is_some_and(|other| (other.scope, &other.name) == (order.scope, &order.name))
            };
            match self.by_name.entry(widened(hash), is_twin, |&(hash, _)| widened(hash)) {
                // With no session there is no other id, so the name is the newer order's.
                hashbrown::hash_table::Entry::Occupied(mut twin) if order.stream.is_none() => {
                    twin.get_mut().1 = place
                }
                hashbrown::hash_table::Entry::Occupied(twin) => drop(twin.remove()),
                hashbrown::hash_table::Entry::Vacant(vacant) => drop(vacant.insert((hash, place))),
            }
        }
    }

    fn unindex(&mut self, place: u32) {
        let Some(order) = &self.places[place as usize] else { return };
        if order.quote_set.is_some() {
            self.quotes.remove(&(order.scope, order.contract, order.side));
            return;
        }
        if order.number != 0 && self.by_number.get(&(order.scope, order.number)) == Some(&place) {
            self.by_number.remove(&(order.scope, order.number));
        }
        let hash = self.hash(order.scope, &order.name);
        self.by_name.find_entry(widened(hash), |&(_, own)| own == place).map(|entry| entry.remove()).ok();
    }

    /// Gives an order the ids that the exchange now knows it by.
    pub fn identify(&mut self, id: OrderId, name: &str, number: u64) {
        let Some(order) = self.get_mut(id).filter(|order| order.quote_set.is_none()) else { return };
        if order.number == 0 && number != 0 && order.name == name {
            order.number = number;
            let key = (order.scope, number);
            self.by_number.insert(key, id.place);
        } else if order.name != name || (number != 0 && order.number != number) {
            self.unindex(id.place);
            self.get_mut(id).into_iter().for_each(|order| {
                (order.name, order.number) = (name.into(), if number == 0 { order.number } else { number })
            });
            self.index(id.place);
        }
    }

    pub fn remove(&mut self, id: OrderId) {
        self.unindex(id.place);
        self.places[id.place as usize] = None;
        self.free.push(id.place);
    }
}
