//! What callers tell of instruments, prices and trade dates.

use super::state::Risk;
use crate::directory::{Directory, InstrumentId};
use crate::event::{Day, Event, Leg};
use crate::ids::ContractId;
use crate::ledger::Ledger;
use crate::terms::{Prices, Products, Terms};
use crate::ticks::Tick;
use foldhash::HashSet;
use limitgate_gate::{Price, Specs};

impl Risk {
    /// Goes on from a ledger that a log has been read into, at this time. Its events are kept.
    pub fn resume(products: Products, ledger: Ledger, now: i64) -> Self {
        let mut risk = Self::default();
        risk.directory = Directory::new(products, ledger.year);
        risk.ledger = ledger;
        risk.keep_events();
        risk.commit(&Event::Started(now));
        let mut guessed = Vec::new();
        for (id, contract) in risk.ledger.contracts.all.iter() {
            let instrument = risk.directory.find(&contract.terms.name);
            risk.directory[instrument].contract = Some(id);
            if !contract.terms.is_defined {
                guessed.push(instrument);
            }
        }
        // The rules that those were guessed from may have changed.
        for instrument in guessed {
            risk.enter(instrument);
        }
        risk.test_losses();
        risk
    }

    /// The id of the contract that is spelt so. It holds until the trade date ends.
    #[inline]
    pub fn contract(&mut self, spelling: &str) -> ContractId {
        let instrument = self.directory.find(spelling);
        self.directory[instrument].contract.unwrap_or_else(|| self.enter(instrument))
    }

    /// Gives the ledger an instrument's present terms, and first those of its legs.
    #[cold]
    fn enter(&mut self, id: InstrumentId) -> ContractId {
        let mut legs = Vec::new();
        for (leg, ratio) in self.directory.legs(id) {
            let contract = self.directory[leg].contract.unwrap_or_else(|| self.enter_with(leg, Vec::new()));
            legs.push(Leg { contract, ratio });
        }
        self.enter_with(id, legs)
    }

    fn enter_with(&mut self, id: InstrumentId, legs: Vec<Leg>) -> ContractId {
        let mut terms = self.directory.definition(id);
        terms.legs = legs;
        let known = self.directory[id].contract;
        if let Some(contract) = known.filter(|&contract| self.ledger.contracts[contract].terms == terms) {
            return contract;
        }
        self.commit(&Event::Contract(terms.into()));
        let instrument = &mut self.directory[id];
        let contract = self.ledger.contracts.named(&instrument.name).expect("it has just been entered");
        instrument.contract = Some(contract);
        let prices = instrument.prices;
        if known.is_none() && prices != Prices::default() {
            self.commit(&Event::Prices(contract, prices));
        }
        contract
    }

    pub fn define(&mut self, spelling: &str, terms: Terms) {
        let id = self.directory.find(spelling);
        self.directory[id].terms = Some(terms.into());
        self.revision += 1;
        if self.directory[id].contract.is_some() {
            self.enter(id);
            self.test_losses();
        }
    }

    /// Changes a contract's market prices, and tests the loss of each account that holds it.
    #[inline]
    pub fn set_prices(&mut self, spelling: &str, change: impl FnOnce(&mut Prices)) {
        let id = self.directory.find(spelling);
        let instrument = &mut self.directory[id];
        let before = instrument.prices;
        change(&mut instrument.prices);
        if instrument.prices == before {
            return;
        }
        self.revision += 1;
        let Some(contract) = instrument.contract else { return };
        if self.events.is_some() && !instrument.has_unlogged_prices {
            instrument.has_unlogged_prices = true;
            self.unlogged_prices.push(id);
        }
        self.ledger.apply(&Event::Prices(contract, instrument.prices));
        self.test_losses();
    }

    /// All that is known of a contract's own prices and sizes.
    pub fn facts(&mut self, spelling: &str) -> (Prices, Tick, Specs) {
        let id = self.directory.find(spelling);
        let terms = self.directory.definition(id);
        (self.directory[id].prices, terms.tick, terms.specs)
    }

    /// Day orders end, and each position is carried over at its mark. `has_expired` is asked of each
    /// contract whose definition gives no expiry, by its name in full.
    pub fn begin_day(&mut self, start: i64, year: i16, has_expired: impl Fn(&str) -> bool) {
        let contracts = &self.ledger.contracts.all;
        let mut expired = contracts.select(|contract| match contract.terms.expiry {
            Some(expiry) => expiry <= start,
            None => has_expired(&contract.terms.name),
        });
        // A spread ends with the first of its legs.
        let mut ended: HashSet<ContractId> = expired.iter().copied().collect();
        for (id, contract) in contracts.iter() {
            if contract.terms.legs.iter().any(|leg| ended.contains(&leg.contract)) && ended.insert(id) {
                expired.push(id);
            }
        }
        self.commit_at_present_prices(&Event::Day(Day { start, year, expired }.into()));
        self.directory.begin_day(year, |contract| !ended.contains(&contract));
        self.revision += 1;
        self.test_losses();
    }

    /// Counts each position that was carried over from its settlement or its fixing, where `reference` has one.
    pub fn settle(&mut self, reference: impl Fn(&str) -> Option<Price>) {
        let mut settled = Vec::new();
        for (id, contract) in self.ledger.contracts.all.iter() {
            let stakes = contract.holdings.iter().map(|&holding| &self.ledger.holdings[holding].stake);
            let mut carried = stakes.filter(|stake| stake.carried != 0).peekable();
            if carried.peek().is_some()
                && let Some(price) = reference(&contract.terms.name)
                && carried.any(|stake| stake.carried_price != price.nanos())
            {
                settled.push(Event::Settled(id, price));
            }
        }
        for event in &settled {
            self.commit(event);
        }
        self.test_losses();
    }
}
