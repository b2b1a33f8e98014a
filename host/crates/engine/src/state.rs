//! The market, the slots and the watches, kept in step. Nothing here can fail, or touches a gate.

use crate::backend::{Binding, Load};
use crate::memory::Memory;
use crate::securities::Securities;
use crate::table::{Claim, Table};
use limitgate_gate::{Entry, Quote, Report, Side, Slot, Verdict};
use limitgate_globex::{DisplayFactor, SecurityId};
use limitgate_market::{Condition, Key, Market, News, Time};
use std::collections::BTreeSet;

/// What the gate must be told, in this order.
#[derive(Default)]
pub struct Work {
    /// Slots whose standing quote is gone.
    pub emptied: Vec<Slot>,
    pub loads: Vec<Load>,
    pub bindings: Vec<(SecurityId, Option<Binding>)>,
}

pub struct State {
    pub(crate) market: Market,
    pub(crate) table: Table,
    securities: Securities,
    is_killed: bool,
    /// The gate has been closed for good.
    is_shut: bool,
    emptied: Vec<Slot>,
    /// The market's key revision when the primaries and the symbols' slots were last right.
    checked_at: Option<u64>,
    revision: u64,
}

/// What callers may read.
impl State {
    #[inline]
    pub fn market(&self) -> &Market {
        &self.market
    }

    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    /// Steps with each event that a restart would need. Of a contract's quotes, only the day's first counts.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_killed(&self) -> bool {
        self.is_killed
    }

    /// What is answered in place of every verdict but a cancel's, if anything is.
    #[inline]
    pub fn refusal(&self) -> Option<Verdict> {
        self.is_shut.then_some(Verdict::Closed).or(self.is_killed.then_some(Verdict::Killed))
    }

    /// What the gate holds in this slot.
    #[inline]
    pub fn entry(&self, slot: Slot) -> Option<&Entry> {
        self.table.get(slot)?.entry.as_ref()
    }

    /// Every slot in use, with its contract.
    pub fn contracts(&self) -> impl Iterator<Item = (Slot, &Key)> {
        self.table.slots().map(|slot| (slot, self.market.key_of(self.table[slot].contract)))
    }

    pub fn primaries(&self) -> impl Iterator<Item = &Key> {
        self.contracts()
            .filter(|&(slot, _)| self.market.is_primary(self.table[slot].contract))
            .map(|(_, key)| key)
    }

    /// The symbol's slot, if it has one already.
    pub fn find(&self, name: &str) -> Option<Slot> {
        Some(self.table.slot_of(self.market.find(&self.market.key(name)?)?))
    }

    /// The name under which a slot's changes are shown in the timeline, if they are.
    #[inline]
    pub fn headline(&self, slot: Slot) -> Option<&str> {
        self.market.headline(self.table.get(slot)?.contract)
    }

    /// The slot's contract, by its name in full.
    #[inline]
    pub fn name(&self, slot: Slot) -> Option<&str> {
        Some(&self.market.key_of(self.table.get(slot)?.contract).name)
    }

    /// The product that the slot belongs to in the timeline, and whether its prices are a future's.
    pub fn product_of(&self, slot: Slot) -> Option<(&str, bool)> {
        self.market.product_of(self.table.get(slot)?.contract)
    }

    /// How the slot's contract stands. Its lock is that of its product's leading contract.
    pub fn condition(&self, slot: Slot) -> Option<Condition> {
        Some(self.market.condition(self.table.get(slot)?.contract))
    }

    pub fn why_no_limits(&self, slot: Slot) -> Option<String> {
        Some(self.market.why_no_limits(self.table.get(slot)?.contract))
    }

    /// The symbol that is watched under this security id.
    pub fn security(&self, id: SecurityId) -> Option<&str> {
        self.securities.name(id)
    }

    pub fn securities(&self) -> impl Iterator<Item = (SecurityId, &str)> {
        self.securities.iter()
    }

    /// With no event yet on this trade date, this is all that a restart needs.
    pub fn memory(&self) -> Memory {
        Memory {
            market: self.market.memory().clone(),
            securities: self.securities().map(|(id, name)| (id.to_string(), name.to_owned())).collect(),
            slots: self.contracts().map(|(_, key)| key.clone()).collect(),
            killed: self.is_killed,
        }
    }
}

/// Changes.
impl State {
    pub(crate) fn new(market: Market) -> Self {
        Self {
            market,
            table: Table::default(),
            securities: Securities::default(),
            is_killed: false,
            is_shut: false,
            emptied: Vec::new(),
            checked_at: None,
            revision: 0,
        }
    }

    pub(crate) fn mark_changed(&mut self) {
        self.revision += 1;
    }

    pub(crate) fn shut(&mut self) {
        self.is_shut = true;
    }

    pub(crate) fn set_killed(&mut self, is_killed: bool) {
        self.revision += u64::from(std::mem::replace(&mut self.is_killed, is_killed) != is_killed);
    }

    /// Finds the contract's slot or gives it one, and marks it as used. `None` if there is no room.
    pub(crate) fn place(&mut self, key: Key, claim: Claim) -> Option<Slot> {
        let slot = match self.market.find(&key) {
            Some(contract) => self.table.slot_of(contract),
            None => self.table.vacancy(claim, &self.market).inspect(|&slot| self.replace(slot, key))?,
        };
        self.revision += u64::from(!std::mem::replace(&mut self.table[slot].is_used, true));
        Some(slot)
    }

    fn replace(&mut self, slot: Slot, key: Key) {
        if let Some(before) = self.table.get(slot) {
            self.market.forget(before.contract);
            self.emptied.push(slot);
        }
        let contract = self.market.track(key);
        self.table.put(slot, contract);
        let mut lock = self.table[slot].lock;
        for side in [Side::Buy, Side::Sell].into_iter().filter(|&side| *lock.side(side)) {
            self.market.report(contract, side, true);
        }
        self.checked_at = None;
    }

    pub(crate) fn tell(&mut self, news: &News, name: &str) {
        if !self.market.already_knows(news, name) {
            self.market.apply(news, name);
            self.revision += 1;
        }
        if matches!(news, News::Define(_)) {
            self.securities.outdate(&self.market.full_name(name));
        }
    }

    pub(crate) fn watch(&mut self, name: &str, slot: Slot, security: Option<SecurityId>) {
        self.table[slot].watchers += usize::from(!self.market.is_watched(name));
        self.market.watch(name);
        if let Some(id) = security {
            self.securities.insert(id, self.market.full_name(name));
        }
        self.revision += 1;
    }

    pub(crate) fn unwatch(&mut self, name: &str) {
        if let Some(slot) = self.find(name).filter(|_| self.market.is_watched(name)) {
            let occupant = &mut self.table[slot];
            occupant.watchers = occupant.watchers.saturating_sub(1);
            if occupant.watchers == 0 && !self.market.is_primary(occupant.contract) {
                occupant.forget_use();
                self.emptied.push(slot);
            }
        }
        self.market.unwatch(name);
        for id in self.securities.ids_of(&self.market.full_name(name)) {
            self.securities.remove(id);
        }
        self.table.forget_symbols();
        self.checked_at = None;
        self.revision += 1;
    }

    /// Does what is due next. It fails only as [`Market::step`] does.
    pub(crate) fn step(&mut self) -> limitgate_market::Result<()> {
        let day_start: Time = self.market.day_start();
        self.market.step()?;
        if self.market.day_start() != day_start {
            self.begin_day();
        }
        Ok(())
    }

    pub(crate) fn recall(&mut self, memory: &Memory) {
        // Journals replayed one after another recall what the engine already knows.
        if self.memory() == *memory {
            return;
        }
        self.market.recall(memory.market.clone());
        for (slot, key) in Slot::all().zip(&memory.slots) {
            if self.market.find(key).is_none() && slot.index() <= self.table.slots().count() {
                self.replace(slot, key.clone());
            }
        }
        self.securities.retain(|_| false);
        for (id, name) in &memory.securities {
            if let Ok(id) = id.parse() {
                self.securities.insert(id, self.market.full_name(name));
            }
        }
        self.is_killed = memory.killed;
        self.begin_day();
    }

    /// No quote outlives the close. A watch ends once its contract has expired, or has no rule.
    fn begin_day(&mut self) {
        for slot in self.table.slots() {
            let occupant = &mut self.table[slot];
            occupant.watchers = 0;
            occupant.forget_use();
        }
        self.emptied = self.table.slots().collect();
        let live_key =
            |name: &str| self.market.watched_key(name).ok().filter(|_| !self.market.has_expired(name));
        let mut watched: Vec<_> =
            self.market.watched().map(|name| (name.to_owned(), live_key(name))).collect();
        // Those that have a slot come first, so that no other takes it.
        watched.sort_by_key(|(_, key)| key.as_ref().is_none_or(|key| self.market.find(key).is_none()));
        for (name, key) in watched {
            match key.and_then(|key| self.place(key, Claim::Fixed)) {
                Some(slot) => self.table[slot].watchers += 1,
                None => self.market.unwatch(&name),
            }
        }
        let watched: BTreeSet<_> = self.market.watched().collect();
        self.securities.retain(|name| watched.contains(name));
        self.checked_at = None;
    }

    /// Takes the gate's word that a lock began or ended.
    pub(crate) fn report(&mut self, Report { slot, side, locked }: Report) {
        if self.table.get(slot).is_some() {
            *self.table[slot].lock.side(side) = locked;
            self.market.report(self.table[slot].contract, side, locked);
        }
    }

    /// The slot's standing quote with its contract's name, unless it has been taken before.
    pub(crate) fn take_quote(&mut self, slot: Slot) -> Option<(&str, Quote)> {
        let quote = self.table.get(slot).filter(|occupant| occupant.quote != occupant.reported_quote)?.quote;
        self.table[slot].reported_quote = quote;
        let key = self.market.key_of(self.table[slot].contract);
        key.is_named().then_some((&key.name, quote))
    }

    pub(crate) fn has_work(&self) -> bool {
        self.checked_at.is_none() || self.market.has_entries()
    }

    pub(crate) fn take_work(&mut self) -> Work {
        if self.checked_at != Some(self.market.key_revision()) {
            self.place_primaries();
            self.table.forget_symbols();
            self.checked_at = Some(self.market.key_revision());
        }
        let mut changed = BTreeSet::new();
        for (contract, entry) in self.market.take_entries() {
            let slot = self.table.slot_of(contract);
            changed.extend((self.table[slot].entry.replace(entry) != Some(entry)).then_some(slot));
        }
        let outdated = self.securities.take_outdated();
        let bindings = outdated.into_iter().map(|id| (id, self.binding(id, &mut changed))).collect();
        let load =
            |slot: Slot| Some(Load { slot, entry: self.table[slot].entry?, factor: self.table[slot].factor });
        Work {
            loads: changed.into_iter().filter_map(load).collect(),
            emptied: std::mem::take(&mut self.emptied),
            bindings,
        }
    }

    /// With no room for a primary month, the market halts the options that it leads.
    fn place_primaries(&mut self) {
        for key in self.market.missing_primaries(None) {
            if self.table.vacancy(Claim::Fixed, &self.market).is_none() {
                let expired: Vec<_> = self
                    .market
                    .watched()
                    .filter(|name| self.market.has_expired(name))
                    .map(str::to_owned)
                    .collect();
                for name in expired.iter() {
                    self.unwatch(name);
                }
            }
            self.place(key, Claim::Fixed);
        }
    }

    /// A slot has one display factor. Adds the slot to `changed` if this id sets that.
    fn binding(&mut self, id: SecurityId, changed: &mut BTreeSet<Slot>) -> Option<Binding> {
        let name = self.securities.name(id)?;
        let slot = self.find(name)?;
        let Some(factor) =
            self.market.display_factor(name).and_then(|factor| DisplayFactor::new(factor.price()))
        else {
            return Some(Binding::UnknownUnits);
        };
        let occupant = &mut self.table[slot];
        if occupant.factor != Some(factor) && (occupant.factor.is_none() || occupant.watchers == 1) {
            occupant.factor = Some(factor);
            changed.insert(slot);
        }
        Some(if occupant.factor == Some(factor) {
            Binding::Slot(slot, factor)
        } else {
            Binding::UnknownUnits
        })
    }
}
