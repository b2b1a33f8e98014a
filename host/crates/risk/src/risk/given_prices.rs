//! Tests the price that a position is given with against the contract's mark. Brokers state it in several ways.

use super::state::Risk;
use crate::amount::BILLION;
use crate::event::Event;
use crate::ids::ContractId;
use crate::ledger::Notice;
use crate::prices::Basis;
use limitgate_gate::Price;

/// No price is taken to be further than this many halves from its mark, or that from it.
const NEAR_HALVES: i128 = 3;
/// A product with no price limits in the rules can move much further, as oil has.
const FAR_HALVES: i128 = 20;

/// What a test has found.
pub(super) enum Fit {
    /// There is nothing yet to test it against.
    Untested,
    AsGiven,
    /// It stands for this price, for this reason.
    Means(Price, &'static str),
    /// It is nowhere near this mark.
    Far(Price),
}

/// The larger of two positive prices over the smaller, in billionths.
fn ratio(one: i128, other: i128) -> i128 {
    one.max(other) * BILLION / one.min(other).max(1)
}

impl Risk {
    /// An option's premium can be any multiple of its cost, so only a future's price is tested.
    pub(super) fn fit(&mut self, contract: ContractId, qty: i64, price: Price) -> Fit {
        let own = &self.ledger.contracts[contract];
        if qty == 0 || own.terms.is_option {
            return Fit::AsGiven;
        }
        let Some(mark) = own.prices.reference.or(own.prices.mark_from(Basis::Reference)) else {
            return Fit::Untested;
        };
        let usual = i128::from(mark.nanos());
        let given = i128::from(price.nanos());
        if given == 0 {
            return Fit::Means(mark, "zero is no price");
        } else if usual <= 0 {
            return Fit::AsGiven;
        }
        let multiplier = self.ledger.limits.multiplier(&own.terms.product, own.terms.money);
        let each = multiplier.map(|multiplier| given.abs() * BILLION / i128::from(multiplier.value.nanos()));
        let is_of_rules = self.directory.products.futures.contains_key(own.terms.product.as_str());
        let id = self.directory.find(&own.terms.name);
        let factor = self.directory.display_factor(id);
        let readings = [
            (Some(given), ""),
            (each, "it includes the multiplier"),
            (each.map(|each| each / i128::from(qty.abs())), "it is the cost of the whole position"),
            (factor.map(|factor| given * i128::from(factor.nanos()) / BILLION), "it is in the wire's units"),
        ];
        let possible = readings.into_iter().filter_map(|(reading, why)| Some((reading?, why)));
        let nearest =
            possible.filter(|&(reading, _)| reading > 0).min_by_key(|&(reading, _)| ratio(reading, usual));
        let is_within = |reading: i128, halves: i128| 2 * ratio(reading, usual) <= halves * BILLION;
        match nearest.filter(|&(reading, _)| is_within(reading, NEAR_HALVES)) {
            Some((reading, _)) if reading == given => Fit::AsGiven,
            Some((reading, why)) => Fit::Means(Price::from_nanos(reading as i64), why),
            None if !is_of_rules && (given < 0 || is_within(given, FAR_HALVES)) => Fit::AsGiven,
            None => Fit::Far(mark),
        }
    }

    /// A contract has its first true mark. An account whose position's price is nowhere near that is in doubt.
    pub(super) fn test_given_prices(&mut self, contract: ContractId) {
        for holding in self.ledger.contracts[contract].holdings.clone() {
            let Some(given) = self.ledger.holdings[holding].stake.untested else { continue };
            let account = self.ledger.holdings[holding].account;
            let stated = Price::from_nanos(given.price);
            let fit = self.fit(contract, given.qty, stated);
            self.note_fit(self.ledger.account_name(account).into(), contract, stated, &fit);
            let price = match fit {
                Fit::Untested | Fit::AsGiven => Some(stated),
                Fit::Means(price, _) => Some(price),
                Fit::Far(_) => None,
            };
            self.commit(&Event::Repriced(holding, price));
        }
    }

    pub(super) fn note_fit(&mut self, account: String, contract: ContractId, given: Price, fit: &Fit) {
        let symbol = self.ledger.contracts[contract].symbol();
        self.ledger.outbox.notices.push(match *fit {
            Fit::Means(price, why) => Notice::Repriced { account, symbol, given, price, why },
            Fit::Far(mark) => Notice::FarPrice { account, symbol, given, mark },
            Fit::Untested | Fit::AsGiven => return,
        });
    }
}
