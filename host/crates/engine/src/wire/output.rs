//! Where translated events go.

use crate::error::Result;
use crate::event::{Event, Id, Kind, Origin};
use crate::place::Place;
use crate::symbols::{Symbol, Symbols};
use limitgate_market::{News, Time};

/// Each event takes the time and the place of the one that it was made from.
pub struct Output<'a> {
    pub events: &'a mut Vec<Event>,
    pub symbols: &'a mut Symbols,
    pub time: Time,
    pub place: Place,
}

impl Output<'_> {
    pub fn push(&mut self, name: &str, id: Id, kind: Kind) -> Result<()> {
        let symbol = self.symbols.intern(name.as_bytes())?;
        self.events.push(Event { id, place: self.place, ..Event::new(self.time, symbol, kind) });
        Ok(())
    }

    #[inline(always)]
    pub fn push_for(&mut self, symbol: Symbol, kind: impl FnOnce() -> Kind) {
        let time = self.time;
        let place = self.place;
        Event::push_to(self.events, || Event {
            time,
            symbol,
            origin: Origin::Trusted,
            id: Id::None,
            kind: kind(),
            place,
        });
    }

    pub fn news(&mut self, name: &str, news: News) -> Result<()> {
        self.push(name, Id::None, Kind::News(news))
    }
}
