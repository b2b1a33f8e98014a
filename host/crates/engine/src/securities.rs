//! The security ids of watched symbols, which a card's front ends look up.

use limitgate_globex::SecurityId;
use std::collections::{BTreeMap, BTreeSet};

/// Every name here has its years in full.
#[derive(Default)]
pub struct Securities {
    by_id: BTreeMap<SecurityId, String>,
    by_name: BTreeSet<(String, SecurityId)>,
    /// Ids that the gate may have out of date.
    outdated: BTreeSet<SecurityId>,
}

impl Securities {
    pub fn name(&self, id: SecurityId) -> Option<&str> {
        self.by_id.get(&id).map(String::as_str)
    }

    pub fn iter(&self) -> impl Iterator<Item = (SecurityId, &str)> {
        self.by_id.iter().map(|(&id, name)| (id, name.as_str()))
    }

    pub fn ids_of(&self, name: &str) -> Vec<SecurityId> {
        self.by_name
            .range((name.to_owned(), 0)..=(name.to_owned(), SecurityId::MAX))
            .map(|&(_, id)| id)
            .collect()
    }

    pub fn insert(&mut self, id: SecurityId, name: String) {
        self.remove(id);
        self.by_name.insert((name.clone(), id));
        self.by_id.insert(id, name);
    }

    pub fn remove(&mut self, id: SecurityId) {
        self.by_id.remove(&id).map(|name| self.by_name.remove(&(name, id)));
        self.outdated.insert(id);
    }

    /// Drops the ids whose name fails the test, and marks the rest as out of date.
    pub fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.outdated.extend(self.by_id.keys());
        self.by_id.retain(|_, name| keep(name));
        self.by_name.retain(|(name, _)| keep(name));
    }

    pub fn outdate(&mut self, name: &str) {
        self.outdated.extend(self.ids_of(name));
    }

    pub fn take_outdated(&mut self) -> BTreeSet<SecurityId> {
        std::mem::take(&mut self.outdated)
    }
}
