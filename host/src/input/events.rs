//! The event file.

use super::table::{ABSENT, Header, Table, simplified};
use super::wall::Times;
use super::{Context, Source};
use crate::error::{Error, Result};
use crate::event::{Event, Id, Kind, Place};
use crate::gate::{Lock, Quote, Side, State};
use crate::price::{Points, Price};
use crate::rulebook::Level;
use crate::symbol::{Symbol, decode};
use crate::time::Time;

pub use super::wall::parse as parse_time;

/// Each column's name, then the others that it goes by.
pub const COLUMNS: [&[&str]; 13] = [
    &["time", "timestamp", "datetime"],
    &["event"],
    &["symbol", "contract"],
    &["side"],
    &["price", "px", "limitprice"],
    &["qty", "quantity", "size"],
    &["id", "orderid"],
    &["bid"],
    &["ask", "offer"],
    &["level"],
    &["state"],
    &["low"],
    &["high"],
];

const EVENTS: &str = "order, cancel, trade, quote, settle, index, fixing, list, nyse_halt, nyse_resume, declare, band, status, watch, restore or clock";

#[derive(Clone, Copy, PartialEq)]
enum Word {
    Order,
    Cancel,
    Trade,
    Quote,
    Settle,
    Index,
    Fixing,
    List,
    NyseHalt,
    NyseResume,
    Declare,
    Band,
    Status,
    Watch,
    Restore,
    Clock,
}

#[inline]
fn word(text: &[u8]) -> Option<Word> {
    Some(match text {
        b"order" => Word::Order,
        b"cancel" => Word::Cancel,
        b"trade" => Word::Trade,
        b"quote" => Word::Quote,
        b"settle" => Word::Settle,
        b"index" => Word::Index,
        b"fixing" => Word::Fixing,
        b"list" => Word::List,
        b"nysehalt" => Word::NyseHalt,
        b"nyseresume" => Word::NyseResume,
        b"declare" => Word::Declare,
        b"band" => Word::Band,
        b"status" => Word::Status,
        b"watch" => Word::Watch,
        b"restore" => Word::Restore,
        b"clock" => Word::Clock,
        _ => return None,
    })
}

/// Digits alone, with no zero in front: so the number prints back as the same text.
#[inline]
pub fn whole_number(text: &[u8]) -> Option<u64> {
    if !matches!(text, [b'1'..=b'9', ..]) || text.len() > 19 {
        return None;
    }
    let (eights, rest) = text.as_chunks::<8>();
    let start =
        eights.iter().try_fold(0, |number, eight| Some(number * 100_000_000 + eight_digits(eight)?))?;
    rest.iter()
        .try_fold(start, |number, byte| byte.is_ascii_digit().then(|| number * 10 + u64::from(byte - b'0')))
}

/// Joins neighbouring digits, then pairs, then fours, all within one word.
#[inline]
fn eight_digits(text: &[u8; 8]) -> Option<u64> {
    let each = |byte| u64::from_ne_bytes([byte; 8]);
    let digits = u64::from_le_bytes(*text) ^ each(b'0');
    ((digits | digits.wrapping_add(each(0x76))) & each(0x80) == 0).then(|| {
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff
    })
}

#[inline]
fn blank() -> Event {
    Event::new(Time::default(), Symbol::NONE, Kind::Clock)
}

/// Turns a table's rows into events.
pub struct Events {
    pub table: Table,
    times: Times,
    time: usize,
    event: usize,
    symbol: usize,
    side: usize,
    price: usize,
    qty: usize,
    id: usize,
    bid: usize,
    ask: usize,
    level: usize,
    state: usize,
    low: usize,
    high: usize,
    warned_of_no_price: bool,
}

impl Events {
    pub fn fits(header: &Header) -> bool {
        COLUMNS[..2].iter().all(|names| header.find(names).is_some())
    }

    pub fn new(mut table: Table) -> Result<Self> {
        let mut columns = [ABSENT; COLUMNS.len()];
        for (column, names) in columns.iter_mut().zip(COLUMNS) {
            *column = table.header.column(names).map_err(|cause| table.fault(cause))?;
        }
        let [time, event, symbol, side, price, qty, id, bid, ask, level, state, low, high] = columns;
        table.numeric = vec![price, bid, ask, low, high];
        let (times, warned_of_no_price) = (Times::default(), false);
        Ok(Self {
            table,
            times,
            time,
            event,
            symbol,
            side,
            price,
            qty,
            id,
            bid,
            ask,
            level,
            state,
            low,
            high,
            warned_of_no_price,
        })
    }

    /// The event in the table's present row, stamped `now` if that is given.
    pub fn parse(&mut self, now: Option<Time>, context: &mut Context) -> Result<Event> {
        let word = self.word().ok_or_else(|| self.no_event())?;
        let mut event = blank();
        self.fill(&mut event, word, now, context).map(|()| event)
    }

    #[inline]
    fn word(&self) -> Option<Word> {
        let cell = self.table.row.cell(self.event);
        word(cell).or_else(|| word(simplified(cell).as_bytes()))
    }

    fn no_event(&self) -> Error {
        self.table.cell_fault(self.event, format!("is none of {EVENTS}"))
    }

    /// The event is built where it will stay: copying one that was just written stalls the processor.
    #[inline]
    fn fill(
        &mut self,
        event: &mut Event,
        word: Word,
        now: Option<Time>,
        context: &mut Context,
    ) -> Result<()> {
        self.table.confirm()?;
        event.time = match now {
            Some(now) => now,
            None => self.times.read(&mut self.table, self.time)?,
        };
        self.fill_kind(&mut event.kind, word, context)?;
        let row = &self.table.row;
        event.symbol =
            context.symbols.intern(row.cell(self.symbol)).map_err(|cause| self.table.fault(cause))?;
        if event.symbol == Symbol::NONE
            && !matches!(word, Word::Cancel | Word::NyseHalt | Word::NyseResume | Word::Restore | Word::Clock)
        {
            return Err(self.missing("symbol"));
        }
        match (row.cell(self.id), whole_number(row.cell(self.id))) {
            (_, Some(number)) => event.id = Id::Number(number),
            ([], _) => {}
            (text, _) => event.id = Id::Text(decode(text).into()),
        }
        event.place = Place::new(context.input, self.table.line);
        if matches!(word, Word::Watch | Word::Restore) && event.id != Id::None && event.id.number().is_none()
        {
            return Err(self.table.cell_fault(self.id, "is not a whole number of 32 bits"));
        }
        Ok(())
    }

    #[inline]
    fn fill_kind(&mut self, kind: &mut Kind, word: Word, context: &mut Context) -> Result<()> {
        match word {
            Word::Order => {
                if self.price == ABSENT && !std::mem::replace(&mut self.warned_of_no_price, true) {
                    context.warnings.push(format!(
                        "{} has no price column, so every order in it is a market order",
                        self.table.name
                    ));
                }
                *kind =
                    Kind::Order { side: self.side()?, price: self.optional(self.price)?, qty: self.qty()? }
            }
            Word::Cancel => *kind = Kind::Cancel,
            Word::Trade => {
                let price = self.table.price(self.price)?.ok_or_else(|| self.missing("price"))?;
                *kind = Kind::Trade { price, qty: self.qty()? }
            }
            Word::Quote if self.bid == ABSENT && self.ask == ABSENT => {
                return Err(self.missing("bid or ask column"));
            }
            Word::Quote => {
                *kind = Kind::Quote(Quote { bid: self.optional(self.bid)?, ask: self.optional(self.ask)? })
            }
            _ => *kind = self.rarer_kind(word)?,
        }
        Ok(())
    }

    fn rarer_kind(&mut self, word: Word) -> Result<Kind> {
        let state = simplified(self.table.row.cell(self.state));
        Ok(match word {
            Word::Settle => Kind::Settle(self.points()?),
            Word::Index => Kind::Index(self.points()?),
            Word::Fixing => Kind::Fixing(self.points()?),
            Word::List => Kind::List,
            Word::NyseHalt => {
                let level = self.count(self.level)?.ok_or_else(|| self.missing("level"))?;
                let level = u8::try_from(level).ok().and_then(|level| Level::try_from(level).ok());
                Kind::NyseHalt(level.ok_or_else(|| self.table.cell_fault(self.level, "is not 1, 2 or 3"))?)
            }
            Word::NyseResume => Kind::NyseResume,
            Word::Declare => Kind::Declare(match state.as_str() {
                "auto" => None,
                "offered" | "bid" | "none" => Some(Lock { offered: state == "offered", bid: state == "bid" }),
                _ => return Err(self.table.cell_fault(self.state, "is none of offered, bid, none or auto")),
            }),
            Word::Band => match (self.optional(self.low)?, self.optional(self.high)?) {
                (None, None) => return Err(self.missing("low or high")),
                (Some(low), Some(high)) if low > high => {
                    return Err(self.table.cell_fault(self.low, "is above high; swap them"));
                }
                (low, high) => Kind::Band { low: low.or(Some(Price::MIN)), high: high.or(Some(Price::MAX)) },
            },
            Word::Status => {
                let found = State::ALL.into_iter().find(|known| known.name() == state);
                Kind::Status(found.ok_or_else(|| {
                    self.table.cell_fault(self.state, "is none of open, preopen, halted or closed")
                })?)
            }
            Word::Watch => Kind::Watch,
            Word::Restore => Kind::Restore,
            _ => Kind::Clock,
        })
    }

    fn missing(&self, what: &str) -> Error {
        self.table.fault(format!("this {} has no {what}; add it", self.table.text(self.event).to_lowercase()))
    }

    /// A price whose absence has a meaning. A row cut short must not pass for that.
    #[inline]
    fn optional(&mut self, column: usize) -> Result<Option<Price>> {
        if column != ABSENT && column >= self.table.row.width() {
            let name = &self.table.header.names()[column];
            return Err(self.table.fault(format!(
                "the row ends before its {name}; if that is meant to be empty, add the delimiters"
            )));
        }
        self.table.price(column)
    }

    fn points(&mut self) -> Result<Points> {
        self.table.points(self.price)?.ok_or_else(|| self.missing("price"))
    }

    #[inline]
    fn side(&self) -> Result<Side> {
        let named = |text: &[u8]| match text {
            b"buy" | b"b" | b"bid" => Some(Side::Buy),
            b"sell" | b"s" | b"ask" | b"offer" => Some(Side::Sell),
            _ => None,
        };
        let cell = self.table.row.cell(self.side);
        named(cell).or_else(|| named(&cell.to_ascii_lowercase())).ok_or_else(|| match cell {
            [] => self.missing("side"),
            _ => self.table.cell_fault(self.side, "is not buy or sell"),
        })
    }

    #[inline]
    fn qty(&mut self) -> Result<u32> {
        Ok(self.count(self.qty)?.unwrap_or(1))
    }

    #[inline]
    fn count(&mut self, column: usize) -> Result<Option<u32>> {
        let number = match (self.table.row.cell(column), whole_number(self.table.row.cell(column))) {
            ([], _) => return Ok(None),
            (_, Some(number)) => u32::try_from(number).ok(),
            _ => Some(self.table.decimal(column)?)
                .filter(|number| number.is_integer())
                .and_then(|number| number.try_into().ok()),
        };
        let positive = number.filter(|&number| number > 0).map(Some);
        positive.ok_or_else(|| self.table.cell_fault(column, "is not a whole number from 1 to 4294967295"))
    }
}

impl Source for Events {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        while into.len() < Context::CHUNK {
            if !self.table.advance()? {
                context.warnings.extend(self.table.footer_warning());
                return Ok(false);
            }
            let row = &self.table.row;
            match self.word().filter(|_| !row.cell(0).starts_with(b"#")) {
                Some(word) => {
                    let at = into.len();
                    into.resize_with(at + 1, blank);
                    self.fill(&mut into[at], word, None, context)?;
                }
                // A row with a time is no footer, whatever else is wrong with it.
                None if [self.time, 0]
                    .iter()
                    .any(|&at| row.cell(at).first().is_some_and(u8::is_ascii_digit)) =>
                {
                    return Err(self.no_event());
                }
                None => {
                    self.table.set_aside(format!("the row is no event; its event must be one of {EVENTS}"))
                }
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_whole_number_is_one_that_prints_back_as_its_text() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let byte = |_| if rng.u8(..20) == 0 { rng.u8(..) } else { rng.u8(b'0'..=b'9') };
            let text: Vec<_> = (0..19).map(byte).collect();
            let text = &text[..rng.usize(..=19)];
            let number = String::from_utf8_lossy(text).parse::<u64>().ok();
            let expected = number.filter(|&number| number > 0 && number.to_string().as_bytes() == text);
            assert_eq!(super::whole_number(text), expected, "{text:?}");
        }
    }
}
