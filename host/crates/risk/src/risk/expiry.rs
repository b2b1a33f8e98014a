//! Decides what becomes of each option that expires.

use super::state::Risk;
use crate::event::{Definition, Event, Exercise};
use crate::ids::{ContractId, InstrumentId};
use crate::marks::{OptionTerms, PriceNews};
use limitgate_gate::Price;

impl Risk {
    /// A future has its fixing or its settlement, which decides each of its options that has expired. An option
    /// on a future of the rules waits for the fixing.
    #[cold]
    pub(super) fn exercise_by(&mut self, future: InstrumentId, news: PriceNews) {
        let price = match news {
            PriceNews::Fixing(price) => price,
            PriceNews::NextReference(price) if !self.futures_of_rules.contains(&future) => price,
            _ => return,
        };
        let now = self.marks.now;
        if self.directory.definition(future).expiry.is_some_and(|expiry| expiry <= now) {
            return;
        }
        for option in self.marks.options_on(future).to_vec() {
            let terms = self.marks.option_terms(option);
            if let Some(contract) = self.directory[option].contract
                && terms.is_some_and(|terms| terms.expiry.is_some_and(|expiry| expiry <= now))
            {
                self.exercise(contract, terms, Some(price));
            }
        }
    }

    /// Decides each option that has expired by `start`, and still has a position. With no fixing and no settlement,
    /// its future's mark serves. One that expires with its future ends with that.
    pub(super) fn exercise_at_close(
        &mut self,
        start: i64,
        has_ended: &impl Fn(&Definition) -> bool,
        fixing: impl Fn(&str) -> Option<Price>,
    ) {
        for contract in self.ledger.contracts.all.select(|contract| contract.terms.is_option) {
            let option = self.instrument_of(contract);
            let terms = self.marks.option_terms(option);
            let is_due = terms.and_then(|terms| terms.expiry).is_some_and(|expiry| expiry <= start);
            if !is_due && !has_ended(&self.ledger.contracts[contract].terms) {
                continue;
            }
            let future = terms.map(|terms| terms.future);
            if future.is_some_and(|future| has_ended(&self.directory.definition(future))) {
                continue;
            }
            let price = future.and_then(|id| self.marks.closing_price(id, fixing(&self.directory[id].name)));
            self.exercise(contract, terms, price);
        }
    }

    /// `price` is its future's.
    fn exercise(&mut self, option: ContractId, terms: Option<OptionTerms>, price: Option<Price>) {
        let mut holdings = self.ledger.contracts[option].holdings.iter();
        if holdings.all(|&holding| self.ledger.holdings[holding].stake.position == 0) {
            return;
        }
        let exercise = match (terms, price) {
            (Some(OptionTerms { future, strike: Some(strike), .. }), Some(price)) => {
                let is_in_the_money =
                    if strike.is_call { price > strike.price } else { price < strike.price };
                if is_in_the_money { Exercise::Into(self.enter(future), strike) } else { Exercise::Lapses }
            }
            _ => Exercise::Unknown,
        };
        self.commit_at_present_prices(&Event::Expired(option, exercise));
    }
}
