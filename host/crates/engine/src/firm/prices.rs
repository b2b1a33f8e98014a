//! Tells the firm's own limits what the market is doing.

use super::events::{Firm, give_references};
use super::terms::terms_of;
use crate::event::{Event, Kind, Marking};
use crate::state::State;
use jiff::civil::Date;
use limitgate_gate::symbol::Shape;
use limitgate_gate::{Price, Slot};
use limitgate_market::{Market, News, Points};
use limitgate_risk::{Notice, PriceNews, Risk};

impl Firm {
    /// Begins the market's trade date, if the ledger is on an earlier one.
    #[inline]
    pub fn follow(&mut self, state: &State) {
        let market = state.market();
        let start = market.day_start().0;
        if self.day.replace(start) == Some(start) {
            return;
        }
        let mut risk = self.risk.lock();
        risk.set_time(market.now().0);
        if risk.ledger().day() < start {
            risk.begin_day(
                start,
                market.trade_date().year(),
                |name| market.has_expired(name),
                |name| market.reference(name).map(Points::price),
            );
        }
        for (slot, _) in state.contracts() {
            tell_state(&mut risk, state, slot);
        }
        give_references(&mut risk, market);
        risk.revalue();
    }

    /// These slots have new entries, which may have opened or stopped their contracts.
    pub(crate) fn follow_entries(&mut self, state: &State, slots: impl Iterator<Item = Slot>) {
        // The trade date gives a short year its meaning.
        if self.day.is_some() {
            let mut risk = self.risk.lock();
            risk.set_time(state.market().now().0);
            for slot in slots {
                tell_state(&mut risk, state, slot);
            }
        }
    }

    /// Marks every position at the present prices, and returns what a person should be told. The lock is let go
    /// between steps, so that no order waits long.
    pub fn revalue(&mut self, market: &Market) -> Vec<Notice> {
        loop {
            let mut risk = self.risk.lock();
            risk.set_time(market.now().0);
            if risk.lacks_references() {
                give_references(&mut risk, market);
            }
            if !risk.revalue_some() {
                return risk.take_notices();
            }
        }
    }

    /// All that follows from an event of the market's that the engine has taken.
    pub(crate) fn learn(&mut self, event: &Event, symbol: &str, market: &Market) {
        let news = match event.kind {
            Kind::Quote(quote) => PriceNews::Quote(quote),
            Kind::Trade { price, .. } => PriceNews::Trade(price),
            Kind::Marking(Marking::Best(side, price)) => PriceNews::Best(side, price),
            Kind::Marking(Marking::Indicative(price)) => PriceNews::Indicative(price),
            Kind::Marking(Marking::Settlement(price, date)) => {
                return self.take_settlement(symbol, price, date, market);
            }
            Kind::News(ref news) => return self.take_market_news(news, symbol, market),
            Kind::Kill(false) => return self.release_whole_firm(),
            _ => return,
        };
        let mut risk = self.risk.lock();
        risk.set_time(event.time.0);
        risk.hear(symbol, news);
    }

    fn take_market_news(&mut self, news: &News, symbol: &str, market: &Market) {
        match *news {
            News::Define(ref definition) => {
                let terms = terms_of(symbol, definition);
                return self.risk.lock().define(symbol, terms);
            }
            News::Settle(price) => self.take_settlement(symbol, price.price(), None, market),
            News::Dated(dated) if !dated.is_fixing => {
                self.take_settlement(symbol, dated.price.price(), Some(dated.date), market)
            }
            News::Fixing(price) => self.take_fixing(symbol, price.price(), None, market),
            News::Dated(dated) => self.take_fixing(symbol, dated.price.price(), Some(dated.date), market),
            News::Thresholds(_) => {}
            _ => return,
        }
        give_references(&mut self.risk.lock(), market);
    }

    /// One that serves the next trade date was set on this one.
    fn take_fixing(&mut self, symbol: &str, price: Price, date: Option<Date>, market: &Market) {
        if market.date_served_by(symbol, date) > market.trade_date() {
            let mut risk = self.risk.lock();
            risk.set_time(market.now().0);
            risk.hear(symbol, PriceNews::Fixing(price));
        }
    }

    /// The reference of the rules comes first, where they have one.
    fn take_settlement(&mut self, symbol: &str, price: Price, date: Option<Date>, market: &Market) {
        let serves = market.date_served_by(symbol, date);
        let news = if serves > market.trade_date() {
            PriceNews::NextReference(price)
        } else if serves == market.trade_date() && market.reference(symbol).is_none() {
            PriceNews::Reference(price)
        } else {
            return;
        };
        let mut risk = self.risk.lock();
        risk.set_time(market.now().0);
        risk.hear(symbol, news);
    }
}

/// The strikes of a series share a slot, and go by their future's state.
fn tell_state(risk: &mut Risk, state: &State, slot: Slot) {
    if let Some((name, entry)) = state.name(slot).zip(state.entry(slot))
        && !matches!(Shape::parse(name), Some(Shape::Option(..)))
    {
        risk.hear(name, PriceNews::Open(entry.state == limitgate_gate::State::Open || entry.is_unjudged));
    }
}
