//! A row's prices. Brokers write 0 where there is none, though a spread or an option can have that price.

use super::Blotter;
use crate::input::Context;
use crate::input::symbols::vendors::{Meaning, meaning};
use limitgate_gate::Price;
use limitgate_gate::symbol::{Shape, tidy};
use limitgate_records::Result;

fn is_a_future(symbol: &str, context: &Context) -> bool {
    let is_future = |name: &str| matches!(Shape::parse(name), Some(Shape::Future(_)));
    match context.rulebook.as_ref().and_then(|rulebook| meaning(&tidy(symbol), rulebook)) {
        Some(Meaning::Name(name)) => is_future(&name),
        Some(Meaning::Continuous(..)) => true,
        None => is_future(&tidy(symbol)),
    }
}

impl Blotter {
    /// `None` for an empty cell, and for a future's 0.
    fn true_price(&mut self, column: usize, symbol: &str, context: &Context) -> Result<Option<Price>> {
        Ok(self.records.price(column)?.filter(|price| price.nanos() != 0 || !is_a_future(symbol, context)))
    }

    /// With none of its own, a fill has its order's.
    pub(super) fn price_of_fill(&mut self, symbol: &str, context: &Context) -> Result<Option<Price>> {
        let own = if self.word(self.fill_price).is_empty() {
            None
        } else {
            self.true_price(self.fill_price, symbol, context)?
        };
        own.map_or_else(|| self.true_price(self.price, symbol, context), |own| Ok(Some(own)))
    }

    /// The limit price and the stop price. A market order has neither.
    pub(super) fn prices(&mut self, symbol: &str, context: &Context) -> Result<[Option<Price>; 2]> {
        let is_market = |word: &str| matches!(word, "market" | "mkt" | "m");
        let order_type = self.word(self.order_type);
        if is_market(&order_type) || is_market(&self.word(self.price)) {
            return Ok([None; 2]);
        }
        let is_stop = matches!(order_type.as_str(), "stop" | "stp" | "stopmarket" | "stpmkt" | "s" | "sm");
        let has_limit = order_type == "l" || order_type.contains("limit") || order_type.contains("lmt");
        let limit = if has_limit {
            self.records.price(self.price)?
        } else if order_type.is_empty() {
            self.true_price(self.price, symbol, context)?
        } else {
            self.records.price(self.price)?.filter(|price| price.nanos() != 0)
        };
        // Brokers put other figures in that column too, such as the distance of a trailing stop.
        let is_stop_limit =
            matches!(order_type.as_str(), "" | "stoplimit" | "stplmt" | "stoplmt" | "stl" | "sl");
        let stop =
            if limit.is_none() || is_stop || is_stop_limit { self.records.price(self.stop)? } else { None };
        let stop = stop.filter(|stop| stop.nanos() != 0);
        if limit.or(stop).is_none() {
            if is_stop || has_limit {
                let cause = "needs a price, and the row has none; pass --column price=NAME";
                return Err(self.records.table.cell_fault(self.order_type, cause));
            }
            self.unpriced.push(self.records.table.line);
        }
        Ok([limit, stop])
    }
}
