//! What the market shows of one instrument.

use limitgate_gate::{Price, Quote, Side};

#[derive(Clone, Copy, Default)]
pub struct Book {
    pub best: Quote,
    /// The trade date's last trade.
    pub last: Option<Price>,
    pub indicative: Option<Price>,
}

impl Book {
    pub fn is_crossed(&self) -> bool {
        self.best.bid.zip(self.best.ask).is_some_and(|(bid, ask)| bid > ask)
    }

    /// How many of its sides have an order.
    pub fn sides(&self) -> usize {
        usize::from(self.best.bid.is_some()) + usize::from(self.best.ask.is_some())
    }

    /// The nearest price that is between the best bid and the best offer.
    pub fn hold(&self, price: Price) -> Price {
        let raised = self.best.bid.map_or(price, |bid| price.max(bid));
        self.best.ask.map_or(raised, |ask| raised.min(ask))
    }

    /// The price that an order on this side would meet.
    pub fn price_for(&self, side: Side) -> Option<Price> {
        let Quote { bid, ask } = self.best;
        let best = match side {
            Side::Buy => ask.or(bid),
            Side::Sell => bid.or(ask),
        };
        best.or(self.last)
    }
}
