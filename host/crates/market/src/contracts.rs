//! The contracts whose entries and locks the market keeps up to date.

use crate::feed::FeedState;
use crate::listing::Listing;
use crate::reconcile::Difference;
use crate::rules::{Auction, Fixing};
use foldhash::HashMap;
use limitgate_gate::{Entry, Limits, Lock, Price};
use serde::{Deserialize, Serialize};
use std::ops::{Index, IndexMut};

/// What all the symbols that share an entry have in common. Journals store this as it is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key {
    /// With its years in full. All the strikes of a series have one name.
    pub name: String,
    /// For options that the feed has set apart from their series: what it says of each of them.
    #[serde(rename = "given")]
    pub(crate) own: Option<FeedState>,
}

impl Key {
    pub(crate) fn named(name: String) -> Self {
        Self { name, own: None }
    }

    /// Whether its name alone leads to it.
    pub fn is_named(&self) -> bool {
        self.own.is_none()
    }
}

/// A contract that the market tracks. Once it is forgotten, its number may be used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ContractId(u32);

impl ContractId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Contract {
    pub key: Key,
    pub listing: Listing,
    pub is_option: bool,
    /// As it was last handed out.
    pub entry: Entry,
    /// It has expired and been closed, so its entry will not change again.
    pub is_over: bool,
    pub lock: Lock,
    pub declared: Option<Lock>,
    /// Its limits when its entry was last worked out on this trade date, to tell when they move.
    pub last_limits: Option<Option<Limits>>,
    pub auction: Auction,
    pub indicative_price: Option<Price>,
    pub fixing: Fixing,
    pub difference: Option<Difference>,
    /// The limits that its bars have reached on this trade date, each with its name.
    pub reached: Vec<(Price, String)>,
}

impl Contract {
    pub fn new(key: Key, listing: Listing, is_option: bool) -> Self {
        let (entry, lock, declared, last_limits, auction, indicative_price, fixing, difference) =
            Default::default();
        Self {
            key,
            listing,
            is_option,
            is_over: false,
            entry,
            lock,
            declared,
            last_limits,
            auction,
            indicative_price,
            fixing,
            difference,
            reached: Vec::new(),
        }
    }
}

#[derive(Default)]
pub struct Contracts {
    by_id: Vec<Option<Contract>>,
    by_key: HashMap<Key, ContractId>,
    free: Vec<ContractId>,
}

impl Contracts {
    pub fn find(&self, key: &Key) -> Option<ContractId> {
        self.by_key.get(key).copied()
    }

    pub fn insert(&mut self, contract: Contract) -> ContractId {
        let id = self.free.pop().unwrap_or_else(|| {
            self.by_id.push(None);
            ContractId(self.by_id.len() as u32 - 1)
        });
        self.by_key.insert(contract.key.clone(), id);
        self.by_id[id.index()] = Some(contract);
        id
    }

    pub fn remove(&mut self, id: ContractId) {
        if let Some(contract) = self.by_id[id.index()].take() {
            self.by_key.remove(&contract.key);
            self.free.push(id);
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = ContractId> {
        (0..).zip(&self.by_id).filter(|(_, contract)| contract.is_some()).map(|(id, _)| ContractId(id))
    }

    /// All but those that are over.
    pub fn current_ids(&self) -> impl Iterator<Item = ContractId> {
        self.ids().filter(|&id| !self[id].is_over)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Contract> {
        self.by_id.iter_mut().flatten()
    }
}

impl Index<ContractId> for Contracts {
    type Output = Contract;

    fn index(&self, id: ContractId) -> &Contract {
        self.by_id[id.index()].as_ref().expect("an id is not used once its contract is forgotten")
    }
}

impl IndexMut<ContractId> for Contracts {
    fn index_mut(&mut self, id: ContractId) -> &mut Contract {
        self.by_id[id.index()].as_mut().expect("an id is not used once its contract is forgotten")
    }
}
