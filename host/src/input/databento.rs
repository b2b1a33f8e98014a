//! What Databento's records mean, whether they come as DBN or as its CSV export.

use super::book::Book;
use crate::event::{Definition, Event, Id, Kind, Place};
use crate::gate::{Limits, Quote, Side, State};
use crate::price::{Points, Price};
use crate::symbol::Symbol;
use crate::time::{SECOND, Time};

/// In `flags`: the book is whole again after this record.
pub const LAST: u8 = 128;
const UPPER_LIMIT: u16 = 17;
const LOWER_LIMIT: u16 = 18;
const DELETE: u8 = 2;

/// The fields of an `mbo` record.
pub struct Step {
    pub action: u8,
    pub side: u8,
    pub price: i64,
    pub size: u32,
    pub order: u64,
    pub flags: u8,
}

/// The fields of a definition.
pub struct Defined<'a> {
    pub id: u32,
    pub class: u8,
    pub low: i64,
    pub high: i64,
    pub tick: i64,
    pub as_of: u64,
    pub expiry: u64,
    pub underlying: &'a str,
}

/// Where one record's events go.
pub struct Record<'a> {
    pub time: Time,
    pub symbol: Symbol,
    pub place: Place,
    pub into: &'a mut Vec<Event>,
}

#[derive(Default)]
struct Instrument {
    book: Book,
    shown: Quote,
    shown_at: Time,
}

/// Each instrument's book, by symbol.
#[derive(Default)]
pub struct Books(Vec<Option<Box<Instrument>>>);

impl Books {
    #[inline]
    fn of(&mut self, symbol: Symbol) -> &mut Instrument {
        if symbol.index() >= self.0.len() {
            self.0.resize_with(symbol.index() + 1, || None);
        }
        self.0[symbol.index()].get_or_insert_default()
    }
}

impl Record<'_> {
    /// The event is built where it will stay: copying one that was just written stalls the processor.
    #[inline(always)]
    fn push(&mut self, id: Option<u64>, kind: impl FnOnce() -> Kind) {
        let (time, symbol, place) = (self.time, self.symbol, self.place);
        let event = || Event { time, symbol, id: id.map_or(Id::None, Id::Number), kind: kind(), place };
        self.into.extend(std::iter::once_with(event));
    }

    /// Adds and modifies are orders. A fill is followed by the cancel or modify that it causes.
    #[inline(always)]
    pub fn order(&mut self, books: &mut Books, step: Step) -> Result<(), &'static str> {
        let (instrument, id, price) = (books.of(self.symbol), Some(step.order), Price::from_wire(step.price));
        match (step.action, step.side) {
            (b'A' | b'M', side @ (b'B' | b'A')) => {
                let side = if side == b'B' { Side::Buy } else { Side::Sell };
                self.push(id, || Kind::Order { side, price, qty: step.size });
                if let Some(price) = price {
                    instrument.book.put(step.order, side, price, step.size);
                }
            }
            (b'A' | b'M', _) => return Err("an order has no side"),
            (b'C', _) => {
                self.push(id, || Kind::Cancel);
                instrument.book.cancel(step.order, step.size);
            }
            (b'T', _) => self.trade(step.price, step.size, step.order)?,
            (b'R', _) => instrument.book = Book::default(),
            (b'F' | b'N', _) => {}
            _ => return Err("the action is none that Databento defines"),
        }
        let best = instrument.book.best();
        // An unchanged quote is repeated now and then, since the close clears the gate's.
        if step.flags & LAST != 0
            && (best != instrument.shown || self.time.0 - instrument.shown_at.0 >= SECOND)
        {
            (instrument.shown, instrument.shown_at) = (best, self.time);
            self.push(None, || Kind::Quote(best));
        }
        Ok(())
    }

    #[inline]
    pub fn trade(&mut self, price: i64, qty: u32, id: u64) -> Result<(), &'static str> {
        let price = Price::from_wire(price).ok_or("a trade has no price")?;
        self.push(Some(id), || Kind::Trade { price, qty });
        Ok(())
    }

    #[inline]
    pub fn quote(&mut self, bid: i64, ask: i64) {
        self.push(None, || Kind::Quote(Quote { bid: Price::from_wire(bid), ask: Price::from_wire(ask) }));
    }

    /// Only the limits count.
    pub fn statistic(&mut self, kind: u16, price: i64, update: u8) {
        let price = Price::from_wire(price);
        match kind {
            _ if update == DELETE => {}
            UPPER_LIMIT => self.push(None, || Kind::Band { low: None, high: price.or(Some(Price::MAX)) }),
            LOWER_LIMIT => self.push(None, || Kind::Band { low: price.or(Some(Price::MIN)), high: None }),
            _ => {}
        }
    }

    /// The actions are those of `dbn::StatusAction`.
    pub fn status(&mut self, action: u16, is_trading: u8) {
        let state = match (action, is_trading) {
            (8..=10, _) => State::Halted,
            (12 | 13 | 15, _) => State::Closed,
            (7, _) | (_, b'Y') => State::Open,
            (1..=6 | 11, _) => State::PreOpen,
            (_, b'N') => State::Halted,
            _ => return,
        };
        self.push(None, || Kind::Status(state));
    }

    pub fn definition(&mut self, defined: Defined) {
        let (low, high) = (Price::from_wire(defined.low), Price::from_wire(defined.high));
        // A spread has no limits. An outright with none is one whose limits are not known.
        let known = low.or(high).is_some() || matches!(defined.class, b'S' | b'T' | b'M');
        let definition = Definition {
            limits: known.then(|| Limits::new(low.unwrap_or(Price::MIN), high.unwrap_or(Price::MAX))),
            as_of: Time::new(defined.as_of).unwrap_or(self.time).min(self.time),
            tick: Points::try_from(Price::from_nanos(defined.tick)).ok(),
            expiry: Time::new(defined.expiry).ok(),
            underlying: matches!(defined.class, b'C' | b'P' | b'T' | b'M')
                .then(|| defined.underlying.to_owned()),
        };
        self.push(Some(defined.id.into()), || Kind::Define(Box::new(definition)));
    }
}
