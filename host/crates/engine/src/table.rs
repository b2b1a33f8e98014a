//! Which contract is in which slot of the gate's table.
//!
//! A contract keeps its slot until the table is full and another has a stronger [`Claim`].
//! Options share a slot wherever their answers are the same, so strikes take no room.

use crate::symbols::Symbol;
use limitgate_gate::{Entry, Lock, Quote, Slot};
use limitgate_globex::DisplayFactor;
use limitgate_market::{ContractId, Market};
use std::ops::{Index, IndexMut};

/// How strongly a contract needs a slot. A watched contract and a primary month never lose theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// No event has named it on this trade date.
    Unused,
    /// It has no limits, quotes or trades, so it may be a mistyped symbol.
    Unknown,
    Used,
    Fixed,
}

pub struct Occupant {
    pub contract: ContractId,
    /// What the gate holds for it; `None` until that is loaded.
    pub entry: Option<Entry>,
    /// That of the security ids which lead here.
    pub factor: Option<DisplayFactor>,
    pub quote: Quote,
    /// The last quote that an observer was told had mattered.
    pub reported_quote: Quote,
    /// As the gate last reported it. It belongs to the slot, and so outlasts the contract.
    pub lock: Lock,
    /// How many watched symbols lead here.
    pub watchers: usize,
    pub is_used: bool,
    /// It has had a quote, or a trade that counts.
    pub has_history: bool,
}

impl Occupant {
    pub fn forget_use(&mut self) {
        self.quote = Quote::default();
        self.reported_quote = Quote::default();
        self.is_used = false;
        self.has_history = false;
    }

    fn claim(&self, market: &Market) -> Claim {
        if self.watchers > 0 || market.is_primary(self.contract) {
            Claim::Fixed
        } else if !self.is_used {
            Claim::Unused
        } else if !self.has_history && self.entry.is_some_and(|entry| entry.limits.is_none()) {
            Claim::Unknown
        } else {
            Claim::Used
        }
    }
}

#[derive(Default)]
pub struct Table {
    occupants: Vec<Occupant>,
    by_contract: Vec<Option<Slot>>,
    by_symbol: Vec<Option<Slot>>,
    /// The symbols that have a value in `by_symbol`.
    cached: Vec<Symbol>,
    /// Steps whenever a slot gets a new contract.
    revision: u64,
}

impl Table {
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        Slot::all().take(self.occupants.len())
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> Option<&Occupant> {
        self.occupants.get(slot.index())
    }

    pub fn slot_of(&self, contract: ContractId) -> Slot {
        self.by_contract[contract.index()].expect("every contract that the market tracks has a slot")
    }

    /// Whether `count` more contracts fit, if each may take the slot of one with less than `claim`.
    pub fn has_room(&self, count: usize, claim: Claim, market: &Market) -> bool {
        let wanted = count.saturating_sub(Slot::COUNT - self.occupants.len());
        self.occupants.iter().filter(|occupant| occupant.claim(market) < claim).take(wanted).count() == wanted
    }

    /// A slot that is free, or else the one whose contract has the least claim, if that is under `claim`.
    pub fn vacancy(&self, claim: Claim, market: &Market) -> Option<Slot> {
        let weakest = || {
            self.slots()
                .map(|slot| (self[slot].claim(market), slot))
                .min()
                .filter(|&(found, _)| found < claim)
        };
        Slot::new(self.occupants.len()).or_else(|| Some(weakest()?.1))
    }

    /// `slot` is a [`vacancy`](Self::vacancy), or one in use.
    pub fn put(&mut self, slot: Slot, contract: ContractId) {
        let lock = self.get(slot).map(|before| before.lock).unwrap_or_default();
        let occupant = Occupant {
            contract,
            entry: None,
            factor: None,
            quote: Quote::default(),
            reported_quote: Quote::default(),
            lock,
            watchers: 0,
            is_used: false,
            has_history: false,
        };
        if slot.index() == self.occupants.len() {
            self.occupants.push(occupant);
        } else {
            self[slot] = occupant;
            self.forget_symbols();
        }
        self.by_contract.resize(self.by_contract.len().max(contract.index() + 1), None);
        self.by_contract[contract.index()] = Some(slot);
        self.revision += 1;
    }

    /// The symbol's slot, if it has been [remembered](Self::remember) and not forgotten since.
    #[inline]
    pub fn cached(&self, symbol: Symbol) -> Option<Slot> {
        self.by_symbol.get(symbol.index()).copied().flatten()
    }

    pub fn remember(&mut self, symbol: Symbol, slot: Slot) {
        self.by_symbol.resize(self.by_symbol.len().max(symbol.index() + 1), None);
        self.by_symbol[symbol.index()] = Some(slot);
        self.cached.push(symbol);
    }

    pub fn forget_symbols(&mut self) {
        for symbol in self.cached.drain(..) {
            self.by_symbol[symbol.index()] = None;
        }
    }
}

impl Index<Slot> for Table {
    type Output = Occupant;

    #[inline]
    fn index(&self, slot: Slot) -> &Occupant {
        &self.occupants[slot.index()]
    }
}

impl IndexMut<Slot> for Table {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut Occupant {
        &mut self.occupants[slot.index()]
    }
}
