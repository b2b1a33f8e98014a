//! Keeps each month of a product at its distance from the lead month.

use super::state::{Marks, Relation};
use crate::ids::InstrumentId;
use crate::prices::{Anchor, Basis};
use limitgate_gate::Price;
use std::cmp::Reverse;

fn shifted(price: Price, from: Price, to: Price) -> Price {
    Price::from_nanos(price.nanos().saturating_add(to.nanos().saturating_sub(from.nanos())))
}

impl Marks {
    /// The futures of this one's product, itself among them.
    fn months_of(&self, id: InstrumentId) -> &[InstrumentId] {
        match &self.all[id].relation {
            Relation::Month { product, .. } => &self.months[product],
            _ => &[],
        }
    }

    /// The month whose price is best known: by two sides of a book, or one, or a trade; and of those the nearest.
    pub(super) fn lead_month(&self, id: InstrumentId) -> Option<InstrumentId> {
        let rank = |&other: &InstrumentId| {
            let own = &self.all[other];
            let sides = if self.has_true_book(other) { own.book.sides() } else { 0 };
            let month = if let Relation::Month { month, .. } = own.relation { Some(month) } else { None };
            (sides, !self.is_untraded(other), Reverse(month))
        };
        self.months_of(id).iter().copied().filter(|&other| self.real_anchor(other).is_some()).max_by_key(rank)
    }

    /// A month has moved from `old` to `price`. A move from a guess, or from a position's cost, is mostly the
    /// error of that, so only months that are no better known follow it.
    pub(super) fn move_other_months(&mut self, id: InstrumentId, old: Anchor, price: Price) {
        if self.months_of(id).len() < 2 || (old.basis > Basis::Guess && self.lead_month(id) != Some(id)) {
            return;
        }
        let best_to_follow = if old.basis < Basis::Reference { old.basis } else { Basis::Market };
        for place in 0..self.months_of(id).len() {
            let other = self.months_of(id)[place];
            if let Some(own) = self.all[other].anchor.filter(|own| other != id && own.basis <= best_to_follow)
            {
                self.set_following(other, shifted(own.price, old.price, price), own.basis);
            }
        }
    }

    /// Its own book has the last word.
    fn set_following(&mut self, id: InstrumentId, price: Price, basis: Basis) {
        let held = self.held(id, price);
        self.set_anchor(id, held, if held == price { basis } else { Basis::Market });
    }

    /// A future has a new reference. Each month that has not traded begins from its own, and then moves as far
    /// as the lead month has from its reference.
    pub(super) fn begin_months(&mut self, id: InstrumentId) {
        if let Some(reference) = self.all[id].reference.filter(|_| self.is_untraded(id)) {
            match self.all[id].anchor {
                Some(Anchor { basis: Basis::Guess, .. }) => self.move_mark(id, reference, Basis::Reference),
                _ => self.set_anchor(id, reference, Basis::Reference),
            }
            if self.lead_month(id).is_none_or(|lead| lead == id) {
                self.set_following(id, reference, Basis::Reference);
            }
        }
        let Some(lead) = self.lead_month(id) else { return };
        let moved = self.all[lead].reference.zip(self.all[lead].anchor.map(|anchor| anchor.price));
        for other in self.months_of(id).to_vec() {
            if let Some(reference) =
                self.all[other].reference.filter(|_| other != lead && self.is_untraded(other))
            {
                let price = moved.map_or(reference, |(from, to)| shifted(reference, from, to));
                self.set_following(other, price, Basis::Reference);
            }
        }
    }
}
