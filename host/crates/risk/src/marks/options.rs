//! Moves an option's mark with its future, at the volatility that its own last price implied.

use super::black::{Black, Volatility, intrinsic_value};
use super::state::{FRESH_FOR, Marks, OptionTerms};
use crate::ids::InstrumentId;
use crate::prices::{Anchor, Basis};
use limitgate_gate::Price;

impl Marks {
    pub(super) fn option_mark(&mut self, id: InstrumentId, terms: OptionTerms, anchor: Anchor) -> Price {
        let Some((strike, future)) = terms.strike.zip(self.real_anchor(terms.future)) else {
            return anchor.price;
        };
        let mut price = anchor.price;
        if anchor.future.is_none() {
            self.set_anchor(id, price, anchor.basis);
        } else if anchor.future != Some(future.price) || future.time > anchor.time {
            price = self.modelled(id, future.price, future.time).unwrap_or(price);
            // The option's quote may have followed the future's move before that was heard of.
            let is_fresh = self.all[id].quoted_at.is_some_and(|time| future.time - time < FRESH_FOR);
            if is_fresh && self.held(id, price) != price {
                price = self.held(id, price);
                self.set_anchor(id, price, Basis::Market);
            }
        }
        price.max(intrinsic_value(strike, future.price))
    }

    /// What the model gives for this price of its future, at this time. `None` if no volatility is known.
    fn modelled(&mut self, id: InstrumentId, future: Price, time: i64) -> Option<Price> {
        let (option, volatility) = self.by_anchor(id, future, time)?;
        option.premium(volatility)
    }

    /// The option at this price of its future and this time, with the volatility that its anchor implies.
    pub(super) fn by_anchor(
        &mut self,
        id: InstrumentId,
        future: Price,
        time: i64,
    ) -> Option<(Black, Volatility)> {
        let terms = self.option_terms(id)?;
        let strike = terms.strike?;
        let expiry = terms.expiry?;
        let own = &mut self.all[id];
        let anchor = own.anchor?;
        let then = Black { strike, future: anchor.future?, time_left: expiry.saturating_sub(anchor.time) };
        let volatility = (*own.volatility.get_or_insert_with(|| then.implied_volatility(anchor.price)))?;
        Some((Black { strike, future, time_left: expiry.saturating_sub(time.max(anchor.time)) }, volatility))
    }

    /// An option's settlement is what it was worth at its future's.
    pub(super) fn begin_option(&mut self, id: InstrumentId, terms: OptionTerms, settlement: Price) {
        if !self.is_untraded(id) {
            return;
        }
        self.set_anchor(id, settlement, Basis::Reference);
        let of_future = self.all[terms.future].reference;
        if let Some(anchor) = &mut self.all[id].anchor {
            anchor.future = of_future.or(anchor.future);
        }
        if let Some(mark) = self.mark(id) {
            self.hold(id, mark);
        }
    }

    /// What stands for the settlement of an option that has none: its mark, with its future at its reference.
    /// A hedged position would otherwise gain or lose whatever the future has moved since that was struck.
    pub(super) fn option_at_reference(&mut self, id: InstrumentId) -> Option<Price> {
        let terms = self.option_terms(id).filter(|_| self.is_untraded(id))?;
        let reference = self.all[terms.future].reference?;
        let price = self.modelled(id, reference, self.now)?;
        Some(price.max(intrinsic_value(terms.strike?, reference)))
    }
}
