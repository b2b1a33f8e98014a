//! The table as a gateway needs it: every known instrument by its security id, with no need of a slot.

use crate::state::State;
use crate::wire::Named;
use compact_str::{CompactString, format_compact};
use foldhash::HashMap;
use limitgate_gate::{Doubt, Entry, FullOrder, Limits, Row, Ruling, Slot, SoftwareGate, Verdict};
use limitgate_globex::ilink::{Refusal, WireOrder};
use limitgate_globex::{Instrument, SecurityId};
use limitgate_market::{Key, Market, Outdated, Time};
use std::sync::Arc;

#[derive(Clone)]
struct Listed {
    instrument: Arc<Instrument>,
    /// Its place among the shared entries. `None` if the edition has no such contract.
    shared: Option<usize>,
}

/// Each generation of the table shares all that has not changed with the one before, so that adding an
/// instrument costs the same however many there are.
type ById =
    imbl::GenericHashMap<SecurityId, Listed, foldhash::fast::RandomState, imbl::shared_ptr::DefaultSharedPtr>;

/// How one instrument stands.
#[derive(Clone, Copy)]
struct Standing {
    row: Row,
    /// The limits that its verdicts are shown with.
    limits: Option<Limits>,
    /// Why it is stale, if it is.
    doubt: Option<Doubt>,
}

impl Standing {
    fn of(entry: &Entry, gate: &SoftwareGate) -> Self {
        Self { row: gate.row_of(entry), limits: entry.shown(), doubt: entry.stale() }
    }

    fn refusing(verdict: Verdict) -> Self {
        Self { row: Row::refusing(verdict), limits: None, doubt: None }
    }
}

/// What an [`IdTable`] says of a security id.
pub struct Found<'a> {
    id: SecurityId,
    /// `None` if the id is not known.
    instrument: Option<&'a Instrument>,
    standing: Standing,
    /// The caller's own reason to refuse everything.
    cause: Option<&'static str>,
}

impl Found<'_> {
    /// An id that is not known is shown as a number.
    pub fn symbol(&self) -> CompactString {
        self.instrument
            .map_or_else(|| format_compact!("#{}", self.id), |instrument| instrument.symbol.clone())
    }

    pub fn limits(&self) -> Option<Limits> {
        self.standing.limits
    }

    /// The order in points, and its verdict. With no display factor it has no prices, and is refused.
    #[inline]
    pub fn judge<'a>(&self, order: &WireOrder<'a>) -> (FullOrder<'a, ()>, Ruling) {
        let order = order.convert((), |price| Some(self.instrument?.factor?.to_points(price)));
        (order, order.judge(Slot::UNKNOWN, |part| self.standing.row.check(part)))
    }

    /// `None` if the order passes.
    #[inline]
    pub fn refusal(&self, Ruling { verdict, price }: Ruling, time: Time) -> Option<Refusal> {
        (!verdict.passes()).then(|| {
            let cause =
                self.cause.or(self.standing.doubt.filter(|_| verdict == Verdict::Stale).map(Doubt::words));
            Refusal {
                verdict,
                symbol: self.symbol(),
                price,
                limits: self.limits(),
                cause,
                time: time.0 as u64,
            }
        })
    }
}

/// One generation of the table. It never changes, so other threads may read it.
#[derive(Default)]
pub struct IdTable {
    pub generation: u64,
    listed: ById,
    shared: Vec<Standing>,
    /// The options that do not stand as the rest of their series does.
    apart: HashMap<SecurityId, Standing>,
    refusal: Option<Verdict>,
}

impl IdTable {
    /// `refusal` is a verdict of the caller's own for everything, with its cause, such as that the table is old.
    #[inline]
    pub fn find(&self, id: SecurityId, refusal: Option<(Verdict, &'static str)>) -> Found<'_> {
        let listed = self.listed.get(&id);
        let mut standing = match listed {
            Some(listed) if listed.instrument.factor.is_none() => Standing::refusing(Verdict::UnknownUnits),
            Some(&Listed { shared: Some(place), .. }) => *self.apart.get(&id).unwrap_or(&self.shared[place]),
            _ => Standing::refusing(Verdict::UnknownSymbol),
        };
        // A kill is the firm's own doing, and so is named before any fault of the server's.
        let refusal = refusal.filter(|_| self.refusal.is_none());
        if let Some(verdict) = self.refusal.or(refusal.map(|(verdict, _)| verdict)) {
            standing.row = Row::refusing(verdict);
        }
        let (instrument, cause) = (listed.map(|listed| &*listed.instrument), refusal.map(|(_, cause)| cause));
        Found { id, instrument, standing, cause }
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
    listed: ById,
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
            before.listed.iter().for_each(|(_, old)| self.list(market, old.instrument.clone()));
        }
        for (id, named) in named {
            match named {
                Some(named) => self.list(market, named.instrument),
                None => drop(self.listed.remove(&id)),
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

    fn list(&mut self, market: &Market, instrument: Arc<Instrument>) {
        let (id, name) = (instrument.id, instrument.symbol.as_str());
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
        self.listed.insert(id, Listed { instrument, shared });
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
