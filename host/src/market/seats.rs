//! Which contract sits in which slot of the gate's table.
//!
//! A contract keeps its slot until the table is full and it has gone a trade date unused.
//! Options share a slot wherever their answers are the same, so strikes take no room.

use super::auction::Auction;
use super::feed::Given;
use super::fixing::Volume;
use super::reconcile::Difference;
use super::{Cause, Market};
use crate::error::{Error, Result, quoted};
use crate::gate::{Entry, Limits, Lock, Quote, Slot};
use crate::rulebook::{Edition, ProductId};
use crate::symbol::{Month, Outright, Shape, Symbol};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};

/// What all the symbols that share a slot have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key {
    pub name: String,
    /// For options: what the feed says of every one of them.
    pub given: Option<Given>,
}

pub type Future = (ProductId, Month);

#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Future(Future),
    Option(Future),
    Spread(Future, Future),
    /// The edition has no rule for it.
    Other,
}

impl Listing {
    fn of(shape: Option<Shape>, edition: &Edition, year: i16) -> Self {
        let leg = |leg: Outright| Some((edition.product(leg.product)?, leg.month(year)));
        let listing = shape.and_then(|shape| match shape {
            Shape::Future(future) => leg(future).map(Self::Future),
            Shape::Option(future) => leg(future).map(Self::Option),
            Shape::Spread(near, far) => Some(Self::Spread(leg(near)?, leg(far)?)),
        });
        listing.unwrap_or(Self::Other)
    }

    pub fn product(self) -> Option<ProductId> {
        match self {
            Self::Future(first) | Self::Option(first) | Self::Spread(first, _) => Some(first.0),
            Self::Other => None,
        }
    }
}

pub struct Seat {
    pub key: Key,
    pub listing: Listing,
    /// What the gate holds.
    pub entry: Entry,
    /// Its limits when its entry was last worked out on this trade date, to tell when they move.
    pub judged_by: Option<Option<Limits>>,
    pub quote: Quote,
    pub lock: Lock,
    pub declared: Option<Lock>,
    pub auction: Auction,
    pub volume: Volume,
    pub difference: Option<Difference>,
    used: bool,
}

impl Seat {
    fn new(key: Key, edition: &Edition) -> Self {
        Self {
            // A key spells its year in full.
            listing: Listing::of(Shape::parse(&key.name), edition, 0),
            key,
            entry: Entry::default(),
            judged_by: None,
            quote: Quote::default(),
            lock: Lock::default(),
            declared: None,
            auction: Auction::default(),
            volume: Volume::default(),
            difference: None,
            used: false,
        }
    }
}

#[derive(Default)]
pub struct Seats {
    pub contracts: Vec<Seat>,
    /// By product: the slot of its primary month, if the product is in play.
    pub primaries: Vec<Option<Slot>>,
    /// Slots whose entry may be out of date.
    pub stale: BTreeSet<Slot>,
    /// Slots whose entry or lock has changed since the timeline was written.
    pub touched: BTreeSet<Slot>,
    pub emptied: Vec<Slot>,
    /// The primaries and the watched symbols must be seated again.
    unseated: bool,
    seatings: u64,
    bound: BTreeMap<u32, Slot>,
    by_key: HashMap<Key, Slot>,
    by_symbol: Vec<Option<Slot>>,
}

impl Seats {
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        Slot::all().take(self.contracts.len())
    }

    pub fn unsettled(&self) -> bool {
        self.unseated || !self.stale.is_empty()
    }

    /// Any entry may have changed, and any symbol's key.
    pub fn reconsider(&mut self) {
        self.stale.extend(self.slots());
        self.rekey();
    }

    pub fn rekey(&mut self) {
        self.by_symbol.clear();
        self.unseated = true;
    }

    pub fn find(&self, name: &str) -> Option<Slot> {
        self.by_key.get(&Key { name: name.to_owned(), given: None }).copied()
    }

    pub fn begin_day(&mut self, edition: &Edition) {
        self.primaries = vec![None; edition.ids().count()];
        for slot in self.slots() {
            self.replace(slot, self[slot].key.clone(), edition);
        }
    }

    pub fn recall(&mut self, keys: Vec<Key>, edition: &Edition) {
        for (slot, key) in Slot::all().zip(keys) {
            self.replace(slot, key, edition);
        }
    }

    /// Starts the slot afresh, but for what the gate still holds of it.
    fn replace(&mut self, slot: Slot, key: Key, edition: &Edition) {
        let fresh = Seat::new(key.clone(), edition);
        match self.contracts.get_mut(slot.index()) {
            Some(old) => {
                if self.by_key.get(&old.key) == Some(&slot) {
                    self.by_key.remove(&old.key);
                }
                *old = Seat { entry: old.entry, lock: old.lock, ..fresh };
                self.emptied.push(slot);
            }
            None => self.contracts.push(fresh),
        }
        self.seatings += 1;
        self.by_key.insert(key, slot);
        self.stale.insert(slot);
    }

    fn seat(&mut self, key: Key, edition: &Edition) -> Result<Slot> {
        let slot = match self.by_key.get(&key) {
            Some(&slot) => slot,
            None => {
                let free =
                    Slot::new(self.contracts.len()).or_else(|| self.slots().find(|&slot| !self[slot].used));
                let slot = free.ok_or_else(|| {
                    Error::input(format!(
                        "{} does not fit: the gate's table holds {} contracts on one trade date; \
                         keep only those you need, as in --symbols ES,NQ",
                        quoted(&key.name),
                        Slot::COUNT
                    ))
                })?;
                self.replace(slot, key, edition);
                slot
            }
        };
        self[slot].used = true;
        Ok(slot)
    }
}

impl Index<Slot> for Seats {
    type Output = Seat;

    fn index(&self, slot: Slot) -> &Seat {
        &self.contracts[slot.index()]
    }
}

impl IndexMut<Slot> for Seats {
    fn index_mut(&mut self, slot: Slot) -> &mut Seat {
        &mut self.contracts[slot.index()]
    }
}

impl Market {
    /// The symbol's slot, if [`seat`](Self::seat) has found it and nothing has changed since.
    #[inline]
    pub fn seated(&self, symbol: Symbol) -> Option<Slot> {
        self.seats.by_symbol.get(symbol.index()).copied().flatten()
    }

    /// Finds or makes the symbol's slot.
    pub fn seat(&mut self, symbol: Symbol, name: &str) -> Result<Slot> {
        let slot = self.slot_of(name)?;
        let cache = &mut self.seats.by_symbol;
        cache.resize(cache.len().max(symbol.index() + 1), None);
        cache[symbol.index()] = Some(slot);
        Ok(slot)
    }

    /// Whether the gate has work to do, as it may after a symbol is seated.
    pub fn unsettled(&self) -> bool {
        self.seats.unsettled()
    }

    /// What the gate holds in this slot.
    #[inline]
    pub fn entry(&self, slot: Slot) -> Option<&Entry> {
        self.seats.contracts.get(slot.index()).map(|seat| &seat.entry)
    }

    /// Every slot in use, with its contract's name. Options that the feed has set apart have none.
    pub fn table(&self) -> impl Iterator<Item = (Slot, Option<&str>, Entry)> {
        let seats = self.seats.slots().zip(&self.seats.contracts);
        seats.map(|(slot, seat)| {
            (slot, seat.key.given.is_none().then_some(seat.key.name.as_str()), seat.entry)
        })
    }

    /// Changes whenever a name in the [`table`](Self::table) may have.
    pub fn seatings(&self) -> u64 {
        self.seats.seatings
    }

    /// Each security id, with its slot.
    pub fn bindings(&self) -> impl Iterator<Item = (u32, Slot)> {
        self.seats.bound.iter().map(|(&security, &slot)| (security, slot))
    }

    /// The symbol that is watched under this security id.
    pub fn security(&self, id: u32) -> Option<&str> {
        self.memory.securities.get(&id).map(String::as_str)
    }

    /// The symbol's slot, if it has one already.
    pub fn find(&self, name: &str) -> Option<Slot> {
        self.seats.by_key.get(&self.key(name)?).copied()
    }

    pub(super) fn slot_of(&mut self, name: &str) -> Result<Slot> {
        let Some(key) = self.key(name) else { return Ok(Slot::UNKNOWN) };
        let edition = self.day.edition.clone();
        let slot = self.seats.seat(key, &edition)?;
        if let Some(product) = self.seats[slot].listing.product() {
            for code in [&edition[product].code, &edition.leader(product).code] {
                if !self.memory.in_play.contains(code) {
                    self.memory.in_play.insert(code.clone());
                    self.seats.unseated = true;
                }
            }
        }
        Ok(slot)
    }

    /// As [`slot_of`](Self::slot_of), for an event that does nothing to an unknown symbol.
    pub(super) fn known_slot(&mut self, name: &str, event: &str) -> Result<Option<Slot>> {
        let slot = self.slot_of(name)?;
        if slot == Slot::UNKNOWN {
            let edition = &self.edition().name;
            self.warn(name, format!("{event} {}: edition {edition} has no such contract", quoted(name)));
        }
        Ok((slot != Slot::UNKNOWN).then_some(slot))
    }

    fn key(&self, name: &str) -> Option<Key> {
        let (shape, year) = (Shape::parse(name), self.day.date.year());
        let underlying = self.underlying(name).and_then(Outright::parse).map(Shape::Option);
        let is_option = underlying.is_some() || matches!(shape, Some(Shape::Option(_)));
        let given = is_option.then(|| self.given(name));
        if self.edition().feed_decides() {
            let name = if is_option { "options".into() } else { self.full_name(name) };
            return (!name.is_empty()).then_some(Key { name, given });
        }
        let known = |shape: &Shape| Listing::of(Some(*shape), self.edition(), year) != Listing::Other;
        let shape = shape.filter(known).or(underlying.filter(known))?;
        Some(Key { name: shape.canonical(year), given: given.filter(|given| *given != Given::NOTHING) })
    }

    /// A future or a spread with its year in full; any other name as it is.
    pub(super) fn full_name(&self, name: &str) -> String {
        match Shape::parse(name) {
            None | Some(Shape::Option(_)) => name.to_owned(),
            Some(shape) => shape.canonical(self.day.date.year()),
        }
    }

    pub(super) fn name_of(&self, (product, month): Future) -> String {
        format!("{}{month}", self.edition()[product].code)
    }

    pub(super) fn watch(&mut self, name: &str, security: Option<u32>) -> Result<()> {
        self.known_slot(name, "watch")?;
        self.memory.watched.insert(name.to_owned());
        self.memory.securities.extend(security.map(|id| (id, name.to_owned())));
        self.cause = Cause::Hours;
        self.seats.unseated = true;
        Ok(())
    }

    /// Seats the watched symbols and the primaries, and returns the security ids that have moved.
    /// A primary needs a slot even with no orders of its own, since it leads its options.
    pub(super) fn seat_regulars(&mut self) -> Result<Vec<(u32, Slot)>> {
        let mut moved = Vec::new();
        if !self.seats.unseated {
            return Ok(moved);
        }
        for name in self.memory.watched.clone() {
            self.slot_of(&name)?;
        }
        for (id, name) in self.memory.securities.clone() {
            let slot = self.slot_of(&name)?;
            if self.seats.bound.insert(id, slot) != Some(slot) {
                moved.push((id, slot));
            }
        }
        for product in self.edition().ids() {
            if self.memory.in_play.contains(&self.edition()[product].code) {
                let slot = self.slot_of(&self.name_of((product, self.family(product).primary)))?;
                self.seats.primaries[product.0] = Some(slot);
            }
        }
        self.seats.unseated = false;
        Ok(moved)
    }
}
