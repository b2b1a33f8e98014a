//! The table as a gateway needs it: every known instrument by its security id, with no need of a slot.

use crate::state::State;
use crate::wire::Named;
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::{Doubt, Entry, Limits, Order, Row, SoftwareGate, Verdict};
use limitgate_globex::{DisplayFactor, SecurityId};
use limitgate_market::{Key, Market, Outdated, Time};
use std::sync::Arc;

#[derive(Clone)]
struct Listed {
    name: CompactString,
    factor: Option<DisplayFactor>,
    /// Its place among the shared entries. `None` if the edition has no such contract.
    shared: Option<usize>,
}

/// How one instrument stands.
#[derive(Clone, Copy)]
pub struct Standing {
    row: Row,
    /// The limits that its verdicts are shown with.
    pub limits: Option<Limits>,
    /// Why it is stale, if it is.
    pub doubt: Option<Doubt>,
}

impl Standing {
    fn of(entry: &Entry, gate: &SoftwareGate) -> Self {
        Self { row: gate.row_of(entry), limits: entry.shown(), doubt: entry.stale() }
    }

    fn refusing(verdict: Verdict) -> Self {
        Self { row: Row::refusing(verdict), limits: None, doubt: None }
    }

    /// Judges an order, whatever its slot.
    #[inline]
    pub fn check(&self, order: Order) -> Verdict {
        self.row.check(order)
    }
}

/// What an [`IdTable`] says of a security id.
pub struct Found<'a> {
    /// `None` if the id is not known.
    pub name: Option<&'a str>,
    /// If this is `None`, `standing` refuses everything.
    pub factor: Option<DisplayFactor>,
    pub standing: Standing,
}

/// One generation of the table. It never changes, so other threads may read it.
#[derive(Default)]
pub struct IdTable {
    pub generation: u64,
    listed: Arc<HashMap<SecurityId, Listed>>,
    shared: Vec<Standing>,
    /// The options that do not stand as the rest of their series does.
    apart: HashMap<SecurityId, Standing>,
    refusal: Option<Verdict>,
}

impl IdTable {
    /// `refusal` is a reason of the caller's own to refuse everything, such as that the table is old.
    #[inline]
    pub fn find(&self, id: SecurityId, refusal: Option<Verdict>) -> Found<'_> {
        let listed = self.listed.get(&id);
        let mut standing = match listed {
            Some(&Listed { factor: Some(_), shared: Some(place), .. }) => {
                *self.apart.get(&id).unwrap_or(&self.shared[place])
            }
            Some(Listed { factor: None, .. }) => Standing::refusing(Verdict::UnknownUnits),
            _ => Standing::refusing(Verdict::UnknownSymbol),
        };
        if let Some(refusal) = refusal.or(self.refusal) {
            standing.row = Row::refusing(refusal);
        }
        Found {
            name: listed.map(|listed| listed.name.as_str()),
            factor: listed.and_then(|listed| listed.factor),
            standing,
        }
    }
}

/// The entry of a future, a spread or a series of options.
struct Shared {
    key: Key,
    entry: Entry,
    apart: Vec<(SecurityId, Entry)>,
}

/// Keeps an entry for every known instrument, and works out again only those that have changed.
#[derive(Default)]
pub struct Catalog {
    listed: Arc<HashMap<SecurityId, Listed>>,
    /// By the name in full.
    ids: HashMap<String, SecurityId>,
    shared: Vec<Shared>,
    /// By the key's name.
    places: HashMap<String, usize>,
    /// The start of the trade date that the keys are of.
    day: Time,
}

impl Catalog {
    /// Takes the ids that have been named anew, and the names whose entries may have changed.
    pub fn update(&mut self, market: &Market, named: Vec<(SecurityId, Option<Named>)>, outdated: &Outdated) {
        if std::mem::replace(&mut self.day, market.day_start()) != self.day {
            // A year's last digit, or the edition, may now mean another contract.
            let before = std::mem::replace(self, Self { day: self.day, ..Self::default() });
            before.listed.iter().for_each(|(&id, old)| self.list(market, id, &old.name, old.factor));
        }
        for (id, named) in named {
            match named {
                Some(named) => self.list(market, id, &named.name, named.factor),
                None => drop(Arc::make_mut(&mut self.listed).remove(&id)),
            }
        }
        match outdated {
            Outdated::All => (0..self.shared.len()).for_each(|place| self.refresh(market, place)),
            Outdated::Names(names) => {
                let places: Vec<_> = names.iter().filter_map(|name| self.places.get(name).copied()).collect();
                places.into_iter().for_each(|place| self.refresh(market, place));
            }
        }
    }

    fn list(&mut self, market: &Market, id: SecurityId, name: &str, factor: Option<DisplayFactor>) {
        let full_name = market.full_name(name);
        let shared = market.shared_key(name).map(|key| {
            *self.places.entry(key.name.clone()).or_insert_with(|| {
                self.shared.push(Shared { entry: market.entry(&key), key, apart: Vec::new() });
                self.shared.len() - 1
            })
        });
        // An option that was set apart before it had an id is not yet among those of its series.
        if let Some((place, own)) = shared.zip(market.key(name)).filter(|(_, own)| !own.is_named()) {
            self.shared[place].apart.push((id, market.entry(&own)));
        }
        self.ids.insert(full_name, id);
        Arc::make_mut(&mut self.listed).insert(id, Listed { name: name.into(), factor, shared });
    }

    fn refresh(&mut self, market: &Market, place: usize) {
        let shared = &mut self.shared[place];
        let with_id = |(name, entry): (&str, Entry)| Some((*self.ids.get(name)?, entry));
        shared.entry = market.entry(&shared.key);
        shared.apart = market.options_set_apart(&shared.key).into_iter().filter_map(with_id).collect();
    }

    /// The table as it now stands, with the locks that `gate` has found.
    pub fn table(&self, state: &State, gate: &SoftwareGate, generation: u64) -> IdTable {
        // An id may have passed to another instrument since its option was set apart.
        let apart = self.shared.iter().enumerate().flat_map(|(place, shared)| {
            let is_still_there =
                move |id: &SecurityId| self.listed.get(id).is_some_and(|now| now.shared == Some(place));
            shared.apart.iter().filter(move |(id, _)| is_still_there(id))
        });
        IdTable {
            generation,
            listed: self.listed.clone(),
            shared: self.shared.iter().map(|shared| Standing::of(&shared.entry, gate)).collect(),
            apart: apart.map(|(id, entry)| (*id, Standing::of(entry, gate))).collect(),
            refusal: state.refusal(),
        }
    }
}
