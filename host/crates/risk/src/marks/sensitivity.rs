//! Works out each option's delta, and how far its price would move in each stress.

use super::black::{Black, Volatility, intrinsic_value};
use super::state::{Marks, OptionTerms};
use crate::amount::Amount;
use crate::ids::InstrumentId;
use crate::prices::{Anchor, Sensitivity};
use limitgate_gate::Price;

impl Marks {
    /// `None` unless it is an option whose future is known.
    pub fn sensitivity(&mut self, id: InstrumentId, percents: &[Amount]) -> Option<Sensitivity> {
        let terms = self.option_terms(id)?;
        let future = self.real_anchor(terms.future);
        let mut sensitivity = Sensitivity {
            is_call: terms.strike.map(|strike| strike.is_call),
            future: future.map(|future| future.price),
            ..Sensitivity::default()
        };
        if let Some((option, volatility, delta)) = future.and_then(|future| self.model(id, terms, future)) {
            sensitivity.delta = Some(delta);
            let moves = |&percent: &Amount| Some((percent, moves(option, volatility, percent)?));
            sensitivity.moves = percents.iter().filter_map(moves).collect();
        }
        Some(sensitivity)
    }

    /// The option now, with its volatility and its delta. With no mark that implies a volatility, the middle of its
    /// own book serves.
    fn model(
        &mut self,
        id: InstrumentId,
        terms: OptionTerms,
        future: Anchor,
    ) -> Option<(Black, Volatility, i64)> {
        let with_delta =
            |(option, volatility): (Black, Volatility)| Some((option, volatility, option.delta(volatility)?));
        let by_anchor = self.real_anchor(id).and_then(|_| self.by_anchor(id, future.price, future.time));
        by_anchor.and_then(with_delta).or_else(|| self.by_book(id, terms, future).and_then(with_delta))
    }

    fn by_book(&self, id: InstrumentId, terms: OptionTerms, future: Anchor) -> Option<(Black, Volatility)> {
        let own = &self.all[id];
        let (bid, ask) = own.book.best.bid.zip(own.book.best.ask).filter(|_| self.has_true_book(id))?;
        let quoted_at = own.quoted_at?;
        let expiry = terms.expiry?;
        let then = Black {
            strike: terms.strike?,
            future: own.quoted_future.unwrap_or(future.price),
            time_left: expiry.saturating_sub(quoted_at),
        };
        let volatility = then.implied_volatility(Price::from_nanos(bid.nanos().midpoint(ask.nanos())))?;
        let time_left = expiry.saturating_sub(quoted_at.max(future.time));
        Some((Black { future: future.price, time_left, ..then }, volatility))
    }
}

/// How far an option's price would move if its future rose by so many percent, and if that fell.
fn moves(option: Black, volatility: Volatility, percent: Amount) -> Option<[i64; 2]> {
    let now = option.premium(volatility)?.nanos();
    let distance = percent.percent_of(option.future);
    Some([distance, -distance].map(|distance| {
        let future = Price::from_nanos(option.future.nanos().saturating_add(distance));
        let premium = Black { future, ..option }.premium(volatility);
        premium.unwrap_or(intrinsic_value(option.strike, future)).nanos().saturating_sub(now)
    }))
}
