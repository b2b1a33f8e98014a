//! What Databento's records mean, whether they come as DBN or as an export.

use super::order_book::OrderBook;
use dbn::rtype;
use limitgate_engine::Origin;
use limitgate_engine::Symbol;
use limitgate_engine::{Event, Id, Kind, Marking, Place};
use limitgate_gate::Price;
use limitgate_gate::{Currency, Limits, Quote, Side, State, StatedSpecs, Strike, TimeInForce};
use limitgate_globex::DisplayFactor;
use limitgate_market::Definition;
use limitgate_market::Points;
use limitgate_market::Time;
use limitgate_market::time::SECOND;
use limitgate_market::{Bar, DatedReference, DecimalPrice, News};

/// In `flags`: the book is whole again after this record.
pub const LAST: u8 = 128;
/// Likewise: the record is of an order that was resting when the recording began.
const SNAPSHOT: u8 = 32;
/// A status's `trading_event`.
const NO_CANCEL: u16 = 1;
const INDICATIVE_OPENING: u16 = 2;
const SETTLEMENT: u16 = 3;
const FIXING: u16 = 10;
const UPPER_LIMIT: u16 = 17;
const LOWER_LIMIT: u16 = 18;
/// The types of statistic that are read.
pub const STATISTICS: [u16; 5] = [INDICATIVE_OPENING, SETTLEMENT, FIXING, UPPER_LIMIT, LOWER_LIMIT];
const DELETE: u8 = 2;
/// In a settlement's flags: it is a price during the day, and not the day's own.
const INTRADAY: u8 = 8;

/// The seconds that a record of this type covers, if it is a bar.
pub fn bar_length(kind: u8) -> Option<i64> {
    Some(match kind {
        rtype::OHLCV_1S => 1,
        rtype::OHLCV_1M => 60,
        rtype::OHLCV_1H => 3600,
        rtype::OHLCV_1D | rtype::OHLCV_EOD => 86_400,
        _ => return None,
    })
}

/// The fields of a `statistics` record.
pub struct Statistic {
    pub kind: u16,
    pub price: i64,
    /// Midnight UTC of the trade date that it is of.
    pub date: u64,
    pub update: u8,
    pub flags: u8,
}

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
    pub group: &'a str,
    pub asset: &'a str,
    pub display_factor: i64,
    pub least_qty: u32,
    pub most_qty: u32,
    /// Tag 1146, times the display factor.
    pub scaled_tick_value: i64,
    pub units: i64,
    pub currency: &'a str,
    pub strike: i64,
    pub depth: i32,
    pub band: i64,
    pub tick_table: u8,
    /// A spread has a record for each of its legs.
    pub leg: Option<Leg>,
}

pub struct Leg {
    pub position: u16,
    pub symbol: String,
    /// `B` if buying the spread buys it, and `A` if that sells it.
    pub side: u8,
    pub ratio: i32,
    /// Of a covered's future, in billionths.
    pub delta: i64,
}

impl Defined<'_> {
    fn specs(&self) -> StatedSpecs {
        let factor = Price::nullable(self.display_factor).filter(|factor| factor.nanos() > 0);
        let tick_value = Price::nullable(self.scaled_tick_value).zip(factor).and_then(|(scaled, factor)| {
            Price::from_decimal(scaled.decimal().checked_div(factor.decimal())?).ok()
        });
        let strike = Price::nullable(self.strike).filter(|_| matches!(self.class, b'C' | b'P'));
        StatedSpecs {
            least_qty: self.least_qty,
            most_qty: self.most_qty,
            tick: Price::nullable(self.tick),
            tick_value,
            units: Price::nullable(self.units),
            currency: Currency::new(self.currency.as_bytes()),
            band: Price::nullable(self.band),
            tick_table: self.tick_table,
            strike: strike.map(|price| Strike { price, is_call: self.class == b'C' }),
        }
    }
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
    book: OrderBook,
    shown: Quote,
    shown_at: Time,
}

/// What earlier records have left behind.
#[derive(Default)]
pub struct Books {
    by_symbol: Vec<Option<Box<Instrument>>>,
    /// The legs so far of the spread being defined.
    legs: Vec<(String, i8)>,
    deltas: Vec<u32>,
}

impl Books {
    #[inline(always)]
    fn of(&mut self, symbol: Symbol) -> &mut Instrument {
        if self.by_symbol.get(symbol.index()).is_none_or(Option::is_none) {
            self.add(symbol);
        }
        self.by_symbol[symbol.index()].as_mut().expect("it has just been added")
    }

    #[cold]
    fn add(&mut self, symbol: Symbol) {
        self.by_symbol.resize_with(self.by_symbol.len().max(symbol.index() + 1), || None);
        self.by_symbol[symbol.index()] = Some(Box::default());
    }
}

impl Record<'_> {
    #[inline(always)]
    fn push(&mut self, id: Option<u64>, kind: impl FnOnce() -> Kind) {
        let (time, symbol, place) = (self.time, self.symbol, self.place);
        let event = || Event {
            time,
            symbol,
            origin: Origin::Trusted,
            id: id.map_or(Id::None, Id::Number),
            kind: kind(),
            place,
        };
        Event::push_to(self.into, event);
    }

    /// Adds and modifies are orders. A fill is followed by the cancel or modify that it causes.
    ///
    /// A record has no time in force. Only a good-till order can rest outside the limits, so each is taken for one.
    #[inline(always)]
    pub fn order(&mut self, books: &mut Books, step: Step) -> Result<(), &'static str> {
        let (instrument, id, price) = (books.of(self.symbol), Some(step.order), Price::nullable(step.price));
        match (step.action, step.side) {
            (b'A' | b'M', side @ (b'B' | b'A')) => {
                let side = if side == b'B' { Side::Buy } else { Side::Sell };
                if step.flags & SNAPSHOT == 0 {
                    self.push(id, || Kind::Order {
                        side,
                        price,
                        qty: step.size,
                        tif: TimeInForce::Gtc,
                        more: None,
                    });
                }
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
            (b'R', _) => instrument.book = OrderBook::default(),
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
        let price = Price::nullable(price).ok_or("a trade has no price")?;
        self.push(Some(id), || Kind::Trade { price, qty });
        Ok(())
    }

    #[inline]
    pub fn quote(&mut self, bid: i64, ask: i64) {
        self.push(None, || Kind::Quote(Quote { bid: Price::nullable(bid), ask: Price::nullable(ask) }));
    }

    /// `length` is in seconds.
    pub fn bar(&mut self, length: i64, low: i64, high: i64) -> Result<(), &'static str> {
        let (low, high) =
            Price::nullable(low).zip(Price::nullable(high)).ok_or("a bar has no high or low")?;
        let bar = Bar { end: Time(self.time.0 + length * SECOND), low, high };
        // Its symbol may be a continuous one, which only typed events may have.
        self.into.push(Event {
            origin: Origin::Typed,
            place: self.place,
            ..Event::new(self.time, self.symbol, Kind::Bar(bar))
        });
        Ok(())
    }

    pub fn statistic(&mut self, Statistic { kind, price, date, update, flags }: Statistic) {
        let price = Price::nullable(price);
        match kind {
            INDICATIVE_OPENING => {
                self.push(None, || Kind::Marking(Marking::Indicative(price.filter(|_| update != DELETE))))
            }
            _ if update == DELETE => {}
            SETTLEMENT if flags & INTRADAY != 0 => {}
            SETTLEMENT | FIXING => {
                let date = Time::new(date)
                    .ok()
                    .and_then(|date| jiff::Timestamp::from_nanosecond(date.0.into()).ok());
                let date = date.map(|date| jiff::tz::Offset::UTC.to_datetime(date).date());
                let Some((price, date)) = price.zip(date) else { return };
                let is_fixing = kind == FIXING;
                match Points::try_from(price) {
                    Ok(price) => {
                        self.push(None, || Kind::News(News::Dated(DatedReference { is_fixing, price, date })))
                    }
                    Err(_) if is_fixing => {}
                    Err(_) => self.push(None, || Kind::Marking(Marking::Settlement(price, Some(date)))),
                }
            }
            UPPER_LIMIT => self.push(None, || {
                Kind::News(News::Band { low: None, high: price.or(Some(Price::MAX)) }.recorded())
            }),
            LOWER_LIMIT => self.push(None, || {
                Kind::News(News::Band { low: price.or(Some(Price::MIN)), high: None }.recorded())
            }),
            _ => {}
        }
    }

    /// The actions are those of `dbn::StatusAction`.
    pub fn status(&mut self, action: u16, event: u16, is_trading: u8) {
        let state = match (action, is_trading) {
            (8..=10, _) => State::Halted,
            (12 | 15, _) => State::Closed,
            (13, _) => State::PostClose,
            (1, _) if event == NO_CANCEL => State::NoCancel,
            (7, _) | (_, b'Y') => State::Open,
            (1..=6 | 11, _) => State::PreOpen,
            (_, b'N') => State::Halted,
            _ => return,
        };
        self.push(None, || Kind::News(News::Status(state).recorded()));
    }

    pub fn definition(&mut self, books: &mut Books, defined: Defined) {
        books.legs.truncate(defined.leg.as_ref().map_or(0, |leg| leg.position.into()));
        books.deltas.truncate(books.legs.len());
        books.deltas.extend(defined.leg.as_ref().map(|leg| {
            let delta =
                Price::nullable(leg.delta).map_or(0, |delta| delta.nanos().unsigned_abs().div_ceil(100_000));
            u32::try_from(delta).unwrap_or(u32::MAX)
        }));
        let is_covered = books.deltas.iter().any(|&delta| delta != 0);
        let specs = defined.specs().into();
        books.legs.extend(defined.leg.map(|Leg { symbol, side, ratio, .. }| {
            let sign = i8::from(side == b'B') - i8::from(side == b'A');
            (symbol, sign * ratio.clamp(1, i8::MAX.into()) as i8)
        }));
        let are_legs_signed = books.legs.len() > 1 && books.legs.iter().all(|(_, ratio)| *ratio != 0);
        let code = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
        let (low, high) = (Price::nullable(defined.low), Price::nullable(defined.high));
        // A spread has no limits. An outright with none is one whose limits are not known.
        let known = low.or(high).is_some() || matches!(defined.class, b'S' | b'T' | b'M');
        let definition = Definition {
            channel: None,
            limits: known.then(|| Limits::new(low.unwrap_or(Price::MIN), high.unwrap_or(Price::MAX))),
            as_of: Time::new(defined.as_of).unwrap_or(self.time).min(self.time),
            tick: Points::try_from(Price::from_nanos(defined.tick)).ok(),
            expiry: Time::new(defined.expiry).ok(),
            underlying: matches!(defined.class, b'C' | b'P' | b'T' | b'M')
                .then(|| defined.underlying.to_owned()),
            legs: books.legs.iter().filter(|_| defined.class == b'S').map(|(leg, _)| leg.clone()).collect(),
            parts: if are_legs_signed { books.legs.clone() } else { Vec::new() },
            deltas: if are_legs_signed && is_covered { books.deltas.clone() } else { Vec::new() },
            depth: u8::try_from(defined.depth).ok().filter(|&depth| depth != 0),
            specs,
            group: code(defined.group),
            asset: code(defined.asset),
            display_factor: DisplayFactor::new(Price::from_nanos(defined.display_factor))
                .and_then(|factor| factor.value().try_into().ok()),
        };
        self.push(Some(defined.id.into()), || Kind::News(News::Define(Box::new(definition))));
    }
}
